//! From a path to the reader of its format.

use crate::error::At;
use crate::recording::About;
use crate::signature::{HEAD_BYTES, Signature};
use crate::sink::{MAX_SAMPLES, Sink};
use crate::source::{Disk, Files};
use crate::{ReadError, ReadErrorKind, ReadOptions, Recording, Warning, edf, npy, text, wfdb};
use ecg_dsp::Signal;
use std::io::Read;
use std::path::Path;

/// The first ECG lead of a file that states its rate. [`ReadOptions`] reads any other, and keeps warnings.
///
/// # Errors
///
/// As [`ReadOptions::read`], and so also if the file states no rate.
pub fn read(path: impl AsRef<Path>) -> Result<Signal, ReadError> {
    ReadOptions::new().read(path).map(Recording::into_signal)
}

impl ReadOptions {
    /// Reads a file. A WFDB record is named by its header, its signal file or their common stem.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is empty, truncated, malformed, too large or of an unsupported format; if it lacks
    /// the lead; or if the options leave its rate or its decimal mark unknown. The error names the file, and its
    /// [kind](ReadErrorKind) the cause.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording, ReadError> {
        let (path, mut sink) = (path.as_ref(), Sink::holding(self.max_samples.unwrap_or(MAX_SAMPLES)));
        let about = self.read_into(path, &mut sink)?;
        Ok(Recording { signal: Signal::new(sink.values, sink.rate).at(path)?, about })
    }

    /// Gives `visit` the samples in chunks, each with the rate, and returns the warnings. An error of `visit` ends
    /// the reading. Memory stays constant for WFDB, EDF, WAV, ISHNE, a NumPy array of one dimension, and text in
    /// columns.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("holter.txt");
    /// # std::fs::write(&path, "# fs = 2\n3\n1\n2\n1\n")?;
    /// let mut seconds = 0.0;
    /// ecg_io::ReadOptions::new().stream(&path, |samples, rate| {
    ///     seconds += samples.len() as f64 / rate;
    ///     Ok::<(), ecg_io::ReadError>(())
    /// })?;
    /// assert_eq!(seconds, 2.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), or the first error of `visit`. Earlier chunks may have been given by then.
    pub fn stream<E: From<ReadError>>(
        &self,
        path: impl AsRef<Path>,
        visit: impl FnMut(&[f64], f64) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        self.stream_with(|sink| self.read_into(path.as_ref(), sink), visit)
    }

    /// [`stream`](Self::stream) for text from a pipe or a socket. After the first 512 rows, which settle the
    /// columns, each sample is passed on as soon as it has arrived. Coarse stamps may need more rows to tell the
    /// rate, and the rows after a jump in time wait until it shows whether that was jitter.
    ///
    /// # Errors
    ///
    /// If the text cannot be read, is empty or malformed, lacks the lead or leaves its rate unknown; or the first error
    /// of `visit`. Earlier chunks may have been given by then.
    pub fn stream_text<E: From<ReadError>>(
        &self,
        mut text: impl Read,
        visit: impl FnMut(&[f64], f64) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let read = |sink: &mut Sink| text::read_live(&mut text, self, sink, None).at(Path::new("the input"));
        self.stream_with(read, visit)
    }

    fn read_into(&self, path: &Path, sink: &mut Sink) -> Result<About, ReadError> {
        self.check_rates().at(path)?;
        let about = self.read_among(&Disk, path, 0, sink)?;
        sink.flush().at(path).map(|()| about)
    }

    /// Reads one of `files`, which lie within `depth` archives.
    fn read_among(
        &self,
        files: &dyn Files,
        path: &Path,
        depth: usize,
        sink: &mut Sink,
    ) -> Result<About, ReadError> {
        if let Some(header) = wfdb::header_path(files, path) {
            return wfdb::read(files, &header, self, sink);
        }
        let mut source = files.open(path).at(path)?;
        // A pipe can be read only once, so it is left alone and taken for text.
        let head = if files.has(path) { source.head(HEAD_BYTES).at(path)? } else { Vec::new() };
        if edf::is_edf(&head) {
            return edf::read(source, self, sink).at(path);
        }
        if head.starts_with(npy::MAGIC) {
            return npy::read(source, self, sink).at(path);
        }
        match Signature::of(&head).at(path)? {
            Some(signature) => self.read_further_format(signature, files, path, depth, sink),
            None => text::read(source, self, sink).at(path),
        }
    }

    #[cfg(feature = "formats")]
    fn read_further_format(
        &self,
        signature: Signature,
        files: &dyn Files,
        path: &Path,
        depth: usize,
        sink: &mut Sink,
    ) -> Result<About, ReadError> {
        use crate::formats::{self, Content};
        match formats::open(signature, files, path, self, sink).at(path)? {
            Content::Recording(about) => Ok(about),
            Content::Packed(..) if depth == formats::MAX_DEPTH => {
                Err(ReadErrorKind::Unsupported { format: formats::TOO_DEEP, remedy: "unpack it" }.at(path))
            }
            Content::Packed(inner, member) => self.read_among(&*inner, &member, depth + 1, sink),
        }
    }

    #[cfg(not(feature = "formats"))]
    fn read_further_format(
        &self,
        _signature: Signature,
        _files: &dyn Files,
        path: &Path,
        _depth: usize,
        _sink: &mut Sink,
    ) -> Result<About, ReadError> {
        let format = "an archive, or of another format that needs the feature `formats`";
        let remedy = "turn that feature on, unpack it, or save the signal as CSV or .npy";
        Err(ReadErrorKind::Unsupported { format, remedy }.at(path))
    }

    pub(crate) fn stream_with<E: From<ReadError>>(
        &self,
        read: impl FnOnce(&mut Sink) -> Result<About, ReadError>,
        mut visit: impl FnMut(&[f64], f64) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let mut visited = Ok(());
        let mut visit = |samples: &[f64], rate: f64| {
            visited = visit(samples, rate);
            visited.is_ok()
        };
        let read = read(&mut Sink::streaming(&mut visit));
        let mut warnings = visited.and_then(|()| Ok(read?.warnings))?;
        self.report(&mut warnings);
        Ok(warnings)
    }
}
