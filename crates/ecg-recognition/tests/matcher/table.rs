//! A program's own storage: bytes under names, with no transactions.

use ecg_recognition::storage::Result;
use ecg_recognition::{Member, Storage};
use std::collections::HashMap;

pub type Hook = Box<dyn Fn(&str) -> Result<()> + Send>;

#[derive(Default)]
pub struct Table {
    pub rows: HashMap<String, Vec<u8>>,
    pub has_amplitude: bool,
    /// Called with the name before each load, and before each save.
    pub on_load: Option<Hook>,
    pub on_save: Option<Hook>,
}

impl Storage for Table {
    fn names(&self) -> Result<Vec<String>> {
        Ok(self.rows.keys().cloned().collect())
    }

    fn load(&self, name: &str) -> Result<Option<Member>> {
        self.on_load.iter().try_for_each(|hook| hook(name))?;
        Ok(self.rows.get(name).map(|bytes| Member::from_bytes(bytes)).transpose()?)
    }

    fn save(&mut self, member: &Member) -> Result<()> {
        self.on_save.iter().try_for_each(|hook| hook(member.name()))?;
        self.rows.insert(member.name().into(), member.to_bytes());
        Ok(())
    }

    fn delete(&mut self, name: &str) -> Result<bool> {
        Ok(self.rows.remove(name).is_some())
    }

    fn has_amplitude(&self) -> Result<bool> {
        Ok(self.has_amplitude)
    }
}
