//! What a matcher keeps in memory of one state of its storage.

use super::Settings;
use super::search::{Group, ProbeSearch, Search};
use crate::index::{Index, IndexBuilder, Reference};
use crate::model::{Recognizer, View};
use crate::people::storage::{Scan, Storage, load, peer_order};
use crate::people::summary::{Summary, visit_members};
use crate::people::{GalleryError, Member};
use crate::scoring::Peers;
use ecg_dsp::stats;
use ecg_features::fiducial::BeatTemplate;
use ecg_features::rhythm::{Rhythm, Rhythms};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

type Result<T> = std::result::Result<T, GalleryError>;

/// The most people who are looked through for peers with the right leads, which bounds the time of a verification.
const MAX_LOOKED_AT: usize = 16 * Peers::MAX;
/// Leads that drop out make new views, and only the latest few keep their search and their peers.
const MAX_SEARCHES: usize = 8;
const MAX_SAMPLES: usize = 64;
/// The people whose histories stay in memory.
const MAX_HISTORIES: usize = 16;
/// No heart on the same device is this many times taller or smaller than the usual one.
const WILD_SCALE: f64 = 8.0;

/// A person whom a write added, changed or removed.
pub(super) struct Change {
    pub name: String,
    pub is_new: bool,
    /// Otherwise only their history is another.
    pub has_other_recordings: bool,
}

/// Whatever earlier calls have needed. It never changes while it is shared.
#[derive(Clone)]
pub(super) struct Snapshot {
    model: Recognizer,
    shares_gain: bool,
    usual_height: Option<f64>,
    samples: Vec<Sample>,
    searches: Vec<Arc<Search>>,
    histories: Vec<Arc<History>>,
}

/// A member whose history is laid out for searching.
pub(super) struct History {
    pub member: Member,
    pub rhythms: Rhythms,
}

/// The peers of one view.
#[derive(Clone)]
struct Sample {
    view: View,
    peers: Arc<Peers>,
    /// Someone later in the order of peers is none, and cannot become one by enrolling.
    last_order: u32,
}

/// Adds `item` as the latest of at most `most`, and returns it.
fn keep_latest<T: Clone>(kept: &mut Vec<T>, most: usize, item: T) -> T {
    kept.insert(0, item.clone());
    kept.truncate(most);
    item
}

impl Snapshot {
    pub fn new(storage: &dyn Storage, model: &Recognizer) -> Result<Self> {
        let (samples, searches, histories) = Default::default();
        let mut snapshot = Self {
            model: model.clone(),
            shares_gain: false,
            usual_height: None,
            samples,
            searches,
            histories,
        };
        snapshot.read_gain(storage).map(|()| snapshot)
    }

    fn read_gain(&mut self, storage: &dyn Storage) -> Result<()> {
        self.shares_gain = storage.has_amplitude().map_err(GalleryError::of_storage)?;
        if self.shares_gain {
            let mut heights = Vec::new();
            visit_members(storage, &self.model, Scan::Peers, |member| {
                heights.push(member.height);
                Ok(if heights.len() < Peers::MAX { Continue(()) } else { Break(()) })
            })?;
            let median = stats::median(&mut Vec::from_iter(heights.into_iter().flatten()));
            self.usual_height = Some(median).filter(|median| median.is_finite());
        }
        Ok(())
    }

    /// What a recording is compared on here, and its [wild scale](ProbeSearch::wild_scale).
    pub fn view_of(&self, template: &BeatTemplate) -> (View, Option<f64>) {
        let scale = template.height().zip(self.usual_height).map(|(height, usual)| height / usual);
        let wild_scale = scale.filter(|scale| !(WILD_SCALE.recip()..=WILD_SCALE).contains(scale));
        (self.model.view_of(template, self.shares_gain && wild_scale.is_none()), wild_scale)
    }

    pub fn peers(&mut self, storage: &dyn Storage, view: &View) -> Result<Arc<Peers>> {
        if let Some(sample) = self.samples.iter().find(|sample| sample.view == *view) {
            return Ok(sample.peers.clone());
        }
        let sample = self.read_sample(storage, view, &Peers::none(&self.model.for_view(view)?))?;
        Ok(keep_latest(&mut self.samples, MAX_SAMPLES, sample).peers)
    }

    /// `before` are the view's peers until now, or none under the view's model.
    fn read_sample(&self, storage: &dyn Storage, view: &View, before: &Peers) -> Result<Sample> {
        let (mut members, mut looked_at, mut last_order) = (Vec::new(), 0, u32::MAX);
        visit_members(storage, &self.model, Scan::Peers, |mut member| {
            let name = member.name;
            members
                .extend(member.take_reference(view, before.model())?.map(|own| (name.to_owned(), own.mean)));
            looked_at += 1;
            if members.len() < Peers::MAX && looked_at < MAX_LOOKED_AT {
                return Ok(Continue(()));
            }
            last_order = peer_order(name);
            Ok(Break(()))
        })?;
        Ok(Sample { view: view.clone(), peers: Arc::new(before.renewed(&members)), last_order })
    }

    /// The search of everyone for a probe, if an earlier one has needed it. For one lead this allocates nothing.
    pub fn known_search(&self, probe: &BeatTemplate) -> Option<ProbeSearch> {
        let (view, wild_scale) = self.view_of(probe);
        let search = self.searches.iter().find(|search| search.probe_view == view)?;
        Some(ProbeSearch { search: search.clone(), wild_scale })
    }

    /// The search for a probe: of the `claim`ed person, or else of everyone.
    pub fn search(
        &mut self,
        storage: &dyn Storage,
        settings: &Settings,
        probe: &BeatTemplate,
        claim: Option<&str>,
    ) -> Result<ProbeSearch> {
        let (probe_view, wild_scale) = self.view_of(probe);
        let mut search =
            Search { model: self.model.clone(), probe_view, groups: Vec::new(), not_compared: [].into() };
        if let Some(name) = claim {
            self.add(storage, name, &mut search)?;
            if search.groups.is_empty() && search.not_compared.is_empty() {
                return Err(GalleryError::UnknownPerson(name.into()));
            }
            return Ok(ProbeSearch { search: Arc::new(search), wild_scale });
        }
        if let Some(known) = self.known_search(probe) {
            return Ok(known);
        }
        self.add_everyone(storage, settings.is_parallel, &mut search)?;
        Ok(ProbeSearch {
            search: keep_latest(&mut self.searches, MAX_SEARCHES, Arc::new(search)),
            wild_scale,
        })
    }

    fn add_everyone(&mut self, storage: &dyn Storage, is_parallel: bool, search: &mut Search) -> Result<()> {
        // For each group, in the groups' order: its index, and the sittings of each row.
        let mut builders = Vec::new();
        self.visit_in_groups(
            storage,
            Scan::All,
            search,
            |groups, position, name, Reference { mean, sittings }| {
                if builders.len() < groups.len() {
                    builders.insert(position, (IndexBuilder::new(mean.len(), is_parallel), Vec::new()));
                }
                builders[position].0.push(name, &mean);
                builders[position].1.push(sittings);
            },
        )?;
        for (group, (builder, sittings)) in search.groups.iter_mut().zip(builders) {
            group.index = builder.finish();
            let several = sittings.into_iter().enumerate().filter_map(|(row, own)| Some((row, own?)));
            several.for_each(|(row, own)| group.index.set_sittings(row, own));
        }
        Ok(())
    }

    fn add(&mut self, storage: &dyn Storage, name: &str, search: &mut Search) -> Result<()> {
        self.visit_in_groups(
            storage,
            Scan::One(name),
            search,
            |groups, position, name, Reference { mean, sittings }| {
                let index = &mut groups[position].index;
                index.push(name, &mean);
                sittings.into_iter().for_each(|own| index.set_sittings(index.len() - 1, own));
            },
        )
    }

    /// Gives `visit` each member's reference, with the position of their group, which is made if need be.
    fn visit_in_groups(
        &mut self,
        storage: &dyn Storage,
        scan: Scan,
        search: &mut Search,
        mut visit: impl FnMut(&mut [Group], usize, &str, Reference),
    ) -> Result<()> {
        visit_members(storage, &self.model.clone(), scan, |mut member: Summary| {
            let Some(view) = search.probe_view.best_shared(member.views) else {
                search.not_compared.extend(member.views.iter().cloned());
                return Ok(Continue(()));
            };
            // In order of their views, so that the order of enrolment does not matter.
            let (name, position) = (member.name, search.groups.partition_point(|group| group.view < view));
            if search.groups.get(position).is_none_or(|group| group.view != view) {
                let peers = self.peers(storage, &view)?;
                let index = Index::new(peers.model().dimensions());
                search.groups.insert(position, Group { view: view.clone(), peers, index });
            }
            let reference = member.take_reference(&view, search.groups[position].peers.model())?;
            let reference =
                reference.ok_or_else(|| GalleryError::Damaged("an entry lacks a recording".into()))?;
            visit(&mut search.groups, position, name, reference);
            Ok(Continue(()))
        })
    }

    pub fn history(&mut self, storage: &dyn Storage, name: &str) -> Result<Option<Arc<History>>> {
        match self.histories.iter().find(|known| known.member.name == name) {
            Some(known) => Ok(Some(known.clone())),
            None => Ok(load(storage, name)?.map(|member| self.keep_history(member))),
        }
    }

    /// `member` is as the storage has them.
    pub fn keep_history(&mut self, member: Member) -> Arc<History> {
        let rhythms = member.history.iter().map(|own| (own.id as i64, Rhythm::clone(&own.rhythm))).collect();
        keep_latest(&mut self.histories, MAX_HISTORIES, Arc::new(History { member, rhythms }))
    }

    /// Follows a write, and reads only the peers and those whom it changed.
    pub fn update(&mut self, storage: &dyn Storage, changes: &[Change]) -> Result<()> {
        self.histories.retain(|known| changes.iter().all(|change| change.name != known.member.name));
        let changed = || changes.iter().filter(|change| change.has_other_recordings);
        let Some(first_order) = changed().map(|change| peer_order(&change.name)).min() else { return Ok(()) };
        self.read_gain(storage)?;
        for mut sample in std::mem::take(&mut self.samples) {
            if first_order <= sample.last_order {
                sample = self.read_sample(storage, &sample.view, &sample.peers)?;
            }
            self.samples.push(sample);
        }
        // It is not known whose views were not compared, so a search with any is made again when it is needed.
        let only_adds = changed().all(|change| change.is_new);
        self.searches.retain(|search| only_adds || search.not_compared.is_empty());
        for search in std::mem::take(&mut self.searches) {
            let mut search = Arc::unwrap_or_clone(search);
            for Change { name, is_new, .. } in changed() {
                if !is_new {
                    search.remove(name);
                }
                self.add(storage, name, &mut search)?;
            }
            for group in &mut search.groups {
                group.peers = self.peers(storage, &group.view)?;
            }
            self.searches.push(Arc::new(search));
        }
        Ok(())
    }
}
