/// Any error of this crate family, so that one `?` serves them all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A signal or a setting of its processing is invalid.
    #[error(transparent)]
    Dsp(#[from] ecg_dsp::DspError),
    /// A file could not be read.
    #[error(transparent)]
    Read(#[from] ecg_io::ReadError),
    /// A data set could not be downloaded.
    #[cfg(feature = "fetch")]
    #[error(transparent)]
    Fetch(#[from] ecg_io::FetchError),
    /// A recording cannot be used.
    #[error(transparent)]
    Refused(#[from] ecg_features::Refusal),
    /// A model could not be fitted, run, loaded or saved.
    #[error(transparent)]
    Model(#[from] ecg_models::ModelError),
    /// A gallery could not do what was asked.
    #[error(transparent)]
    Gallery(#[from] ecg_gallery::GalleryError),
    /// A file of results could not be written.
    #[error("{path}: {1}; check the folder, its permissions and the free space", path = .0.display())]
    Write(std::path::PathBuf, #[source] std::io::Error),
    /// Learning was to be measured on a data set in which nobody has three days.
    #[error("nobody has recordings of three days, to enrol, to use and to probe; choose another data set")]
    TooFewDays,
    /// A split cannot be used, for this reason.
    #[error("the split {0}")]
    Split(String),
    /// A table of scores does not fit the probes and people that it is for, in this way.
    #[error(
        "the table {0}; give one row for each probe and each enrolled person, with an empty score for a refusal"
    )]
    OtherProbes(String),
    /// A figure or a split could not be made.
    #[error(transparent)]
    Eval(#[from] ecg_eval::EvalError),
}
