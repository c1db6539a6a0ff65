//! JSON: one value, or one a line.

use super::node::{MAX_NESTING, MAX_NODES, Node};
use super::{fhir, series};
use crate::encoding::decode_any;
use crate::error::{check_held_limit, check_nesting};
use crate::source::Source;
use crate::table::Table;
use crate::{Format, ReadErrorKind, Warning};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;

const MAX_BYTES: u64 = 256 << 20;

pub(super) fn read(source: Source) -> Result<Table, ReadErrorKind> {
    let (root, warning) = parse(&decode_any(&source.whole(MAX_BYTES)?))?;
    let mut table = fhir::table(&root)?.map_or_else(|| series::table(&root, Format::Json), Ok)?;
    table.warnings.extend(warning);
    Ok(table)
}

/// The whole values, and a warning if one after them is cut short.
fn parse(text: &str) -> Result<(Node, Option<Warning>), ReadErrorKind> {
    // A crash may leave zeros at the end, or the start of a NaN.
    let text = text.trim_end_matches('\0');
    let text =
        text.strip_suffix("Na").or(text.strip_suffix('N').filter(|_| !text.ends_with("NaN"))).unwrap_or(text);
    // Python writes NaN, which JSON does not have.
    let text = if text.contains("NaN") { &text.replace("NaN", "null") } else { text };
    let (mut parser, tally, mut values) =
        (serde_json::Deserializer::from_str(text), Tally::default(), Vec::new());
    // Each error counts the lines before it, so asking `Deserializer::end` after every value takes quadratic time.
    let error = loop {
        tally.deepest.set(0);
        match (Builder { tally: &tally, nesting: 0 }).deserialize(&mut parser) {
            Ok(value) => values.push(value),
            Err(error) => break error,
        }
    };
    check_held_limit("the number of its lists, records and texts", tally.nodes.get(), MAX_NODES)?;
    check_nesting("the nesting of its JSON", tally.deepest.get(), MAX_NESTING)?;
    if !error.is_eof() || values.is_empty() {
        return Err(ReadErrorKind::Malformed(format!("its JSON is damaged ({error}); correct it")));
    }
    let cut = || Warning::NotClosed("its last line of JSON is cut short, and is left out".into());
    let warning = (tally.deepest.get() > 0).then(cut);
    Ok((if values.len() == 1 { values.remove(0) } else { Node::List(values) }, warning))
}

#[derive(Default)]
struct Tally {
    nodes: Cell<u64>,
    /// The nesting that the present value has reached.
    deepest: Cell<usize>,
}

/// Builds a node. `serde_json`'s own values would take nine times the memory for each sample.
#[derive(Clone, Copy)]
struct Builder<'a> {
    tally: &'a Tally,
    nesting: usize,
}

impl Builder<'_> {
    fn count<E: Error>(self) -> Result<(), E> {
        self.tally.nodes.set(self.tally.nodes.get() + 1);
        if self.tally.nodes.get() > MAX_NODES { Err(E::custom("too many values")) } else { Ok(()) }
    }

    fn inner<E: Error>(self) -> Result<Self, E> {
        self.count()?;
        self.tally.deepest.set(self.tally.deepest.get().max(self.nesting + 1));
        if self.nesting < MAX_NESTING {
            Ok(Self { nesting: self.nesting + 1, ..self })
        } else {
            Err(E::custom("it nests too deeply"))
        }
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.nesting == 0 {
            self.count()?;
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("any value")
    }

    fn visit_bool<E: Error>(self, _: bool) -> Result<Node, E> {
        Ok(Node::Other)
    }

    fn visit_unit<E: Error>(self) -> Result<Node, E> {
        Ok(Node::Number(f64::NAN))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Number(value as f64))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Node, E> {
        Ok(Node::Number(value as f64))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Node, E> {
        Ok(Node::Number(value))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Node, A::Error> {
        let (inner, mut numbers, mut items) = (self.inner()?, Vec::new(), Vec::new());
        while let Some(item) = sequence.next_element_seed(inner)? {
            match item {
                Node::Number(value) if items.is_empty() => numbers.push(value),
                item => {
                    for node in numbers.drain(..).map(Node::Number).chain([item]) {
                        self.count()?;
                        items.push(node);
                    }
                }
            }
        }
        Ok(if items.is_empty() { Node::Numbers(numbers) } else { Node::List(items) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let (inner, mut fields) = (self.inner()?, Vec::new());
        while let Some(key) = map.next_key()? {
            self.count()?;
            fields.push((key, map.next_value_seed(inner)?));
        }
        Ok(Node::Record(fields))
    }
}
