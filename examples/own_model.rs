//! Runs a model of your own through a protocol: `cargo run --example own_model [ECG_ID_FOLDER]`.

use ecg_biometrics::dsp::stats::correlation;
use ecg_biometrics::eval::ScoreMatrix;
use ecg_biometrics::models::ModelError;
use ecg_biometrics::prelude::*;

/// Compares raw beat templates, with each person's first usable recording.
struct Correlation;

#[derive(Default)]
struct Enrolled {
    people: Vec<String>,
    templates: Vec<BeatTemplate>,
}

impl Method for Correlation {
    fn name(&self) -> &str {
        "correlation"
    }

    fn fit(&self, recordings: &[Labelled], _: &Training) -> Result<Box<dyn Classifier>, ModelError> {
        let mut enrolled = Enrolled::default();
        for recording in recordings {
            let is_new = !enrolled.people.iter().any(|person| person == recording.person());
            if let (true, Ok(template)) = (is_new, BeatTemplate::from_signal(recording.signal())) {
                enrolled.people.push(recording.person().into());
                enrolled.templates.push(template);
            }
        }
        Ok(Box::new(enrolled))
    }
}

impl Classifier for Enrolled {
    fn people(&self) -> &[String] {
        &self.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        let probe = BeatTemplate::from_signal(signal)?;
        Ok(self.templates.iter().map(|known| correlation(known.samples(), probe.samples()).into()).collect())
    }
}

fn main() -> Result<(), ecg_biometrics::Error> {
    let simulated = |day| {
        let record = |person: u64| {
            Ok(Labelled::new(person.to_string(), Simulation::person(person).day(day).record()?.into_signal()))
        };
        (0..40).map(record).collect::<Result<_, ecg_biometrics::Error>>()
    };
    let (data, experiment) = match std::env::args_os().nth(1) {
        Some(folder) => (
            "ECG-ID",
            Experiment::load(&Dataset::open(DatasetKind::EcgId, folder)?, &Protocol::later_days())?,
        ),
        None => ("simulated people", Experiment::new(simulated(0)?, simulated(30)?)),
    };
    for method in [&Correlation as &dyn Method, &Recognizer::default()] {
        let matrix = experiment.run(method)?;
        let (rank1, eer) = (matrix.estimate(|drawn| drawn.rank(1)), matrix.estimate(ScoreMatrix::eer));
        println!("{} on {data}, later days: rank-1 {rank1}, EER {eer}", method.name());
    }
    Ok(())
}
