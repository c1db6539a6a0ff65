//! A rhythm as it is stored.

use super::{Beat, MARKS, Rhythm};
use crate::sealed::{BytesError, Format};

const FORMAT: Format = Format { name: "a rhythm", mark: *b"ECGr", version: 1 };
/// A beat's time since the first, and its marks.
const PER_BEAT: usize = 1 + MARKS;

impl Rhythm {
    /// The bytes of one of the [`parts`](Self::parts), whose times fit single precision.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut writer, start) = (FORMAT.writer(), self.beats.first().map_or(0.0, |first| first.time));
        writer.number(self.time_noise);
        let values = |beat: &Beat| [(beat.time - start) as f32].into_iter().chain(beat.marks);
        writer.values(&Vec::from_iter(self.beats.iter().flat_map(values)));
        writer.finish()
    }

    /// Undoes [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If the bytes are not a rhythm's, are damaged, or are of a newer version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        let time_noise = reader.number()?;
        let beat = |&[time, marks @ ..]: &[f32; PER_BEAT]| Beat { time: time.into(), marks };
        let beats = reader.values()?.as_chunks().0.iter().map(beat).collect();
        // A loop of one beat is refused, and so is never stored.
        Ok(Self { beats, at_speeds: Vec::new(), time_noise, is_one_beat: false })
    }
}
