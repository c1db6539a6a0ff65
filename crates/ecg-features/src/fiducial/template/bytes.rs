//! A template as bytes, for a database of your own.

use super::{BeatTemplate, LeadBeat};
use crate::sealed::{self, BytesError, Format};

const FORMAT: Format = Format { name: "a beat template", mark: *b"ECGt", version: 1 };
/// Stands for a template without a height.
const NO_HEIGHT: f64 = 0.0;

impl BeatTemplate {
    /// The whole template, with a format version and a checksum. Every later release reads these bytes. A template
    /// belongs to no model, so keep it: from it any model can make its embedding. `serde` stores the same bytes.
    ///
    /// ```
    /// use ecg_features::fiducial::BeatTemplate;
    ///
    /// let template = BeatTemplate::from_signal(ecg_io::Simulation::person(3).record()?.signal())?;
    /// assert_eq!(BeatTemplate::from_bytes(&template.to_bytes())?, template);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.values(&self.samples);
        writer.number(self.interval);
        writer.count(self.beats);
        writer.number(self.quality);
        writer.number(self.height.unwrap_or(NO_HEIGHT));
        writer.count(self.leads.len());
        for lead in &self.leads {
            writer.text(lead.name());
            writer.values(lead.samples());
        }
        writer.finish()
    }

    /// The template that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If the bytes are not a template's, are damaged, or are of a newer version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let (mut reader, damaged) = (FORMAT.reader(bytes)?, |_| BytesError::Damaged);
        let (samples, interval, beats, quality) =
            (reader.values()?, reader.number()?, reader.count()?, reader.number()?);
        let mut template = Self::from_parts(&samples, interval, beats, quality).map_err(damaged)?;
        let height = reader.number()?;
        if height != NO_HEIGHT {
            template = template.with_height(height).map_err(damaged)?;
        }
        let leads =
            (0..reader.count()?).map(|_| LeadBeat::new(reader.text()?, &reader.values()?).map_err(damaged));
        Ok(template.with_leads(leads.collect::<Result<_, _>>()?))
    }
}

impl serde::Serialize for BeatTemplate {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.to_bytes())
    }
}

impl<'de> serde::Deserialize<'de> for BeatTemplate {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sealed::deserialize(deserializer, Self::from_bytes)
    }
}
