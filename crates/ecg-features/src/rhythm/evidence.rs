//! How unlikely it is that two different recordings of one heart agree as well as some pairs of beats do.
//!
//! Evidence is minus the natural logarithm of that chance. Each value that agrees to within a share `s` of its own
//! spread gives `-ln s` of it. docs/security.md names the data that the weights were chosen on.

use super::MARKS;
use super::pairs::Pair;

/// No two times are taken to agree better than this many seconds, and no interval to change by more than that.
const FINEST_TIME: f64 = 0.0004;
const WIDEST_CHANGE: f64 = 0.05;
/// Breathing moves heights and levels in step with the intervals, so they say less than independent values would.
const HEIGHT_WEIGHT: f64 = 0.5;
const LEVEL_WEIGHT: f64 = 0.8;
/// A replay's times differ by its noise alone, so any more speaks against it. So does a beat without a partner.
const EXCESS_WEIGHT: f64 = 2.0;
const MISS_WEIGHT: f64 = 2.0;

/// `pairs` are in order, and `misses` beats among them found no partner.
pub(super) fn of(pairs: &[Pair], misses: usize, time_noise: f64) -> f64 {
    // A straight line takes out the start and the speed of the times, and the offset and the gain of a mark.
    let free_values = (pairs.len() - 2) as f64;
    let [own_start, other_start] = pairs[0].map(|beat| beat.time);
    let times =
        Sums::<1>::of(pairs.iter().map(|[own, other]| [[own.time - own_start], [other.time - other_start]]));
    let unexplained = times.first[0] * (1.0 - times.correlation(0).powi(2)).max(0.0);
    let disagreement = (unexplained / free_values).sqrt().max(FINEST_TIME);
    // A beat's time is as surprising as its interval differs from the one before.
    // It is taken at the signal's own speed, as the disagreement is.
    let stretch = (times.first[0] / times.second[0]).sqrt();
    let change =
        |three: &[Pair]| stretch * (three[2][1].time - 2.0 * three[1][1].time + three[0][1].time).abs();
    let spread = pairs.windows(3).map(|three| change(three).clamp(FINEST_TIME, WIDEST_CHANGE)).sum::<f64>()
        / free_values;
    let excess = (disagreement / time_noise.max(FINEST_TIME)).max(1.0);
    let of_times = (spread / disagreement).ln() - EXCESS_WEIGHT * excess.ln();

    let marks = Sums::<MARKS>::of(pairs.iter().map(|pair| pair.map(|beat| beat.marks.map(f64::from))));
    let of_height = of_correlation(marks.correlation(0));
    // The levels' sign does not count, since a beat with two equal deflections may be turned either way up.
    let steps = (MARKS - 1) as f64;
    let of_levels =
        steps * of_correlation((1..MARKS).map(|mark| marks.correlation(mark)).sum::<f64>().abs() / steps);
    free_values * (of_times + HEIGHT_WEIGHT * of_height + LEVEL_WEIGHT * of_levels)
        - MISS_WEIGHT * misses as f64
}

/// The evidence of each value of two series with this correlation.
fn of_correlation(correlation: f64) -> f64 {
    const LEAST_UNEXPLAINED: f64 = 0.01;
    -0.5 * (1.0 - correlation * correlation).max(LEAST_UNEXPLAINED).ln() * correlation.signum()
}

/// For each of `N` pairs of series, the sums of squares and of products about their means.
struct Sums<const N: usize> {
    first: [f64; N],
    second: [f64; N],
    product: [f64; N],
}

impl<const N: usize> Sums<N> {
    fn of(values: impl ExactSizeIterator<Item = [[f64; N]; 2]>) -> Self {
        let (count, [mut a, mut b, mut aa, mut bb, mut ab]) = (values.len() as f64, [[0.0; N]; 5]);
        for [x, y] in values {
            for i in 0..N {
                (a[i], b[i]) = (a[i] + x[i], b[i] + y[i]);
                (aa[i], bb[i], ab[i]) = (aa[i] + x[i] * x[i], bb[i] + y[i] * y[i], ab[i] + x[i] * y[i]);
            }
        }
        let about_means = |products: [f64; N], a: [f64; N], b: [f64; N]| {
            std::array::from_fn(|i| products[i] - a[i] * b[i] / count)
        };
        Self { first: about_means(aa, a, a), second: about_means(bb, b, b), product: about_means(ab, a, b) }
    }

    /// Zero if a series is flat.
    fn correlation(&self, series: usize) -> f64 {
        let correlation = self.product[series] / (self.first[series] * self.second[series]).sqrt();
        if correlation.is_finite() { correlation } else { 0.0 }
    }
}
