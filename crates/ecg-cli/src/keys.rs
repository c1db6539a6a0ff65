//! Where a gallery's key comes from: a file, the environment or a prompt. Never an argument, which others can see.

use crate::output::in_file;
use anyhow::{Context, Result, ensure};
use ecg_biometrics::gallery::{GalleryError, Key};
use ecg_biometrics::prelude::*;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

const KEY_BYTES: usize = 32;
/// A longer file was given by mistake.
const MAX_FILE_BYTES: usize = 4096;

#[derive(clap::Args)]
#[command(next_help_heading = "Encrypted galleries")]
pub struct Keys {
    /// The gallery's key: 32 bytes, 64 hexadecimal digits or a passphrase. A new gallery is encrypted with it
    /// [default: ECG_KEY in the environment, or a prompt if the gallery is encrypted]
    #[arg(long, global = true, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// Ask for a passphrase on the terminal, also for a new gallery
    #[arg(long, global = true, conflicts_with = "key_file")]
    ask_key: bool,
}

impl Keys {
    /// Runs `action` with the key that was given, if any. If it then needs one, that is asked for.
    pub fn with_key<T>(
        &self,
        gallery: &Path,
        action: impl Fn(Option<Key>) -> Result<T, GalleryError>,
    ) -> Result<T> {
        let secret = match self.ask_key {
            true if gallery.exists() => Some(ask()?),
            true => Some(ask_for_new()?),
            false => given(self.key_file.as_deref(), "ECG_KEY")?,
        };
        match secret.map_or_else(|| action(None), |secret| secret.unlock(&action)) {
            Err(GalleryError::KeyNeeded) if can_ask() => ask()?.unlock(&action).map_err(in_file(gallery)),
            Err(error @ GalleryError::KeyNeeded) => {
                Err(in_file(gallery)(format!("{error} with --key-file or in ECG_KEY")))
            }
            result => result.map_err(in_file(gallery)),
        }
    }

    /// Opens a gallery that exists.
    pub fn open(&self, path: &Path) -> Result<Gallery> {
        self.with_key(path, |key| Gallery::options().key(key).must_exist(true).open(path))
    }

    /// Opens a gallery, or creates it with this model.
    pub fn open_or_create(&self, path: &Path, model: &Recognizer) -> Result<Gallery> {
        self.with_key(path, |key| Gallery::options().key(key).model(model).open(path))
    }

    /// The key for a gallery that has none yet.
    pub fn first_key(&self) -> Result<Key> {
        if self.ask_key {
            return Ok(ask_for_new()?.key);
        }
        new_key(self.key_file.as_deref(), "--key-file", "ECG_KEY")
    }
}

/// What the user gave, as the keys that it can stand for.
struct Secret {
    /// The key that a gallery gets.
    key: Key,
    /// A passphrase of 32 bytes as a raw key. Earlier releases read a file without a line end that way, and their
    /// galleries and exports must still open.
    fallback: Option<Key>,
}

impl Secret {
    /// A wrong key changes nothing, so `action` can run twice.
    fn unlock<T>(self, action: impl Fn(Option<Key>) -> Result<T, GalleryError>) -> Result<T, GalleryError> {
        match action(Some(self.key)) {
            Err(GalleryError::WrongKey) if self.fallback.is_some() => action(self.fallback),
            result => result,
        }
    }
}

/// A key that a gallery is to get, from the file of this `flag`, this variable or a prompt.
pub fn new_key(file: Option<&Path>, flag: &str, variable: &str) -> Result<Key> {
    if let Some(secret) = given(file, variable)? {
        return Ok(secret.key);
    }
    ensure!(can_ask(), "no key was given; give it with {flag} or in {variable}");
    Ok(ask_for_new()?.key)
}

fn given(file: Option<&Path>, variable: &str) -> Result<Option<Secret>> {
    if let Some(file) = file {
        return read(file).map(Some).map_err(in_file(file));
    }
    let value = std::env::var_os(variable).map(|value| Zeroizing::new(value.into_encoded_bytes()));
    value.map(|value| of_text(&value).map_err(|error| anyhow::anyhow!("{variable}: {error}"))).transpose()
}

fn read(file: &Path) -> Result<Secret> {
    // A buffer that grew would leave a copy behind.
    let mut bytes = Zeroizing::new(Vec::with_capacity(2 * MAX_FILE_BYTES));
    std::fs::File::open(file)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= MAX_FILE_BYTES,
        "this file is too long for a key; give 32 bytes or one line of text"
    );
    // Random bytes pass for text less than once in a billion keys, and even then open their gallery.
    let is_text = one_line(&bytes).is_some_and(|line| !line.is_empty() || bytes.ends_with(b"\n"));
    match raw_key(&bytes) {
        Some(key) if !is_text => Ok(Secret { key, fallback: None }),
        _ => of_text(&bytes),
    }
}

fn raw_key(bytes: &[u8]) -> Option<Key> {
    bytes.try_into().ok().map(Key::from_bytes)
}

/// The text without what an editor adds around it, if it is one line.
fn one_line(bytes: &[u8]) -> Option<&str> {
    let line = std::str::from_utf8(bytes).ok()?.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    (!line.contains(|c: char| c.is_control() && c != '\t')).then_some(line)
}

fn of_text(bytes: &[u8]) -> Result<Secret> {
    let line =
        one_line(bytes).context("this is neither 32 bytes nor one line of UTF-8 text; check the key")?;
    let digits = line.trim();
    if digits.len() != 2 * KEY_BYTES || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        let fallback = raw_key(line.as_bytes()).or_else(|| raw_key(bytes));
        return Ok(Secret { key: Key::from_passphrase(line)?, fallback });
    }
    let mut key = Zeroizing::new([0; KEY_BYTES]);
    for (index, byte) in key.iter_mut().enumerate() {
        *byte = u8::from_str_radix(&digits[2 * index..][..2], 16)?;
    }
    Ok(Secret { key: Key::from_bytes(&key), fallback: None })
}

/// A script must fail instead of waiting for someone to type.
fn can_ask() -> bool {
    std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

fn prompt(text: &str) -> Result<Zeroizing<String>> {
    rpassword::prompt_password(text)
        .map(Zeroizing::new)
        .context("cannot ask for a passphrase here; use --key-file")
}

fn ask() -> Result<Secret> {
    of_text(prompt("Passphrase: ")?.as_bytes())
}

fn ask_for_new() -> Result<Secret> {
    let passphrase = prompt("New passphrase: ")?;
    ensure!(
        *passphrase == *prompt("The same again: ")?,
        "the two passphrases differ, so nothing was changed"
    );
    of_text(passphrase.as_bytes())
}
