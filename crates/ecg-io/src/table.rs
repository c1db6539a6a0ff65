//! From columns in memory to one lead and its rate.

use crate::column::{Column, label};
use crate::recording::About;
use crate::sink::Sink;
use crate::timing::{self, Fault, Stamps, Tally, Timeline};
use crate::{Date, Format, ReadErrorKind, ReadOptions, Warning, unsigned};

/// A stated rate and the stamps may differ by this share before the file contradicts itself.
const MAX_CONTRADICTION: f64 = 0.05;
/// A given rate that differs from the stamps' by more than this share gets a warning.
const MAX_DIFFERENCE: f64 = 0.02;
/// Times may span this many seconds more than the samples through jitter alone.
const MAX_DELAY: f64 = 0.25;

/// A file's channels, and any columns that count time or rows.
pub(crate) struct Table {
    pub format: Format,
    pub columns: Vec<Column>,
    /// What the file states for all its channels.
    pub rate: Option<f64>,
    pub date: Option<Date>,
    pub warnings: Vec<Warning>,
}

/// What each column of a table is.
pub(crate) struct Roles {
    /// The columns that are channels.
    pub channels: Vec<usize>,
    /// The first column that is named as a time, for a message.
    time: Option<usize>,
    pub timeline: Option<Timeline>,
    pub faults: Vec<Fault>,
}

impl Roles {
    /// Whether more rows may yet tell the rate, or tell it better.
    pub fn awaits_rows(&self) -> bool {
        self.stamps().map_or(self.time.is_some(), |stamps| !stamps.is_settled)
    }

    fn stamps(&self) -> Option<&Stamps> {
        self.timeline.as_ref()?.stamps()
    }

    /// A warning if the stamps span more than the samples and the gaps that were found fill at this rate.
    fn unplaced_losses(&self, rate: f64) -> Option<Warning> {
        let (spanned, samples) = self.stamps()?.span?;
        let filled = samples / rate;
        (spanned > filled * (1.0 + MAX_DIFFERENCE) + MAX_DELAY)
            .then_some(Warning::LossesUnplaced { spanned, filled })
    }
}

impl Table {
    pub fn new(format: Format, columns: Vec<Column>) -> Self {
        Self { format, columns, rate: None, date: None, warnings: Vec::new() }
    }

    /// The rate that is known without the stamps.
    pub fn known_rate(&self, options: &ReadOptions) -> Option<f64> {
        options.forced_rate.or(self.rate).or(options.rate)
    }

    pub fn roles(&self, options: &ReadOptions) -> Roles {
        let columns = &self.columns;
        let is_filled = |&index: &usize| columns[index].values.iter().any(|value| !value.is_nan());
        let filled = Vec::from_iter((0..columns.len()).filter(is_filled));
        let is_axis = |&index: &usize| {
            columns[index].rate.is_none() && timing::is_axis(&columns[index], filled.len() == 1)
        };
        let (axes, channels): (Vec<usize>, Vec<usize>) = filled.iter().copied().partition(is_axis);
        let time = axes
            .iter()
            .copied()
            .find(|&axis| columns[axis].is_clock || timing::is_time_name(&columns[axis].name));
        let (timeline, faults) = Timeline::among(columns, &axes, self.known_rate(options)).unzip();
        Roles { channels, time, timeline, faults: faults.unwrap_or_default() }
    }

    /// What is known of the lead that `options` choose, and its rate.
    pub fn describe(&self, roles: &Roles, options: &ReadOptions) -> Result<(About, f64), ReadErrorKind> {
        if roles.channels.is_empty() {
            if self.columns.iter().all(|column| column.values.is_empty()) {
                return Err(ReadErrorKind::Empty);
            }
            return Err(ReadErrorKind::Malformed(
                "it holds only times or row numbers; export the signal too".into(),
            ));
        }
        let mut warnings = self.warnings.clone();
        let names = roles.channels.iter().map(|&column| &self.columns[column].name);
        let leads = Vec::from_iter(names.enumerate().map(|(index, name)| label(index, name)));
        let lead = options.choose_lead(&leads, &mut warnings)?;
        let column = &self.columns[roles.channels[lead]];
        let rate = self.settle_rate(column.rate.or(self.rate), roles, options, &mut warnings)?;
        let date = column.date.or(self.date).or(roles.timeline.as_ref().and_then(|timeline| timeline.date));
        Ok((About { format: self.format, leads, lead, unit: column.likely_unit(), date, warnings }, rate))
    }

    /// A rate from the stamps is an estimate, so it is used only if there is no other.
    fn settle_rate(
        &self,
        stated: Option<f64>,
        roles: &Roles,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<f64, ReadErrorKind> {
        let estimated = roles.stamps().and_then(|stamps| stamps.rate);
        let differs =
            |rate: f64, share: f64| estimated.filter(|estimated| (rate / estimated - 1.0).abs() > share);
        match (options.forced_rate, stated, options.rate) {
            (None, Some(stated), _) => {
                if let Some(estimated) = differs(stated, MAX_CONTRADICTION) {
                    return Err(ReadErrorKind::Malformed(format!(
                        "its header says {stated} Hz and its time column suggests {estimated:.1} Hz, so one is wrong \
                         or samples were lost; correct it, or choose with --force-rate HZ (ReadOptions::force_rate)"
                    )));
                }
                warnings.extend(roles.unplaced_losses(stated));
            }
            (None, None, Some(given)) => {
                let warning = |estimated| Warning::RateUnlikeTimes { estimated, given };
                warnings.extend(
                    differs(given, MAX_DIFFERENCE).map(warning).or_else(|| roles.unplaced_losses(given)),
                );
            }
            (None, None, None) => {
                return estimated.ok_or_else(|| match roles.time {
                    Some(time) if roles.awaits_rows() => ReadErrorKind::Malformed(format!(
                        "its time column {:?} is too coarse or too uneven to tell the rate; sort the rows, or give \
                         --rate HZ (ReadOptions::rate)",
                        self.columns[time].name
                    )),
                    _ => ReadErrorKind::RateMissing,
                });
            }
            (Some(_), ..) => {}
        }
        options.settle_rate(stated, warnings)
    }

    /// Hands over the lead and the part that `options` ask for.
    pub fn deliver(mut self, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
        let roles = self.roles(options);
        let (mut about, rate) = self.describe(&roles, options)?;
        let mut values = std::mem::take(&mut self.columns[roles.channels[about.lead]].values);
        if self.format == Format::Text
            && let Some(modulus) = unsigned::modulus(&values)
        {
            unsigned::to_signed(&mut values, modulus);
            about.warnings.push(Warning::SignRestored);
        }
        if !roles.faults.is_empty() {
            let mut tally = Tally::default();
            tally.add(&roles.faults)?;
            about.warnings.extend(tally.into_warnings());
            values = timing::mend(&values, 0, &roles.faults);
        }
        let part = options.select(values.len() as u64, rate)?;
        sink.begin(part.end - part.start, rate)?;
        values.truncate(part.end as usize);
        values.drain(..part.start as usize);
        values.shrink_to_fit();
        sink.values = values;
        Ok(about)
    }
}
