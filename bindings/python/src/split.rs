//! A data set, divided by a protocol or by a table.

use crate::errors::{OrRaise, bad_argument, choose};
use crate::recording::{LeadChoice, LeadNames, Signals, read_options};
use crate::threads::interruptible;
use ecg_biometrics::prelude::*;
use ecg_biometrics::{Error, SplitTable, standard_protocols};
use pyo3::prelude::*;
use std::path::PathBuf;

/// Recordings, and the person of each.
type Side<'py> = (Vec<Bound<'py, PyAny>>, Vec<String>);

/// The recordings of a data set, such as `"ecgiddb"` or `"folder"`, as enrolment and probes. A leak between them is an error.
///
/// They are divided by a `protocol` such as `"1-to-2"`, by the `table` in a file, or else by the data set's main protocol.
/// `people` chooses among those of PTB-XL: `"test"`, `"validation"`, `"training"` or `"all"`. The default is `"test"`, but a
/// table names its own. The other options are those of `read`.
#[pyclass(frozen, module = "ecg_biometrics")]
pub struct Split(Experiment);

fn side<'py>(py: Python<'py>, recordings: &[Labelled]) -> PyResult<Side<'py>> {
    let convert = |own: &Labelled| {
        let signals = own.leads().cloned().map_or_else(|| Signals::One(own.signal().clone()), Signals::Named);
        Ok((signals.into_recording(py, None)?, own.person().to_owned()))
    };
    recordings.iter().map(convert).collect()
}

#[pymethods]
impl Split {
    #[new]
    #[pyo3(signature = (dataset, folder, protocol=None, *, table=None, people=None, rate=None, lead=None, leads=None))]
    fn new(
        py: Python,
        dataset: &str,
        folder: PathBuf,
        protocol: Option<&str>,
        table: Option<PathBuf>,
        people: Option<&str>,
        rate: Option<f64>,
        lead: Option<LeadChoice>,
        leads: Option<LeadNames>,
    ) -> PyResult<Self> {
        if protocol.is_some() && table.is_some() {
            return Err(bad_argument("both a protocol and table= were given; give one"));
        }
        let kind = choose(
            "dataset",
            dataset,
            &Vec::from_iter(DatasetKind::ALL.iter().map(|&own| (own.name(), own))),
        )?;
        let people = people.unwrap_or(if table.is_some() { "all" } else { "test" });
        let people =
            choose("people", people, &["test", "validation", "training", "all"].map(|own| (own, own)))?;
        let protocol =
            protocol.map_or_else(|| Ok(standard_protocols(kind).remove(0)), str::parse).or_raise()?;
        let options = read_options(rate, lead, leads)?;
        interruptible(py, move |_| {
            let dataset = Dataset::open_with(kind, folder, &options)?
                .filter(|entry| people == "all" || entry.detail("split").is_none_or(|own| own == people));
            let experiment = match table {
                Some(table) => Experiment::from_split(&dataset, &SplitTable::read(table)?),
                None => Experiment::load(&dataset, &protocol),
            };
            Ok::<_, Error>(Self(experiment?.audited()?))
        })
    }

    /// The recordings to learn the people from, and the person of each: scikit-learn's `X` and `y`.
    fn enrolment<'py>(&self, py: Python<'py>) -> PyResult<Side<'py>> {
        side(py, self.0.enrolment())
    }

    /// The recordings to recognise, and the person of each.
    fn probes<'py>(&self, py: Python<'py>) -> PyResult<Side<'py>> {
        side(py, self.0.probes())
    }

    /// The recordings of other people that a table offers for training, and the person of each.
    fn background<'py>(&self, py: Python<'py>) -> PyResult<Side<'py>> {
        side(py, self.0.background_recordings())
    }

    /// Writes the split as a table, for `table=` and for `ecg evaluate --split`.
    fn write(&self, path: PathBuf) -> PyResult<()> {
        let table = self.0.split().expect("it was read by a protocol or a table");
        std::fs::write(&path, table.to_csv()).map_err(|error| Error::Write(path, error)).or_raise()
    }
}
