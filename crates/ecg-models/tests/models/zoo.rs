//! What every published model and baseline must do.

use super::*;
use ecg_dsp::stats::argmax;
use ecg_models::{
    Classifier, Model, ModelError, Recognizer, Trainable, Training, mcnn, omsignal, wavelet_pair, zoo,
};

/// Settings that are small enough for a test.
fn small(settings: Box<dyn Trainable>) -> Box<dyn Trainable> {
    match settings.kind() {
        "mcnn" => Box::new(mcnn::Mcnn::new().components(3..=5)),
        "omsignal" => Box::new(omsignal::OmSignal::new().steps_per_epoch(12)),
        "wavelet-pair" => Box::new(wavelet_pair::WaveletPair::new().pairs(400)),
        _ => settings,
    }
}

/// Every model that this build can train.
pub fn train_all(people: &[Labelled]) -> Vec<Model> {
    let train = |settings: Box<dyn Trainable>| match settings.train(people, &Training::new().epochs(8)) {
        Err(ModelError::NeedsTorch(_)) if !cfg!(feature = "torch") => None,
        model => Some(model.unwrap()),
    };
    let models: Vec<Model> = zoo().into_iter().map(small).filter_map(train).collect();
    assert_eq!(models.len(), if cfg!(feature = "torch") { 11 } else { 9 });
    models
}

pub fn trained() -> &'static [Model] {
    static MODELS: std::sync::LazyLock<Vec<Model>> = std::sync::LazyLock::new(|| train_all(&three_people()));
    &MODELS
}

#[test]
fn each_names_its_people_and_scores_the_same_after_saving() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for model in trained() {
        model.save(&file).unwrap();
        let loaded = Model::load(&file).unwrap();
        assert_eq!((loaded.kind(), loaded.people()), (model.kind(), model.people()));
        for person in 0..3 {
            let scores = model.scores(&record(person, 1)).unwrap();
            assert_eq!(argmax(&scores), Some(person as usize), "{model:?}");
            assert_eq!(loaded.scores(&record(person, 1)).unwrap(), scores, "{model:?}");
        }
    }
}

#[test]
fn the_seed_decides_the_model() {
    for settings in
        zoo().into_iter().filter(|settings| ["wavelet-pair", "ga-bpnn"].contains(&settings.kind())).map(small)
    {
        let scores = |seed| {
            settings
                .train(&three_people(), &Training::new().seed(seed).epochs(1))
                .unwrap()
                .scores(&record(0, 1))
                .unwrap()
        };
        let first = scores(1);
        assert!(first == scores(1) && first != scores(2), "{}", settings.kind());
    }
}

#[test]
fn damaged_foreign_and_newer_files_get_their_own_errors() {
    let good = Recognizer::template().to_bytes().unwrap();
    let version = good.windows(9).position(|bytes| bytes == b"version\\\"").unwrap() + 10;
    let patched = |at: usize, value: u8| [&good[..at], &[value], &good[at + 1..]].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    for (bytes, cause) in [
        (Vec::new(), "not an ecg-biometrics model"),
        ([&2u64.to_le_bytes()[..], b"{}"].concat(), "not an ecg-biometrics model"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (patched(good.len() - 9, !good[good.len() - 9]), "checksum"),
        (patched(version, b'7'), "version 7"),
        (good.clone(), "this is a template model"),
    ] {
        std::fs::write(&file, bytes).unwrap();
        let message = Model::load(&file).unwrap_err().to_string();
        assert!(
            message.contains(cause) && message.starts_with(file.path().to_str().unwrap()),
            "{cause}: {message}"
        );
    }
}
