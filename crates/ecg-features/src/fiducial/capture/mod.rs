//! One template from a live signal, with guidance for the person at the sensor.
//!
//! Twice a second, a capture
//!
//! 1. forgets whatever came before the present [`contact`],
//! 2. makes the template of the rest, as if it were a recording,
//! 3. and compares that with what its [`purpose`] demands.
//!
//! Progress is read from that template, so it cannot claim more than the template holds.

mod contact;
mod purpose;
mod status;

pub use purpose::Purpose;
pub use status::CaptureStatus;

use super::template::{TemplateMaker, guide_rank};
use super::window::Window;
use super::{BeatTemplate, Examined};
use crate::Refusal;
use crate::stretches::check_rate;
use ecg_dsp::{Leads, RawSample, Sample, Signal, lead_name};

// All in seconds.
/// From one look to the next.
const STEP: f64 = 0.5;
/// In this time a heart at 35 a minute gives the most beats that a purpose demands.
const TIME_LIMIT: f64 = 60.0;
/// The most that is held. The slowest heart, at 24 a minute, gives the most beats that a purpose demands in less.
const MAX_HELD: f64 = 90.0;
/// The most that is held while it gives no template, so that old noise cannot outweigh new beats.
const MAX_REFUSED: f64 = 12.0;
/// Until then, a signal with beats in it may be refused only because they are so few.
const SETTLING: f64 = 5.0;

/// Gathers beats from a live signal until their average is good enough, and says what to show meanwhile.
///
/// It looks at the signal twice a second. Time is counted in samples, so the way that the input is cut into packets
/// changes nothing. A lifted finger starts it afresh, since the next finger may be someone else's. It holds 90 s of each
/// lead at most, and allocates at each look.
///
/// ```
/// use ecg_features::fiducial::{Capture, CaptureStatus, Purpose};
///
/// let sensor = ecg_io::Simulation::person(1).heart_rate(50.0).duration(60.0).record()?.into_signal();
/// let mut capture = Capture::new(sensor.rate(), Purpose::Enrol)?.time_limit(40.0);
/// for packet in sensor.samples().chunks(32) {
///     capture.push(packet);
///     println!("{:3.0}% {}", 100.0 * capture.progress(), capture.status());
///     if capture.is_over() {
///         break;
///     }
/// }
/// assert_eq!(capture.status(), CaptureStatus::Done);
/// assert!(capture.finish()?.beats() >= 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Capture {
    purpose: Purpose,
    time_limit: f64,
    window: Window,
    maker: TemplateMaker,
    status: CaptureStatus,
    /// What the last look gave.
    gathered: Result<BeatTemplate, Refusal>,
}

/// What one lead shows.
struct Look {
    template: Result<BeatTemplate, Refusal>,
    /// The sample at which the present contact began, if that is not the first.
    restart: Option<usize>,
    /// Whether the detector found any heartbeat.
    has_beats: bool,
}

impl Capture {
    /// A capture of one lead at `rate`.
    ///
    /// # Errors
    ///
    /// [`Refusal::Rate`] unless `rate` is from 60 Hz to 100 kHz.
    pub fn new(rate: f64, purpose: Purpose) -> Result<Self, Refusal> {
        check_rate(rate)?;
        Ok(Self {
            purpose,
            time_limit: TIME_LIMIT,
            window: Window::new(rate, (STEP * rate).ceil() as usize, 0),
            maker: TemplateMaker::new(rate)?,
            status: CaptureStatus::KeepStill,
            gathered: Err(Refusal::Flat),
        })
    }

    /// A capture of these leads at `rate`, whose template is made [from all of them](BeatTemplate::from_leads). The lead
    /// that gives the beats also sets the progress.
    ///
    /// # Errors
    ///
    /// If there is no name, two are the same, or `rate` is not from 60 Hz to 100 kHz.
    pub fn with_leads(
        names: impl IntoIterator<Item = impl Into<String>>,
        rate: f64,
        purpose: Purpose,
    ) -> Result<Self, Refusal> {
        let capture = Self::new(rate, purpose)?;
        let (window, any) = (capture.window.with_leads(names)?, Signal::new([0.0_f64], rate)?);
        // A repeated name is refused now, and not after the person has waited.
        Leads::new(window.names.iter().map(|name| (name, any.clone())))?;
        Ok(Self { window, ..capture })
    }

    /// Gives up at the first look after so many seconds of input, with or without contact. The default is 60.
    /// Infinity sets no limit, and NaN counts as zero.
    #[must_use]
    pub fn time_limit(self, seconds: f64) -> Self {
        Self { time_limit: seconds.max(0.0), ..self }
    }

    /// Whether the template comes [with its rhythm](BeatTemplate::from_signal_with_rhythm), which tells a replay.
    #[must_use]
    pub fn keep_rhythm(mut self, keep: bool) -> Self {
        self.maker.keeps_rhythm = keep;
        self
    }

    /// Takes the next samples, as integer counts or floats, with NaN for a missing one. Those that come after the
    /// capture [is over](Self::is_over) are ignored.
    ///
    /// Several leads come interleaved: a frame holds one value of each, in the order of their names. A packet may end
    /// anywhere, even within a frame.
    pub fn push<T: RawSample>(&mut self, samples: &[T]) {
        for &sample in samples {
            if self.is_over() {
                return;
            }
            if self.window.push(sample) {
                self.look();
            }
        }
    }

    /// Takes the next samples of each lead by its name. A capture of one lead without a name takes the chunk's first.
    ///
    /// A lead that `chunk` lacks counts as missing for that long, as does the rest of a frame that [`push`](Self::push)
    /// left open. A chunk whose rate is more than 0.1% off makes the capture give up, with [`Refusal::RateMismatch`].
    pub fn push_leads<T: Sample>(&mut self, chunk: &Leads<T>) {
        if self.window.close_frame() {
            self.look();
        }
        if let (false, Err(refusal)) = (self.is_over(), self.window.check_rate(chunk)) {
            (self.status, self.gathered) = (CaptureStatus::GaveUp, Err(refusal));
        }
        let mut done = 0;
        while !self.is_over() && done < chunk.signals()[0].samples().len() {
            if self.window.push_leads(chunk, &mut done) {
                self.look();
            }
        }
    }

    /// What to tell the person. A missing or constant signal or mains hum shows within a second, and noise within a few.
    pub fn status(&self) -> CaptureStatus {
        self.status
    }

    /// The beats in the average, as a share of those that it needs. It is 1 only when the capture is done. It falls
    /// when noise spoils beats, and to 0 when a finger lifts or the capture gives up.
    pub fn progress(&self) -> f64 {
        self.gathered.as_ref().map_or(0.0, |template| {
            (template.beats() as f64 / self.purpose.demand().beats_like(template) as f64).min(1.0)
        })
    }

    /// Whether the capture is done or has given up. Either is final.
    pub fn is_over(&self) -> bool {
        matches!(self.status, CaptureStatus::Done | CaptureStatus::GaveUp)
    }

    /// The seconds of input that were taken. They stop when the capture is over.
    pub fn seconds(&self) -> f64 {
        self.window.end() as f64 / self.window.rate
    }

    /// Ends the capture, and gives its template.
    ///
    /// An input that ends early gives a probe whatever template the present contact has, as a recording would. An
    /// enrolment must still have the ten beats that a clean signal needs. Check for [`CaptureStatus::Done`] first to take
    /// nothing less than a whole capture.
    ///
    /// # Errors
    ///
    /// Why the capture gave up, or why an input that ended early gives no template: no contact, noise or too few beats.
    pub fn finish(mut self) -> Result<BeatTemplate, Refusal> {
        if !self.is_over() {
            self.window.close_frame();
            self.gather();
        }
        let (template, demand) = (self.gathered?, self.purpose.demand());
        // A poor probe costs one try, and a poor enrolment every later one.
        if self.purpose == Purpose::Enrol && template.beats() < demand.min_beats {
            return Err(Refusal::TooFewBeats {
                found: template.beats(),
                needed: demand.beats_like(&template),
            });
        }
        Ok(template)
    }

    fn look(&mut self) {
        self.gather();
        if self.progress() == 1.0 {
            self.status = CaptureStatus::Done;
        } else if self.seconds() >= self.time_limit {
            self.status = CaptureStatus::GaveUp;
            if let Ok(template) = &self.gathered {
                let needed = self.purpose.demand().beats_like(template);
                self.gathered = Err(Refusal::TooFewBeats { found: template.beats(), needed });
            }
        }
        let held = if self.gathered.is_ok() { MAX_HELD } else { MAX_REFUSED };
        self.window.forget(self.window.len().saturating_sub((held * self.window.rate) as usize));
    }

    /// Makes the template of the present contact, and sets the status of a capture that goes on.
    fn gather(&mut self) {
        self.window.forget(contact::after_silence(&self.window).unwrap_or(0));
        if self.window.len() == 0 {
            let was_touched = !matches!(self.gathered, Err(Refusal::Flat));
            self.gathered = Err(if was_touched { Refusal::Interrupted } else { Refusal::Flat });
            self.status = CaptureStatus::NoContact;
            return;
        }
        let mut look = self.look_at_guide();
        while let Some(restart) = look.restart {
            self.window.forget(restart);
            look = self.look_at_guide();
        }
        self.gathered = match look.template {
            Ok(_) if !self.window.names.is_empty() => self.template_of_leads(),
            template => template,
        };
        let held = self.window.len() as f64 / self.window.rate;
        self.status = match &self.gathered {
            Ok(_) => CaptureStatus::KeepStill,
            Err(_) if !look.has_beats && contact::is_hum(&self.window) => CaptureStatus::NoContact,
            Err(_) if look.has_beats && held < SETTLING => CaptureStatus::KeepStill,
            Err(Refusal::TooShort { .. }) if held < SETTLING => CaptureStatus::KeepStill,
            Err(Refusal::TooFewBeats { .. }) if look.has_beats || held < SETTLING => CaptureStatus::KeepStill,
            Err(Refusal::Noisy { .. }) => CaptureStatus::TooNoisy,
            Err(_) if look.has_beats => CaptureStatus::TooNoisy,
            Err(_) => CaptureStatus::NoContact,
        };
    }

    fn template_of_leads(&self) -> Result<BeatTemplate, Refusal> {
        BeatTemplate::of_leads(&self.window.to_leads()?, self.maker.keeps_rhythm)
    }

    /// Looks at the lead that a template of all would take its beats from, or else at the most promising.
    fn look_at_guide(&mut self) -> Look {
        let Self { window, maker, .. } = self;
        let mut order = Vec::from_iter(0..window.leads.len());
        order.sort_by_key(|&lead| window.names.get(lead).map(|name| guide_rank(&lead_name::canonical(name))));
        let promise = |look: &Look| {
            (look.restart.is_some(), look.has_beats, !matches!(look.template, Err(Refusal::Flat)))
        };
        let mut best = Look::refused(Refusal::Flat);
        for lead in order {
            let look = Look::at(&window.leads[lead], window.rate, maker).unwrap_or_else(Look::refused);
            if look.template.is_ok() {
                return look;
            } else if promise(&look) > promise(&best) {
                best = look;
            }
        }
        best
    }
}

impl Look {
    fn refused(refusal: Refusal) -> Self {
        Self { template: Err(refusal), restart: None, has_beats: false }
    }

    fn at(samples: &[f64], rate: f64, maker: &mut TemplateMaker) -> Result<Self, Refusal> {
        let signal = Signal::new(samples, rate)?;
        let examined = Examined::new(&signal)?;
        let made = examined.template_by(maker);
        let restart = match &made {
            Ok((template, sign)) => {
                let beats = examined.peaks_like(template, *sign, maker);
                contact::after_pause(&beats, samples.len(), template.interval(), rate)
            }
            // The noise before a touch need not hide the heart after it.
            Err(_) => examined.beats().without_ecg().last().map(|noise| noise.end).filter(|&end| {
                let rest = Signal::new(&samples[end..], rate);
                rest.is_ok_and(|rest| Examined::new(&rest).and_then(|rest| rest.template_by(maker)).is_ok())
            }),
        };
        let has_beats = !examined.beats().peaks().is_empty();
        Ok(Self { template: made.map(|(template, _)| template), restart, has_beats })
    }
}
