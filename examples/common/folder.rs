//! A storage that keeps each person in a file of their own.

use ecg_biometrics::recognition::storage::Result;
use ecg_biometrics::recognition::{Member, Storage};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

pub struct Folder(pub PathBuf);

impl Folder {
    /// A name is any text, so it must not be able to lead out of the folder.
    fn file(&self, name: &str) -> Result<PathBuf> {
        if !name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit()) {
            return Err("names here are small letters and digits".into());
        }
        Ok(self.0.join(name).with_extension("person"))
    }
}

impl Storage for Folder {
    fn names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in self.0.read_dir()? {
            names.extend(entry?.file_name().to_string_lossy().strip_suffix(".person").map(String::from));
        }
        Ok(names)
    }

    fn load(&self, name: &str) -> Result<Option<Member>> {
        match std::fs::read(self.file(name)?) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            bytes => Ok(Some(Member::from_bytes(&bytes?)?)),
        }
    }

    /// The new file takes the old one's place in one step, so a kill leaves one or the other.
    fn save(&mut self, member: &Member) -> Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
        file.write_all(&member.to_bytes())?;
        file.as_file().sync_all()?;
        Ok(file.persist(self.file(member.name())?).map(drop)?)
    }

    fn delete(&mut self, name: &str) -> Result<bool> {
        match std::fs::remove_file(self.file(name)?) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            removed => Ok(removed.map(|()| true)?),
        }
    }
}
