//! Audits of archives with planted mistakes, on PTB-XL's test people who came back on another day.

use super::leads::returning_test_people;
use super::{Finding, Sources, Study};
use crate::Error;
use ecg_dsp::lead_name::INDEPENDENT;
use ecg_eval::Share;
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::{Recognizer, Training};
use ecg_recognition::{Audit, CachedTemplate, FindingKind, Matcher, ToTemplate};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// As many records as this share are misfiled, and as many patients get a second number.
const PLANTED: f64 = 0.02;
const ARCHIVES: u64 = 8;
/// The share of right records that ElectroCardioGuard flags, and the share of mix-ups that it then finds.
const PUBLISHED: (f64, f64) = (0.004, 0.475);
/// The lower ends of the ranges in which stated probabilities are compared with the truth.
const PROBABILITIES: [f64; 4] = [0.9, 0.5, 0.2, 0.0];

pub(super) fn studies() -> Vec<Study> {
    let differences =
        "eight archives on eight leads, with 2% of the records misfiled and as many patients split";
    vec![Study::new("leads-audit", DatasetKind::Ptbxl, differences, audits)]
}

/// A record as an archive has it.
#[derive(Clone)]
struct Record {
    /// The position of the patient whose it is, and of the one whom it is filed under.
    owner: usize,
    filed_under: usize,
    has_second_number: bool,
    /// `None` if it is refused, so that it is never found.
    template: Option<CachedTemplate>,
}

impl Record {
    fn name(&self) -> String {
        format!("{}{}", self.filed_under, if self.has_second_number { "/2" } else { "" })
    }
}

fn patient_of(name: &str) -> &str {
    name.trim_end_matches("/2")
}

/// Gives some patients' later records a second number, and files some records of the others under another patient.
fn plant(mut records: Vec<Record>, people: usize, seed: u64) -> Vec<Record> {
    let (mut random, count) =
        (ChaCha8Rng::seed_from_u64(seed), (PLANTED * records.len() as f64).round() as usize);
    let mut patients = Vec::from_iter(0..people);
    patients.shuffle(&mut random);
    let split = &patients[..count.min(people)];
    for own in records.chunk_by_mut(|a, b| a.owner == b.owner).filter(|own| split.contains(&own[0].owner)) {
        let first_part = own.len().div_ceil(2);
        own[first_part..].iter_mut().for_each(|record| record.has_second_number = true);
    }
    let mut others =
        Vec::from_iter(records.iter_mut().filter(|own| people > 1 && !split.contains(&own.owner)));
    others.shuffle(&mut random);
    for record in others.into_iter().take(count) {
        record.filed_under = (record.owner + random.random_range(1..people)) % people;
    }
    records
}

#[derive(Default)]
struct Tally {
    misfiled_found: Share,
    owner_named: Share,
    others_flagged: Share,
    others_in_any_false_finding: Share,
    splits_found: Share,
    pairs_real: Share,
    top_real: Share,
    real_by_probability: [Share; PROBABILITIES.len()],
    /// For each record, the highest probability that it is flagged with, and whether it is misfiled.
    flags: Vec<(f64, bool)>,
}

impl Tally {
    /// `stored` gives the position among the `records` of each recording's number.
    fn add(&mut self, records: &[Record], stored: &BTreeMap<u64, usize>, audit: &Audit) {
        let is_misfiled = |position: usize| records[position].owner != records[position].filed_under;
        let split = BTreeSet::from_iter(records.iter().filter(|own| own.has_second_number).map(Record::name));
        let planted = split.len() + (0..records.len()).filter(|&own| is_misfiled(own)).count();
        let mut flags = vec![0.0; records.len()];
        let (mut with_owner, mut falsely_paired, mut joined) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for (rank, finding) in audit.findings().iter().enumerate() {
            let mut involved = Vec::from_iter(finding.recordings().map(|own| stored[&own.id()]));
            let is_of_owner = |own: &usize| {
                finding.likely_owner().map(patient_of) == Some(&records[*own].owner.to_string())
            };
            with_owner.extend(involved.iter().copied().filter(is_of_owner));
            let is_real = if finding.kind() == FindingKind::OnePerson {
                let is_split = finding.other().map(patient_of) == Some(patient_of(finding.name()));
                joined.extend(is_split.then(|| format!("{}/2", patient_of(finding.name()))));
                falsely_paired.extend(involved.iter().copied().filter(|_| !is_split));
                self.pairs_real.count(is_split);
                is_split
            } else {
                // Where the audit cannot tell which side is wrong, both count as flagged.
                involved.extend(
                    finding.filed_with().filter(|_| finding.is_undecided()).map(|own| stored[&own.id()]),
                );
                involved.iter().for_each(|&own| flags[own] = finding.probability().max(flags[own]));
                involved.iter().any(|&own| is_misfiled(own))
            };
            if rank < planted {
                self.top_real.count(is_real);
            }
            let range = PROBABILITIES.iter().position(|&lowest| finding.probability() >= lowest);
            range.into_iter().for_each(|range| self.real_by_probability[range].count(is_real));
        }
        (audit.findings().len()..planted).for_each(|_| self.top_real.count(false));
        split.iter().for_each(|name| self.splits_found.count(joined.contains(name)));
        for (position, flag) in flags.into_iter().enumerate() {
            self.flags.push((flag, is_misfiled(position)));
            if is_misfiled(position) {
                self.misfiled_found.count(flag > 0.0);
                self.owner_named.count(with_owner.contains(&position));
            } else {
                self.others_flagged.count(flag > 0.0);
                self.others_in_any_false_finding.count(flag > 0.0 || falsely_paired.contains(&position));
            }
        }
    }

    /// The share of the misfiled that is found above the probability at which more than a `share` of the others is flagged.
    fn found_while_flagging(&self, share: f64) -> f64 {
        let mut others =
            Vec::from_iter(self.flags.iter().filter(|(_, is_misfiled)| !is_misfiled).map(|own| own.0));
        others.sort_by(|a, b| b.total_cmp(a));
        let cutoff = others.get((share * others.len() as f64) as usize).copied().unwrap_or_default();
        let found = self.flags.iter().filter(|&&(flag, is_misfiled)| is_misfiled && flag > cutoff).count();
        found as f64 / self.misfiled_found.attempts() as f64
    }
}

fn audits(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let people = returning_test_people(&data);
    let entries = Vec::from_iter(
        people.iter().enumerate().flat_map(|(owner, own)| own.iter().map(move |own| (owner, own))),
    );
    let record = |&(owner, entry): &(usize, &Entry)| {
        let template = entry.with_leads(INDEPENDENT).load_leads()?.to_template().ok().map(Into::into);
        Ok(Record { owner, filed_under: owner, has_second_number: false, template })
    };
    let records: Vec<Record> = entries.par_iter().map(record).collect::<Result<_, Error>>()?;
    let mut tally = Tally::default();
    for seed in 0..ARCHIVES {
        let (records, archive) =
            (plant(records.clone(), people.len(), seed), Matcher::new(&Recognizer::default()));
        let usable = Vec::from_iter(
            records.iter().enumerate().filter_map(|(at, own)| Some((at, own.template.as_ref()?))),
        );
        let enrolment =
            archive.enroll_batch(usable.iter().map(|&(at, template)| (records[at].name(), template)))?;
        let stored = enrolment.recordings().iter().copied().zip(usable.iter().map(|&(at, _)| at)).collect();
        tally.add(&records, &stored, &archive.audit()?);
    }
    let row = |what: &str, share: Share| {
        Finding::new(format!("{what}, of {}", share.attempts()), share.rate(), None)
    };
    let mut rows = vec![
        row("misfiled records found", tally.misfiled_found),
        row("with their owner named", tally.owner_named),
        row("other records flagged", tally.others_flagged),
        row("other records flagged, or wrongly paired", tally.others_in_any_false_finding),
        Finding::new(
            "misfiled records found while 0.4% are flagged",
            tally.found_while_flagging(PUBLISHED.0),
            Some(PUBLISHED.1),
        ),
        row("split patients found", tally.splits_found),
        row("pairs of names that are real", tally.pairs_real),
        row("top findings that are real, taking as many as were planted", tally.top_real),
    ];
    let by_probability = PROBABILITIES.iter().zip(tally.real_by_probability);
    rows.extend(
        by_probability
            .map(|(lowest, share)| row(&format!("real findings from a probability of {lowest}"), share)),
    );
    Ok(rows)
}
