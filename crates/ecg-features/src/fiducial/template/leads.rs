//! The template of several leads.

use super::polarity::{CORE, upright_centre};
use super::{BeatTemplate, TemplateMaker, checked_beat};
use crate::Refusal;
use crate::fiducial::Examined;
use crate::stretches::{Stretch, without_hum};
use ecg_dsp::lead_name::{self, INDEPENDENT, LIMB};
use ecg_dsp::ndarray::Array2;
use ecg_dsp::{DspError, Leads, Sample, Signal, interpolate, stats};
use std::borrow::Cow;

const LEN: usize = BeatTemplate::LEN;
/// Beats are looked for in these leads first, where the QRS complex is tall in most people.
const GUIDES: [&str; 4] = ["II", "V5", "I", "V2"];
/// Lower than a template's, since another lead has already shown where the beats are.
const MIN_LEAD_QUALITY: f64 = 0.6;
/// A beat below this share of the guide's height is what rounding leaves of a constant lead, and can repeat exactly.
const FLAT: f64 = 1e-9;
/// The most leads that are kept beyond the standard ones.
const MAX_OTHER_LEADS: usize = 4;

/// One lead's typical beat, in the signal's own unit and sign. All leads of a template share their time axis.
#[derive(Debug, Clone, PartialEq)]
pub struct LeadBeat {
    name: String,
    samples: [f32; LEN],
}

impl LeadBeat {
    /// A beat from its [`name`](Self::name) and its [`samples`](Self::samples), for example out of storage.
    ///
    /// # Errors
    ///
    /// If there are not [`BeatTemplate::LEN`] samples, or one is not finite.
    pub fn new(name: &str, samples: &[f32]) -> Result<Self, DspError> {
        Ok(Self { name: lead_name::canonical(name), samples: checked_beat(samples)? })
    }

    /// The lead's name, in its [one spelling](lead_name::canonical).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// [`BeatTemplate::LEN`] samples, on a template's time axis.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// So much of each of two leads, under a canonical name. For `ecg-models` alone, and free to change.
    #[doc(hidden)]
    pub fn mixture(name: &str, leads: [&Self; 2], weights: [f32; 2]) -> Self {
        let samples =
            std::array::from_fn(|i| weights[0] * leads[0].samples[i] + weights[1] * leads[1].samples[i]);
        Self { name: name.into(), samples }
    }

    /// Standard leads come first, in their usual order.
    fn order(&self) -> (usize, &str) {
        (INDEPENDENT.iter().position(|name| *name == self.name).unwrap_or(INDEPENDENT.len()), &self.name)
    }
}

impl BeatTemplate {
    /// The template of several leads, or the reason that none of them is usable.
    ///
    /// Beats are found once, in the first lead that gives a template, and every lead is averaged at those beats. A
    /// flat or noisy lead is [left out](Self::left_out). Any two limb leads are kept as I and II, from which the others
    /// follow. The template's own [`samples`](Self::samples) are lead I's, or else the first lead's.
    ///
    /// ```
    /// use ecg_features::fiducial::BeatTemplate;
    ///
    /// let leads = ecg_io::Simulation::person(3).record_leads(["III", "aVF", "V2"])?;
    /// let template = BeatTemplate::from_leads(&leads)?;
    /// assert!(template.leads().iter().map(|lead| lead.name()).eq(["I", "II", "V2"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If [`from_signal`](Self::from_signal) would refuse every lead. The refusal is that of the best.
    pub fn from_leads<T: Sample>(leads: &Leads<T>) -> Result<Self, Refusal> {
        Self::of_leads(leads, false)
    }

    /// [`from_leads`](Self::from_leads), [with the rhythm](Self::from_signal_with_rhythm) of the lead that gave the beats.
    ///
    /// # Errors
    ///
    /// As [`from_leads`](Self::from_leads).
    pub fn from_leads_with_rhythm<T: Sample>(leads: &Leads<T>) -> Result<Self, Refusal> {
        Self::of_leads(leads, true)
    }

    pub(crate) fn of_leads<T: Sample>(leads: &Leads<T>, keeps_rhythm: bool) -> Result<Self, Refusal> {
        crate::stretches::check_rate(leads.rate())?;
        let mut maker = TemplateMaker::new(leads.rate())?;
        maker.keeps_rhythm = keeps_rhythm;
        if let ([name], [signal]) = (leads.names(), leads.signals())
            && lead_name::is_generic(name)
        {
            return Ok(Examined::new(signal)?.template_by(&mut maker)?.0);
        }
        let mut named: Vec<_> =
            leads.names().iter().map(|name| lead_name::canonical(name)).zip(leads.signals()).collect();
        named.sort_by_key(|(name, _)| guide_rank(name));
        let (mut averaging, mut left_out) = (Averaging::start(&named, maker)?, Vec::new());
        let mut average = |name: &str| {
            let (_, signal) = named.iter().find(|(own, _)| own == name)?;
            let beat = averaging.average(name, signal);
            left_out.extend(beat.is_none().then(|| name.to_owned()));
            beat
        };

        let mut beats =
            in_terms_of_i_and_ii(LIMB.iter().filter_map(|(name, _)| average(name)).take(2).collect());
        beats.extend(INDEPENDENT[2..].iter().filter_map(|name| average(name)));
        let mut others: Vec<_> =
            named.iter().map(|(name, _)| name).filter(|name| lead_name::standard(name).is_none()).collect();
        others.sort();
        others.dedup();
        beats.extend(others.into_iter().filter_map(|name| average(name)).take(MAX_OTHER_LEADS));

        let Averaging { mut guide, guide_name, .. } = averaging;
        let rhythm = guide.rhythm.take();
        let first = beats.iter().min_by_key(|beat| beat.order()).filter(|first| first.name != guide_name);
        let own = first.map(|first| guide.upright(first).0).unwrap_or(guide);
        Ok(Self { left_out, rhythm, ..own.with_leads(beats) })
    }

    /// This template with the [`leads`](Self::leads) that it had, for example out of storage.
    #[must_use]
    pub fn with_leads(self, mut leads: Vec<LeadBeat>) -> Self {
        leads.sort_by(|a, b| a.order().cmp(&b.order()));
        leads.dedup_by(|a, b| a.name == b.name);
        Self { leads, ..self }
    }

    /// The beat of each usable lead; none for a template of one lead without a name.
    pub fn leads(&self) -> &[LeadBeat] {
        &self.leads
    }

    /// The samples of the [`leads`](Self::leads), with a row for each.
    pub fn leads_array(&self) -> Array2<f32> {
        Array2::from_shape_fn((self.leads.len(), LEN), |(lead, sample)| self.leads[lead].samples[sample])
    }

    /// The leads that were flat or noisy. They are not stored with the template.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// The beat of the lead with this [canonical](lead_name::canonical) name. Every limb lead follows from I and II.
    pub fn lead(&self, name: &str) -> Option<Cow<'_, LeadBeat>> {
        let stored = |name: &str| self.leads.iter().find(|lead| lead.name == name);
        let derived =
            || Some(LeadBeat::mixture(name, [stored("I")?, stored("II")?], lead_name::limb_weights(name)?));
        stored(name).map(Cow::Borrowed).or_else(|| derived().map(Cow::Owned))
    }

    /// The template that one of this recording's leads would give alone, and the sign that turned it upright.
    pub fn upright(&self, lead: &LeadBeat) -> (Self, f64) {
        let beat = lead.samples.map(f64::from);
        let (sign, shift) = upright_centre(&beat, self.interval);
        let centred: [f64; LEN] = std::array::from_fn(|i| interpolate::cubic(&beat, i as f64 + shift));
        let (low, high) = stats::range(&centred[CORE]);
        let height = (high - low).max(f64::MIN_POSITIVE);
        let samples = centred.map(|x| (sign * x / height) as f32);
        (Self::of_one_lead(samples, self.interval, self.beats, self.quality, Some(height)), sign)
    }
}

/// How late the lead of this canonical name is tried for the beats.
pub(crate) fn guide_rank(name: &str) -> usize {
    GUIDES.iter().position(|guide| *guide == name).unwrap_or(GUIDES.len())
}

/// Solves two limb leads for I and II. One alone stays as it is.
fn in_terms_of_i_and_ii(limbs: Vec<LeadBeat>) -> Vec<LeadBeat> {
    let [first, second] = &limbs[..] else { return limbs };
    let [[a, b], [c, d]] =
        [first, second].map(|lead| lead_name::limb_weights(&lead.name).unwrap_or_default());
    let determinant = a * d - b * c;
    let solved =
        |name, weights: [f32; 2]| LeadBeat::mixture(name, [first, second], weights.map(|x| x / determinant));
    vec![solved("I", [d, -b]), solved("II", [-c, a])]
}

/// The beats of the guide lead, at which the others are averaged.
struct Averaging<'a, T: Sample> {
    guide: BeatTemplate,
    guide_name: &'a str,
    /// What turned the guide upright.
    guide_sign: f64,
    examined: Examined<'a, T>,
    maker: TemplateMaker,
}

impl<'a, T: Sample> Averaging<'a, T> {
    /// Takes the first lead that gives a template as the guide. If none does, the refusal is that of the best.
    fn start(leads: &'a [(String, &'a Signal<T>)], mut maker: TemplateMaker) -> Result<Self, Refusal> {
        let mut best_refusal = Refusal::Flat;
        for (name, signal) in leads {
            let attempt =
                Examined::new(signal).and_then(|examined| Ok((examined.template_by(&mut maker)?, examined)));
            match attempt {
                Ok(((guide, guide_sign), examined)) => {
                    return Ok(Self { guide, guide_name: name, guide_sign, examined, maker });
                }
                Err(refusal)
                    if best_refusal == Refusal::Flat || refusal.quality() > best_refusal.quality() =>
                {
                    best_refusal = refusal
                }
                Err(_) => {}
            }
        }
        Err(best_refusal)
    }

    /// A lead's beat, unless the lead is flat or noisy.
    fn average(&mut self, name: &str, signal: &Signal<T>) -> Option<LeadBeat> {
        let (samples, quality) = if name == self.guide_name {
            let gain = self.guide_sign * self.guide.height?;
            (self.guide.samples.map(|x| (gain * f64::from(x)) as f32), self.guide.quality)
        } else {
            let part = |stretch: &Stretch<T>| {
                without_gaps(without_hum(
                    &signal.samples()[stretch.start..][..stretch.samples.len()],
                    signal.rate(),
                ))
            };
            self.maker.other_lead(self.examined.stretches().iter().map(part))
        };
        let (low, high) = stats::range(&samples[CORE]);
        let is_flat = f64::from(high - low) <= FLAT * self.guide.height?;
        LeadBeat::new(name, &samples).ok().filter(|_| quality >= MIN_LEAD_QUALITY && !is_flat)
    }
}

/// Holds the last value through each gap. The beats that this spoils are far from the others, and are dropped.
fn without_gaps<T: Sample>(samples: Cow<'_, [T]>) -> Cow<'_, [T]> {
    if stats::mean(&samples).is_finite() {
        return samples;
    }
    let mut last = samples.iter().copied().find(|x| x.is_finite()).unwrap_or(T::zero());
    let hold = |&x: &T| {
        last = if x.is_finite() { x } else { last };
        last
    };
    Cow::Owned(samples.iter().map(hold).collect())
}
