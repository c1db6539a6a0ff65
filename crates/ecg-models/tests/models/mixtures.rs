//! Against scikit-learn and hmmlearn (`peers/mixture_reference.py`), and on degenerate data.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ecg_models::gmm_hmm::{Criterion, Em, Gmm, Hmm};
use ndarray::{Array, Array2, Axis, Dimension, IntoDimension, array, s};
use std::collections::HashMap;

fn reference<D: Dimension>(name: &str, shape: impl IntoDimension<Dim = D>) -> Array<f64, D> {
    let mut all: HashMap<String, Vec<f64>> =
        serde_json::from_str(include_str!("../data/mixtures.json")).unwrap();
    Array::from_shape_vec(shape.into_dimension(), all.remove(name).unwrap()).unwrap()
}

#[track_caller]
fn assert_value(found: f64, name: &str) {
    assert_relative_eq!(found, reference(name, 1)[0], max_relative = 1e-8);
}

#[test]
fn the_mixture_agrees_with_scikit_learn() {
    let points = reference("points", (120, 4));
    let gmm =
        Gmm::new(reference("weights", 3), reference("means", (3, 4)), reference("covariances", (3, 4, 4)))
            .unwrap();
    assert_value(gmm.log_likelihood(points.view()).unwrap(), "gmm");
    assert_value(Hmm::from_mixture(&gmm).log_likelihood(points.view()).unwrap(), "gmm");
    assert_value(gmm.criterion(Criterion::Bic, points.view()).unwrap(), "bic");
    // MDL is half of BIC, plus half the 44 parameters times the logarithm of the 4 dimensions.
    assert_value(2.0 * (gmm.criterion(Criterion::Mdl, points.view()).unwrap() - 22.0 * 4f64.ln()), "bic");
    let refined = gmm.refine(points.view(), &Em::new().iterations(5).tolerance(0.0)).unwrap();
    assert_value(refined.log_likelihood(points.view()).unwrap(), "gmm_refined");
}

#[test]
fn the_markov_model_agrees_with_hmmlearn() {
    let (points, transitions) = (reference("points", (120, 4)), reference("transitions", (3, 3)));
    let hmm = Hmm::new(
        reference("weights", 3),
        transitions,
        reference("means", (3, 4)),
        reference("covariances", (3, 4, 4)),
    )
    .unwrap();
    assert_value(hmm.log_likelihood(points.view()).unwrap(), "hmm");
    assert_value(
        hmm.log_likelihood(ndarray::concatenate(Axis(0), &[points.view(); 500]).unwrap().view()).unwrap(),
        "hmm_long",
    );
    let sequences = [0..50, 50..51, 51..120].map(|rows| points.slice(s![rows, ..]));
    let refined = hmm.refine(&sequences, &Em::new().iterations(5).tolerance(0.0).ridge(0.0)).unwrap();
    assert_value(refined.log_likelihood(points.view()).unwrap(), "hmm_refined");
    refined
        .transitions()
        .iter()
        .zip(reference("hmm_transitions", 9))
        .for_each(|(a, b)| assert_abs_diff_eq!(*a, b, epsilon = 1e-8));
}

#[test]
fn both_criteria_find_the_number_of_clusters() {
    let scatter = |i: usize| {
        ((i as f64 * 12.9898).sin() * 43758.5453).fract() + ((i as f64 * 78.233).sin() * 43758.5453).fract()
    };
    let points =
        Array2::from_shape_fn((300, 2), |(i, j)| 20.0 * (i % 3 == j) as u8 as f64 + scatter(2 * i + j));
    for criterion in [Criterion::Bic, Criterion::Mdl] {
        assert_eq!(Gmm::select(points.view(), 8, criterion, &Em::new()).unwrap().weights().len(), 3);
    }
}

#[test]
fn degenerate_data_gives_a_result_or_an_error_but_never_nan() {
    // Identical points leave every covariance singular and all clusters but one empty.
    let same = Array2::from_elem((20, 3), 7.0);
    let gmm = Gmm::fit(same.view(), 4, &Em::new()).unwrap();
    let hmm = Hmm::from_mixture(&gmm).refine(&[same.view(), same.slice(s![..0, ..])], &Em::new()).unwrap();
    let outlier = array![[7.0, 7.0, 7.0], [1e9, 0.0, 0.0]];
    assert!(
        gmm.log_likelihood(outlier.view()).unwrap().is_finite()
            && hmm.log_likelihood(outlier.view()).unwrap().is_finite()
    );
    assert!(Gmm::fit(same.view(), 2, &Em::new().ridge(0.0)).unwrap_err().to_string().contains("regularise"));
    assert!(Gmm::fit(same.view(), 21, &Em::new()).is_err());
    assert!(gmm.log_likelihood(array![[f64::NAN, 0.0, 0.0]].view()).is_err());
    assert!(hmm.log_likelihood(array![[1.0]].view()).is_err() && hmm.refine(&[], &Em::new()).is_err());
}
