//! NumPy's `.npz`: a zip archive of named arrays.

use super::archive::Zip;
use super::node::Node;
use super::series;
use crate::binary::{Kind, MAX_CHANNELS, Number};
use crate::npy::Array;
use crate::source::Files;
use crate::table::Table;
use crate::{Format, ReadErrorKind};
use npyz::{Endianness, TypeChar};

pub(super) fn is_npz(zip: &Zip) -> bool {
    zip.members().iter().all(|member| member.extension().is_some_and(|extension| extension == "npy"))
}

pub(super) fn read(zip: &Zip) -> Result<Table, ReadErrorKind> {
    let (mut fields, mut refusal) = (Vec::new(), None);
    for member in zip.members() {
        let name = member.file_stem().unwrap_or_default().to_string_lossy();
        // An array of objects is no reason to refuse the signal beside it.
        match Array::open(zip.open(member)?).and_then(node) {
            Ok(node) => fields.push((name.into(), node)),
            Err(error @ ReadErrorKind::Malformed(_)) => refusal = Some(error),
            Err(error) => return Err(error),
        }
    }
    series::table(&Node::Record(fields), Format::Npy).map_err(|error| refusal.unwrap_or(error))
}

fn node(mut array: Array) -> Result<Node, ReadErrorKind> {
    let width = match array.kind.type_char() {
        TypeChar::UnicodeStr => 4,
        TypeChar::ByteStr => 1,
        _ => return array.channels().map(Node::of_channels),
    };
    let (size, is_big_endian) =
        (array.kind.size_field().saturating_mul(width).max(1), array.kind.endianness() == Endianness::Big);
    let letter = |bytes: &[u8]| {
        let code = Number::new(Kind::Unsigned, bytes.len(), is_big_endian)?.decode(bytes);
        char::from_u32(code as u32)
    };
    let bytes = array.bytes(size)?;
    let texts = bytes.chunks(size as usize).take(MAX_CHANNELS as usize);
    Ok(Node::of_texts(texts.map(|text| text.chunks(width as usize).filter_map(letter).collect())))
}
