use ecg_features::Refusal;
use std::path::PathBuf;

/// Why a model could not be fitted, run, loaded or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The recording cannot be used.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// A setting is outside its range.
    #[error("{name} is {value}; make it {allowed}")]
    #[non_exhaustive]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The values that work.
        allowed: &'static str,
    },
    /// There is too little to learn from.
    #[error("too little usable data: found {found} {what}, and {needed} are needed; add recordings")]
    #[non_exhaustive]
    TooLittleData {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// The least that works.
        needed: usize,
    },
    /// The arithmetic broke down in this step.
    #[error("{0} gave no finite result; check the data for copies or constant values, or regularise more")]
    Numerical(&'static str),
    /// The bytes are not a model of this library.
    #[error("not an ecg-biometrics model; make one with `ecg train`")]
    Foreign,
    /// The model file is incomplete or was altered.
    #[error("the model is damaged ({0}); restore it from a copy, or train it again")]
    Damaged(String),
    /// The model file has this format version, which is newer than the library.
    #[error("the model has format version {0}, which is newer than this library; upgrade to read it")]
    Newer(u64),
    /// The file holds another kind of model than the one asked for.
    #[error("this is a {found} model, and {expected} is needed here")]
    #[non_exhaustive]
    WrongKind {
        /// The kind in the file.
        found: String,
        /// What would have worked.
        expected: &'static str,
    },
    /// The model or action named here needs libtorch, which this build lacks.
    #[error(
        "{0} needs libtorch, and this build lacks the feature `torch`; from a checkout, install it with \
         `scripts/with-torch cargo install --path crates/ecg-cli --features torch`"
    )]
    NeedsTorch(&'static str),
    /// Several leads, a named one or the height were to be compared by a build without their weights.
    #[error(
        "comparing named leads or heights needs the feature `leads` of ecg-recognition; or give one `Signal`"
    )]
    NeedsLeads,
    /// No model has the first name. The second text lists those that exist.
    #[error("{0:?} is not a model; choose among {1}")]
    UnknownModel(String, String),
    /// The model of the first name has no paper. The second text lists those that have.
    #[error("{0:?} has no published variant; choose among {1}")]
    NoPublishedVariant(String, String),
    /// No device has this name.
    #[error("no device is named {0:?}; use auto, cpu, cuda or cuda:N")]
    UnknownDevice(String),
    /// A CUDA device was asked for and cannot be used.
    #[error("CUDA device {index} is not available: {reason}")]
    #[non_exhaustive]
    NoCuda {
        /// The device asked for.
        index: usize,
        /// Why not, and what to do.
        reason: String,
    },
    /// libtorch failed, most often for lack of memory.
    #[error("libtorch failed: {0}; with too little memory, use fewer windows or another device")]
    Torch(String),
    /// The progress callback stopped the training.
    #[error("the training was cancelled; with a checkpoint, the same call resumes it")]
    Cancelled,
    /// The checkpoint was made with other data, settings or seed.
    #[error(
        "this checkpoint belongs to a training with other data, settings or seed; delete it to start afresh"
    )]
    OtherTraining,
    /// An embedding was not made by the model of this id.
    #[error("the embedding was not made by the model {0}; embed its template again with that model")]
    OtherModel(String),
    /// The model was fitted with a user's own encoder of this name, and another or none was given.
    #[error(
        "the model needs its own encoder, {0:?}; load it with Recognizer::load_with_encoder, and open its gallery with Gallery::open_with"
    )]
    NeedsEncoder(String),
    /// Nobody of this name is in the roster.
    #[error("nobody named {0:?} is in the roster; insert them first")]
    UnknownPerson(String),
    /// The model of this kind was made from a classifier or a pipeline, which have no file format.
    #[error(
        "the {0} model has no file format, so it cannot be saved; keep its recordings and train it again"
    )]
    NoFileFormat(String),
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Another error, with the file that it concerns.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What went wrong with it.
        cause: Box<ModelError>,
    },
    /// An error of a model that is defined outside this crate.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl From<ecg_dsp::DspError> for ModelError {
    fn from(error: ecg_dsp::DspError) -> Self {
        Self::Refused(error.into())
    }
}

pub fn closed_set(kind: &str) -> ModelError {
    ModelError::WrongKind { found: kind.into(), expected: "one that enrols new people" }
}

pub fn no_cuda(index: usize, reason: String) -> ModelError {
    ModelError::NoCuda { index, reason }
}

pub fn out_of_range(name: &'static str, value: f64, allowed: &'static str) -> ModelError {
    ModelError::Setting { name, value, allowed }
}

/// NaN lies in no range, so it is refused too.
pub fn check_range(
    name: &'static str,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
    allowed: &'static str,
) -> Result<(), ModelError> {
    if range.contains(&value) { Ok(()) } else { Err(ModelError::Setting { name, value, allowed }) }
}

pub fn check_count(what: &'static str, found: usize, needed: usize) -> Result<(), ModelError> {
    if found >= needed { Ok(()) } else { Err(ModelError::TooLittleData { what, found, needed }) }
}

/// For what a model file must satisfy before it is run.
pub fn check_intact(holds: bool, what: &str) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::Damaged(format!("{what} is not as its settings say"))) }
}
