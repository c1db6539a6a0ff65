//! Paired intervals, on simulated scores whose true figures are known.

use ecg_eval::{Comparison, EvalError, ScoreMatrix};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PEOPLE: usize = 20;
const PROBES_EACH: usize = 3;
const TRIALS: u32 = 400;

/// Two methods' results. Impostors' scores are uniform from 0 to 1. A genuine one is that too, raised by the method's
/// skill times its person's ease, which both methods share. Each probe meets four impostors.
fn simulated(people: usize, random: &mut ChaCha8Rng) -> [ScoreMatrix; 2] {
    let mut matrices = [(); 2].map(|()| ScoreMatrix::new((0..people).map(|person| person.to_string())));
    for person in 0..people {
        let ease = random.random_range(0.3..1.0);
        for (matrix, skill) in matrices.iter_mut().zip([0.9, 0.6]) {
            for _ in 0..PROBES_EACH {
                let mut scores = vec![f64::NAN; people];
                (0..5).for_each(|step| scores[(person + step) % people] = random.random());
                scores[person] += skill * ease;
                matrix.push(&person.to_string(), scores).unwrap();
            }
        }
    }
    matrices
}

/// The second method's rank-1 and EER less the first's, by integrating over the ease.
fn true_differences() -> [f64; 2] {
    let figures = |skill: f64| {
        let shifts = (0..1000).map(|step| skill * (0.3 + 0.7 * (f64::from(step) + 0.5) / 1000.0));
        let rank1 = shifts.clone().map(|shift| shift + (1.0 - shift.powi(5)) / 5.0).sum::<f64>() / 1000.0;
        let rejected =
            |threshold: f64| shifts.clone().map(|shift| (threshold - shift).max(0.0)).sum::<f64>() / 1000.0;
        let eer =
            (0..10_000).map(|step| f64::from(step) / 1e4).find(|&rate| rejected(1.0 - rate) <= rate).unwrap();
        [rank1, eer]
    };
    [0, 1].map(|figure| figures(0.6)[figure] - figures(0.9)[figure])
}

#[test]
fn paired_intervals_cover_a_known_difference_in_93_to_97_percent_of_trials() {
    let (truth, mut random, mut covered) = (true_differences(), ChaCha8Rng::seed_from_u64(0), [0; 2]);
    for _ in 0..TRIALS {
        let comparison =
            Comparison::new(["first", "second"].into_iter().zip(simulated(PEOPLE, &mut random))).unwrap();
        let difference = comparison.differences()[0];
        for (figure, (low, high)) in
            [difference.rank1().interval(), difference.eer().interval()].into_iter().enumerate()
        {
            covered[figure] += u32::from((low..=high).contains(&truth[figure]));
        }
    }
    let shares = covered.map(|count| f64::from(count) / f64::from(TRIALS));
    println!("rank-1 and EER are covered in {shares:?} of {TRIALS} trials");
    assert!(shares.iter().all(|share| (0.93..=0.97).contains(share)), "{shares:?}");
}

#[test]
fn a_method_against_itself_gives_zero_and_other_people_are_an_error() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let ([matrix, _], [larger, _]) = (simulated(PEOPLE, &mut random), simulated(PEOPLE + 1, &mut random));
    let comparison = Comparison::new([("a", matrix.clone()), ("b", matrix.clone())]).unwrap();
    for estimate in [comparison.differences()[0].rank1(), comparison.differences()[0].eer()] {
        assert_eq!((estimate.value(), estimate.interval()), (0.0, (0.0, 0.0)));
    }
    assert_eq!(comparison.methods()[1].eer(), matrix.estimate(ScoreMatrix::eer));
    assert_eq!(
        Comparison::new([("a", matrix), ("b", larger)]).unwrap_err(),
        EvalError::OtherPeople(PEOPLE.to_string())
    );
}
