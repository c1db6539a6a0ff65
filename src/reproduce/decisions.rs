//! Whether decisions keep their stated risk, and whether enrolment notices mistakes.

use super::populations::{self, Named};
use super::{Finding, Sources, Study};
use crate::experiment::{Subject, measure_galleries};
use crate::{Error, Experiment, SizeSweep, standard_protocols};
use ecg_eval::{GalleryFigures, Share};
use ecg_features::fiducial::BeatTemplate;
use ecg_io::{Dataset, DatasetKind};
use ecg_models::{Labelled, Population, Recognizer, Training};
use ecg_recognition::{EnrollOptions, GalleryError, Matcher};
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

const COPIES: usize = 100;
/// Enrolments for each size of gallery, each of which then gets a right and a wrong recording.
const ENROLMENTS: usize = 400;

pub(super) fn studies() -> Vec<Study> {
    vec![
        Study::new(
            "decisions-left-out",
            DatasetKind::Ptbxl,
            "each training population, under a rule that was fitted without it; 1% risk",
            left_out,
        ),
        Study::new(
            "decisions-mixed",
            DatasetKind::Heartprint,
            "49 Heartprint people, session 1 to 2, in galleries that hold others too; 1% risk",
            mixed,
        ),
        Study::new(
            "decisions-enrolment",
            DatasetKind::Heartprint,
            "names with one recording of session 1 get one of session 2: their own, or a stranger's",
            enrolment,
        ),
    ]
}

fn findings(label: &str, figures: &GalleryFigures) -> [Finding; 3] {
    let rows = [
        ("impostors accepted", figures.impostors_accepted),
        ("strangers matched", figures.strangers_matched),
        ("members named", figures.members_named),
    ];
    rows.map(|(what, share)| Finding::new(format!("{what}, {label}"), share.rate(), None))
}

/// Everyone enrols on their first recording and probes with their last. Someone with only one just enrols.
fn subjects(population: &Population) -> Vec<Subject> {
    let subject = |(number, templates): (usize, &Vec<BeatTemplate>)| Subject {
        name: number.to_string(),
        days_in_use: Vec::new(),
        enrolled: vec![templates[0].clone().into()],
        probes: templates[1..].last().map(|last| Some(last.clone().into())).into_iter().collect(),
    };
    population.people().iter().enumerate().map(subject).collect()
}

fn matcher_of<'a>(model: &Recognizer, people: impl Iterator<Item = &'a Subject>) -> Result<Matcher, Error> {
    let matcher = Matcher::new(model);
    for (number, person) in people.enumerate() {
        person.enrol_as(&format!("other {number}"), &matcher)?;
    }
    Ok(matcher)
}

fn left_out(_: Dataset, sources: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let (all, mut found) = (populations::load(sources.0)?, Vec::new());
    for family in all.chunk_by(|a, b| a.family == b.family) {
        let others = all.iter().filter(|other| other.family != family[0].family);
        let model = Recognizer::embedding().calibrate(others.map(|other| &other.population))?;
        for Named { name, population, .. } in family {
            let (subjects, sweep) = (subjects(population), SizeSweep::new().sizes([2, 5, 10, 24, 49]));
            for figures in measure_galleries(&Matcher::new(&model), &subjects, &sweep)? {
                found.extend(findings(&format!("{name}, {} people", figures.size), &figures));
            }
            if family[0].family == "strap" {
                let hand_held = all.iter().filter(|other| other.family == "CinC");
                let others: Vec<_> =
                    hand_held.flat_map(|other| self::subjects(&other.population)).take(90).collect();
                let base = matcher_of(&model, others.iter())?;
                for figures in measure_galleries(&base, &subjects, &SizeSweep::new().sizes([3, 10, 24]))? {
                    found.extend(findings(
                        &format!("{name}, {} people among 90 of CinC 2017", figures.size),
                        &figures,
                    ));
                }
            }
        }
    }
    Ok(found)
}

fn mixed(data: Dataset, sources: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let model = Recognizer::embedding();
    let subjects_of = |data: &Dataset| {
        Ok::<_, Error>(Experiment::load(data, &standard_protocols(data.kind())[0])?.subjects())
    };
    let subjects = subjects_of(&data)?;
    let others = subjects_of(&Dataset::open(DatasetKind::EcgId, sources.0.join(DatasetKind::EcgId.name()))?)?;
    let others = || others.iter().filter(|other| !other.enrolled.is_empty());
    let bases = [
        ("alone", Matcher::new(&model)),
        ("after ECG-ID's 90", matcher_of(&model, others())?),
        ("after one recording under 100 names", matcher_of(&model, others().take(1).cycle().take(COPIES))?),
    ];
    let mut found = Vec::new();
    for (label, base) in bases {
        let figures = measure_galleries(&base, &subjects, &SizeSweep::new().sizes([49]))?;
        found.extend(figures.iter().flat_map(|figures| findings(label, figures)));
    }
    Ok(found)
}

/// A person's first usable recording for enrolment, and their probes.
struct Visits<'a> {
    name: &'a str,
    first: BeatTemplate,
    later: Vec<BeatTemplate>,
}

fn enrolment(data: Dataset, _: &Sources, _: &Training) -> Result<Vec<Finding>, Error> {
    let experiment = Experiment::load(&data, &standard_protocols(data.kind())[0])?;
    let templates = |recordings: &[Labelled], name: &str| -> Vec<BeatTemplate> {
        let own = recordings.iter().filter(|recording| recording.person() == name);
        own.filter_map(|recording| BeatTemplate::from_signal(recording.signal()).ok()).collect()
    };
    let visits = |name| {
        let first = templates(experiment.enrolment(), name).into_iter().next()?;
        Some(Visits { name, first, later: templates(experiment.probes(), name) })
    };
    let mut people: Vec<Visits> = data.people().into_iter().filter_map(visits).collect();
    let (mut random, mut found) = (ChaCha8Rng::seed_from_u64(0), Vec::new());
    for size in [1, 3, 10, 49] {
        let [mut wrong, mut right, mut second_name, mut new_person] = [Share::default(); 4];
        for _ in 0..ENROLMENTS.div_ceil(size) {
            people.shuffle(&mut random);
            let Some((members, strangers)) = people.split_at_checked(size) else { break };
            let gallery = Matcher::new(&Recognizer::default());
            gallery.enroll_batch(members.iter().map(|member| (member.name, &member.first)))?;
            for member in members {
                if let Some(own) = member.later.choose(&mut random) {
                    right.count(warns(&gallery, member.name, own, "mismatch")?);
                    second_name.count(warns(&gallery, "a new name", own, "duplicate")?);
                }
                if let Some(other) = strangers.choose(&mut random).and_then(|other| other.later.first()) {
                    wrong.count(warns(&gallery, member.name, other, "mismatch")?);
                    new_person.count(warns(&gallery, "a new name", other, "duplicate")?);
                }
            }
        }
        let rows = [
            ("mismatch for a wrong recording", wrong),
            ("mismatch for a right recording", right),
            ("duplicate for a member's second name", second_name),
            ("duplicate for a new person", new_person),
        ];
        found.extend(
            rows.map(|(what, share)| Finding::new(format!("{what}, {size} people"), share.rate(), None)),
        );
    }
    Ok(found)
}

/// Whether enrolling gives a warning of this kind. The gallery is left as it was.
fn warns(gallery: &Matcher, name: &str, template: &BeatTemplate, kind: &str) -> Result<bool, Error> {
    match gallery.enroll_checked(name, &[template], &EnrollOptions::new().strict(true)) {
        Err(GalleryError::Suspect(warnings)) => Ok(warnings.iter().any(|warning| warning.kind() == kind)),
        enrolment => Ok(gallery.remove_recording(name, enrolment?.recordings()[0]).map(|()| false)?),
    }
}
