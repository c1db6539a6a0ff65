//! What the benchmarks share: their input, and handing outputs to the peers' script.

use criterion::Criterion;
use ecg_biometrics::dsp::Sample;
use ecg_biometrics::prelude::*;
use std::path::PathBuf;
use std::time::Duration;

pub fn quick() -> Criterion {
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(150))
        .measurement_time(Duration::from_millis(600))
}

pub fn record_path() -> Option<PathBuf> {
    std::env::var_os("ECG_DATA").map(|data| PathBuf::from(data).join("mitdb/100.hea"))
}

/// MIT-BIH record 100, or a simulated half hour if `ECG_DATA` is not set.
pub fn record() -> Signal {
    match record_path() {
        Some(record) => ecg_biometrics::read(record).unwrap(),
        None => Simulation::person(0).rate(360.0).duration(1805.0).record().unwrap().into_signal(),
    }
}

pub fn output_folder() -> Option<PathBuf> {
    std::env::var_os("ECG_BENCH_OUTPUT").map(PathBuf::from)
}

/// Leaves values where the peers' script finds them.
pub fn keep<T: Sample>(name: &str, values: &[T]) {
    if let Some(folder) = output_folder() {
        std::fs::write(
            folder.join(name),
            values.iter().flat_map(|x| x.widen().to_le_bytes()).collect::<Vec<_>>(),
        )
        .unwrap();
    }
}

/// Times `work`, and keeps its output for comparison with the peer's.
pub fn case<T: Sample, R>(
    criterion: &mut Criterion,
    name: &str,
    work: impl Fn() -> R,
    values: impl Fn(R) -> Vec<T>,
) {
    let (precision, mut kept) = (std::any::type_name::<T>(), false);
    criterion.benchmark_group(name).bench_function(precision, |bencher| {
        if !std::mem::replace(&mut kept, true) {
            keep(&format!("{name}-{precision}"), &values(work()));
        }
        bencher.iter(&work)
    });
}
