//! DICOM's data sets: tagged values, some of which are sequences of further data sets.

use crate::ReadErrorKind;
use crate::binary::{Kind, Number};
use crate::error::{check_held_limit, check_nesting, check_size};
use std::borrow::Cow;

/// A group in the upper half, and an element in the lower.
pub(super) type Tag = u32;

const ITEM: Tag = 0xfffe_e000;
const ITEM_END: Tag = 0xfffe_e00d;
const SEQUENCE_END: Tag = 0xfffe_e0dd;
const UNDEFINED_LENGTH: u32 = u32::MAX;
/// These kinds of value have four bytes for their length.
const LONG_KINDS: [&[u8]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];
const MAX_NESTING: usize = 32;
const MAX_ELEMENTS: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Syntax {
    /// Whether each value says of what kind it is.
    pub is_explicit: bool,
    pub big_endian: bool,
}

/// One level of a data set. A sequence stays as its bytes until it is asked for.
pub(super) struct DataSet<'a> {
    elements: Vec<(Tag, &'a [u8])>,
    pub syntax: Syntax,
}

impl Syntax {
    fn unsigned(self, bytes: &[u8]) -> Option<u32> {
        Number::new(Kind::Unsigned, bytes.len(), self.big_endian).map(|number| number.decode(bytes) as u32)
    }

    /// Takes an element's tag and value from the start of `rest`.
    pub fn element<'a>(self, rest: &mut &'a [u8], nesting: usize) -> Result<(Tag, &'a [u8]), ReadErrorKind> {
        let bytes = *rest;
        let field = |start: usize, len: usize| {
            check_size((start + len) as u64, bytes.len() as u64)?;
            Ok::<u32, ReadErrorKind>(self.unsigned(&bytes[start..start + len]).unwrap_or(0))
        };
        let (tag, plain_length) = (field(0, 2)? << 16 | field(2, 2)?, field(4, 4)?);
        let kind = Some(&bytes[4..6]).filter(|_| self.is_explicit && tag >> 16 != ITEM >> 16);
        let (start, length) = match kind {
            None => (8, plain_length),
            Some(kind) if LONG_KINDS.contains(&kind) => (12, field(8, 4)?),
            Some(_) => (8, field(6, 2)?),
        };
        if length != UNDEFINED_LENGTH {
            check_size(start as u64 + u64::from(length), bytes.len() as u64)?;
            let value;
            (value, *rest) = bytes[start..].split_at(length as usize);
            return Ok((tag, value));
        }
        check_nesting("the nesting of its DICOM sequences and items", nesting + 1, MAX_NESTING)?;
        // A value of unknown kind was copied as it was, from the default syntax.
        let inner = if kind == Some(b"UN") { Self { is_explicit: false, big_endian: false } } else { self };
        *rest = &bytes[start..];
        loop {
            let end = bytes.len() - rest.len();
            if let (ITEM_END | SEQUENCE_END, _) = inner.element(rest, nesting + 1)? {
                return Ok((tag, &bytes[start..end]));
            }
        }
    }
}

impl<'a> DataSet<'a> {
    pub fn parse(mut bytes: &'a [u8], syntax: Syntax) -> Result<Self, ReadErrorKind> {
        let mut elements = Vec::new();
        // Deflated data may be padded with a byte.
        while bytes.len() > 1 {
            elements.push(syntax.element(&mut bytes, 0)?);
            check_held_limit("the number of its elements", elements.len() as u64, MAX_ELEMENTS)?;
        }
        Ok(Self { elements, syntax })
    }

    pub fn bytes(&self, tag: Tag) -> Option<&'a [u8]> {
        self.elements.iter().find(|(own, _)| *own == tag).map(|(_, value)| *value)
    }

    /// `None` if it is absent or empty.
    pub fn text(&self, tag: Tag) -> Option<Cow<'a, str>> {
        let bytes = self.bytes(tag)?;
        let end = bytes.iter().rposition(|byte| !b" \0".contains(byte))?;
        Some(crate::encoding::utf8_or_legacy(bytes[..=end].trim_ascii_start()))
    }

    /// A number that is written as text.
    pub fn decimal(&self, tag: Tag) -> Option<f64> {
        self.text(tag)?.parse().ok().filter(|value: &f64| value.is_finite())
    }

    pub fn unsigned(&self, tag: Tag) -> Option<u32> {
        self.syntax.unsigned(self.bytes(tag)?)
    }

    /// A sequence's items; none if it is absent.
    pub fn items(&self, tag: Tag) -> Result<Vec<Self>, ReadErrorKind> {
        let sequence = Self::parse(self.bytes(tag).unwrap_or_default(), self.syntax)?;
        let items = sequence.elements.iter().filter(|(tag, _)| *tag == ITEM);
        items.map(|(_, item)| Self::parse(item, self.syntax)).collect()
    }
}
