//! Model files on disk.

use crate::base::ModelError;
use crate::base::file::ModelFile;
use crate::encoders::Encode;
use crate::model::Recognizer;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

const MAX_BYTES: u64 = 2 << 30;

fn in_file(error: ModelError, path: &Path) -> ModelError {
    ModelError::InFile { path: path.into(), cause: Box::new(error) }
}

#[allow(clippy::missing_errors_doc, reason = "public only through `internal`")]
impl ModelFile {
    /// Reads `path` and interprets it with `parse`; any error names the file.
    pub fn load<M>(path: &Path, parse: impl FnOnce(Self) -> Result<M, ModelError>) -> Result<M, ModelError> {
        let read = || match path.metadata()? {
            found if !found.is_file() || found.len() > MAX_BYTES => Err(ModelError::Foreign),
            _ => Self::from_bytes(&std::fs::read(path)?),
        };
        read().and_then(parse).map_err(|error| in_file(error, path))
    }

    /// Replaces `path` in one step, so that a crash leaves the old file or the new one.
    pub fn save(&self, path: &Path) -> Result<(), ModelError> {
        let write = || -> Result<(), ModelError> {
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(&self.to_bytes()?)?;
            file.as_file().sync_all()?;
            Ok(file.persist(path).map(drop).map_err(|failure| failure.error)?)
        };
        write().map_err(|error| in_file(error, path))
    }
}

impl Recognizer {
    /// Reads a model that [`Recognizer::save`] wrote. The file of a `leads` model gives the shipped
    /// `embedding` model with those networks.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        ModelFile::load(path.as_ref(), Self::from_any_file)
    }

    /// [`Recognizer::load`] for a model that was [fitted with an encoder of your own](Self::fit_encoder). A file cannot
    /// hold code, so you give the encoder again.
    ///
    /// # Errors
    ///
    /// As for [`load`](Self::load), and if the encoder has another name than the stored one.
    pub fn load_with_encoder(path: impl AsRef<Path>, encoder: impl Encode) -> Result<Self, ModelError> {
        ModelFile::load(path.as_ref(), |file| Self::from_file(file, Some(Arc::new(encoder))))
    }

    /// Writes the model as one safetensors file.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. Whatever was at `path` then stays.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelError> {
        self.0.file.save(path.as_ref())
    }
}
