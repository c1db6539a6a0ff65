//! Writes the shipped decision rules again. It needs `ptbxl`, `cinc2017`, `lead1`, `qtdb` and `ludb` in the folder DATA:
//!
//! `cargo run --release --example fit_decision_rules DATA crates/ecg-recognition/weights/rules.safetensors`

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [data, file] = &arguments[..] else {
        return Err("give the data folder and the file to write".into());
    };
    Ok(ecg_biometrics::reproduce::write_decision_rules(data, file)?)
}
