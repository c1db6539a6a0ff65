//! What a gallery keeps in memory between calls.

use crate::GalleryError;
use crate::search::{Group, Search};
use crate::store::{self, Member};
use ecg_dsp::stats;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::Recognizer;
use ecg_models::internal::{Peers, Shelves, Stocker, View};
use rusqlite::Connection;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The most people who are looked through for peers with the right leads, which bounds the time of a verification.
const MAX_LOOKED_AT: usize = 16 * Peers::MAX;
/// Leads that drop out make new offers, and only the latest few keep their search.
const MAX_SEARCHES: usize = 8;
const MAX_SAMPLES: usize = 64;
/// No heart on the same device is this many times taller or smaller than the usual one.
const WILD_SCALE: f64 = 8.0;

/// A person whom a write changed, added or removed.
pub(crate) struct Touched {
    pub name: String,
    pub is_new: bool,
}

/// Whatever earlier calls have needed. It never changes while it is shared.
#[derive(Clone)]
pub(crate) struct Index {
    model: Recognizer,
    shares_gain: bool,
    usual_height: Option<f64>,
    samples: Vec<Sample>,
    searches: Vec<Arc<Search>>,
}

/// The peers of one view.
#[derive(Clone)]
struct Sample {
    view: View,
    peers: Arc<Peers>,
    /// Someone with a higher lot is no peer, and cannot become one by enrolling.
    last_lot: u32,
}

/// What a recording is compared on here.
pub(crate) struct Offer {
    pub view: View,
    /// Its height as a multiple of the usual one, if that is so far off that the height is left out.
    pub wild_scale: Option<f64>,
}

impl Sample {
    /// `before` are the view's peers until now, or none under the view's model.
    fn read(db: &Connection, view: &View, before: &Peers) -> Result<Self, GalleryError> {
        let (mut vectors, mut looked_at, mut last_lot) = (Vec::new(), 0, u32::MAX);
        store::by_lot(db, |member| {
            vectors.extend(member.vector(view, before.model())?);
            looked_at += 1;
            if vectors.len() < Peers::MAX && looked_at < MAX_LOOKED_AT {
                return Ok(ControlFlow::Continue(()));
            }
            last_lot = member.lot()?;
            Ok(ControlFlow::Break(()))
        })?;
        Ok(Self {
            view: view.clone(),
            peers: Arc::new(before.renewed(vectors.iter().map(Vec::as_slice))),
            last_lot,
        })
    }
}

impl Index {
    pub fn new(db: &Connection, model: &Recognizer) -> Result<Self, GalleryError> {
        let mut index = Self {
            model: model.clone(),
            shares_gain: false,
            usual_height: None,
            samples: Vec::new(),
            searches: Vec::new(),
        };
        index.read_gain(db).map(|()| index)
    }

    fn read_gain(&mut self, db: &Connection) -> Result<(), GalleryError> {
        self.shares_gain = store::shares_gain(db)?;
        if self.shares_gain {
            let mut heights = Vec::new();
            store::by_lot(db, |member| {
                heights.push(member.height()?);
                Ok(if heights.len() < Peers::MAX {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            })?;
            let median = stats::median(&mut Vec::from_iter(heights.into_iter().flatten()));
            self.usual_height = Some(median).filter(|median| median.is_finite());
        }
        Ok(())
    }

    pub fn offer(&self, template: &BeatTemplate) -> Offer {
        let scale = template.height().zip(self.usual_height).map(|(height, usual)| height / usual);
        let wild_scale = scale.filter(|scale| !(WILD_SCALE.recip()..=WILD_SCALE).contains(scale));
        Offer { view: self.model.view_of(template, self.shares_gain && wild_scale.is_none()), wild_scale }
    }

    pub fn known_peers(&self, view: &View) -> Option<Arc<Peers>> {
        self.samples.iter().find(|sample| sample.view == *view).map(|sample| sample.peers.clone())
    }

    pub fn peers(&mut self, db: &Connection, view: &View) -> Result<Arc<Peers>, GalleryError> {
        if let Some(peers) = self.known_peers(view) {
            return Ok(peers);
        }
        if self.samples.len() == MAX_SAMPLES {
            self.samples.remove(0);
        }
        let sample = Sample::read(db, view, &Peers::new(&self.model.for_view(view)?, []))?;
        self.samples.push(sample.clone());
        Ok(sample.peers)
    }

    pub fn known_search(&self, offer: &View) -> Option<Arc<Search>> {
        self.searches.iter().find(|search| search.offer == *offer).cloned()
    }

    pub fn search(&mut self, db: &Connection, offer: &View) -> Result<Arc<Search>, GalleryError> {
        if let Some(search) = self.known_search(offer) {
            return Ok(search);
        }
        let mut search = Search {
            model: self.model.clone(),
            offer: offer.clone(),
            groups: Vec::new(),
            apart: Default::default(),
        };
        self.add_everyone(db, &mut search)?;
        if self.searches.len() == MAX_SEARCHES {
            self.searches.remove(0);
        }
        let search = Arc::new(search);
        self.searches.push(search.clone());
        Ok(search)
    }

    fn add_everyone(&mut self, db: &Connection, search: &mut Search) -> Result<(), GalleryError> {
        // One for each group, in the groups' order.
        let (mut stockers, mut vector) = (Vec::new(), Vec::new());
        store::each_member(db, |member| {
            let Some(position) = self.group_for(db, &member, search)? else { return Ok(()) };
            let Group { view, peers, .. } = &search.groups[position];
            if stockers.len() < search.groups.len() {
                stockers.insert(position, Stocker::new(peers.model().dimensions()));
            }
            if member.vector_into(view, peers.model(), &mut vector)? {
                stockers[position].push(member.name, &vector);
            }
            Ok(())
        })?;
        search.groups.iter_mut().zip(stockers).for_each(|(group, stocker)| group.shelves = stocker.finish());
        Ok(())
    }

    fn add(&mut self, db: &Connection, member: &Member, search: &mut Search) -> Result<(), GalleryError> {
        let Some(position) = self.group_for(db, member, search)? else { return Ok(()) };
        let Group { view, peers, shelves } = &mut search.groups[position];
        if let Some(vector) = member.vector(view, peers.model())? {
            shelves.push(member.name, &vector);
        }
        Ok(())
    }

    /// The position of a member's group, which is made if need be. `None` sets apart someone who shares no lead.
    fn group_for(
        &mut self,
        db: &Connection,
        member: &Member,
        search: &mut Search,
    ) -> Result<Option<usize>, GalleryError> {
        let Some(view) = search.offer.best_shared(member.offers) else {
            search.apart.extend(member.offers.iter().cloned());
            return Ok(None);
        };
        // In order of their views, so that the order of enrolment does not matter.
        let position = search.groups.partition_point(|group| group.view < view);
        if search.groups.get(position).is_none_or(|group| group.view != view) {
            let peers = self.peers(db, &view)?;
            let shelves = Shelves::new(peers.model().dimensions());
            search.groups.insert(position, Group { view, peers, shelves });
        }
        Ok(Some(position))
    }

    /// Follows a write, and reads only the peers and those whom it touched.
    pub fn update(&mut self, db: &Connection, touched: &[Touched]) -> Result<(), GalleryError> {
        if touched.is_empty() && store::shares_gain(db)? == self.shares_gain {
            return Ok(());
        }
        self.read_gain(db)?;
        let lowest_lot = touched.iter().map(|person| Peers::lot(&person.name)).min().unwrap_or(u32::MAX);
        for sample in self.samples.iter_mut().filter(|sample| lowest_lot <= sample.last_lot) {
            *sample = Sample::read(db, &sample.view, &sample.peers)?;
        }
        // It is not known whose offers are apart, so a search with any is made again when it is needed.
        let only_adds = touched.iter().all(|person| person.is_new);
        for search in std::mem::take(&mut self.searches)
            .into_iter()
            .filter(|search| only_adds || search.apart.is_empty())
        {
            let mut search = Arc::unwrap_or_clone(search);
            for Touched { name, is_new } in touched {
                if !is_new {
                    search.remove(name);
                }
                store::member(db, name, |member| self.add(db, &member, &mut search))?;
            }
            for group in &mut search.groups {
                group.peers = self.peers(db, &group.view)?;
            }
            self.searches.push(Arc::new(search));
        }
        Ok(())
    }
}
