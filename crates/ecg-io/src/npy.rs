//! NumPy's `.npy` files of one or two dimensions.

use crate::error::{check_limit, check_size};
use crate::recording::About;
use crate::sink::Sink;
use crate::text::{Choice, Column};
use crate::{Format, ReadErrorKind, ReadOptions};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// A plain array's header takes 128 bytes.
const MAX_HEADER: u64 = 4096;
const MAX_CHANNELS: u64 = 4096;
/// The most values of a table, which is held whole.
const MAX_VALUES: u64 = 1 << 28;

fn malformed(problem: &str) -> ReadErrorKind {
    ReadErrorKind::Malformed(format!("{problem}; save one or two dimensions of integers, float32 or float64"))
}

struct Array {
    file: BufReader<File>,
    header: NpyHeader,
    size: usize,
    big_endian: bool,
    /// From a value's bytes, taken as an unsigned number.
    decode: fn(u64) -> f64,
}

impl Array {
    fn open(path: &Path) -> Result<Self, ReadErrorKind> {
        let mut file = BufReader::new(File::open(path)?);
        let header = read_header(&mut file)?;
        let DType::Plain(kind) = header.dtype() else { return Err(malformed("its array has named fields")) };
        let decode: fn(u64) -> f64 = match (kind.type_char(), kind.size_field()) {
            (TypeChar::Float, 4) => |bits| f32::from_bits(bits as u32).into(),
            (TypeChar::Float, 8) => f64::from_bits,
            (TypeChar::Int, 1) => |bits| (bits as i8).into(),
            (TypeChar::Int, 2) => |bits| (bits as i16).into(),
            (TypeChar::Int, 4) => |bits| (bits as i32).into(),
            (TypeChar::Int, 8) => |bits| bits as i64 as f64,
            (TypeChar::Uint, 1 | 2 | 4 | 8) => |bits| bits as f64,
            _ => return Err(malformed(&format!("its values are of the type {kind}"))),
        };
        let expected = header.len().saturating_mul(kind.size_field()).saturating_add(file.stream_position()?);
        check_size(expected, file.get_ref().metadata()?.len())?;
        let big_endian = kind.endianness() == Endianness::Big;
        Ok(Self { file, header, size: kind.size_field() as usize, big_endian, decode })
    }

    fn next(&mut self) -> std::io::Result<f64> {
        let mut bytes = [0; 8];
        self.file.read_exact(&mut bytes[..self.size])?;
        if self.big_endian {
            bytes[..self.size].reverse();
        }
        Ok(Some((self.decode)(u64::from_le_bytes(bytes)))
            .filter(|value| value.is_finite())
            .unwrap_or(f64::NAN))
    }
}

/// `npyz` allocates what the header asks for, multiplies its sizes unchecked and parses brackets in exponential
/// time, so it only gets a header that is small and flat.
fn read_header(file: &mut BufReader<File>) -> Result<NpyHeader, ReadErrorKind> {
    let mut head = Vec::new();
    file.by_ref().take(MAX_HEADER).read_to_end(&mut head)?;
    let text = match head[MAGIC.len().min(head.len())..] {
        [1, _, a, b, ref rest @ ..] => rest.get(..u16::from_le_bytes([a, b]).into()),
        [_, _, a, b, 0, 0, ref rest @ ..] => rest.get(..u16::from_le_bytes([a, b]).into()),
        _ => None,
    };
    let text = text.ok_or_else(|| malformed("its NumPy header is cut short or too long"))?;
    let numbers = text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
    let digits: usize =
        numbers.filter(|word| word.first().is_some_and(u8::is_ascii_digit)).map(<[u8]>::len).sum();
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 || digits > 16 {
        return Err(malformed("its array has named fields or an impossible shape"));
    }
    file.rewind()?;
    NpyHeader::from_reader(file).map_err(|_| malformed("its NumPy header is damaged"))
}

pub(crate) fn read(path: &Path, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    let mut array = Array::open(path)?;
    let sides: Vec<u64> = array.header.shape().iter().copied().filter(|&side| side != 1).collect();
    let about = match sides[..] {
        _ if array.header.len() == 0 => Err(ReadErrorKind::Empty),
        [] | [_] => read_signal(&mut array, options, sink),
        [rows, columns] => {
            Choice::among(read_table(&mut array, rows, columns)?, None, options)?.deliver(options, sink)
        }
        _ => Err(malformed(&format!("its array has {} dimensions", sides.len()))),
    };
    Ok(About { format: Format::Npy, ..about? })
}

fn read_signal(array: &mut Array, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
    let (leads, mut warnings) = (vec!["channel 0".to_owned()], Vec::new());
    let (lead, rate) = (options.lead.find(&leads)?, options.settle_rate(None, &mut warnings)?);
    let part = options.select(array.header.len(), rate)?;
    sink.begin(part.end - part.start, rate)?;
    sink.reserve(part.end - part.start);
    array.file.seek_relative(part.start as i64 * array.size as i64)?;
    for _ in part {
        sink.values.push(array.next()?);
        sink.appended()?;
    }
    Ok(About { format: Format::Npy, leads, lead, unit: None, date: None, warnings })
}

/// The longer side is time.
fn read_table(array: &mut Array, rows: u64, columns: u64) -> Result<Vec<Column>, ReadErrorKind> {
    let (len, channels) = (rows.max(columns), rows.min(columns));
    check_limit("the number of channels", channels, MAX_CHANNELS)?;
    check_limit("the number of values", len * channels, MAX_VALUES)?;
    let is_interleaved = (rows >= columns) == (array.header.order() == Order::C);
    let mut table: Vec<Column> = (0..channels).map(|_| Column::default()).collect();
    for index in 0..len * channels {
        let channel = if is_interleaved { index % channels } else { index / len };
        table[channel as usize].values.push(array.next()?);
    }
    Ok(table)
}
