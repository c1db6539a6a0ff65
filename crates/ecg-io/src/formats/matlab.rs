//! MATLAB's files of version 4, and of version 5, which `save -v6` and `save -v7` write too.

use super::inflate::{MAX_BYTES, SizeLimit};
use super::node::{MAX_NESTING, MAX_NODES, Node};
use super::series;
use crate::binary::{Kind, MAX_CHANNELS, MAX_VALUES, Number};
use crate::error::{check_held_limit, check_nesting, check_size, damaged};
use crate::lead::is_ecg;
use crate::signature::matlab4_is_big_endian;
use crate::source::Source;
use crate::table::Table;
use crate::{Format, ReadErrorKind, Warning};
use flate2::bufread::ZlibDecoder;

const HEADER_BYTES: usize = 128;
/// What SciPy calls the store of objects.
const STORE_IN_SCIPY: &str = "__function_workspace__";
// The types of an element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// The classes of a matrix, and its flags.
const CELLS: u32 = 1;
const STRUCT: u32 = 2;
const CHARACTERS: u32 = 4;
/// A table, a datetime or a string, whose contents lie in the file's store of objects.
const OPAQUE: u32 = 17;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_OR_LOGICAL: u32 = 0x0a00;

fn broken(cause: &str) -> ReadErrorKind {
    damaged("MATLAB data", cause)
}

fn table(variables: Vec<(String, Node)>) -> Result<Table, ReadErrorKind> {
    let root = Node::Record(variables);
    if root.get("datastart").and(root.get("dataend")).is_some() {
        let format = "LabChart's MATLAB export with all channels in one array";
        return Err(ReadErrorKind::Unsupported { format, remedy: "export it as LabChart text" });
    }
    series::table(&root, Format::Matlab)
}

fn word(bytes: &[u8], index: usize, big_endian: bool) -> Result<u32, ReadErrorKind> {
    let four = *bytes.as_chunks().0.get(index).ok_or_else(|| broken("a field is missing"))?;
    Ok(if big_endian { u32::from_be_bytes(four) } else { u32::from_le_bytes(four) })
}

fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// A matrix is stored column by column. One of characters has a text on each row.
fn matrix(
    number: Number,
    bytes: &[u8],
    [rows, columns]: [usize; 2],
    is_text: bool,
) -> Result<Node, ReadErrorKind> {
    if !is_text {
        // One that is large both ways is a picture or a set of beats, and may lie beside the signal.
        let is_table = rows.min(columns) as u64 <= MAX_CHANNELS;
        return if is_table {
            number.channels(bytes, columns, rows).map(Node::of_channels)
        } else {
            Ok(Node::Other)
        };
    }
    let row = |row: usize| {
        let codes = number.decode_every(bytes.get(row * number.size..).unwrap_or_default(), rows);
        codes.filter_map(|code| char::from_u32(code as u32)).collect()
    };
    Ok(Node::of_texts((0..rows.min(bytes.len()).min(MAX_CHANNELS as usize)).map(row)))
}

/// Each variable is five numbers, a name and the values.
pub(super) fn read_version_4(source: Source) -> Result<Table, ReadErrorKind> {
    const NUMBERS: [(Kind, usize); 6] = [
        (Kind::Float, 8),
        (Kind::Float, 4),
        (Kind::Signed, 4),
        (Kind::Signed, 2),
        (Kind::Unsigned, 2),
        (Kind::Unsigned, 1),
    ];
    let (bytes, mut start, mut variables) = (source.whole(MAX_BYTES)?, 0, Vec::new());
    while let Some(big_endian) = matlab4_is_big_endian(&bytes[start..]) {
        let field = |index: usize| word(&bytes[start..], index, big_endian).map(|value| value as usize);
        let (kind, sides, parts, name_bytes) = (field(0)?, [field(1)?, field(2)?], 1 + field(3)?, field(4)?);
        let (stored, size) = NUMBERS[kind / 10 % 10];
        let number = Number::new(stored, size, big_endian).ok_or_else(|| broken("a type is unknown"))?;
        let values = start + 20 + name_bytes;
        let end = (sides[0] as u64 * sides[1] as u64)
            .saturating_mul((size * parts) as u64)
            .saturating_add(values as u64);
        check_size(end, bytes.len() as u64)?;
        // The last digit is 0 for numbers, 1 for text and 2 for a sparse matrix.
        if parts == 1 && kind % 10 < 2 {
            let node = matrix(number, &bytes[values..end as usize], sides, kind % 10 == 1)?;
            variables.push((name(&bytes[start + 20..values]), node));
            check_held_limit("the number of its arrays", variables.len() as u64, MAX_CHANNELS)?;
        }
        start = end as usize;
    }
    if start < bytes.len() {
        return Err(broken("its last variable is cut short"));
    }
    table(variables)
}

pub(super) fn read_version_5(source: Source) -> Result<Table, ReadErrorKind> {
    let mut size_limit = SizeLimit::of(&source);
    let bytes = source.whole(MAX_BYTES)?;
    check_size(HEADER_BYTES as u64, bytes.len() as u64)?;
    let mut parser =
        Parser { big_endian: bytes[HEADER_BYTES - 2] == b'M', nodes: 0, values: 0, has_objects: false };
    let (mut rest, mut variables) = (&bytes[HEADER_BYTES..], Vec::new());
    while rest.len() >= 8 {
        match parser.element(&mut rest)? {
            (MATRIX, data) => variables.push(parser.variable(data, 0)?),
            (COMPRESSED, packed) => {
                let unpacked = size_limit.unpack(ZlibDecoder::new(packed))?;
                let (_, data) = parser.element(&mut &unpacked[..])?;
                variables.push(parser.variable(data, 0)?);
            }
            _ => {}
        }
    }
    // The store of objects is an array of bytes without a name.
    variables.retain(|(name, _)| !name.is_empty() && name != STORE_IN_SCIPY);
    match table(variables) {
        Err(ReadErrorKind::Malformed(_)) if parser.has_objects => Err(ReadErrorKind::Unsupported {
            format: "a MATLAB file with its data in a table or another object",
            remedy: "save the signal as an array (table2array), or as CSV (writetable)",
        }),
        Ok(mut table) if parser.has_objects && !table.columns.iter().any(|column| is_ecg(&column.name)) => {
            table.warnings.push(Warning::ObjectsSkipped);
            Ok(table)
        }
        result => result,
    }
}

struct Parser {
    big_endian: bool,
    /// How many there were so far.
    nodes: u64,
    values: u64,
    has_objects: bool,
}

impl Parser {
    /// Takes an element's type and data from the start of `rest`.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8]), ReadErrorKind> {
        let first = word(rest, 0, self.big_endian)?;
        // Up to four bytes of data may share a tag's place.
        let (kind, start, len) = match first >> 16 {
            0 => (first, 8, word(rest, 1, self.big_endian)? as usize),
            len => (first & 0xffff, 4, len as usize),
        };
        check_size(start as u64 + len as u64, rest.len() as u64)?;
        let data = &rest[start..start + len];
        let end = if kind == COMPRESSED { start + len } else { (start + len).next_multiple_of(8) };
        *rest = &rest[end.min(rest.len())..];
        Ok((kind, data))
    }

    /// Values may be stored in a smaller type than their class has.
    fn number(&self, kind: u32) -> Result<Number, ReadErrorKind> {
        let (kind, size) = match kind {
            1 => (Kind::Signed, 1),
            2 | 16 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 | 17 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 | 18 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => (Kind::Float, 0),
        };
        Number::new(kind, size, self.big_endian).ok_or_else(|| broken("a type is unknown"))
    }

    /// A matrix is its flags, its dimensions, its name and then what its class holds.
    fn variable(&mut self, mut data: &[u8], nesting: usize) -> Result<(String, Node), ReadErrorKind> {
        const UTF_8: u32 = 16;
        self.nodes += 1;
        check_held_limit("the number of its arrays", self.nodes, MAX_NODES)?;
        check_nesting("the nesting of its MATLAB structs and cells", nesting, MAX_NESTING)?;
        if data.is_empty() {
            return Ok((String::new(), Node::Other));
        }
        let flags = word(self.element(&mut data)?.1, 0, self.big_endian)?;
        let class = flags & 0xff;
        self.has_objects |= class == OPAQUE;
        if !(NUMERIC.contains(&class) || [CELLS, STRUCT, CHARACTERS].contains(&class))
            || flags & COMPLEX_OR_LOGICAL != 0
        {
            return Ok((String::new(), Node::Other));
        }
        let dimensions = self.element(&mut data)?.1;
        let name = name(self.element(&mut data)?.1);
        let node = match class {
            CELLS => Node::List(self.children(data, nesting)?),
            STRUCT => self.structs(data, nesting)?,
            _ => match (self.sides(dimensions)?, self.element(&mut data)?) {
                (Some([1, _]), (UTF_8, text)) => Node::Text(String::from_utf8_lossy(text).into()),
                (Some(sides), (kind, values)) => {
                    let number = self.number(kind)?;
                    self.values += (values.len() / number.size) as u64;
                    check_held_limit("the number of values", self.values, MAX_VALUES)?;
                    matrix(number, values, sides, class == CHARACTERS)?
                }
                (None, _) => Node::Other,
            },
        };
        if !matches!(class, CELLS | STRUCT) {
            self.nodes += node.items().len() as u64;
        }
        Ok((name, node))
    }

    /// The rows and columns, unless more than two dimensions are longer than one.
    fn sides(&self, dimensions: &[u8]) -> Result<Option<[usize; 2]>, ReadErrorKind> {
        let sides = (0..(dimensions.len() / 4).min(MAX_NESTING))
            .map(|index| Ok(word(dimensions, index, self.big_endian)? as usize));
        let mut sides = sides.collect::<Result<Vec<usize>, ReadErrorKind>>()?;
        while let Some(single) = sides.iter().position(|&side| side == 1).filter(|_| sides.len() > 2) {
            sides.remove(single);
        }
        Ok(sides.try_into().ok())
    }

    fn children(&mut self, mut data: &[u8], nesting: usize) -> Result<Vec<Node>, ReadErrorKind> {
        let mut children = Vec::new();
        while !data.is_empty() {
            let (_, child) = self.element(&mut data)?;
            children.push(self.variable(child, nesting + 1)?.1);
        }
        Ok(children)
    }

    /// The fields' names, each padded to one length, and then the fields of each struct in turn.
    fn structs(&mut self, mut data: &[u8], nesting: usize) -> Result<Node, ReadErrorKind> {
        const LONGEST_NAME: usize = 64;
        let name_bytes = word(self.element(&mut data)?.1, 0, self.big_endian)?.max(1) as usize;
        let names = self
            .element(&mut data)?
            .1
            .chunks(name_bytes)
            .map(|bytes| name(&bytes[..bytes.len().min(LONGEST_NAME)]));
        let (mut children, mut records) = (self.children(data, nesting)?.into_iter(), Vec::new());
        loop {
            let fields = Vec::from_iter(names.clone().zip(children.by_ref()));
            if fields.is_empty() {
                break;
            }
            records.push(Node::Record(fields));
        }
        Ok(if records.len() == 1 { records.remove(0) } else { Node::List(records) })
    }
}
