//! The models as their papers describe them. What needs a model's inner parts is tested beside them.

use super::*;
use approx::assert_abs_diff_eq;
use ecg_dsp::stats::argmax;
use ecg_dsp::{Boundary, Dwt};
use ecg_features::non_fiducial::BlindWindows;
use ecg_models::ga_bpnn::GaBpnn;
use ecg_models::gmm_hmm::GmmHmm;
use ecg_models::mcnn::Mcnn;
use ecg_models::omsignal::OmSignal;
use ecg_models::pipeline::Extract;
use ecg_models::wavelet_pair::WaveletPair;
use ecg_models::{Classifier, Model, ModelError, Trainable, Training, zoo_as_published};

/// Settings that are small enough for a test.
fn small(settings: Box<dyn Trainable>) -> Box<dyn Trainable> {
    match settings.kind() {
        "mcnn" => Box::new(Mcnn::as_published().components(4..=5).stages(2)),
        "omsignal" => Box::new(OmSignal::as_published().steps_per_epoch(4)),
        "wavelet-pair" => Box::new(WaveletPair::as_published().pairs(400)),
        "ga-bpnn" => Box::new(GaBpnn::as_published().evolution(4, 2)),
        _ => settings,
    }
}

/// RBP counts each rise and fall as recorded, and a simulated person's are mostly of white noise. So each gets a ripple of
/// their own. The command's tests hold RBP to a floor on real people.
fn with_own_ripple(person: u64, take: u64) -> Signal {
    let (signal, radians_a_sample) = (record(person, take), 0.6 * (person + 1) as f64);
    let rippled =
        (0..).zip(signal.samples()).map(|(i, x)| x + 0.02 * (f64::from(i) * radians_a_sample).sin());
    Signal::new(Vec::from_iter(rippled), signal.rate()).unwrap()
}

#[test]
fn each_names_its_people_and_its_file_cannot_pass_for_the_default() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for settings in zoo_as_published().into_iter().map(small) {
        let recording = |person: u64, take| match settings.kind() {
            "rbp" => with_own_ripple(person, take),
            _ => record(person, take),
        };
        let people =
            Vec::from_iter((0..3).map(|person| Labelled::new(person.to_string(), recording(person, 0))));
        let model = match settings.train(&people, &Training::new().epochs(8)) {
            Err(ModelError::NeedsTorch(_)) if !cfg!(feature = "torch") => continue,
            model => model.unwrap(),
        };
        model.save(&file).unwrap();
        // The first release refuses a kind that it does not know, but would pass over a setting.
        assert!(String::from_utf8_lossy(&std::fs::read(&file).unwrap()).contains("-as-published\\\""));
        let loaded = Model::load(&file).unwrap();
        assert_eq!(loaded.kind(), settings.kind());
        for person in 0..3 {
            let scores = model.scores(&recording(person, 1)).unwrap();
            assert_eq!(argmax(&scores), Some(person as usize), "{model:?}");
            assert_eq!(loaded.scores(&recording(person, 1)).unwrap(), scores, "{model:?}");
        }
    }
}

#[test]
fn mcnn_takes_equation_5_of_any_signal_without_looking_for_beats() {
    // Exactly one window of a wave like that of ventricular flutter.
    let flutter = Signal::new(Vec::from_iter((0..720).map(|i| (f64::from(i) * 0.08).sin())), 360.0).unwrap();
    assert!(matches!(Mcnn::new().extract(&flutter), Err(ModelError::Refused(_))));
    let features = Mcnn::as_published().components(6..=6).extract(&flutter).unwrap();
    assert_eq!(features.dim(), (250, 720));

    let dwt = Dwt::new(&"db6".parse().unwrap(), 8).unwrap().with_boundary(Boundary::Zero);
    let detail_6 = &dwt.sub_bands(BlindWindows::new(&flutter).unwrap().window(0)).unwrap()[3];
    for lag in [0, 1, 40, 300] {
        let sum: f32 = detail_6.iter().zip(&detail_6[lag..]).map(|(a, b)| a * b).sum();
        assert_abs_diff_eq!(features[[0, lag]], sum, epsilon = 1e-3);
    }
}

#[test]
fn wavelet_pair_averages_each_four_cycles_once() {
    // Twenty-three whole beats make five groups of four.
    let short = record(0, 0).between(0.0, 20.0).unwrap();
    let cycles = |settings: WaveletPair, signal| settings.extract(signal).unwrap().dim();
    assert_eq!(cycles(WaveletPair::as_published(), &short), (5, 256));
    assert_eq!(cycles(WaveletPair::new(), &short), (10, 256));
    assert_eq!(WaveletPair::as_published().extract(&record(0, 0)).unwrap().nrows(), 10);
}

#[test]
fn gmm_hmm_and_the_global_shape_keep_the_signals_unit() {
    let growth = |features: &dyn Extract| {
        let size = |gain| features.extract(&record(0, 0).scaled(gain)).unwrap().abs().sum();
        size(2.0) / size(1.0)
    };
    assert_abs_diff_eq!(growth(&GmmHmm::as_published()), 2.0, epsilon = 1e-3);
    assert_abs_diff_eq!(growth(&GmmHmm::new()), 1.0, epsilon = 1e-3);
    assert_abs_diff_eq!(growth(&GaBpnn::as_published()), 2.0, epsilon = 1e-3);
    assert_abs_diff_eq!(growth(&GaBpnn::new()), 1.0, epsilon = 1e-3);
}

#[test]
fn lims_detector_finds_the_beats_that_ours_does() {
    for heart_rate in [50.0, 110.0, 170.0] {
        let signal =
            Simulation::person(2).heart_rate(heart_rate).duration(30.0).record().unwrap().into_signal();
        let [lims, ours] = [GmmHmm::as_published(), GmmHmm::new()].map(|own| own.extract(&signal).unwrap());
        assert!(lims.nrows().abs_diff(ours.nrows()) <= 1, "{heart_rate}: {}, {}", lims.nrows(), ours.nrows());
    }
}

#[test]
fn only_our_defaults_turn_a_recording_upright() {
    let pairs: [[&dyn Extract; 2]; 4] = [
        [&OmSignal::new(), &OmSignal::as_published()],
        [&WaveletPair::new(), &WaveletPair::as_published()],
        [&GaBpnn::new(), &GaBpnn::as_published()],
        [&GmmHmm::new(), &GmmHmm::as_published()],
    ];
    let ignores_polarity = |features: &dyn Extract| {
        features.extract(&record(1, 0)).unwrap() == features.extract(&record(1, 0).scaled(-1.0)).unwrap()
    };
    for pair in pairs {
        assert_eq!(pair.map(ignores_polarity), [true, false]);
    }
}
