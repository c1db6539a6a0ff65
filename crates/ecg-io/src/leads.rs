//! Reading several leads at once.

use crate::error::At;
use crate::recording::About;
use crate::selection::{Picked, Selection};
use crate::sink::Sink;
use crate::{Date, Lead, ReadError, ReadOptions, Recording, Warning, text};
use ecg_dsp::{DspError, Leads, Signal};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

/// Several leads of a file, with what the file says of itself.
#[derive(Debug, Clone, PartialEq)]
pub struct LeadRecording {
    leads: Leads,
    date: Option<Date>,
    warnings: Vec<Warning>,
}

impl LeadRecording {
    /// The leads under their [usual names](ecg_dsp::lead_name::canonical): in millivolts if the file states a
    /// voltage as their unit, and otherwise as they are stored.
    pub fn leads(&self) -> &Leads {
        &self.leads
    }

    /// Gives up the leads without copying them.
    pub fn into_leads(self) -> Leads {
        self.leads
    }

    /// The day of the recording, if stated.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// What was odd about the file but did not stop the reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl ReadOptions {
    /// Reads the [`leads`](Self::leads) that were asked for, at the rate of the first. If none were, it gives the one
    /// lead that [`read`](Self::read) would, named `ECG`.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("limbs.csv");
    /// std::fs::write(&path, "II (uV),III (uV)\n300,100\n900,400\n200,150\n")?;
    /// let leads = ecg_io::ReadOptions::new().rate(250.0).leads(["I", "II"]).read_leads(&path)?.into_leads();
    /// assert_eq!(leads.lead("I").map(|lead| lead.samples()[1]), Some(0.5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), and if the file lacks a lead that was asked for.
    pub fn read_leads(&self, path: impl AsRef<Path>) -> Result<LeadRecording, ReadError> {
        let path = path.as_ref();
        let first = self.for_listing().read(path)?;
        let (date, mut warnings) = (first.date(), Vec::new());
        let picked = self.selection.pick(first.leads(), first.about.lead, &mut warnings).at(path)?;
        let mut channels = BTreeMap::from([(first.about.lead, first)]);
        for index in channels_of(&picked) {
            if let std::collections::btree_map::Entry::Vacant(absent) = channels.entry(index) {
                absent.insert(self.clone().lead(index).read(path)?);
            }
        }
        for warning in channels.values().flat_map(Recording::warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        let rate = channels[&picked[0].channels[0].0].signal().rate();
        let at_rate = |(index, recording): (usize, Recording)| {
            let signal = recording.into_millivolts();
            Ok((index, if signal.rate() == rate { signal } else { signal.resample(rate)? }))
        };
        let channels: BTreeMap<_, _> =
            channels.into_iter().map(at_rate).collect::<Result<_, DspError>>().at(path)?;
        let len = channels_of(&picked).iter().map(|index| channels[index].samples().len()).min().unwrap_or(0);
        let leads = mix(&picked, len, rate, |index| channels[&index].samples().iter().copied());
        Ok(LeadRecording { leads: leads.at(path)?, date, warnings })
    }

    /// [`stream_text`](Self::stream_text) for the leads that [`read_leads`](Self::read_leads) would give.
    ///
    /// # Errors
    ///
    /// As [`stream_text`](Self::stream_text), and if the text lacks a lead that was asked for.
    pub fn stream_text_leads<E: From<ReadError>>(
        &self,
        text: impl Read,
        visit: impl FnMut(&Leads) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        self.stream_columns(text, Path::new("the input"), visit)
    }

    /// Reads all the chosen columns of a text in one pass. Errors name the `source`.
    pub(crate) fn stream_columns<E: From<ReadError>>(
        &self,
        mut text: impl Read,
        source: &Path,
        mut visit: impl FnMut(&Leads) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let (frames, mut warnings) = (RefCell::new(Frames::default()), Vec::new());
        let mut choose = |channels: &[&About], usual: usize| {
            let picked = self.selection.pick(&channels[0].leads, usual, &mut warnings)?;
            self.report(&mut warnings);
            let indices = channels_of(&picked);
            let gains = indices.iter().map(|&index| channels[index].millivolts()).collect();
            frames.replace(Frames { picked, indices: indices.clone(), gains, values: Vec::new() });
            Ok(indices)
        };
        let read = |sink: &mut Sink| {
            text::read_live(&mut text, &self.for_listing(), sink, Some(&mut choose)).at(source)
        };
        let later = self.stream_with(read, |values, rate| {
            frames.borrow_mut().take(values, rate).at(source)?.map_or(Ok(()), |leads| visit(&leads))
        })?;
        Ok([warnings, later].concat())
    }

    /// The options of the first read, which tells the file's channels.
    pub(crate) fn for_listing(&self) -> Self {
        if self.selection == Selection::Usual { self.clone() } else { self.clone().lead(Lead::Index(0)) }
    }
}

/// The channels that these leads are made of, in order.
pub(crate) fn channels_of(picked: &[Picked]) -> Vec<usize> {
    let indices = picked.iter().flat_map(|lead| &lead.channels).map(|&(index, _)| index);
    std::collections::BTreeSet::from_iter(indices).into_iter().collect()
}

pub(crate) fn mix<I: Iterator<Item = f64>>(
    picked: &[Picked],
    len: usize,
    rate: f64,
    channel: impl Fn(usize) -> I,
) -> Result<Leads, DspError> {
    let signal = |lead: &Picked| {
        let mut samples = vec![0.0; len];
        for &(index, weight) in &lead.channels {
            samples.iter_mut().zip(channel(index)).for_each(|(sum, x)| *sum += weight * x);
        }
        Ok((lead.name.clone(), Signal::new(samples, rate)?))
    };
    Leads::new(picked.iter().map(signal).collect::<Result<Vec<_>, DspError>>()?)
}

/// Turns a stream of frames, each one sample of every chosen channel, into leads.
#[derive(Default)]
struct Frames {
    picked: Vec<Picked>,
    /// The channels in a frame, and what brings each to millivolts.
    indices: Vec<usize>,
    gains: Vec<f64>,
    /// A chunk may end within a frame.
    values: Vec<f64>,
}

impl Frames {
    fn take(&mut self, values: &[f64], rate: f64) -> Result<Option<Leads>, DspError> {
        self.values.extend_from_slice(values);
        let (width, len) = (self.indices.len(), self.values.len() / self.indices.len());
        if len == 0 {
            return Ok(None);
        }
        let leads = mix(&self.picked, len, rate, |index| {
            let column = self.indices.partition_point(|&earlier| earlier < index);
            let gain = self.gains[column];
            self.values[column..].iter().step_by(width).map(move |x| gain * x)
        });
        self.values.drain(..len * width);
        leads.map(Some)
    }
}
