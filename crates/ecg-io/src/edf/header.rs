//! The header: fields of text of fixed widths, first the file's and then each kind for all signals.

use crate::encoding::utf8_or_legacy;
use crate::error::check_size;
use crate::source::Source;
use crate::{Date, Format, ReadErrorKind, Warning};
use std::cell::RefCell;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::str::FromStr;

const BIOSEMI: &[u8] = b"\xffBIOSEMI";

/// Whether a file that begins with these bytes is EDF or BDF. Text that begins with a zero soon has a line end.
pub(crate) fn is_edf(head: &[u8]) -> bool {
    let has_start = head.get(168..184).is_some_and(|start| {
        start[2] == start[5]
            && start[10] == start[13]
            && b".:/-".contains(&start[2])
            && !start.contains(&b' ')
    });
    // Some writers leave the start blank, but each states the size of its header.
    let size = head.get(184..192).and_then(|field| text(field).parse::<u32>().ok());
    let has_size = size.is_some_and(|size| size > 256 && size % 256 == 0);
    let has_line_end = head.iter().take(256).any(|&byte| byte == b'\n');
    // Others put something else for the version. Then the size must be just that for the number of signals.
    let signals = head.get(252..256).and_then(|field| text(field).parse::<u32>().ok());
    let size_fits = has_size && size == signals.map(|signals| 256 * (signals + 1));
    let has_version = head.starts_with(b"0       ");
    head.starts_with(BIOSEMI) || (!has_line_end && (size_fits || (has_version && (has_start || has_size))))
}

pub(super) struct Channel {
    pub name: String,
    pub unit: String,
    physical: [String; 2],
    digital: [String; 2],
    /// Where its samples lie in a data record.
    pub bytes: Range<u64>,
}

impl Channel {
    pub fn holds_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"].contains(&&*self.name)
    }

    /// A physical value is the gain times the sum of the offset and the stored value.
    pub fn gain_and_offset(&self) -> Result<(f64, f64), ReadErrorKind> {
        let range = |[low, high]: &[String; 2]| {
            Ok::<[f64; 2], ReadErrorKind>([number(low, "minimum")?, number(high, "maximum")?])
        };
        let ([low, high], [least, most]) = (range(&self.physical)?, range(&self.digital)?);
        let gain = (high - low) / (most - least);
        let problem = || format!("the signal {:?} has an empty range; correct the header", self.name);
        Some((gain, high / gain - most))
            .filter(|(gain, offset)| (gain * offset).is_finite())
            .ok_or_else(|| ReadErrorKind::Malformed(problem()))
    }
}

pub(super) struct Edf {
    file: RefCell<Source>,
    pub format: Format,
    /// The bytes of a sample.
    pub width: u64,
    pub date: Option<Date>,
    /// Whether time may pass between data records.
    pub is_interrupted: bool,
    pub records: u64,
    /// Set if the header counts other records than there are.
    pub warning: Option<Warning>,
    /// The seconds of a data record.
    pub duration: f64,
    pub channels: Vec<Channel>,
    header_bytes: u64,
    record_bytes: u64,
}

fn text(field: &[u8]) -> String {
    utf8_or_legacy(field).trim_matches([' ', '\0']).into()
}

fn number<T: FromStr>(field: &str, what: &str) -> Result<T, ReadErrorKind> {
    let problem = || format!("its EDF header has {field:?} for a {what}; copy or export it again");
    field.replace(',', ".").parse().map_err(|_| ReadErrorKind::Malformed(problem()))
}

/// EDF+ gives the whole date in its `recording` field, or an X if it was withheld. Plain EDF has only `dd.mm.yy`, from
/// 1985 to 2084, and its very first day stands for none.
fn date(start: &str, recording: &str) -> Option<Date> {
    let stated = recording.strip_prefix("Startdate ").and_then(|rest| rest.split(' ').next());
    if let Some(date) = stated.and_then(Date::from_words) {
        return Some(date);
    }
    let year: u16 = start.get(6..8)?.parse().ok().filter(|_| stated != Some("X") && start != "01.01.85")?;
    let year = year + if year < 85 { 2000 } else { 1900 };
    Date::from_day_first(&format!("{}.{}.{year}", start.get(..2)?, start.get(3..5)?))
}

impl Edf {
    pub fn open(mut file: Source) -> Result<Self, ReadErrorKind> {
        let (size, mut head) = (file.size, [0; 256]);
        check_size(256, size)?;
        file.read_exact(&mut head)?;
        if !is_edf(&head) {
            return Err(ReadErrorKind::Malformed("it is neither EDF nor BDF; check the file's name".into()));
        }
        let is_bdf = head[0] == BIOSEMI[0]
            || [b"24BIT", b"BDF+C", b"BDF+D"].iter().any(|mark| head[192..].starts_with(*mark));
        let (format, width) = if is_bdf { (Format::Bdf, 3) } else { (Format::Edf, 2) };
        let count = usize::from(number::<u16>(&text(&head[252..]), "number of signals")?);
        let header_bytes = 256 * (count as u64 + 1);
        check_size(header_bytes, size)?;
        let mut fields = vec![0; 256 * count];
        file.read_exact(&mut fields)?;

        let (mut channels, mut record_bytes) = (Vec::new(), 0);
        for index in 0..count {
            let field = |before: usize, len: usize| text(&fields[before * count + index * len..][..len]);
            let start = record_bytes;
            record_bytes += width * u64::from(number::<u32>(&field(216, 8), "number of samples")?);
            channels.push(Channel {
                name: field(0, 16),
                unit: field(96, 8),
                physical: [field(104, 8), field(112, 8)],
                digital: [field(120, 8), field(128, 8)],
                bytes: start..record_bytes,
            });
        }
        let present = (size - header_bytes).checked_div(record_bytes).ok_or(ReadErrorKind::Empty)?;
        // A recorder that did not finish leaves -1, nothing, its last count, or that of the record it was writing.
        let count_field = text(&head[236..244]);
        let stated =
            if count_field.is_empty() { 0 } else { number::<i32>(&count_field, "number of records")? };
        let counted = u64::try_from(stated).unwrap_or(0);
        if counted > present + 1 || present == 0 {
            check_size(counted.saturating_mul(record_bytes).saturating_add(header_bytes), size)?;
        }
        let mut records = present;
        // Space that was set aside and never written holds zeros.
        let is_blank = |bytes: Vec<u8>| bytes.iter().all(|&byte| byte == 0);
        while records > counted.max(1)
            && is_blank(file.bytes_at(header_bytes + (records - 1) * record_bytes, record_bytes)?)
        {
            records -= 1;
        }
        let warning = (records != counted).then(|| {
            Warning::NotClosed(format!(
                "its header counts {stated} records, and the {records} whole ones that it holds are read"
            ))
        });
        Ok(Self {
            file: RefCell::new(file),
            format,
            width,
            date: date(&text(&head[168..176]), &text(&head[88..168])),
            is_interrupted: &head[195..197] == b"+D",
            records,
            warning,
            duration: number(&text(&head[244..252]), "record's duration")?,
            channels,
            header_bytes,
            record_bytes,
        })
    }

    /// Reads these `bytes` of a data record.
    pub fn load(&self, record: u64, bytes: Range<u64>, buffer: &mut Vec<u8>) -> std::io::Result<()> {
        buffer.resize((bytes.end - bytes.start) as usize, 0);
        let mut file = self.file.borrow_mut();
        file.seek(SeekFrom::Start(self.header_bytes + record * self.record_bytes + bytes.start))?;
        file.read_exact(buffer)
    }
}
