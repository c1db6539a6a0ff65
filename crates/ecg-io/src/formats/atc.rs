//! AliveCor's ATC: blocks of a name, a length, the data and the sum of all those bytes.

use super::segments::{Segments, Start};
use crate::binary::{Number, little_endian};
use crate::column::Column;
use crate::error::{check_held_limit, check_size, damaged};
use crate::source::Source;
use crate::table::Table;
use crate::{Date, Format, ReadErrorKind, Warning};

const MAX_BYTES: u64 = 64 << 20;
const MAX_BLOCKS: u64 = 1 << 16;
/// After the signature and the version.
const FIRST_BLOCK: usize = 12;
const SIGNED_16_BITS: u64 = 1;
/// The leads, and the last letters of their blocks' names.
const LEADS: [&str; 12] = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];
const LEAD_LETTERS: &[u8; 12] = b" 23456789abc";

pub(super) fn read(source: Source) -> Result<Table, ReadErrorKind> {
    let bytes = source.whole(MAX_BYTES)?;
    let (mut date, mut warning, mut format, mut leads) = (None, None, &[][..], Vec::new());
    let mut start = FIRST_BLOCK;
    while let Some(len) = little_endian(&bytes, start + 4..start + 8) {
        check_size(start as u64 + len + 12, bytes.len() as u64)?;
        let end = start + 8 + len as usize;
        let sum = bytes[start..end].iter().fold(0u32, |sum, &byte| sum.wrapping_add(byte.into()));
        if little_endian(&bytes, end..end + 4) != Some(sum.into()) {
            warning = Some(Warning::Checksum);
        }
        let data = &bytes[start + 8..end];
        match &bytes[start..start + 4] {
            b"info" => date = Date::from_iso(&String::from_utf8_lossy(&data[..data.len().min(10)])),
            b"fmt " => format = data,
            [b'e', b'c', b'g', letter] => {
                let lead = LEAD_LETTERS.iter().position(|known| known == letter).filter(|_| !data.is_empty());
                leads.extend(lead.map(|lead| (lead, data)));
                check_held_limit("the number of its blocks", leads.len() as u64, MAX_BLOCKS)?;
            }
            _ => {}
        }
        start = end + 4;
    }
    let [Some(SIGNED_16_BITS), Some(rate), Some(nanovolts @ 1..)] =
        [0..1, 1..3, 3..5].map(|place| little_endian(format, place))
    else {
        return Err(damaged("ATC file", "its format block is missing or unknown"));
    };
    let mut segments = Segments::default();
    leads.sort_by_key(|(lead, _)| *lead);
    for (lead, data) in leads {
        let values = Number::I16.decode_every(data, 1).map(|value| value * nanovolts as f64 / 1e6);
        let column = Column::signal(LEADS[lead], Some("mV"), rate as f64, values.collect());
        segments.add(column, String::new(), Start::Unknown)?;
    }
    let mut table = Table { date, ..segments.into_table(Format::Atc)? };
    table.warnings.extend(warning);
    Ok(table)
}
