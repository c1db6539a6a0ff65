//! The files in `tests/data` were written by the release that introduced their format, from simulated people, and
//! never change.

use super::*;
use ecg_dsp::stats::argmax;
use ecg_models::{Classifier, Method, Model, Recognizer, Training};

fn stored(kind: &str) -> String {
    format!("{}/tests/data/{kind}-v1.safetensors", env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
fn assert_names_its_people(kind: &str, model: &dyn Classifier) {
    for person in 0..3 {
        let best = argmax(&model.scores(&record(person, 1)).unwrap()).unwrap();
        assert_eq!(model.people()[best], format!("persön {person}"), "{kind}");
    }
}

#[test]
fn trained_models_of_format_version_1_still_work() {
    let networks = if cfg!(feature = "torch") { &["mcnn", "omsignal"][..] } else { &[] };
    for kind in ["wavelet-pair", "ga-bpnn", "gmm-hmm", "ac-dct", "lda"].iter().chain(networks) {
        assert_names_its_people(kind, &Model::load(stored(kind)).unwrap());
    }
}

#[test]
fn recognizers_of_format_version_1_still_work() {
    for kind in ["template", "embedding"] {
        let model = Recognizer::load(stored(kind)).unwrap();
        assert_names_its_people(kind, &*model.fit(&three_people(), &Training::new()).unwrap());
        assert_eq!(Recognizer::from_bytes(&model.to_bytes().unwrap()).unwrap().id(), model.id());
    }
}

#[test]
#[cfg(feature = "torch")]
fn tmp_write() {
    use ecg_models::*;
    let zoo = |k: &str| zoo().into_iter().find(|m| m.kind() == k).unwrap();
    let short: Vec<_> = three_people()
        .iter()
        .map(|l| Labelled::new(l.person(), l.signal().between(0., 40.).unwrap()))
        .collect();
    let all: Vec<Box<dyn Trainable>> = vec![
        Box::new(mcnn::Mcnn::new().components(3..=4).stages(4).maps([4; 4])),
        Box::new(omsignal::OmSignal::new().steps_per_epoch(12).widths(&[4, 4, 4])),
        Box::new(wavelet_pair::WaveletPair::new().pairs(400).cycles(3)),
        zoo("ga-bpnn"),
        zoo("gmm-hmm"),
        zoo("ac-dct"),
        zoo("lda"),
    ];
    for m in all {
        m.train(&short, &Training::new().epochs(12)).unwrap().save(stored(m.kind())).unwrap()
    }
}
