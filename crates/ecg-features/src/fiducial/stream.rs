//! Beats and templates from samples as they arrive.
//!
//! Once a second, the batch detector runs over the last few seconds. Those moments are counted in samples, so
//! the way that the input is cut into chunks cannot change a result.

use super::BeatTemplate;
use super::beats::Detector;
use super::template::TemplateMaker;
use super::window::Window;
use crate::stretches::{StretchFinder, check_rate};
use crate::{Refusal, usable_ranges};
use ecg_dsp::{Leads, RawSample, Sample, Signal, lead_name};

/// Steps of one second that the detector sees, and a template is made of.
const WINDOW: usize = 12;
/// Seconds within which two windows' beats are the same beat.
const SAME_BEAT: f64 = 0.15;
/// No window holds more beats, at six a second.
const MAX_BEATS: usize = 6 * (WINDOW + 1);
/// A template is due after this many beats, or else after this many steps.
const TEMPLATE_BEATS: usize = 4;
const TEMPLATE_STEPS: usize = 5;
/// A lead is still live if its usable signal reaches to within this many seconds of the present.
const LIVE: f64 = 0.25;

/// What a [`BeatStream`] finds. Samples count from the start of the stream.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum StreamEvent<'a> {
    /// An R peak at this sample.
    Beat(u64),
    /// The typical beat, with its quality, of the unbroken signal before this sample: twelve seconds at most.
    Template(u64, &'a BeatTemplate),
    /// Why the signal before this sample gives no template.
    Refused(u64, &'a Refusal),
}

/// Finds beats in chunks of any size, and makes a template every four beats or five seconds.
///
/// A beat is reported one to two seconds after its peak, and three at most. A gap, given as NaN or a flat line, gives
/// refusals; the templates after it hold nothing from before it. A stream takes [one lead](Self::new) or
/// [several](Self::with_leads), and holds twelve seconds of each, however long a chunk is.
///
/// ```
/// use ecg_features::fiducial::{BeatStream, StreamEvent};
///
/// let signal = ecg_io::Simulation::person(1).heart_rate(60.0).record()?.into_signal();
/// let (mut stream, mut beats) = (BeatStream::new(signal.rate())?, 0);
/// let mut count = |event: StreamEvent| beats += usize::from(matches!(event, StreamEvent::Beat(_)));
/// for chunk in signal.samples().chunks(32) {
///     stream.push(chunk, &mut count);
/// }
/// stream.finish(&mut count);
/// assert_eq!(beats, 15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BeatStream {
    window: Window,
    /// The lead that gives the beats.
    guide: usize,
    /// Earlier beats have been reported.
    reported: u64,
    since_template: Elapsed,
    stretches: StretchFinder,
    mended: Vec<f64>,
    detector: Detector,
    maker: TemplateMaker,
}

#[derive(Debug, Default)]
struct Elapsed {
    beats: usize,
    steps: usize,
}

impl Elapsed {
    fn is_due(&self) -> bool {
        self.beats >= TEMPLATE_BEATS || self.steps >= TEMPLATE_STEPS
    }
}

impl BeatStream {
    /// A stream of one lead at `rate`. All its memory is allocated here.
    ///
    /// # Errors
    ///
    /// [`Refusal::Rate`] unless `rate` is from 60 Hz to 100 kHz.
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        check_rate(rate)?;
        let (mut stretches, mut detector, mut maker) =
            (StretchFinder::default(), Detector::new(rate)?, TemplateMaker::new(rate)?);
        let step = rate as usize / detector.step() * detector.step();
        let len = WINDOW * step;
        stretches.reserve(len, rate);
        detector.reserve(len, MAX_BEATS);
        maker.reserve(len, MAX_BEATS);
        Ok(Self {
            window: Window::new(rate, step, len),
            guide: 0,
            reported: 0,
            since_template: Elapsed::default(),
            stretches,
            mended: Vec::with_capacity(len),
            detector,
            maker,
        })
    }

    /// A stream of these leads at `rate`, whose templates are made [from all of them](BeatTemplate::from_leads).
    ///
    /// One lead gives the beats and the moments for templates. If it fails while others are good, one of those takes
    /// over. Such a stream allocates for each template.
    ///
    /// ```
    /// use ecg_features::fiducial::{BeatStream, StreamEvent};
    ///
    /// let live = ecg_io::Simulation::person(1).record_leads(["I", "II"])?;
    /// let (mut stream, mut leads) = (BeatStream::with_leads(live.names(), live.rate())?, 0);
    /// for chunk in live.windows(0.1) {
    ///     stream.push_leads(&chunk, |event| {
    ///         if let StreamEvent::Template(_, template) = event {
    ///             leads = template.leads().len();
    ///         }
    ///     });
    /// }
    /// assert_eq!(leads, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no name, or `rate` is not from 60 Hz to 100 kHz.
    pub fn with_leads(
        names: impl IntoIterator<Item = impl Into<String>>,
        rate: f64,
    ) -> Result<Self, Refusal> {
        let stream = Self::new(rate)?;
        Ok(Self { window: stream.window.with_leads(names)?, ..stream })
    }

    /// Whether templates come [with their rhythm](BeatTemplate::from_signal_with_rhythm). Each then allocates.
    pub fn keep_rhythm(&mut self, keep: bool) {
        self.maker.keeps_rhythm = keep;
    }

    /// Takes the next samples, and gives `report` whatever they complete. They may be integer counts or floats.
    ///
    /// Several leads come interleaved: a frame holds one value of each, in the order of their names. A packet may end
    /// anywhere, even within a frame.
    pub fn push<T: RawSample>(&mut self, samples: &[T], mut report: impl FnMut(StreamEvent<'_>)) {
        for &sample in samples {
            if self.window.push(sample) {
                self.look(&mut report);
            }
        }
    }

    /// Takes the next samples of each lead by its name, and gives `report` whatever they complete. A stream of one lead
    /// without a name takes the chunk's first.
    ///
    /// A lead that `chunk` lacks counts as missing for that long, as does the rest of a frame that [`push`](Self::push)
    /// left open. A chunk whose rate is more than 0.1% off the stream's is reported with [`Refusal::RateMismatch`], and
    /// counts as a gap of as many samples as it has.
    pub fn push_leads<T: Sample>(&mut self, chunk: &Leads<T>, mut report: impl FnMut(StreamEvent<'_>)) {
        self.close_frame(&mut report);
        if let Err(refusal) = self.window.check_rate(chunk) {
            report(StreamEvent::Refused(self.window.end(), &refusal));
        }
        let mut done = 0;
        while done < chunk.signals()[0].samples().len() {
            if self.window.push_leads(chunk, &mut done) {
                self.look(&mut report);
            }
        }
    }

    /// Ends the stream, and reports the beats of its last seconds.
    pub fn finish(mut self, mut report: impl FnMut(StreamEvent<'_>)) {
        self.close_frame(&mut report);
        self.examine(self.window.len(), &mut report);
    }

    fn close_frame(&mut self, report: &mut dyn FnMut(StreamEvent<'_>)) {
        if self.window.close_frame() {
            self.look(report);
        }
    }

    fn look(&mut self, report: &mut dyn FnMut(StreamEvent<'_>)) {
        let (len, step) = (self.window.len(), self.window.step);
        self.examine(len - step, report);
        if len == WINDOW * step {
            self.window.forget(step);
        }
    }

    /// Reports the new beats before sample `settled` of the window, and then a template if one is due.
    fn examine(&mut self, settled: usize, report: &mut dyn FnMut(StreamEvent<'_>)) {
        let Window { rate, step, start, .. } = self.window;
        let (window, same_beat) = (&self.window.leads[self.guide], (SAME_BEAT * rate) as u64);
        let mut outcome = Err(self.stretches.find(window, rate).err().unwrap_or(Refusal::Interrupted));
        self.since_template.steps += 1;
        for stretch in &self.stretches.found {
            let is_mended = self.stretches.mend(window, stretch, &mut self.mended);
            let samples = if is_mended { &self.mended } else { &window[stretch.clone()] };
            let chain = self.detector.find(samples);
            // A beat that the last look passed over still counts, if it is only just late.
            let fresh = settled.saturating_sub(2 * step)..settled;
            for beat in chain.beats().map(|beat| stretch.start + beat).filter(|beat| fresh.contains(beat)) {
                let beat = start + beat as u64;
                if beat >= self.reported {
                    report(StreamEvent::Beat(beat));
                    self.reported = beat + same_beat;
                    self.since_template.beats += 1;
                }
            }
            let is_live = stretch.end + step / 4 >= window.len();
            if is_live && self.window.names.is_empty() && self.since_template.is_due() {
                self.maker.add(samples, chain.peaks);
                outcome = self.maker.finish().map(|(template, _)| template);
            }
        }
        if self.since_template.is_due() {
            self.since_template = Elapsed::default();
            let end = start + window.len() as u64;
            match if self.window.names.is_empty() { outcome } else { self.template_of_leads() } {
                Ok(template) => report(StreamEvent::Template(end, &template)),
                Err(refusal) => report(StreamEvent::Refused(end, &refusal)),
            }
        }
    }

    /// The template of all leads, back to where the longest-lived last broke off. A guide that it leaves out is replaced.
    fn template_of_leads(&mut self) -> Result<BeatTemplate, Refusal> {
        let (leads, rate) = (self.window.to_leads()?, self.window.rate);
        let live_since = |signal: &Signal| {
            let last = usable_ranges(signal).ok()?.pop()?;
            ((self.window.len() - last.end) as f64 <= LIVE * rate).then_some(last.start)
        };
        let start = leads.signals().iter().filter_map(live_since).min().ok_or(Refusal::Interrupted)?;
        let live = leads.between(start as f64 / rate, f64::INFINITY)?;
        let template = BeatTemplate::of_leads(&live, self.maker.keeps_rhythm)?;
        let is_good = |name: &String| !template.left_out().contains(&lead_name::canonical(name));
        if !is_good(&self.window.names[self.guide]) {
            self.guide = self.window.names.iter().position(is_good).unwrap_or(self.guide);
        }
        Ok(template)
    }
}

/// The earlier name for a stream of several leads. Use [`BeatStream::with_leads`] and [`BeatStream::push_leads`].
#[derive(Debug)]
pub struct LeadStream(BeatStream);

impl LeadStream {
    /// As [`BeatStream::with_leads`].
    ///
    /// # Errors
    ///
    /// If there is no name, or `rate` is not from 60 Hz to 100 kHz.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, rate: f64) -> Result<Self, Refusal> {
        BeatStream::with_leads(names, rate).map(Self)
    }

    /// As [`BeatStream::keep_rhythm`].
    pub fn keep_rhythm(&mut self, keep: bool) {
        self.0.keep_rhythm(keep);
    }

    /// As [`BeatStream::push_leads`].
    pub fn push<T: Sample>(&mut self, chunk: &Leads<T>, report: impl FnMut(StreamEvent<'_>)) {
        self.0.push_leads(chunk, report);
    }

    /// As [`BeatStream::finish`].
    pub fn finish(self, report: impl FnMut(StreamEvent<'_>)) {
        self.0.finish(report);
    }
}
