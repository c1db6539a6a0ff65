//! From a table's columns to one lead and its rate.

use super::table::Column;
use super::time::{self, Clock};
use crate::recording::About;
use crate::sink::Sink;
use crate::{Format, ReadErrorKind, ReadOptions, Warning};

pub(crate) struct Choice {
    pub(super) about: About,
    pub(super) values: Vec<f64>,
    pub(super) rate: f64,
    /// The lead's cell in each line.
    pub(super) place: Option<usize>,
    pub(super) clock: Option<Clock>,
}

impl Choice {
    /// The table's heading may have `stated` a rate.
    pub fn among(
        columns: Vec<Column>,
        stated: Option<f64>,
        options: &ReadOptions,
    ) -> Result<Self, ReadErrorKind> {
        let mut warnings = Vec::new();
        let alone = columns.len() == 1;
        let (axes, mut channels): (Vec<Column>, Vec<Column>) =
            columns.into_iter().partition(|c| time::is_axis(c, alone));
        if channels.is_empty() {
            return Err(ReadErrorKind::Malformed(
                "it holds only times or row numbers; export the signal too".into(),
            ));
        }
        let label = |(index, column): (usize, &Column)| match &*column.name {
            "" => format!("channel {index}"),
            name => name.into(),
        };
        let leads: Vec<String> = channels.iter().enumerate().map(label).collect();
        let lead = options.choose_lead(&leads, &mut warnings)?;
        let Column { mut values, unit, place, .. } = channels.swap_remove(lead);

        let timeline = time::Timeline::among(&axes, stated.or(options.rate))?;
        let timed = timeline.as_ref().and_then(|timeline| timeline.rate);
        if let (Some(stated), Some(timed)) = (stated, timed)
            && (stated / timed - 1.0).abs() > 0.05
        {
            let problem = format!(
                "its header says {stated} Hz and its time column {timed:.1} Hz; correct or remove one"
            );
            return Err(ReadErrorKind::Malformed(problem));
        }
        let rate = options.settle_rate(stated.or(timed), &mut warnings)?;
        if let Some(timeline) = &timeline {
            let rows = values.len();
            values = timeline.fill_gaps(values);
            warnings.extend((values.len() > rows).then(|| Warning::TimeGaps(values.len() - rows)));
        }
        let about = About { format: Format::Text, leads, lead, unit, date: None, warnings };
        Ok(Self { about, values, rate, place, clock: timeline.map(|timeline| timeline.clock) })
    }

    /// Hands over the part that `options` ask for.
    pub fn deliver(mut self, options: &ReadOptions, sink: &mut Sink) -> Result<About, ReadErrorKind> {
        let part = options.select(self.values.len() as u64, self.rate)?;
        sink.begin(part.end - part.start, self.rate)?;
        self.values.truncate(part.end as usize);
        self.values.drain(..part.start as usize);
        sink.values = self.values;
        Ok(self.about)
    }
}
