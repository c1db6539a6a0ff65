//! Trains a small MCNN on simulated people: `scripts/with-torch cargo run --features torch --example mcnn`.

mod common;

use ecg_biometrics::models::mcnn::{self, Mcnn};
use ecg_biometrics::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (recordings, training) = (common::recordings(0)?, Training::new().epochs(8));
    let candidates = [Mcnn::new().components(3..=5), Mcnn::new().components(7..=9)];
    let ranked = mcnn::search(&candidates, &recordings, &training)?;
    for (candidate, accuracy) in &ranked {
        println!("{candidate}: {:.0}% on validation windows", 100.0 * accuracy);
    }
    common::save_and_try(&ranked[0].0.train(&recordings, &training)?)
}
