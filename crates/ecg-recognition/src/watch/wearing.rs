//! Evidence that adds up while a sensor is worn.
//!
//! A stranger's single windows scatter around their true likeness to a member, so in time one of them would reach any
//! threshold. The mean of all windows settles instead, and that mean is what is identified.
//!
//! Exercise changes a heart until it no longer matches by itself, but gradually. So an accepted wearer whose heart has
//! sped up stays while each window is like those just before it and still somewhat like the member. Those windows are
//! kept out of the mean, which goes on showing who put the sensor on.

use crate::matcher::search::{ProbeSearch, Search};
use crate::matcher::{Decision, Query};
use crate::model::View;
use crate::model::tail::RISKS;
use crate::people::{GalleryError, MAX_NAME_BYTES};
use crate::scoring::{Ranking, Workspace};
use ecg_dsp::scale;
use ecg_features::fiducial::BeatTemplate;

/// Earlier evidence vouches only for a window that by itself fits the member at this risk.
const WINDOW_RISK: f64 = 0.1;
/// Each window's share in the recent shape, which thus follows the heart with a lag of about fifteen seconds.
const RECENT_SHARE: f32 = 0.15;
/// A heart that beats this many times as fast as it did for the evidence has another shape.
const EXERCISE: f64 = 1.15;

/// What is known of the wearer in one view.
#[derive(Debug, Default)]
struct Evidence {
    view: View,
    /// The embedding of the latest window.
    window: Vec<f32>,
    /// The sum of the embeddings since the heart last seemed to change, and its direction.
    sum: Vec<f32>,
    mean: Vec<f32>,
    /// The direction of the last few windows.
    recent: Vec<f32>,
}

/// What is known since the signal last broke off.
#[derive(Debug)]
pub(crate) struct Wearing {
    /// One for each group of the search.
    evidence: Vec<Evidence>,
    /// That of the first window in the evidence; `None` without any.
    heart_rate: Option<f64>,
    /// How often the evidence has started again since anyone was accepted.
    fresh_starts: u32,
    /// Who the last decision accepted; empty for nobody.
    accepted: String,
    pub ranking: Ranking,
    work: Workspace,
}

impl Wearing {
    pub fn new() -> Self {
        Self {
            evidence: Vec::new(),
            heart_rate: None,
            fresh_starts: 0,
            accepted: String::with_capacity(MAX_NAME_BYTES),
            ranking: Ranking::default(),
            work: Workspace::default(),
        }
    }

    /// The sensor was taken off.
    pub fn end(&mut self) {
        self.start_again();
        self.fresh_starts = 0;
    }

    /// Drops the evidence, within one wearing.
    pub fn start_again(&mut self) {
        if self.heart_rate.is_some() && self.accepted.is_empty() {
            self.fresh_starts = self.fresh_starts.saturating_add(1);
        }
        self.evidence.iter_mut().for_each(|evidence| evidence.sum.clear());
        self.heart_rate = None;
        self.accepted.clear();
    }

    /// Adds a window to the evidence, and overwrites `result` with the decision on all of it.
    pub fn decide(
        &mut self,
        among: &ProbeSearch,
        template: &BeatTemplate,
        query: &Query,
        risk: f64,
        result: &mut Decision,
    ) -> Result<(), GalleryError> {
        let search = &*among.search;
        self.embed(search, template);
        let is_exercising = !self.accepted.is_empty()
            && self.heart_rate.is_some_and(|usual| template.heart_rate() > EXERCISE * usual);
        let mut views = self.evidence.iter().zip(&search.groups);
        let is_continuous = views.all(|(own, group)| {
            let is_like = |earlier: &[f32]| group.peers.look_like_one_wearer(&own.window, earlier);
            is_like(&own.mean) || (is_exercising && is_like(&own.recent))
        });
        if !is_continuous && !is_exercising {
            self.start_again();
        }
        let has_earlier_evidence = self.heart_rate.is_some();
        if !is_exercising {
            self.add_window(template);
        }
        self.identify(among, template, query, risk, result)?;
        // A look-alike may have taken over unnoticed, and must not inherit the member's evidence.
        let window_risk = if is_continuous { WINDOW_RISK } else { risk };
        if has_earlier_evidence
            && (result.is_match() || !is_continuous)
            && !self.window_fits_best(search, window_risk)?
        {
            self.start_again();
            self.add_window(template);
            self.identify(among, template, query, risk, result)?;
        }
        for Evidence { recent, window, .. } in &mut self.evidence {
            recent.iter_mut().zip(&*window).for_each(|(recent, x)| *recent += RECENT_SHARE * (x - *recent));
            scale::to_unit_length(recent);
        }
        result.best_match().unwrap_or_default().clone_into(&mut self.accepted);
        if !self.accepted.is_empty() {
            self.fresh_starts = 0;
        }
        Ok(())
    }

    fn embed(&mut self, search: &Search, template: &BeatTemplate) {
        let views = || search.groups.iter().map(|group| &group.view);
        // A lead has dropped out or come back, or the gallery has changed.
        if !self.evidence.iter().map(|own| &own.view).eq(views()) {
            self.start_again();
            self.evidence =
                views().map(|view| Evidence { view: view.clone(), ..Evidence::default() }).collect();
        }
        for (own, group) in self.evidence.iter_mut().zip(&search.groups) {
            self.work.embed(group.peers.model(), template, &mut own.window);
        }
    }

    fn add_window(&mut self, template: &BeatTemplate) {
        let is_first = self.heart_rate.is_none();
        self.heart_rate.get_or_insert(template.heart_rate());
        // A wearing's first windows are short, and count for less.
        let weight = template.beats() as f32;
        for Evidence { window, sum, mean, recent, .. } in &mut self.evidence {
            sum.resize(window.len(), 0.0);
            sum.iter_mut().zip(&*window).for_each(|(sum, x)| *sum += weight * x);
            mean.clone_from(sum);
            scale::to_unit_length(mean);
            if is_first {
                recent.clone_from(window);
            }
        }
    }

    fn identify(
        &mut self,
        among: &ProbeSearch,
        template: &BeatTemplate,
        query: &Query,
        risk: f64,
        result: &mut Decision,
    ) -> Result<(), GalleryError> {
        let search = &*among.search;
        self.ranking.clear();
        for (number, (own, group)) in self.evidence.iter().zip(&search.groups).enumerate() {
            self.ranking.search(number, &group.peers, &group.index, &own.mean, query.count, &mut self.work);
        }
        // Staying accepted gives a stranger no new chance, so it takes only the usual threshold.
        let stays = self.ranking.members().first().is_some_and(|best| search.name(best) == self.accepted);
        result.threshold =
            search.threshold(if stays { risk } else { (risk * self.share_of_risk()).max(*RISKS.start()) })?;
        among.answer(query, template, &self.ranking, result);
        Ok(())
    }

    /// Each fresh start is a new chance for a stranger. Their shares, 1/2, 1/6, 1/12 and so on, add up to one.
    pub fn share_of_risk(&self) -> f64 {
        let start = f64::from(self.fresh_starts) + 1.0;
        (start * (start + 1.0)).recip()
    }

    /// Whether the latest window by itself fits the best candidate at a risk.
    pub fn window_fits_best(&mut self, search: &Search, risk: f64) -> Result<bool, GalleryError> {
        let Some(best) = self.ranking.members().first() else { return Ok(false) };
        let (group, window) = (&search.groups[best.group], &self.evidence[best.group].window);
        let threshold = search.model.verification_threshold(risk, 1)?.score();
        Ok(self.work.compare(&group.peers, &group.index, window, best.row).score >= threshold)
    }
}
