//! The experiments of the wavelet-pair, GA-BPNN and GMM-HMM papers.

use super::{Finding, Sources, Study, Variant, nsrdb_people, shuffled, wavelet_pair};
use crate::{Error, Experiment, load_labelled};
use ecg_dsp::ndarray::{Array1, Array2, ArrayView2};
use ecg_eval::{Protocol, ScoreMatrix};
use ecg_features::fiducial::{detect_beats, heart_rate};
use ecg_io::{Dataset, DatasetKind};
use ecg_models::ga_bpnn::{Feature, GaBpnn, Learner};
use ecg_models::gmm_hmm::{Decision, GmmHmm, Lda};
use ecg_models::pipeline::{FeatureMatrix, Learn, Pipeline, Scorer};
use ecg_models::{Labelled, Method, ModelError, Trainable, Training};

/// What the GA-BPNN paper cites for RBP, from another paper and with no data set named.
const CITED_RBP: f64 = 0.95791;
/// The QT Database's excerpts of the ST Change Database.
const STDB_IN_QTDB: [&str; 6] = ["sel301", "sel302", "sel306", "sel307", "sel308", "sel310"];

pub(super) fn studies() -> Vec<Study> {
    vec![
        Study::of_paper(
            "wavelet-pair-ecgiddb",
            DatasetKind::EcgId,
            "five seeds, each on 23 people with the last record of 15 held out; the paper's data is private",
            wavelet_pair::on_ecg_id,
        ),
        Study::of_paper(
            "wavelet-pair-heartprint",
            DatasetKind::Heartprint,
            "the same on fingers, with four to six recordings of sessions 1 and 2",
            wavelet_pair::on_heartprint,
        ),
        Study::of_paper(
            "ga-bpnn-ptbdb",
            DatasetKind::Ptbdb,
            "38 people drawn at random, patients included; time-disjoint windows of 10 s",
            |data, _, training, variant| {
                let chosen: Vec<String> =
                    shuffled(data.people(), 0).into_iter().take(38).map(String::from).collect();
                ga_bpnn(
                    &data.filter(|entry| chosen.iter().any(|person| person == entry.person())),
                    training,
                    variant,
                    [0.976, 0.9447],
                )
            },
        ),
        Study::of_paper(
            "ga-bpnn-nsrdb",
            DatasetKind::Qtdb,
            "the 10 of the paper's 18 people who are in qtdb; time-disjoint windows of 10 s",
            |data, _, training, variant| ga_bpnn(&nsrdb_people(data), training, variant, [1.0, 0.978]),
        ),
        Study::of_paper(
            "genetic-algorithm-ecgiddb",
            DatasetKind::EcgId,
            "GA-BPNN on later days, where it has room to gain; the paper makes no such comparison",
            genetic_algorithm,
        ),
        Study::of_paper(
            "gmm-hmm-stdb",
            DatasetKind::Stdb,
            "the exercise records at hand, with qtdb's excerpts of absent ones; the paper has 16",
            gmm_hmm,
        ),
    ]
}

/// `paper` holds its figures for the hierarchy and for AC/DCT.
fn ga_bpnn(
    data: &Dataset,
    training: &Training,
    variant: Variant,
    paper: [f64; 2],
) -> Result<Vec<Finding>, Error> {
    use {Feature::*, Learner::Bpnn, Learner::GaBpnn as Evolved, Learner::NearestNeighbour as Nearest};
    let experiment = Experiment::load(data, &Protocol::time_disjoint())?.training(training.clone());
    let hierarchy = variant.choose(GaBpnn::new(), GaBpnn::as_published());
    let single = |feature, learner| hierarchy.clone().only(feature, learner);
    let table = [
        ("GA-BPNN on global, then on local", hierarchy.clone(), Some(paper[0])),
        ("the same without the genetic algorithm", single(Global, Bpnn).then(Local, Bpnn), None),
        (
            "nearest neighbour on global, then GA-BPNN on local",
            single(Global, Nearest).then(Local, Evolved),
            None,
        ),
        ("GA-BPNN on global", single(Global, Evolved), None),
        ("GA-BPNN on local", single(Local, Evolved), None),
        ("nearest neighbour on global", single(Global, Nearest), None),
        ("nearest neighbour on local", single(Local, Nearest), None),
        ("RBP", single(Rbp, Nearest), Some(CITED_RBP)),
        ("AC/DCT", single(AcDct, Nearest), Some(paper[1])),
    ];
    let mut findings = Vec::new();
    for (label, model, paper) in table {
        let matrix = experiment.run(&model)?;
        findings.push(Finding::new(label, matrix.rank(1), paper));
        if model.kind() == "rbp" {
            findings.push(Finding::new("RBP, right between two people", two_way_accuracy(&matrix), None));
        }
    }
    Ok(findings)
}

/// The share of choices between a probe's own person and one other that go to its own. Each is lost if the probe
/// is refused.
fn two_way_accuracy(matrix: &ScoreMatrix) -> f64 {
    // A probe of rank k wins all but k - 1 choices, and is within the first k, k + 1 and so on.
    let others = matrix.people().len() - 1;
    (1..=others).map(|rank| matrix.rank(rank)).sum::<f64>() / others as f64
}

fn genetic_algorithm(
    data: Dataset,
    _: &Sources,
    training: &Training,
    variant: Variant,
) -> Result<Vec<Finding>, Error> {
    const SEEDS: u64 = 3;
    let (experiment, mut findings) = (Experiment::load(&data, &Protocol::later_days())?, Vec::new());
    for (label, learner) in [("with", Learner::GaBpnn), ("without", Learner::Bpnn)] {
        let settings = variant.choose(GaBpnn::new(), GaBpnn::as_published());
        let model = settings.only(Feature::Global, learner).then(Feature::Local, learner);
        for seed in (0..SEEDS).map(|offset| training.chosen_seed().wrapping_add(offset)) {
            let rank1 = experiment.clone().training(training.clone().seed(seed)).run(&model)?.rank(1);
            findings.push(Finding::new(
                format!("rank-1 {label} the genetic algorithm, seed {seed}"),
                rank1,
                None,
            ));
        }
    }
    Ok(findings)
}

/// Each person's ten-second sequences, from the slowest heart rate to the fastest.
pub(super) fn sequences_by_rate(data: Dataset, sources: &Sources) -> Result<Vec<Vec<Labelled>>, Error> {
    let mut records = load_labelled(&data)?;
    if let Some(qtdb) = sources.open(DatasetKind::Qtdb) {
        let is_new = |name: &str| STDB_IN_QTDB.contains(&name) && !data.people().contains(&&name[3..]);
        records.extend(load_labelled(&qtdb.filter(|entry| is_new(entry.name())))?);
    }
    let sequences = |record: &Labelled| {
        let rate = |signal: &_| heart_rate(&detect_beats(signal).ok()?, record.signal().rate());
        let mut rated: Vec<_> =
            record.signal().windows(10.0).map(|signal| (rate(&signal).unwrap_or(0.0), signal)).collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        rated.into_iter().map(|(_, signal)| Labelled::new(record.person(), signal)).collect()
    };
    Ok(records.iter().map(sequences).collect())
}

/// The paper does not say how many beats its LDA judges at once. This one judges the middle beat of a probe.
struct LdaOfOneBeat;

struct MiddleRow(Box<dyn Scorer>);

impl Learn for LdaOfOneBeat {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        Ok(Box::new(MiddleRow(Lda::new().learn(examples, training)?)))
    }
}

impl Scorer for MiddleRow {
    fn score_rows(&self, rows: ArrayView2<f32>) -> Result<Array2<f64>, ModelError> {
        self.0.score_rows(rows)
    }

    fn score_recording(&self, rows: ArrayView2<f32>) -> Result<Array1<f64>, ModelError> {
        Ok(self.score_rows(rows)?.row(rows.nrows() / 2).to_owned())
    }
}

fn gmm_hmm(
    data: Dataset,
    sources: &Sources,
    training: &Training,
    variant: Variant,
) -> Result<Vec<Finding>, Error> {
    let people = sequences_by_rate(data, sources)?;
    let experiment = |split: &dyn Fn(&[Labelled]) -> [Vec<Labelled>; 2]| {
        let (enrolment, probes): (Vec<_>, Vec<_>) = people.iter().map(|own| split(own).into()).unzip();
        Experiment::new(enrolment.concat(), probes.concat()).training(training.clone())
    };
    let at_random = |own: &[Labelled]| {
        let mut enrolment = shuffled(own.to_vec(), 0);
        let probes = enrolment.split_off(own.len() * 7 / 10);
        [enrolment, probes]
    };
    let conditions = [
        ("all rates, 70/30", experiment(&at_random), [Some(0.11), None, None, Some(0.27), Some(0.25), None]),
        (
            "rest (slowest third), 70/30",
            experiment(&|own| at_random(&own[..own.len() / 3])),
            [Some(0.03), None, None, None, Some(0.035), None],
        ),
        (
            "trained at rest, tested on the fastest fifth",
            experiment(&|own| [own[..own.len() / 3].into(), own[own.len() * 4 / 5..].into()]),
            [None; 6],
        ),
    ];
    let settings = variant.choose(GmmHmm::new(), GmmHmm::as_published());
    let lda = Lda::new();
    let published_lda = Pipeline::new("lda", GmmHmm::as_published(), Lda::new());
    let by_one_beat = Pipeline::new("lda", settings.clone(), LdaOfOneBeat);
    let methods: [(&str, &dyn Method); 6] = [
        ("heart-rate criterion", &settings),
        ("median threshold", &settings.clone().decision(Decision::MedianThreshold)),
        ("maximum likelihood", &settings.clone().decision(Decision::MaximumLikelihood)),
        ("GMM alone", &settings.clone().without_transitions()),
        ("LDA", variant.choose::<&dyn Method>(&lda, &published_lda)),
        ("LDA of a single beat", &by_one_beat),
    ];
    let mut findings = Vec::new();
    for (condition, experiment, paper) in conditions {
        for ((name, method), paper) in methods.into_iter().zip(paper) {
            let label = format!("EER of {} people, {condition}: {name}", people.len());
            findings.push(Finding::new(label, experiment.run(method)?.scores()?.eer(), paper));
        }
    }
    Ok(findings)
}
