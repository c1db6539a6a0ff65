//! From a stream's events to a watch's.

use super::wearing::Wearing;
use crate::matcher::learn::is_safe_to_learn;
use crate::matcher::replays::{Presented, RememberedWindow, rhythm_of};
use crate::matcher::search::Search;
use crate::matcher::{Candidate, Decision, Matcher, Query};
use crate::people::storage::Storage;
use crate::people::{GalleryError, MAX_NAME_BYTES};
use ecg_features::Refusal;
use ecg_features::fiducial::{BeatTemplate, StreamEvent};
use std::time::{Duration, SystemTime};

/// The seconds that a stream's template is made of.
const WINDOW: f64 = 12.0;
/// Seconds between the accepted windows that are remembered. Each then overlaps the next by about half.
const REMEMBER_EVERY: f64 = 5.0;
/// Seconds between the windows that may be learnt. Each is a full one, and none overlaps another.
const LEARN_EVERY: f64 = 30.0;

/// Room for every kind of caveat at once.
const MAX_CAVEATS: usize = 16;

/// What a [`Watch`](crate::Watch) finds. Samples count from the start of the stream.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum WatchEvent<'a> {
    /// An R peak at this sample.
    Beat(u64),
    /// Who the signal before this sample is of, if anyone, and its quality.
    Decision(u64, &'a Decision),
    /// Why the signal before this sample allows no decision.
    Refused(u64, &'a Refusal),
}

#[derive(Debug)]
pub(crate) struct Decider {
    rate: f64,
    wearing: Wearing,
    last: Option<Decision>,
    /// The remembered windows that still overlap the present one.
    remembered: Vec<RememberedWindow>,
    /// The second of the stream from which a window may be learnt.
    next_learning: f64,
    pub start: Option<SystemTime>,
    pub query: Query,
    pub failure: Option<GalleryError>,
}

impl Decider {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            wearing: Wearing::new(),
            last: None,
            remembered: Vec::new(),
            next_learning: WINDOW,
            start: None,
            query: Query::identify(),
            failure: None,
        }
    }

    pub fn handle(
        &mut self,
        gallery: &Matcher<impl Storage>,
        event: StreamEvent,
        report: &mut dyn FnMut(WatchEvent<'_>),
    ) {
        match event {
            StreamEvent::Beat(sample) => report(WatchEvent::Beat(sample)),
            StreamEvent::Refused(sample, refusal) => {
                if matches!(
                    refusal,
                    Refusal::Flat
                        | Refusal::Interrupted
                        | Refusal::TooShort { .. }
                        | Refusal::RateMismatch { .. }
                ) {
                    self.wearing.end();
                }
                report(WatchEvent::Refused(sample, refusal));
            }
            StreamEvent::Template(sample, template) => match self.decide(gallery, template, sample) {
                Ok(()) => self.last.iter().for_each(|found| report(WatchEvent::Decision(sample, found))),
                Err(GalleryError::Refused(refusal)) => {
                    // What a replay added to the evidence must not vouch for later windows.
                    if matches!(refusal, Refusal::Replay | Refusal::Loop) {
                        self.wearing.start_again();
                    }
                    report(WatchEvent::Refused(sample, &refusal));
                }
                Err(error) => self.failure = Some(error),
            },
            _ => {}
        }
    }

    /// Leaves the decision on the window that ends at `sample` in `last`.
    fn decide(
        &mut self,
        gallery: &Matcher<impl Storage>,
        template: &BeatTemplate,
        sample: u64,
    ) -> Result<(), GalleryError> {
        if gallery.is_fresh() {
            rhythm_of(template)?.check_is_alive()?;
        }
        let among = gallery.search(template, self.query.claim.as_deref())?;
        among.search.check_leads()?;
        let risk = self.query.risk(gallery.settings());
        let threshold = among.search.threshold(risk)?;
        let result = self.last.get_or_insert_with(|| {
            let room =
                |_| Candidate { name: String::with_capacity(MAX_NAME_BYTES), score: 0.0, probability: None };
            let candidates = (0..Query::USUAL_COUNT).map(room).collect();
            Decision {
                candidates,
                caveats: Vec::with_capacity(MAX_CAVEATS),
                ..Decision::of_nobody(threshold)
            }
        });
        self.wearing.decide(&among, template, &self.query, risk, result)?;
        let now = sample as f64 / self.rate;
        let learns = self.query.learns
            && now >= self.next_learning
            && is_safe_to_learn(&among, &self.wearing.ranking, result, self.wearing.share_of_risk())
            && self.wearing.window_fits_best(&among.search, risk)?;
        if gallery.is_fresh() {
            self.check_fresh(gallery, &among.search, template, now)?;
        }
        if let Some(decision) = self.last.as_mut().filter(|_| learns) {
            self.next_learning = now + LEARN_EVERY;
            let time = self.start.and_then(|start| start.checked_add(Duration::from_secs_f64(now)));
            decision.is_learned =
                gallery.learn(decision.candidates[0].name(), &template.clone().into(), &among, time)?;
        }
        Ok(())
    }

    fn check_fresh(
        &mut self,
        gallery: &Matcher<impl Storage>,
        search: &Search,
        template: &BeatTemplate,
        now: f64,
    ) -> Result<(), GalleryError> {
        self.remembered.retain(|window| now - window.end < WINDOW);
        let is_due = self.remembered.last().is_none_or(|window| now - window.end >= REMEMBER_EVERY);
        let (probe, accepted) = (template.clone().into(), self.last.as_ref().and_then(Decision::best_match));
        let mut presented = Presented::new(&probe, search, &self.wearing.ranking, accepted.is_some());
        presented.overlapping = Some(&self.remembered);
        let id = gallery.check_fresh(&presented, accepted.filter(|_| is_due))?;
        self.remembered.extend(id.zip(accepted).map(|(id, name)| RememberedWindow {
            name: name.into(),
            id,
            end: now,
        }));
        Ok(())
    }
}
