//! The kernels that other Rust crates have too, and the models' parts. `scripts/bench-models` runs them.
#![allow(missing_docs)]

mod common;

use common::{case, keep, record, record_path};
use criterion::{Criterion, criterion_group, criterion_main};
use ecg_biometrics::dsp::{Band, Dwt, Filter, Resampler, Sample};
use ecg_biometrics::eval::Scores;
use ecg_biometrics::features::fiducial::{BeatWaves, Delineation, delineate, point_sequences};
use ecg_biometrics::models::gmm_hmm::{Em, Gmm, Hmm};
use ecg_biometrics::prelude::*;
use std::hint::black_box;

fn kernels<T: Sample>(criterion: &mut Criterion, signal: &Signal<T>) {
    let x = signal.samples();
    let filter = Filter::butterworth(3, Band::Pass(0.8, 40.0), 360.0).unwrap();
    case(criterion, "filter", || filter.zero_phase(black_box(x)), |y| y);
    let resampler = Resampler::new(360.0, 250.0).unwrap();
    case(criterion, "resample", || resampler.apply(black_box(x)), |y| y);
    let dwt = Dwt::new(&"db6".parse().unwrap(), 8).unwrap();
    case(
        criterion,
        "dwt",
        || dwt.decompose(black_box(x)).unwrap(),
        |y| y.bands().flatten().copied().collect(),
    );
    let positions = |beats: Vec<usize>| beats.into_iter().map(|beat| T::of(beat as f64)).collect();
    case(criterion, "beats", || detect_beats(black_box(signal)).unwrap(), positions);
}

/// Twenty iterations of EM and of Baum-Welch on the record's features, from a start that the peers are given too.
fn mixtures(criterion: &mut Criterion, signal: &Signal) {
    let sequences = point_sequences(signal, Delineation::default()).unwrap();
    let views: Vec<_> = sequences.iter().map(|sequence| sequence.features()).collect();
    let points = ndarray::concatenate(ndarray::Axis(0), &views).unwrap();
    let em = Em::new().iterations(20).tolerance(0.0).ridge(1e-4);
    let start = Gmm::fit(points.view(), 5, &em.iterations(0)).unwrap();
    keep("points", &points.iter().copied().collect::<Vec<_>>());
    keep("lengths", &views.iter().map(|view| view.nrows() as f64).collect::<Vec<_>>());
    keep(
        "start",
        &start.weights().iter().chain(start.means()).chain(start.covariances()).copied().collect::<Vec<_>>(),
    );
    case(
        criterion,
        "gmm",
        || start.refine(points.view(), &em).unwrap(),
        |gmm| gmm.means().iter().copied().collect(),
    );
    let chain = Hmm::from_mixture(&start);
    case(
        criterion,
        "hmm",
        || chain.refine(&views, &em).unwrap(),
        |hmm| hmm.means().iter().copied().collect(),
    );
}

/// At the model's reference heart rate the warp only picks samples, so the peer needs no copy of it.
fn embedding(criterion: &mut Criterion, signal: &Signal) {
    let (model, found) =
        (Recognizer::embedding(), BeatTemplate::from_signal(&signal.between(0.0, 10.0).unwrap()).unwrap());
    let template = BeatTemplate::from_parts(found.samples(), 0.85, found.beats(), found.quality()).unwrap();
    keep("template", template.samples());
    case(criterion, "embedding", || model.embed(black_box(&template)), |embedding| embedding.vector().into());
}

fn all(criterion: &mut Criterion) {
    let signal = record();
    kernels(criterion, &signal);
    kernels(criterion, &signal.cast::<f32>());
    embedding(criterion, &signal);
    mixtures(criterion, &signal);
    let peaks = |beats: Vec<BeatWaves>| beats.iter().map(|beat| beat.r() as f64).collect();
    case(criterion, "delineation", || delineate(&signal, Delineation::default()).unwrap(), peaks);
    if let Some(record) = record_path() {
        case(criterion, "read", || ecg_biometrics::read(&record).unwrap(), Signal::into_samples);
    }

    let scatter = |count: u32, shift: f64| {
        Vec::from_iter((0..count).map(|i| shift + (f64::from(i).sin() * 43758.5453).fract()))
    };
    let (genuine, impostor) = (
        std::cell::LazyCell::new(|| scatter(1_000_000, 1.0)),
        std::cell::LazyCell::new(|| scatter(9_000_000, 0.0)),
    );
    criterion.bench_function("ten-million-scores", |bencher| {
        bencher.iter(|| {
            let scores = Scores::new(genuine.to_vec(), impostor.to_vec()).unwrap();
            [scores.eer(), scores.auc(), scores.d_prime(), scores.cllr(), scores.fnmr_at_fmr(0.01)]
        })
    });
}

criterion_group! {
    name = benches;
    config = common::quick();
    targets = all
}
criterion_main!(benches);
