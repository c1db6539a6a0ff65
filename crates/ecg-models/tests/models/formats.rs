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
