//! NumPy's `.npy` files of one or two dimensions.

use crate::binary::{Frames, Kind, MAX_VALUES, Number};
use crate::column::{Column, label};
use crate::error::{check_held_limit, check_size};
use crate::recording::About;
use crate::sink::Sink;
use crate::source::Source;
use crate::table::Table;
use crate::{Format, ReadErrorKind, ReadOptions};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// A plain array's header takes 128 bytes.
const MAX_HEADER: u64 = 4096;

fn malformed(problem: &str) -> ReadErrorKind {
    ReadErrorKind::Malformed(format!(
        "{problem}; save one or two dimensions of integers or floats of up to 64 bits"
    ))
}

pub(crate) struct Array {
    source: Source,
    header: NpyHeader,
    pub kind: TypeStr,
    /// Where the values begin.
    start: u64,
}

impl Array {
    pub fn open(mut source: Source) -> Result<Self, ReadErrorKind> {
        let (header, start) = read_header(source.head(MAX_HEADER)?)?;
        let DType::Plain(kind) = header.dtype() else { return Err(malformed("its array has named fields")) };
        Ok(Self { source, header, kind, start })
    }

    pub fn number(&self) -> Result<Number, ReadErrorKind> {
        let kind = match self.kind.type_char() {
            TypeChar::Float => Some(Kind::Float),
            TypeChar::Int => Some(Kind::Signed),
            TypeChar::Uint => Some(Kind::Unsigned),
            _ => None,
        };
        let big_endian = self.kind.endianness() == Endianness::Big;
        kind.and_then(|kind| Number::new(kind, self.kind.size_field() as usize, big_endian))
            .ok_or_else(|| malformed(&format!("its values are of the type {}", self.kind)))
    }

    /// The lengths of the dimensions that are longer than one.
    fn sides(&self) -> Vec<u64> {
        self.header.shape().iter().copied().filter(|&side| side != 1).collect()
    }

    /// The bytes of all the values, each of which has `size`.
    pub fn bytes(&mut self, size: u64) -> Result<Vec<u8>, ReadErrorKind> {
        let count = self.header.len().saturating_mul(size);
        check_size(count.saturating_add(self.start), self.source.size)?;
        check_held_limit("the number of values", self.header.len(), MAX_VALUES)?;
        Ok(self.source.bytes_at(self.start, count)?)
    }

    pub fn channels(&mut self) -> Result<Vec<Vec<f64>>, ReadErrorKind> {
        let number = self.number()?;
        let (slow, fast) = match self.sides()[..] {
            [] | [_] => (1, self.header.len()),
            [rows, columns] if self.header.order() == Order::C => (rows, columns),
            [rows, columns] => (columns, rows),
            ref sides => return Err(malformed(&format!("its array has {} dimensions", sides.len()))),
        };
        number.channels(&self.bytes(number.size as u64)?, slow as usize, fast as usize)
    }
}

/// `npyz` allocates what the header asks for, multiplies its sizes unchecked and parses brackets in exponential
/// time, so it only gets a header that is small and flat. Returns the header and its size.
fn read_header(mut head: Vec<u8>) -> Result<(NpyHeader, u64), ReadErrorKind> {
    let place = match head[MAGIC.len().min(head.len())..] {
        [1, _, a, b, ..] => Some((10, u16::from_le_bytes([a, b]))),
        [_, _, a, b, 0, 0, ..] => Some((12, u16::from_le_bytes([a, b]))),
        _ => None,
    };
    let place =
        place.map(|(start, len)| start..start + usize::from(len)).filter(|place| place.end <= head.len());
    let place = place.ok_or_else(|| malformed("its NumPy header is cut short or too long"))?;
    // Python 2 wrote an L after a long integer.
    for index in place.clone() {
        if head[index] == b'L' && head[index - 1].is_ascii_digit() {
            head[index] = b' ';
        }
    }
    let text = &head[place.clone()];
    let numbers = text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
    let digits: usize =
        numbers.filter(|word| word.first().is_some_and(u8::is_ascii_digit)).map(<[u8]>::len).sum();
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 || digits > 16 {
        return Err(malformed("its array has named fields or an impossible shape"));
    }
    let header = NpyHeader::from_reader(&head[..]).map_err(|_| malformed("its NumPy header is damaged"))?;
    Ok((header, place.end as u64))
}

pub(crate) fn read(source: Source, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    let mut array = Array::open(source)?;
    let frames =
        Frames { number: array.number()?, start: array.start, channels: 1, count: array.header.len() };
    if frames.count == 0 {
        return Err(ReadErrorKind::Empty);
    }
    if array.sides().len() > 1 {
        let columns = array.channels()?.into_iter().map(|values| Column::named("", values));
        return Table::new(Format::Npy, columns.collect()).deliver(options, sink);
    }
    let (leads, mut warnings) = (vec![label(0, "")], Vec::new());
    let (lead, rate) = (options.lead.find(&leads)?, options.settle_rate(None, &mut warnings)?);
    frames.deliver(&mut array.source, (lead, rate), |value| value, options, sink)?;
    Ok(About { format: Format::Npy, leads, lead, unit: None, date: None, warnings })
}
