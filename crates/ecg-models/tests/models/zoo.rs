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

fn trained() -> &'static [Model] {
    static MODELS: std::sync::LazyLock<Vec<Model>> = std::sync::LazyLock::new(|| {
        let train = |settings: Box<dyn Trainable>| match settings
            .train(&three_people(), &Training::new().epochs(8))
        {
            Err(ModelError::NeedsTorch(_)) if !cfg!(feature = "torch") => None,
            model => Some(model.unwrap()),
        };
        zoo().into_iter().map(small).filter_map(train).collect()
    });
    assert_eq!(MODELS.len(), if cfg!(feature = "torch") { 11 } else { 9 });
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
fn each_sees_through_faults_and_refuses_what_is_no_heartbeat() {
    let clean = record(1, 2);
    let changed = |change: &dyn Fn(usize, f64) -> f64| {
        Signal::new(clean.samples().iter().enumerate().map(|(i, &x)| change(i, x)).collect::<Vec<_>>(), 250.0)
            .unwrap()
    };
    let hum = |i: usize, hertz: f64| (std::f64::consts::TAU * hertz * i as f64 / 250.0).sin();
    let faulty = [
        ("inverted counts", changed(&|_, x| 2048.0 - 200.0 * x)),
        ("volts", changed(&|_, x| x * 1e-3)),
        ("gap", changed(&|i, x| if (5000..6000).contains(&i) { f64::NAN } else { x })),
        (
            "spike and padding",
            changed(&|i, x| {
                if i == 3000 {
                    1e6
                } else if i > 16_000 {
                    0.0
                } else {
                    x
                }
            }),
        ),
        ("fractional rate", clean.resample(511.7).unwrap()),
    ];
    let scatter = |i: usize| ((i as f64 * 12.9898).sin() * 43758.5453).fract();
    let others = [
        changed(&|_, _| 1.0),
        changed(&|i, _| scatter(i)),
        changed(&|i, _| hum(i, 1.2)),
        changed(&|i, _| hum(i, 1.2).signum()),
    ];
    for model in trained() {
        // Patterns of single samples describe the noise as much as the heart, so any filtering changes them.
        for (fault, signal) in
            faulty.iter().filter(|(fault, _)| model.kind() != "rbp" || *fault != "fractional rate")
        {
            assert_eq!(argmax(&model.scores(signal).unwrap()), Some(1), "{model:?} with {fault}");
        }
        for signal in others.iter().chain([&clean.between(0.0, 1.8).unwrap()]) {
            assert!(matches!(model.scores(signal), Err(ModelError::Refused(_))), "{model:?}");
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
