//! The other names that are worth comparing a recording with.
//!
//! Everyone is searched on the leads that most people have, or on one lead where either side lacks some of those. So
//! nobody has to be embedded again for each set of leads that occurs.

use super::compare::{Comparer, Result};
use crate::index::{Index, IndexBuilder};
use crate::model::View;
use crate::people::StoredRecording;
use crate::people::storage::{Scan, Storage};
use crate::people::summary::visit_members;
use crate::scoring::Peers;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

/// How many other names are proposed from each index.
const PROPOSED: usize = 2;

/// A name, and about how rarely a stranger would come as close to it.
pub(super) type Proposal = (String, f64);

pub(super) struct Nearest {
    usual_view: View,
    usual_peers: Arc<Peers>,
    plain_peers: Arc<Peers>,
    /// Those who have the usual view, in it and on one lead; and those who lack it, on one lead.
    usual: Index,
    usual_on_one_lead: Index,
    unusual: Index,
}

impl Nearest {
    pub fn new<S: Storage>(comparer: &Comparer<S>) -> Result<Self> {
        let (matcher, plain_view) = (comparer.matcher, View::default());
        let usual_view = matcher.read(|transaction| {
            let (storage, mut views) = (transaction.current()?.0, Vec::new());
            visit_members(storage, matcher.model(), Scan::Peers, |member| {
                views.extend(View::usual_among(member.views).last());
                Ok(if views.len() < Peers::MAX { Continue(()) } else { Break(()) })
            })?;
            Ok(View::most_common(views.into_iter()))
        })?;
        let (usual_peers, plain_peers) = (comparer.peers(&usual_view)?, comparer.peers(&plain_view)?);
        let mut builders = [&usual_peers, &plain_peers, &plain_peers]
            .map(|peers| IndexBuilder::new(peers.model().dimensions(), false));
        matcher.read(|transaction| {
            visit_members(transaction.current()?.0, matcher.model(), Scan::All, |mut member| {
                let [usual, usual_on_one_lead, unusual] = &mut builders;
                let in_usual_view = member.take_reference(&usual_view, usual_peers.model())?;
                in_usual_view.iter().for_each(|own| usual.push(member.name, &own.mean));
                if !usual_view.is_plain() {
                    let index = if in_usual_view.is_some() { usual_on_one_lead } else { unusual };
                    let plain = member.take_reference(&plain_view, plain_peers.model())?;
                    plain.iter().for_each(|own| index.push(member.name, &own.mean));
                }
                Ok(Continue(()))
            })
        })?;
        let [usual, usual_on_one_lead, unusual] = builders.map(IndexBuilder::finish);
        Ok(Self { usual_view, usual_peers, plain_peers, usual, usual_on_one_lead, unusual })
    }

    /// About how many different hearts there are, each of which gives a stranger one more chance.
    pub fn hearts(&self) -> usize {
        self.usual_peers.hearts_among(self.usual.len() + self.unusual.len()).max(1)
    }

    /// The proposals for each recording, which comes with the name that it is filed under.
    pub fn propose<S: Storage>(
        &self,
        comparer: &Comparer<S>,
        recordings: &[(&str, &StoredRecording)],
    ) -> Vec<Vec<Proposal>> {
        let (usual, unusual): (Vec<usize>, _) = (0..recordings.len())
            .partition(|&own| comparer.view_of(recordings[own].1).covers(&self.usual_view));
        let searches = [
            (&self.usual, &self.usual_peers, &usual),
            (&self.usual_on_one_lead, &self.plain_peers, &unusual),
            (&self.unusual, &self.plain_peers, &Vec::from_iter(0..recordings.len())),
        ];
        let (mut proposals, mut mean) = (vec![Vec::new(); recordings.len()], Vec::new());
        for (index, peers, positions) in searches.into_iter().filter(|(index, ..)| !index.is_empty()) {
            let vectors =
                Vec::from_iter(positions.iter().map(|&own| recordings[own].1.template.vector(peers.model())));
            let probes = Vec::from_iter(vectors.iter().map(|own| &**own));
            for ((&position, probe), found) in
                positions.iter().zip(&probes).zip(index.search(&probes, PROPOSED + 1))
            {
                let name = recordings[position].0;
                for (row, _) in found.into_iter().filter(|&(row, _)| index.name(row) != name).take(PROPOSED) {
                    index.unpack(row, &mut mean);
                    proposals[position]
                        .push((index.name(row).into(), peers.compare(probe, &mean, &[name]).rarity));
                }
            }
        }
        proposals
    }
}
