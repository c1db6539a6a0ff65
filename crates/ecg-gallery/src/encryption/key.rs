use crate::GalleryError;
use zeroize::Zeroizing;

/// What an encrypted gallery is opened with: 32 bytes, or a passphrase. It is zeroed when dropped, and never printed.
///
/// ```
/// let key = ecg_gallery::Key::from_passphrase("seven quiet herons fish at dawn")?;
/// assert_eq!(format!("{key:?}"), "Key(..)");
/// # Ok::<(), ecg_gallery::GalleryError>(())
/// ```
#[derive(Clone)]
pub struct Key(Zeroizing<String>);

impl Key {
    /// A key of 32 random bytes. It opens a gallery at once.
    pub fn from_bytes(bytes: &[u8; 32]) -> Self {
        let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value)]);
        let digits = bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]);
        // SQLCipher's way to write a key that needs no derivation.
        Self::of_characters("x'".chars().chain(digits).chain(['\'']), 2 * bytes.len() + "x''".len())
    }

    /// A key that is derived from a passphrase each time a gallery is opened, which takes about a tenth of a second.
    /// A thief can try passphrases at that pace on many processors at once, so make it long and random.
    ///
    /// # Errors
    ///
    /// If it is empty or holds a zero byte.
    pub fn from_passphrase(passphrase: &str) -> Result<Self, GalleryError> {
        // SQLCipher takes an empty key for none, and ends a key at its first zero.
        if passphrase.is_empty() || passphrase.contains('\0') {
            return Err(GalleryError::InvalidPassphrase);
        }
        Ok(Self::of_characters(passphrase.chars(), passphrase.len()))
    }

    fn of_characters(characters: impl Iterator<Item = char>, len: usize) -> Self {
        // A string that grew would leave a copy behind.
        let mut text = Zeroizing::new(String::with_capacity(len));
        text.extend(characters);
        Self(text)
    }

    /// The key as SQLCipher takes it.
    pub(crate) fn text(&self) -> &str {
        &self.0
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Key(..)")
    }
}
