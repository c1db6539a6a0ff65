use super::lines::{Line, invalid};
use super::write::{each_line, first_line};
use crate::error::storage;
use crate::store::{self, settings};
use crate::{Gallery, GalleryError};
use ecg_features::fiducial::BeatTemplate;
use ecg_features::rhythm::Rhythm;
use ecg_recognition::storage::StoredRhythm;
use ecg_recognition::{Correction, Member, Recognizer, StoredRecording};
use rusqlite::Connection;
use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The longest line, which is that of a model's weights.
const MAX_LINE_BYTES: u64 = 1 << 28;
/// Past this, many readers of JSON lose digits, and a gallery could run out of numbers.
const MAX_RECORDING_ID: u64 = 1 << 53;

type Visit<'a> = &'a mut dyn FnMut(Line) -> Result<(), GalleryError>;

impl Gallery {
    /// Fills this gallery, which must have no people, from an [`export`](Self::export), in one transaction. It takes the
    /// export's model. An encrypted export needs this gallery to have its key.
    ///
    /// # Errors
    ///
    /// If the gallery has people, the file is no whole export or is newer, or its key is another.
    pub fn import(&mut self, path: impl AsRef<Path>) -> Result<(), GalleryError> {
        let path = path.as_ref();
        let mut reader = BufReader::new(std::fs::File::open(path).map_err(storage)?);
        if !reader.fill_buf().map_err(storage)?.starts_with(&crate::encryption::cipher::MARK) {
            return self.import_json(reader);
        }
        drop(reader);
        let source = Self::options().key(self.key.clone()).model(self.model()).must_exist(true).open(path)?;
        source.inspect_storage(|own| {
            own.read(|db| self.import_lines(first_line(db)?, |visit| each_line(db, visit)))
        })
    }

    /// [`import`](Self::import) from what [`export_json`](Self::export_json) wrote.
    ///
    /// # Errors
    ///
    /// As for [`import`](Self::import).
    pub fn import_json(&mut self, mut reader: impl BufRead) -> Result<(), GalleryError> {
        let first = next_line(&mut reader)?.ok_or_else(|| invalid("it is empty"))?;
        self.import_lines(Line::parse(&first)?, |visit| {
            visit(Line::parse(&first)?)?;
            while let Some(line) = next_line(&mut reader)? {
                visit(Line::parse(&line)?)?;
            }
            Ok(())
        })
    }

    /// `all` visits every line, the `first` included.
    fn import_lines(
        &mut self,
        first: Line,
        all: impl FnOnce(Visit) -> Result<(), GalleryError>,
    ) -> Result<(), GalleryError> {
        let Line::EcgGallery { model: kind, weights, amplitude, last_recording, .. } = first else {
            return Err(invalid("its first line is missing"));
        };
        if last_recording > MAX_RECORDING_ID {
            return Err(invalid("its last recording has an impossible number"));
        }
        let model =
            settings::StoredModel { kind, weights: weights.map(|bytes| bytes.0) }.load(Some(self.model()))?;
        self.matcher.storage_mut().set_model(&model, |db| {
            if !store::names(db)?.is_empty() {
                return Err(GalleryError::NotEmpty);
            }
            if amplitude {
                settings::declare_shared_gain(db)?;
            }
            let (ids, person) = Default::default();
            let mut import =
                Import { db, model: &model, last_recording, ids, person, lines: 0, is_whole: false };
            all(&mut |line| import.add(line))?;
            if !import.is_whole {
                return Err(invalid("lines are missing"));
            }
            settings::set_last_recording(db, settings::last_recording(db)?.max(last_recording as i64))
        })?;
        self.matcher.set_model(&model);
        Ok(())
    }
}

/// The next line that is not blank. An editor may have put a byte-order mark first.
fn next_line(reader: &mut impl BufRead) -> Result<Option<String>, GalleryError> {
    loop {
        let mut bytes = Vec::new();
        if reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes).map_err(storage)? == 0 {
            return Ok(None);
        }
        let line = std::str::from_utf8(&bytes)
            .map_err(|_| invalid("it is not UTF-8"))?
            .trim_start_matches('\u{feff}');
        if !line.trim().is_empty() {
            return Ok(Some(line.into()));
        }
    }
}

/// The person whose lines are being read.
#[derive(Default)]
struct Person {
    name: String,
    recordings: Vec<StoredRecording>,
    history: Vec<StoredRhythm>,
}

struct Import<'a> {
    db: &'a Connection,
    model: &'a Recognizer,
    last_recording: u64,
    ids: HashSet<u64>,
    person: Person,
    lines: u64,
    is_whole: bool,
}

impl Import<'_> {
    fn add(&mut self, line: Line) -> Result<(), GalleryError> {
        self.is_whole = matches!(line, Line::End { lines } if lines == self.lines);
        self.lines += 1;
        match line {
            Line::EcgGallery { .. } if self.lines > 1 => Err(invalid("it holds two galleries")),
            Line::EcgGallery { .. } | Line::End { .. } => self.turn_to("").map(drop),
            Line::Recording { name, id, source, time, origin, template } => {
                Gallery::check_name(&name)?;
                if !(1..=self.last_recording).contains(&id) || !self.ids.insert(id) {
                    return Err(invalid(format!("recording {id} has an impossible or a repeated number")));
                }
                let template = BeatTemplate::from_bytes(&template.0).map_err(invalid)?;
                self.turn_to(&name)?.recordings.push(
                    StoredRecording::new(id, template)
                        .with_source(source)
                        .with_time(time.map(TryInto::try_into).transpose().map_err(invalid)?)
                        .with_origin(origin),
                );
                Ok(())
            }
            Line::Correction { correction } => {
                let correction = Correction::from_bytes(&correction.0).map_err(invalid)?;
                store::corrections::set(self.db, correction.id(), Some(&correction))
            }
            Line::Rhythm { name, live, recording, rhythm } => {
                let (rhythm, person) =
                    (Rhythm::from_bytes(&rhythm.0).map_err(invalid)?, self.turn_to(&name)?);
                person.recordings.first().ok_or_else(|| invalid("a rhythm comes before its person"))?;
                person.history.push(StoredRhythm::new(
                    person.history.len() as u64 + 1,
                    live,
                    recording,
                    rhythm,
                ));
                Ok(())
            }
        }
    }

    /// The person of this name so far. Whoever came before them is stored.
    fn turn_to(&mut self, name: &str) -> Result<&mut Person, GalleryError> {
        if self.person.name != name {
            let Person { name: earlier, recordings, history } = std::mem::take(&mut self.person);
            if !recordings.is_empty() {
                let member = Member::new(&earlier, recordings, history);
                store::save(self.db, &member, &member.summary(self.model)?)?;
            }
            let known =
                store::load(self.db, name)?.map(|own| (own.recordings().into(), own.history().into()));
            let (recordings, history) = known.unwrap_or_default();
            self.person = Person { name: name.into(), recordings, history };
        }
        Ok(&mut self.person)
    }
}
