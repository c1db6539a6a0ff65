//! The kernels on MIT-BIH record 100, or on a simulated half hour if `ECG_DATA` is not set.
//! `scripts/bench` runs them beside their Python peers.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use ecg_biometrics::dsp::{Autocorrelation, Band, Dwt, Filter, Resampler, Sample, running_median};
use ecg_biometrics::prelude::*;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Duration;

/// Times `work`, and leaves its output in `ECG_BENCH_OUTPUT` for comparison with the peer's.
fn case<T: Sample, R>(
    criterion: &mut Criterion,
    name: &str,
    work: impl Fn() -> R,
    values: impl Fn(R) -> Vec<T>,
) {
    let name = format!("{name}-{}", std::any::type_name::<T>());
    if let Some(folder) = std::env::var_os("ECG_BENCH_OUTPUT") {
        let bytes: Vec<u8> = values(work()).iter().flat_map(|x| x.widen().to_le_bytes()).collect();
        std::fs::write(PathBuf::from(folder).join(&name), bytes).unwrap();
    }
    criterion.bench_function(&name, |bencher| bencher.iter(&work));
}

fn kernels<T: Sample>(criterion: &mut Criterion, signal: &Signal<T>) {
    let x = signal.samples();
    let filter = Filter::butterworth(3, Band::Pass(0.8, 40.0), 360.0).unwrap();
    case(criterion, "filter", || filter.zero_phase(black_box(x)), |y| y);
    case(criterion, "median", || running_median(black_box(x), 1.0, 360.0).unwrap(), |y| y);
    let resampler = Resampler::new(360.0, 250.0).unwrap();
    case(criterion, "resample", || resampler.apply(black_box(x)), |y| y);
    let dwt = Dwt::new(&"db6".parse().unwrap(), 8).unwrap();
    case(
        criterion,
        "dwt",
        || dwt.decompose(black_box(x)).unwrap(),
        |y| y.bands().flatten().copied().collect(),
    );
    let plan = Autocorrelation::new(720, 720).unwrap();
    let autocorrelate = || {
        let (mut output, mut scratch) = (vec![T::zero(); 3500 * 720], Default::default());
        for (window, output) in x.windows(720).step_by(180).zip(output.chunks_mut(720)) {
            plan.apply_into(window, output, &mut scratch).unwrap();
        }
        output
    };
    case(criterion, "autocorrelation", autocorrelate, |y| y);
    let positions = |beats: Vec<usize>| beats.into_iter().map(|beat| T::of(beat as f64)).collect();
    case(criterion, "beats", || detect_beats(black_box(signal)).unwrap(), positions);
}

fn all(criterion: &mut Criterion) {
    let record = std::env::var_os("ECG_DATA").map(|data| PathBuf::from(data).join("mitdb/100.hea"));
    let signal = match &record {
        Some(record) => ecg_biometrics::read(record).unwrap(),
        None => Simulation::person(0).rate(360.0).duration(1805.0).record().unwrap().into_signal(),
    };
    kernels(criterion, &signal);
    kernels(criterion, &signal.cast::<f32>());
    if let Some(record) = record {
        case(criterion, "read", || ecg_biometrics::read(&record).unwrap(), Signal::into_samples);
    }

    let (mut gallery, probe) = (Gallery::in_memory().unwrap(), signal.between(0.0, 10.0).unwrap());
    gallery.enroll("100", &signal.between(60.0, 75.0).unwrap()).unwrap();
    criterion.bench_function("decision", |bencher| {
        bencher.iter(|| gallery.verify("100", black_box(&probe)).unwrap())
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(800));
    targets = all
}
criterion_main!(benches);
