use std::path::{Path, PathBuf};

/// A file or folder that could not be read or written, and why.
#[derive(Debug, thiserror::Error)]
#[error("{}: {kind}", path.display())]
pub struct ReadError {
    path: PathBuf,
    kind: ReadErrorKind,
}

impl ReadError {
    /// The file or folder at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The cause.
    pub fn kind(&self) -> &ReadErrorKind {
        &self.kind
    }
}

/// The cause of a [`ReadError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The operating system refused.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// There are no samples, or none in the part asked for.
    #[error("it is empty: there are no samples to read")]
    Empty,
    /// The file is shorter than its header says.
    #[error(
        "it is truncated: its header promises {expected} bytes and it has {found}; copy or download it again"
    )]
    #[non_exhaustive]
    Truncated {
        /// Bytes promised.
        expected: u64,
        /// Bytes present.
        found: u64,
    },
    /// A line does not follow the format.
    #[error("line {line}: {problem}")]
    #[non_exhaustive]
    Syntax {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
    /// The contents do not follow the format.
    #[error("{0}")]
    Malformed(String),
    /// The file is of a known format that is not read.
    #[error("it is {format}, which cannot be read; {remedy}")]
    #[non_exhaustive]
    Unsupported {
        /// What the file is.
        format: &'static str,
        /// A way to convert it.
        remedy: &'static str,
    },
    /// The file states no sampling rate and none was given.
    #[error("it states no sampling rate; give one with --rate HZ (ReadOptions::rate)")]
    RateMissing,
    /// A comma could separate columns or mark decimals.
    #[error(
        "line {line}: {text:?} could be one number or two; settle it with --decimal comma or --decimal point \
         (ReadOptions::decimal_mark)"
    )]
    #[non_exhaustive]
    AmbiguousComma {
        /// The line, counted from 1.
        line: usize,
        /// The line's text.
        text: String,
    },
    /// The lead asked for is absent, or no lead is an ECG.
    #[error("it has no {wanted}; choose with --lead (ReadOptions::lead) among: {}", available.join(", "))]
    #[non_exhaustive]
    NoSuchLead {
        /// What was looked for.
        wanted: String,
        /// The leads that it has.
        available: Vec<String>,
    },
    /// More is asked for than one read may hold.
    #[error("{what} exceeds the limit of {limit}; {remedy}")]
    #[non_exhaustive]
    TooLarge {
        /// What is too large.
        what: &'static str,
        /// The most that is read.
        limit: u64,
        /// What to do about it.
        remedy: &'static str,
    },
    /// An annotation cannot be stored.
    #[error("annotation {0} cannot be written: {1}")]
    Annotation(usize, &'static str),
    /// A folder does not have the layout of its data set.
    #[error("no recordings found; expected {0}")]
    Layout(&'static str),
    /// The rate or the part asked for is impossible.
    #[error(transparent)]
    Signal(#[from] ecg_dsp::DspError),
}

impl ReadErrorKind {
    pub(crate) fn at(self, path: &Path) -> ReadError {
        ReadError { path: path.into(), kind: self }
    }
}

/// Names the file in an error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T, ReadError>;
}

impl<T, E: Into<ReadErrorKind>> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T, ReadError> {
        self.map_err(|error| error.into().at(path))
    }
}

pub(crate) fn check_rate(rate: f64) -> Result<(), ReadErrorKind> {
    if rate.is_finite() && rate > 0.0 { Ok(()) } else { Err(ecg_dsp::DspError::InvalidRate(rate).into()) }
}

pub(crate) fn check_size(expected: u64, found: u64) -> Result<(), ReadErrorKind> {
    if found >= expected { Ok(()) } else { Err(ReadErrorKind::Truncated { expected, found }) }
}

fn check(what: &'static str, size: u64, limit: u64, remedy: &'static str) -> Result<(), ReadErrorKind> {
    if size <= limit { Ok(()) } else { Err(ReadErrorKind::TooLarge { what, limit, remedy }) }
}

pub(crate) fn check_limit(what: &'static str, size: u64, limit: u64) -> Result<(), ReadErrorKind> {
    check(
        what,
        size,
        limit,
        "stream it (ReadOptions::stream), read a part (ReadOptions::between) or split the file",
    )
}

/// For a file that is held whole, which streaming does not help.
pub(crate) fn check_held_limit(what: &'static str, size: u64, limit: u64) -> Result<(), ReadErrorKind> {
    check(what, size, limit, "split the file, or export the signal by itself as EDF, WFDB or CSV")
}

pub(crate) fn check_nesting(what: &'static str, depth: usize, limit: usize) -> Result<(), ReadErrorKind> {
    check(what, depth as u64, limit as u64, "export the signal by itself, with fewer levels around it")
}

pub(crate) fn damaged(what: &str, cause: impl std::fmt::Display) -> ReadErrorKind {
    ReadErrorKind::Malformed(format!("its {what} is damaged ({cause}); copy or download it again"))
}
