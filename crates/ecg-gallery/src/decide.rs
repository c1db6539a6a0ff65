//! Verifying and identifying.

use crate::history::Claim;
use crate::index::Offer;
use crate::parallel::map_in_parallel;
use crate::search::Search;
use crate::{Candidate, Gallery, GalleryError, Identification, ToTemplate, Verification, store};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::internal::{Ranking, Workspace};
use ecg_models::{Caveat, Threshold};
use std::sync::Arc;

/// How many candidates an identification names, unless told otherwise.
pub(crate) const CANDIDATES: usize = 5;
/// The members who share a closed set's probability. Those further down hold next to none of it.
const CLOSED_SET_MEMBERS: usize = 64;

/// A recording on its way to a decision.
struct Probe {
    template: BeatTemplate,
    offer: Offer,
    search: Arc<Search>,
    ranking: Ranking,
}

impl Gallery {
    /// Whether the recording is of the named person.
    ///
    /// Its time does not grow with the gallery. It reads that person, and after opening or an outside change also the
    /// 256 people at most who calibrate every score.
    pub fn verify(&self, name: &str, recording: &impl ToTemplate) -> Result<Verification, GalleryError> {
        self.verify_at(name, recording, self.false_match_rate)
    }

    /// [`Gallery::verify`] at a [risk](Self::set_false_match_rate) for this call alone.
    pub fn verify_at(
        &self,
        name: &str,
        recording: &impl ToTemplate,
        false_match_rate: f64,
    ) -> Result<Verification, GalleryError> {
        let threshold = self.model().verification_threshold(false_match_rate, 1)?;
        let template = self.template_of(recording);
        let (template, offer, peers, person) = self.database.read_with_index(|db, index| {
            let found = store::member(db, name, |member| {
                let template = template.as_ref().map_err(Refusal::clone)?;
                let offer = index.offer(template);
                let view =
                    offer.view.best_shared(member.offers).ok_or_else(|| offer.view.refusal(member.offers))?;
                let peers = index.peers(db, &view)?;
                let person = member.vector(&view, peers.model())?.unwrap_or_default();
                Ok((template, offer, peers, person))
            });
            found?.ok_or_else(|| GalleryError::UnknownPerson(name.into()))
        })?;
        let fit = peers.fit(&peers.model().direction_of([template]).unwrap_or_default(), &person, None);
        let caveats = fit.caveats().chain(caveats_of_recording(template, &offer)).collect();
        let found = Verification { score: fit.score, threshold, quality: template.quality(), caveats };
        if let Some(history) = &self.history {
            history.judge(&self.database, &Claim::of_one_name(template, name, found.is_match()))?;
        }
        Ok(found)
    }

    /// Who the recording is of, if anyone, with the five most similar people.
    pub fn identify(&self, recording: &impl ToTemplate) -> Result<Identification, GalleryError> {
        self.identify_top(recording, CANDIDATES)
    }

    /// [`Gallery::identify`] at a [risk](Self::set_false_match_rate) for this call alone.
    pub fn identify_at(
        &self,
        recording: &impl ToTemplate,
        false_match_rate: f64,
    ) -> Result<Identification, GalleryError> {
        Ok(self.identify_each(&[recording], CANDIDATES, false_match_rate)?.swap_remove(0)?)
    }

    /// [`Gallery::identify`] with the `count` most similar people, at least one.
    pub fn identify_top(
        &self,
        recording: &impl ToTemplate,
        count: usize,
    ) -> Result<Identification, GalleryError> {
        Ok(self.identify_batch(&[recording], count)?.swap_remove(0)?)
    }

    /// [`Gallery::identify_top`] for each recording, on all cores and in one pass over the gallery. A refused
    /// recording does not stop the others.
    pub fn identify_batch(
        &self,
        recordings: &[impl ToTemplate],
        count: usize,
    ) -> Result<Vec<Result<Identification, Refusal>>, GalleryError> {
        self.identify_each(recordings, count, self.false_match_rate)
    }

    /// Who of the enrolled people it is, if you know that it is one of them. The best of the `count` candidates is
    /// always the match, and each has a [probability](Candidate::probability). A stranger is named as someone too.
    ///
    /// ```
    /// # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
    /// let household = ecg_gallery::Gallery::in_memory()?;
    /// for (person, name) in (0..).zip(["ana", "bo", "cy"]) {
    ///     household.enroll(name, &record(person, 0)?)?;
    /// }
    /// let found = household.identify_closed_set(&record(2, 30)?, 1)?;
    /// assert_eq!(found.best_match(), Some("cy"));
    /// assert!(found.candidates()[0].probability() > Some(0.9));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn identify_closed_set(
        &self,
        recording: &impl ToTemplate,
        count: usize,
    ) -> Result<Identification, GalleryError> {
        let probe = self.rank(&[recording], count.max(CLOSED_SET_MEMBERS))?.swap_remove(0)?;
        let mut found = probe.decide(count, self.false_match_rate)?;
        for (candidate, probability) in found.candidates.iter_mut().zip(probe.ranking.probabilities()) {
            candidate.probability = Some(probability);
        }
        self.unless_replayed(&probe.template, Identification { is_closed_set: true, ..found })
    }

    fn identify_each(
        &self,
        recordings: &[impl ToTemplate],
        count: usize,
        risk: f64,
    ) -> Result<Vec<Result<Identification, Refusal>>, GalleryError> {
        let decide = |probe: Result<Probe, Refusal>| {
            let probe = probe?;
            self.unless_replayed(&probe.template, probe.decide(count, risk)?)
        };
        let keep_refusal = |decided| match decided {
            Err(GalleryError::Refused(refusal)) => Ok(Err(refusal)),
            other => other.map(Ok),
        };
        self.rank(recordings, count)?.into_iter().map(decide).map(keep_refusal).collect()
    }

    fn unless_replayed(
        &self,
        template: &BeatTemplate,
        found: Identification,
    ) -> Result<Identification, GalleryError> {
        if let Some(history) = &self.history {
            history.judge(&self.database, &found.claim(template))?;
        }
        Ok(found)
    }

    /// The person whom a template is most like, if any can be compared with it.
    pub(crate) fn nearest_name(&self, template: &BeatTemplate) -> Result<Option<String>, GalleryError> {
        let probe = self.rank(&[template], 1)?.swap_remove(0).ok();
        Ok(probe.and_then(|probe| Some(probe.search.name(probe.ranking.members().first()?).into())))
    }

    /// Finds at least the `count` best people for each recording.
    fn rank(
        &self,
        recordings: &[impl ToTemplate],
        count: usize,
    ) -> Result<Vec<Result<Probe, Refusal>>, GalleryError> {
        let mut probes = Vec::new();
        for template in map_in_parallel(recordings, |recording| self.template_of(recording)) {
            probes.push(match template {
                Ok(template) => {
                    let (offer, search) = self.database.search_for(&template)?;
                    search.check_leads().map(|()| Probe {
                        template,
                        offer,
                        search,
                        ranking: Ranking::default(),
                    })
                }
                Err(refusal) => Err(refusal),
            });
        }
        let mut usable: Vec<&mut Probe> = probes.iter_mut().flatten().collect();
        usable.sort_by_key(|probe| Arc::as_ptr(&probe.search));
        usable
            .chunk_by_mut(|a, b| Arc::ptr_eq(&a.search, &b.search))
            .for_each(|probes| rank_together(probes, count));
        Ok(probes)
    }
}

/// Probes of one search pass over its people together.
fn rank_together(probes: &mut [&mut Probe], count: usize) {
    let search = probes[0].search.clone();
    for (number, group) in search.groups.iter().enumerate() {
        let vectors = map_in_parallel(probes, |probe| {
            group.peers.model().direction_of([&probe.template]).unwrap_or_default()
        });
        let nearest = group
            .shelves
            .search(&Vec::from_iter(vectors.iter().map(Vec::as_slice)), Ranking::shortlist(count));
        let rankings = map_in_parallel(&Vec::from_iter(vectors.iter().zip(nearest)), |(vector, nearest)| {
            let mut ranking = Ranking::default();
            ranking.add(number, &group.peers, &group.shelves, vector, nearest, &mut Workspace::default());
            ranking
        });
        probes.iter_mut().zip(rankings).for_each(|(probe, ranking)| probe.ranking.merge(ranking));
    }
}

pub(crate) fn caveats_of_recording(
    template: &BeatTemplate,
    offer: &Offer,
) -> impl Iterator<Item = Caveat> + use<> {
    let left_out = (!template.left_out().is_empty()).then_some(Caveat::LeadLeftOut);
    left_out.into_iter().chain(offer.wild_scale.map(Caveat::Scale))
}

impl Probe {
    fn decide(&self, count: usize, risk: f64) -> Result<Identification, GalleryError> {
        let mut found = Identification::of_nobody(self.search.threshold(risk)?, self.template.quality());
        found.fill(&self.search, &self.ranking, count);
        found.caveats.extend(caveats_of_recording(&self.template, &self.offer));
        Ok(found)
    }
}

impl Identification {
    pub(crate) fn of_nobody(threshold: Threshold, quality: f64) -> Self {
        Self { candidates: Vec::new(), threshold, quality, caveats: Vec::new(), is_closed_set: false }
    }

    /// A replay that was changed too much to match may still be traced to one of the next candidates.
    pub(crate) fn claim<'a>(&'a self, template: &'a BeatTemplate) -> Claim<'a> {
        let accepted = self.best_match();
        let suspects = self.candidates.iter().take(if accepted.is_some() { 1 } else { CANDIDATES });
        Claim { template, names: suspects.map(Candidate::name).collect(), accepted, overlapping: None }
    }

    /// Overwrites candidates and caveats with those of a ranking, reusing their memory.
    pub(crate) fn fill(&mut self, search: &Search, ranking: &Ranking, count: usize) {
        let nobody = Candidate { name: String::new(), score: 0.0, probability: None };
        self.candidates.resize(ranking.members().len().min(count.max(1)), nobody);
        for (candidate, member) in self.candidates.iter_mut().zip(ranking.members()) {
            search.name(member).clone_into(&mut candidate.name);
            candidate.score = member.fit.score;
        }
        self.caveats.clear();
        self.caveats.extend(ranking.caveats(self.threshold));
        self.caveats.extend((!search.apart.is_empty()).then_some(Caveat::NotAllCompared));
    }
}
