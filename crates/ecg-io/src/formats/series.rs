//! Finding the signals in named and nested data, with the rate, unit, names and times that stand beside them.
//!
//! Arrays under the same keys in the records of a list are the packets of one signal, unless the records name
//! their leads. Records without arrays are packets of one sample.

use super::node::Node;
use crate::binary::MAX_CHANNELS;
use crate::column::Column;
use crate::error::check_held_limit;
use crate::keys::{is_personal, names_the_date, names_the_interval, names_the_leads, names_the_rate_field};
use crate::lead::{is_ecg, is_other, words};
use crate::table::Table;
use crate::text::{MIN_RECORDING, clock, rate_of_interval};
use crate::timing::{is_axis, is_time_name};
use crate::{Date, Format, ReadErrorKind, unit};
use std::collections::HashMap;

/// Keys that say only that here are the samples.
const PLAIN_KEYS: [&str; 12] =
    ["", "data", "sample", "value", "val", "signal", "sig", "y", "arr", "body", "waveform", "channel"];
/// An array that is named as an ECG and is shorter than this share of the longest holds something else, such as beats.
const SHORTEST_SHARE: usize = 20;
/// A header's arrays, such as the gain of each lead, are no longer than this.
const MAX_SETTINGS: usize = 32;

/// What the records around a node say of it.
#[derive(Clone, Default)]
struct Context<'a> {
    /// The keys that lead to it, which tell one series from another.
    path: String,
    /// The nearest key or label that says what it is.
    name: String,
    /// The names and the units of the channels, if it has several.
    names: Vec<&'a str>,
    units: Vec<&'a str>,
    rate: Option<f64>,
    stamp: Option<Stamp<'a>>,
    is_in_list: bool,
}

#[derive(Clone, Copy)]
struct Stamp<'a> {
    key: &'a str,
    time: f64,
    is_clock: bool,
}

struct Series {
    column: Column,
    rate: Option<f64>,
    /// The time of each packet's first sample; empty if there is none.
    stamps: Column,
}

#[derive(Default)]
struct Search {
    series: Vec<Series>,
    by_path: HashMap<String, usize>,
    /// Every rate that the file states, except for other sensors.
    rates: Vec<f64>,
    date: Option<Date>,
}

pub(super) fn table(root: &Node, format: Format) -> Result<Table, ReadErrorKind> {
    let mut search = Search::default();
    search.visit(root, &Context::default())?;
    let none = || ReadErrorKind::Malformed("it holds no array of samples; save the signal as one".into());
    let main = search.main_series().ok_or_else(none)?;
    let only_rate =
        search.rates.first().copied().filter(|first| search.rates.iter().all(|rate| rate == first));
    let (len, rate) = (search.series[main].column.values.len(), search.series[main].rate.or(only_rate));
    let mut stamps = std::mem::take(&mut search.series[main].stamps);
    let is_alongside = |series: &Series| {
        let own = series.column.values.len();
        series.rate.or(rate) == rate
            && (own == len || (is_ecg(&series.column.name) && own.abs_diff(len) < len / 2))
    };
    let mut columns =
        Vec::from_iter(search.series.into_iter().filter(is_alongside).map(|series| series.column));
    if !stamps.values.is_empty() {
        stamps.values.resize(len, f64::NAN);
        columns.push(stamps);
    }
    Ok(Table { rate, date: search.date, ..Table::new(format, columns) })
}

/// `startTime` as `start Time`, so that its words can be told apart.
fn spaced(key: &str) -> String {
    let mut text = String::new();
    for letter in key.chars().take(80) {
        // `mV` and `aVR` are words.
        if letter.is_uppercase() && text.chars().rev().take(2).filter(|c| c.is_lowercase()).count() == 2 {
            text.push(' ');
        }
        text.push(letter);
    }
    text
}

fn is_plain(key: &str) -> bool {
    let joined = String::from_iter(words(key));
    PLAIN_KEYS.contains(&joined.strip_suffix('s').unwrap_or(&joined))
}

fn holds_arrays(node: &Node) -> bool {
    matches!(node, Node::Numbers(_) | Node::List(_))
        || node.fields().iter().any(|(_, node)| holds_arrays(node))
}

impl<'a> Context<'a> {
    fn under(&self, key: &str) -> Self {
        let key = String::from_iter(key.chars().take(80));
        let name = if is_plain(&key) { self.name.clone() } else { key.clone() };
        Self { path: format!("{}/{key}", self.path), name, ..self.clone() }
    }

    /// The context of the `index`th of `count` channels.
    fn of_channel(&self, index: usize, count: usize) -> Self {
        let numbered = || {
            if self.name.is_empty() || count == 1 {
                self.name.clone()
            } else {
                format!("{} {index}", self.name)
            }
        };
        Self {
            path: format!("{}/{index}", self.path),
            name: if self.names.len() == count { self.names[index].into() } else { numbered() },
            names: Vec::new(),
            units: if self.units.len() == count { vec![self.units[index]] } else { self.units.clone() },
            ..self.clone()
        }
    }

    /// Takes what a field says of the fields beside it. Returns whether it says anything, and so is no signal.
    fn learn(&mut self, key: &'a str, node: &'a Node, record: &'a Node) -> bool {
        let (words, items) = (spaced(key), node.items());
        let texts = || Vec::from_iter(items.iter().take(MAX_CHANNELS as usize).map_while(Node::text));
        if let Some(rate) = stated_rate(&words, node, record) {
            self.rate = Some(rate);
        } else if let Some(stamp) = stamp(key, node).filter(|_| self.is_in_list && is_time_name(&words)) {
            self.stamp = Some(stamp);
        } else if is_unit(key) {
            self.units = texts();
        } else if items.len() > 1 && names_the_leads(&words) && !texts().is_empty() {
            self.names = texts();
        } else if let Some(label) = node.text().filter(|label| is_label(&words, label)) {
            self.name = label.chars().take(80).collect();
            self.path = format!("{}={}", self.path, self.name);
        } else {
            return false;
        }
        true
    }

    /// Takes the leads' names and units from a struct that describes the signal beside it, or from a list with a struct
    /// for each lead. Returns whether it has any.
    fn learn_from_header(&mut self, key: &str, header: &'a Node) -> bool {
        let is_struct = header.items().first().is_some_and(|item| !item.fields().is_empty());
        if !is_struct || is_other(key) || header.items().len() as u64 > MAX_CHANNELS || holds_samples(header)
        {
            return false;
        }
        let texts = |node: &'a Node| node.items().iter().take(MAX_CHANNELS as usize).map_while(Node::text);
        let gather = |is_wanted: &dyn Fn(&str, &'a Node) -> bool| {
            let wanted = |item: &'a Node| item.fields().iter().find(|(key, node)| is_wanted(key, node));
            Vec::from_iter(header.items().iter().filter_map(wanted).flat_map(|(_, node)| texts(node)))
        };
        let names = gather(&|key, node| {
            let are_leads = || texts(node).all(|text| is_label("name", text) && is_ecg(text));
            let is_name = ["name", "names"].contains(&&*key.to_lowercase());
            texts(node).next().is_some() && (names_the_leads(key) || (is_name && are_leads()))
        });
        match names[..] {
            [] => return header.fields().iter().any(|(key, node)| self.learn_from_header(key, node)),
            [only] if self.name.is_empty() && is_ecg(only) => self.name = only.chars().take(80).collect(),
            [_] => return false,
            _ => self.names = names,
        }
        if self.units.is_empty() {
            self.units = gather(&|key, _| is_unit(key));
        }
        true
    }
}

fn is_unit(key: &str) -> bool {
    ["unit", "units"].contains(&&*key.to_lowercase())
}

/// Whether it has an array that is too long to be a setting for each lead. Its names are then that array's.
fn holds_samples(node: &Node) -> bool {
    match node {
        Node::Numbers(values) => values.len() > MAX_SETTINGS,
        Node::List(items) => items.len() as u64 > MAX_CHANNELS || items.iter().any(holds_samples),
        _ => node.fields().iter().any(|(_, node)| holds_samples(node)),
    }
}

/// A bare `name` may be a person's, so it counts only if it is a sensor's.
fn is_label(key: &str, label: &str) -> bool {
    let is_sensor = ecg_dsp::lead_name::standard(label).is_some()
        || (!label.contains(' ') && (is_ecg(label) || is_other(label)));
    names_the_leads(key) || (["name", "type", "id"].contains(&&*key.to_lowercase()) && is_sensor)
}

fn stated_rate(key: &str, node: &Node, record: &Node) -> Option<f64> {
    let number =
        node.number().or_else(|| node.text()?.to_lowercase().strip_suffix("hz")?.trim().parse().ok());
    let number = number.filter(|number: &f64| number.is_finite() && *number > 0.0)?;
    // AcqKnowledge calls the interval `isi`.
    let (interval, unit) = match key {
        "isi" => (true, record.get("isi_units").and_then(Node::text).map(String::from)),
        _ => (
            key.rsplit_once(['_', ' ']).is_some_and(|(start, _)| names_the_interval(start)),
            unit::unit_in(key),
        ),
    };
    match unit.and_then(|unit| unit::seconds(&unit)).filter(|_| interval) {
        Some(seconds) => Some(rate_of_interval(number * seconds)),
        None => names_the_rate_field(key).then_some(number),
    }
}

fn stamp<'a>(key: &'a str, node: &Node) -> Option<Stamp<'a>> {
    let time = node.number().or_else(|| clock(node.text()?))?;
    Some(Stamp { key, time, is_clock: node.number().is_none() })
}

impl Search {
    fn visit<'a>(&mut self, node: &'a Node, context: &Context<'a>) -> Result<(), ReadErrorKind> {
        match node {
            Node::Numbers(values) => self.append(context, values),
            Node::Record(fields) => self.visit_record(node, fields, context),
            Node::List(items) if items.iter().all(|item| matches!(item, Node::Numbers(_))) => {
                self.visit_matrix(items, context)
            }
            Node::List(items) if items.iter().all(|item| item.text().is_some()) => {
                self.visit_texts(items, context)
            }
            Node::List(items) => {
                let within = Context { is_in_list: true, ..context.clone() };
                for (index, item) in items.iter().enumerate() {
                    if is_recording(item) {
                        self.visit(item, &context.of_channel(index, items.len()))?;
                    } else {
                        self.visit(item, &within)?;
                    }
                }
                Ok(())
            }
            Node::Other | Node::Number(_) | Node::Text(_) => Ok(()),
        }
    }

    fn visit_record<'a>(
        &mut self,
        record: &'a Node,
        fields: &'a [(String, Node)],
        outer: &Context<'a>,
    ) -> Result<(), ReadErrorKind> {
        let mut context = outer.clone();
        let others = Vec::from_iter(fields.iter().filter(|(key, node)| !context.learn(key, node, record)));
        if context.names.is_empty() {
            for (key, node) in &others {
                if context.learn_from_header(key, node) {
                    break;
                }
            }
        }
        if context.rate != outer.rate && !is_other(&context.name) {
            self.rates.extend(context.rate);
        }
        let date = |(key, node): &(String, Node)| {
            Date::from_unambiguous(node.text().filter(|_| names_the_date(key))?)
        };
        self.date = self.date.or_else(|| fields.iter().find_map(date));
        let is_one_sample = context.is_in_list && !holds_arrays(record);
        for (key, node) in others {
            match node {
                Node::Number(value) if is_one_sample => self.append(&context.under(key), &[*value])?,
                Node::Text(_) if is_one_sample => {
                    node.number().map_or(Ok(()), |value| self.append(&context.under(key), &[value]))?
                }
                Node::Record(_) if is_personal(key) && !holds_arrays(node) => {}
                Node::Numbers(_) | Node::List(_) | Node::Record(_) => {
                    self.visit(node, &context.under(key))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The longer side is time.
    fn visit_matrix(&mut self, rows: &[Node], context: &Context) -> Result<(), ReadErrorKind> {
        let rows = Vec::from_iter(
            rows.iter().filter_map(|row| if let Node::Numbers(values) = row { Some(values) } else { None }),
        );
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        if rows.len() <= width {
            let mut channels = rows.iter().enumerate();
            return channels
                .try_for_each(|(index, row)| self.append(&context.of_channel(index, rows.len()), row));
        }
        if rows.iter().any(|row| row.len() != width) {
            // Rows of unequal length are no table, but may be packets.
            return self.append(context, &Vec::from_iter(rows.into_iter().flatten().copied()));
        }
        let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index]));
        (0..width).try_for_each(|index| self.append(&context.of_channel(index, width), &column(index)))
    }

    /// Numbers or clock times that are written as text.
    fn visit_texts(&mut self, texts: &[Node], context: &Context) -> Result<(), ReadErrorKind> {
        let Some(stamps) = texts.iter().map(|text| stamp("", text)).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        self.append(context, &Vec::from_iter(stamps.iter().map(|stamp| stamp.time)))?;
        self.series[self.by_path[&context.path]].column.is_clock = stamps.iter().any(|stamp| stamp.is_clock);
        Ok(())
    }

    fn append(&mut self, context: &Context, values: &[f64]) -> Result<(), ReadErrorKind> {
        if !self.by_path.contains_key(&context.path) {
            check_held_limit("the number of its arrays", self.series.len() as u64 + 1, MAX_CHANNELS)?;
            let mut column = Column::named(&context.name, Vec::new());
            if let ([unit], None) = (&context.units[..], &column.unit)
                && is_time_name(&context.name) == unit::seconds(unit).is_some()
            {
                column.unit = Some((*unit).into());
            }
            self.by_path.insert(context.path.clone(), self.series.len());
            self.series.push(Series { column, rate: context.rate, stamps: Column::default() });
        }
        let Series { column, stamps, .. } = &mut self.series[self.by_path[&context.path]];
        if let Some(stamp) = context.stamp.filter(|_| !values.is_empty()) {
            if stamps.values.is_empty() {
                *stamps =
                    Column { is_clock: stamp.is_clock, ..Column::named(&spaced(stamp.key), Vec::new()) };
                // These two keys are Movesense's, which counts milliseconds.
                if stamp.key == "Timestamp"
                    && context.path.ends_with("/Samples")
                    && stamp.time < f64::from(u32::MAX)
                {
                    stamps.unit = Some("ms".into());
                }
            }
            stamps.values.resize(column.values.len(), f64::NAN);
            stamps.values.push(stamp.time);
        }
        column.values.extend_from_slice(values);
        Ok(())
    }

    /// The longest that is named as an ECG, or else the longest that may be one.
    fn main_series(&self) -> Option<usize> {
        let column = |index: &usize| &self.series[*index].column;
        let len = |index: &usize| column(index).values.len();
        let signals = Vec::from_iter(
            (0..self.series.len()).rev().filter(|index| len(index) > 1 && !is_axis(column(index), false)),
        );
        let longest = signals.iter().map(len).max()?;
        let rank = |index: &usize| {
            let name = &column(index).name;
            (is_ecg(name) && len(index) >= longest / SHORTEST_SHARE, !is_other(name), len(index))
        };
        signals.into_iter().max_by_key(rank)
    }
}

/// Whether an item of a list is a recording or a channel of its own: it is long, and neither stamped nor labelled.
fn is_recording(item: &Node) -> bool {
    let is_long =
        |(_, node): &(String, Node)| matches!(node, Node::Numbers(values) if values.len() >= MIN_RECORDING);
    let is_stamp = |(key, node): &(String, Node)| is_time_name(&spaced(key)) && stamp(key, node).is_some();
    let has_label =
        |(key, node): &(String, Node)| node.text().is_some_and(|label| is_label(&spaced(key), label));
    item.fields().iter().any(is_long)
        && !item.fields().iter().any(|field| is_stamp(field) || has_label(field))
}
