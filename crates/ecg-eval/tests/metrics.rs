//! Metrics against scikit-learn and pyeer (`peers/metrics_reference.py`), and at their edges.

use approx::assert_abs_diff_eq;
use ecg_eval::{EvalError, EventScore, Item, Protocol, Report, ScoreMatrix, Scores};
use proptest::prelude::*;
use std::collections::HashMap;

#[test]
fn figures_agree_with_the_references_with_and_without_ties() {
    let cases: Vec<HashMap<String, Vec<f64>>> = serde_json::from_str(include_str!("reference.json")).unwrap();
    assert!(cases.len() == 3 && cases[0].contains_key("cmc"));
    for case in cases {
        let mut matrix = ScoreMatrix::new((0..5).map(|person| person.to_string()));
        case["scores"]
            .chunks(5)
            .zip(&case["truth"])
            .for_each(|(row, own)| matrix.push(&own.to_string(), row.into()).unwrap());
        let (scores, confusion) = (matrix.scores().unwrap(), matrix.confusion());
        let curve: Vec<_> = scores.curve().filter(|point| !point.threshold().is_nan()).collect();
        let found: [(&str, Vec<f64>); 15] = [
            ("thresholds", curve.iter().map(|point| point.threshold()).collect()),
            ("fmr", curve.iter().map(|point| point.fmr()).collect()),
            ("fnmr", curve.iter().map(|point| point.frr()).collect()),
            ("fmr", case["thresholds"].iter().map(|&threshold| scores.fmr(threshold)).collect()),
            ("fnmr", case["thresholds"].iter().map(|&threshold| scores.fnmr(threshold)).collect()),
            ("auc", vec![scores.auc()]),
            ("eer", vec![scores.eer()]),
            ("eer_fvc2000", vec![scores.eer_fvc2000()]),
            ("d_prime", vec![scores.d_prime()]),
            ("cllr", vec![scores.cllr()]),
            ("fnmr_at_fmr", vec![scores.fnmr_at_fmr(0.1)]),
            ("cmc", matrix.cmc()[..3].into()),
            ("confusion", (0..25).map(|i| confusion.count(i / 5, Some(i % 5)) as f64).collect()),
            ("sensitivity", (0..5).map(|person| confusion.sensitivity(person)).collect()),
            ("specificity", (0..5).map(|person| confusion.specificity(person)).collect()),
        ];
        for (name, found) in found.iter().filter(|(name, _)| case.contains_key(*name)) {
            println!("{name}");
            assert_abs_diff_eq!(found[..], case[*name][..], epsilon = 1e-9);
        }
    }
}

#[test]
fn refusals_ties_and_empty_classes_are_defined() {
    let scores = Scores::new(vec![3.0, 1.0, f64::NAN, f64::NAN], vec![2.0, 0.0, 0.0, f64::NAN]).unwrap();
    assert_eq!(
        [scores.fnmr(2.0), scores.frr(2.0), scores.fmr(2.0), scores.far(2.0)],
        [0.5, 0.75, 1.0 / 3.0, 0.25]
    );
    assert_eq!((scores.hter(2.0), scores.failure_to_acquire(), scores.eer()), (0.5, 3.0 / 8.0, 0.5));
    let tied = Scores::new(vec![1.0; 3], vec![1.0; 4]).unwrap();
    assert_eq!((tied.eer(), tied.auc(), tied.fnmr_at_fmr(0.5)), (0.5, 0.5, 1.0));
    assert_eq!(Scores::new(vec![f64::INFINITY], vec![f64::NEG_INFINITY]).unwrap().eer(), 0.0);
    assert_eq!(Scores::new(vec![f64::NAN], vec![0.0]).unwrap().eer(), 1.0);
    assert_eq!(Scores::new(vec![], vec![0.0]), Err(EvalError::EmptyClass("genuine")));
    assert_eq!(Scores::new(vec![0.0], vec![f64::NAN]), Err(EvalError::EmptyClass("impostor")));
    assert!(ScoreMatrix::new(["a"]).rank(1).is_nan());
}

fn mixed() -> ScoreMatrix {
    let mut matrix = ScoreMatrix::new(["a", "=b<script>", "never enrolled"]);
    for (person, [a, b]) in [
        ("a", [0.9, 0.1]),
        ("a", [0.4, 0.3]),
        ("a", [0.5, 0.5]),
        ("=b<script>", [0.7, 0.6]),
        ("x", [0.2, 0.6]),
        ("y", [0.1, 0.0]),
    ] {
        matrix.push(person, vec![a, b, f64::NAN]).unwrap();
    }
    matrix.push_refused("=b<script>");
    matrix
}

#[test]
fn open_set_and_vote_figures_count_every_kind_of_miss() {
    let matrix = mixed();
    assert_eq!((matrix.rank(1), matrix.rank(2), matrix.admitted().rank(1)), (0.4, 0.8, 0.5));
    assert_eq!((matrix.fpir(0.5), matrix.fnir(0.5), matrix.fnir_at_fpir(0.5)), (0.5, 0.8, 0.6));
    assert_eq!((matrix.majority_accuracy(), matrix.unenrolled()), (0.5, vec!["never enrolled"]));
    assert_eq!((matrix.confusion().count(0, Some(1)), matrix.confusion().count(1, None)), (1, 1));
    assert_abs_diff_eq!(
        matrix.fused(3).unwrap().probes().next().unwrap().1[..2],
        [0.6, 0.3][..],
        epsilon = 1e-12
    );
}

#[test]
fn names_stay_text_in_html_and_csv() {
    let mut report = Report::new("<script>");
    report.add("<script>", &[("<script>", "<script>".into())], Some("<script>"), &mixed()).unwrap();
    assert!(!report.to_html().contains("<script") && report.to_html().contains("=b&#60;script"));
    assert!(mixed().to_csv().contains(",\"'=b<script>\"") && !mixed().to_csv().contains("\"="));
}

#[test]
fn intervals_resample_people_and_not_probes() {
    let mut matrix = ScoreMatrix::new((0..100).map(|person| person.to_string()));
    for person in (0..500).map(|probe| probe % 100) {
        matrix
            .push(
                &person.to_string(),
                (0..100).map(|other| f64::from((other == person) == (person < 50))).collect(),
            )
            .unwrap();
    }
    // The binomial interval of 100 people; that of 500 probes would be less than half as wide.
    let (low, high) = matrix.interval(1000, 0, |drawn| drawn.rank(1));
    assert_abs_diff_eq!([low, high][..], [0.402, 0.598][..], epsilon = 0.015);
}

#[test]
fn each_protocol_takes_its_recordings() {
    let items = [("a", "1", "x"), ("a", "1", "y"), ("a", "2", "z"), ("b", "2", "x"), ("c", "1", "y")]
        .map(|(p, s, n)| Item::new(p, s, n));
    let sides = |name: &str| {
        let split = name.parse::<Protocol>()?.split(&items)?;
        Ok([split.enrolment(), split.probes()]
            .map(|parts| parts.iter().map(|part| part.item()).collect::<Vec<_>>()))
    };
    assert_eq!(sides("1-to-2"), Ok([vec![0, 1, 4], vec![2]]));
    assert_eq!(sides("x-to-y"), Ok([vec![0, 3], vec![1]]));
    assert_eq!(sides("later-days"), Ok([vec![0, 1, 3, 4], vec![2]]));
    assert_eq!(sides("cross-record"), Ok([vec![0, 1, 3, 4], vec![2]]));
    assert!(matches!(sides("1-to-1"), Err(EvalError::EmptySplit { .. })) && sides("nonsense").is_err());
    let split = Protocol::time_disjoint().split(&items).unwrap();
    assert_eq!((split.enrolment()[0].span(), split.probes()[0].span()), ((0.0, 0.7), (0.7, 1.0)));
}

#[test]
fn the_nearer_of_two_detections_matches() {
    let score = EventScore::compare(&[10.0, 20.0], &[8.0, 10.5, 21.5], 3.0);
    assert_eq!(
        (score.matched(), score.extra(), score.f1(), score.mean_error(), score.error_deviation()),
        (2, 1, 0.8, 1.0, 0.5)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn auc_counts_pairs_and_swapping_the_classes_keeps_the_eer(
        genuine in prop::collection::vec((-5..9).prop_map(f64::from), 1..30),
        impostor in prop::collection::vec((-9..5).prop_map(f64::from), 1..30),
    ) {
        let wins: f64 = genuine.iter().flat_map(|g| impostor.iter().map(move |i| f64::from(g > i) + f64::from(g == i) / 2.0)).sum();
        let scores = Scores::new(genuine.clone(), impostor.clone()).unwrap();
        assert_abs_diff_eq!(scores.auc(), wins / (genuine.len() * impostor.len()) as f64, epsilon = 1e-12);
        let negated = |class: &[f64]| class.iter().map(|x| -x).collect();
        assert_abs_diff_eq!(scores.eer(), Scores::new(negated(&impostor), negated(&genuine)).unwrap().eer(), epsilon = 1e-12);
    }
}
