//! Recordings of known people.

use ecg_dsp::{Leads, Sample, Signal};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use rayon::prelude::*;
use std::collections::HashMap;

/// A recording of a known person.
#[derive(Debug, Clone)]
pub struct Labelled {
    person: String,
    recorded: Recorded,
    row: Option<usize>,
}

/// The same recording of the same person is equal wherever it came from.
impl PartialEq for Labelled {
    fn eq(&self, other: &Self) -> bool {
        (&self.person, &self.recorded) == (&other.person, &other.recorded)
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Recorded {
    Signal(Signal),
    Leads(Leads),
}

impl Labelled {
    /// Joins a recording to its person's name.
    pub fn new(person: impl Into<String>, signal: Signal) -> Self {
        Self { person: person.into(), recorded: Recorded::Signal(signal), row: None }
    }

    /// [`new`](Self::new) for a recording of either precision, such as a sensor's `f32`.
    pub fn from_signal<T: Sample>(person: impl Into<String>, signal: &Signal<T>) -> Self {
        Self::new(person, signal.cast())
    }

    /// Joins a recording of several leads to its person's name. The papers' models use the first lead alone.
    pub fn with_leads(person: impl Into<String>, leads: Leads) -> Self {
        Self { person: person.into(), recorded: Recorded::Leads(leads), row: None }
    }

    /// Notes the row of a split that it was read for. For `ecg-biometrics` alone, and free to change.
    #[doc(hidden)]
    #[must_use]
    pub fn of_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    /// What [`of_row`](Self::of_row) noted.
    #[doc(hidden)]
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    /// Who was recorded.
    pub fn person(&self) -> &str {
        &self.person
    }

    /// The recording, or its first lead.
    pub fn signal(&self) -> &Signal {
        match &self.recorded {
            Recorded::Signal(signal) => signal,
            Recorded::Leads(leads) => &leads.signals()[0],
        }
    }

    /// The recording's leads, if it was made [`with_leads`](Self::with_leads).
    pub fn leads(&self) -> Option<&Leads> {
        if let Recorded::Leads(leads) = &self.recorded { Some(leads) } else { None }
    }

    /// The template of the whole recording.
    ///
    /// # Errors
    ///
    /// If the recording is flat, too short, too noisy or no ECG.
    pub fn template(&self) -> Result<BeatTemplate, Refusal> {
        self.leads().map_or_else(|| BeatTemplate::from_signal(self.signal()), BeatTemplate::from_leads)
    }

    /// Consecutive windows of the recording, as [`Signal::windows`] cuts them.
    pub fn windows(&self, seconds: f64) -> Vec<Self> {
        match &self.recorded {
            Recorded::Signal(signal) => {
                signal.windows(seconds).map(|own| Self::new(&self.person, own)).collect()
            }
            Recorded::Leads(leads) => {
                leads.windows(seconds).map(|own| Self::with_leads(&self.person, own)).collect()
            }
        }
    }
}

/// Features of recordings, gathered by person in order of first appearance.
pub struct ByPerson<T> {
    /// The people.
    pub names: Vec<String>,
    /// For each name, at least one item.
    pub items: Vec<Vec<T>>,
}

impl<T: Send> ByPerson<T> {
    /// Extracts features on all cores. Refused recordings, and people left with none, are passed over.
    pub fn extract<I: IntoIterator<Item = T> + Send>(
        recordings: &[Labelled],
        features: impl Fn(&Signal) -> Result<I, Refusal> + Sync,
    ) -> Self {
        Self::group(recordings, recordings.par_iter().map(|recording| features(recording.signal())).collect())
    }

    fn group<I: IntoIterator<Item = T>>(recordings: &[Labelled], extracted: Vec<Result<I, Refusal>>) -> Self {
        let (mut grouped, mut places) = (Self { names: Vec::new(), items: Vec::new() }, HashMap::new());
        for (recording, items) in recordings.iter().zip(extracted) {
            for item in items.into_iter().flatten() {
                let place = *places.entry(&recording.person).or_insert_with(|| {
                    grouped.names.push(recording.person.clone());
                    grouped.items.push(Vec::new());
                    grouped.names.len() - 1
                });
                grouped.items[place].push(item);
            }
        }
        grouped
    }
}

impl ByPerson<BeatTemplate> {
    /// Everyone's templates, with all their leads.
    pub fn templates(recordings: &[Labelled]) -> Self {
        Self::group(recordings, recordings.par_iter().map(|recording| Ok([recording.template()?])).collect())
    }
}
