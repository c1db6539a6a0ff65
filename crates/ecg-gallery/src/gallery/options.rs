use crate::encryption::Key;
use crate::store::Sqlite;
use crate::{Gallery, GalleryError, file};
use ecg_recognition::Recognizer;
use std::path::Path;

/// How a gallery's file is opened, from [`Gallery::options`].
///
/// ```no_run
/// use ecg_gallery::{Gallery, Key};
///
/// let key = Key::from_passphrase("seven quiet herons fish at dawn")?;
/// let gallery = Gallery::options().key(key).open("people.db")?;
/// # Ok::<(), ecg_gallery::GalleryError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct GalleryOptions {
    key: Option<Key>,
    model: Option<Recognizer>,
    must_exist: bool,
}

impl GalleryOptions {
    /// The key of an encrypted gallery. A new gallery is encrypted with it. This needs the feature `encryption`.
    #[must_use]
    pub fn key(self, key: impl Into<Option<Key>>) -> Self {
        Self { key: key.into(), ..self }
    }

    /// The model of a new gallery, as in [`Gallery::open_with`].
    #[must_use]
    pub fn model(self, model: &Recognizer) -> Self {
        Self { model: Some(model.clone()), ..self }
    }

    /// Whether a missing gallery is an error, instead of being created.
    #[must_use]
    pub fn must_exist(self, must_exist: bool) -> Self {
        Self { must_exist, ..self }
    }

    /// Opens the gallery at `path`.
    ///
    /// # Errors
    ///
    /// If the file is foreign, damaged, newer or cannot be opened, or the key is wrong, missing or needless. Also if it
    /// must exist and does not.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Gallery, GalleryError> {
        let for_new = (!self.must_exist).then(|| self.model.clone().unwrap_or_default());
        let (connection, file) = file::open(path.as_ref(), for_new.as_ref(), self.key.as_ref())?;
        Ok(Gallery::over(Sqlite::new(connection, Some(file), self.model.as_ref())?, self.key.clone()))
    }
}

impl Gallery {
    /// No key and the default model, and a missing gallery is created. Change these, then [`open`](GalleryOptions::open).
    pub fn options() -> GalleryOptions {
        GalleryOptions::default()
    }

    /// Opens the gallery at `path`, or creates one with the default model, readable by its owner alone.
    ///
    /// A gallery of an earlier release is upgraded in one transaction, after which that release cannot open it.
    ///
    /// # Errors
    ///
    /// As for [`GalleryOptions::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, GalleryError> {
        Self::options().open(path)
    }

    /// Like [`Gallery::open`], but a new gallery gets `model`. One that exists keeps its own, and takes only
    /// [your own encoder](Recognizer::fit_encoder) from `model`.
    ///
    /// # Errors
    ///
    /// As for [`GalleryOptions::open`].
    pub fn open_with(path: impl AsRef<Path>, model: &Recognizer) -> Result<Self, GalleryError> {
        Self::options().model(model).open(path)
    }

    /// Like [`Gallery::open`], but a missing gallery is an error.
    ///
    /// # Errors
    ///
    /// As for [`GalleryOptions::open`].
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self, GalleryError> {
        Self::options().must_exist(true).open(path)
    }

    /// An empty gallery with the default model that is never written to disk.
    ///
    /// # Errors
    ///
    /// If SQLite cannot be started.
    pub fn in_memory() -> Result<Self, GalleryError> {
        Ok(Self::over(Sqlite::new(file::in_memory()?, None, None)?, None))
    }
}
