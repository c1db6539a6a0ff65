//! Tseng's local statistics: how often each pattern of rises and falls occurs.

use ecg_dsp::DspError;

/// The relative frequency of each of the `2^bits` words (1 to 16 bits).
///
/// Bit `i` is whether `samples[i + distance]` exceeds `samples[i]`, and a word is `bits` such bits, `distance`
/// apart. A distance of one gives the reduced binary patterns (RBP).
///
/// ```
/// // Rise, rise, fall: the words 11 and 10.
/// assert_eq!(ecg_features::non_fiducial::rank_patterns(&[1.0, 2.0, 3.0, 0.0], 1, 2)?, [0.0, 0.0, 0.5, 0.5]);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If `bits` is not from 1 to 16, `distance` is zero, or not one word fits in `samples`.
pub fn rank_patterns(samples: &[f64], distance: usize, bits: usize) -> Result<Vec<f32>, DspError> {
    word_frequencies(samples, distance, distance, bits)
}

/// [`rank_patterns`] as Tseng defines them: whatever the distance, a word is `bits` neighbouring bits.
///
/// # Errors
///
/// As [`rank_patterns`].
pub fn adjacent_rank_patterns(samples: &[f64], distance: usize, bits: usize) -> Result<Vec<f32>, DspError> {
    word_frequencies(samples, distance, 1, bits)
}

/// A bit compares two samples that are `distance` apart, and a word's bits are `spacing` apart.
fn word_frequencies(
    samples: &[f64],
    distance: usize,
    spacing: usize,
    bits: usize,
) -> Result<Vec<f32>, DspError> {
    if !(1..=16).contains(&bits) {
        let allowed = "1 to 16";
        return Err(DspError::OutOfRange { name: "the number of bits", value: bits as f64, allowed });
    }
    let span = spacing.saturating_mul(bits - 1).saturating_add(distance);
    if distance == 0 || span >= samples.len() {
        let allowed = "at least 1, and small enough for one word to fit in the signal";
        return Err(DspError::OutOfRange { name: "the distance", value: distance as f64, allowed });
    }
    let mut counts = vec![0u32; 1 << bits];
    for x in samples.windows(span + 1) {
        let rises = |bit: usize| x[bit * spacing + distance] > x[bit * spacing];
        let word = (0..bits).fold(0, |word, bit| word << 1 | usize::from(rises(bit)));
        counts[word] += 1;
    }
    Ok(counts.into_iter().map(|count| count as f32 / (samples.len() - span) as f32).collect())
}

/// The distance of two word distributions, from 0 to 1: the mean difference of a word's rank in each, weighted
/// by the product of its frequencies. Distributions that share no word are 1 apart.
///
/// ```
/// let distance = ecg_features::non_fiducial::rank_distance(&[0.5, 0.3, 0.2], &[0.3, 0.5, 0.2]);
/// assert!((distance - 0.3 / (2.0 * 0.34)).abs() < 1e-6);
/// ```
pub fn rank_distance(a: &[f32], b: &[f32]) -> f64 {
    let ranks = |frequencies: &[f32]| {
        // Frequencies are not negative, so their bits sort as they do.
        let mut order: Vec<u64> =
            (0u64..).zip(frequencies).map(|(word, x)| u64::from(!x.to_bits()) << 32 | word).collect();
        order.sort_unstable();
        let mut ranks = vec![0usize; order.len()];
        order.into_iter().enumerate().for_each(|(rank, key)| ranks[key as u32 as usize] = rank);
        ranks
    };
    let (mut difference, mut total) = (0.0, 0.0);
    for ((rank_a, rank_b), (a, b)) in ranks(a).into_iter().zip(ranks(b)).zip(a.iter().zip(b)) {
        difference += rank_a.abs_diff(rank_b) as f64 * f64::from(a * b);
        total += f64::from(a * b);
    }
    if total > 0.0 { difference / ((a.len().max(2) - 1) as f64 * total) } else { 1.0 }
}
