//! Encrypting a gallery, giving it a new key, and decrypting it.
//!
//! 1. The gallery is locked, and copied to a file beside it under the new key.
//! 2. The copy takes the gallery's name in one step, so a kill leaves the old gallery or the new one.
//! 3. On Unix, the old bytes are overwritten.

use crate::encryption::Key;
use crate::encryption::cipher;
use crate::error::{OrStorage, storage};
use crate::{Gallery, GalleryError, file};
use std::fs::{File, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;

const COPY_SUFFIX: &str = "-rekey";

impl Gallery {
    /// Moves the gallery at `path` from the key `old` to the key `new`, where `None` is no encryption.
    ///
    /// It needs room for a second copy. If it fails or is killed, the gallery is whole under one of the two keys.
    /// Whoever has it open gets [`GalleryError::Replaced`] from then on, and must open it again.
    ///
    /// ```no_run
    /// use ecg_gallery::{Gallery, Key};
    ///
    /// let key = Key::from_passphrase("seven quiet herons fish at dawn")?;
    /// Gallery::change_key("people.db", None, Some(&key))?;
    /// let gallery = Gallery::options().key(key).open("people.db")?;
    /// # Ok::<(), ecg_gallery::GalleryError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `old` does not open the gallery, the build lacks the feature `encryption`, or the copy cannot be written.
    pub fn change_key(
        path: impl AsRef<Path>,
        old: Option<&Key>,
        new: Option<&Key>,
    ) -> Result<(), GalleryError> {
        cipher::check_available()?;
        let (connection, opened) = file::open(path.as_ref(), None, old)?;
        let path = path.as_ref().canonicalize().map_err(storage)?;
        // Opened before the lock and closed after it, since closing any handle drops the lock.
        let old_file = OpenOptions::new().write(true).open(&path).map_err(storage)?;
        // In this mode the lock is held until the connection closes, so nobody can enrol in the old file too late.
        connection
            .execute_batch("PRAGMA main.locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
            .or_storage()?;
        // Another change of key may have come first.
        opened.check()?;

        let copy = file::with_suffix(&path, COPY_SUFFIX);
        let copied = start_afresh(&copy, &old_file)
            .map_err(storage)
            .and_then(|()| cipher::copy(&connection, &copy, new));
        // Windows cannot replace a file that is open.
        #[cfg(not(unix))]
        drop((connection, old_file));
        if let Err(error) = copied.and_then(|()| std::fs::rename(&copy, &path).map_err(storage)) {
            let _ = std::fs::remove_file(&copy);
            return Err(error);
        }
        #[cfg(unix)]
        path.parent()
            .into_iter()
            .try_for_each(|folder| File::open(folder)?.sync_all())
            .and_then(|()| erase(old_file))
            .map_err(storage)?;
        Ok(())
    }
}

/// Makes an empty file with the gallery's permissions, in place of whatever a killed attempt left.
fn start_afresh(copy: &Path, gallery: &File) -> std::io::Result<()> {
    match std::fs::remove_file(copy) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let (copy, gallery) = (file::create_private(copy)?, gallery.metadata()?);
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and only root needs to.
        let _ = fchown(&copy, Some(gallery.uid()), Some(gallery.gid()));
    }
    copy.set_permissions(gallery.permissions())
}

/// Overwrites a file that has lost its name. One that has another name too is someone's backup, and stays.
#[cfg(unix)]
fn erase(mut file: File) -> std::io::Result<()> {
    let found = file.metadata()?;
    if std::os::unix::fs::MetadataExt::nlink(&found) == 0 {
        std::io::copy(&mut std::io::Read::take(std::io::repeat(0), found.len()), &mut file)?;
        file.sync_all()?;
    }
    Ok(())
}
