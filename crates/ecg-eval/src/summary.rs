use crate::text::csv_cell;
use crate::{EvalError, ScoreMatrix};

/// A figure with its 95% interval from resampling people.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub(crate) value: f64,
    pub(crate) interval: (f64, f64),
}

impl Estimate {
    /// The figure on the data as it is.
    pub fn value(self) -> f64 {
        self.value
    }

    /// The lower and the upper end.
    pub fn interval(self) -> (f64, f64) {
        self.interval
    }
}

/// As percentages: `91.30% (87.0-95.1)`. With the flag `+`, as a difference in points: `+2.10 (-0.4 to +4.6)`.
impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if f.sign_plus() {
            let [value, low, high] =
                [self.value, self.interval.0, self.interval.1].map(|share| 100.0 * share);
            return write!(f, "{value:+.2} ({low:+.1} to {high:+.1})");
        }
        write!(
            f,
            "{:.2}% ({:.1}-{:.1})",
            100.0 * self.value,
            100.0 * self.interval.0,
            100.0 * self.interval.1
        )
    }
}

impl ScoreMatrix {
    /// A figure with its [`interval`](Self::interval), from 1,000 draws, or as few as 100 for a large matrix.
    pub fn estimate(&self, figure: impl Fn(&Self) -> f64) -> Estimate {
        Estimate { value: figure(self), interval: self.interval(self.usual_draws(), 0, figure) }
    }

    pub(crate) fn usual_draws(&self) -> usize {
        (25_000_000 / (self.probes.len() * self.people().len()).max(1)).clamp(100, 1000)
    }

    /// The [equal error rate](crate::Scores::eer) over all pairs; NaN without both kinds of pair.
    pub fn eer(&self) -> f64 {
        self.scores().map_or(f64::NAN, |scores| scores.eer())
    }

    /// One probe for each `count` consecutive probes of a person, with the mean of their scores. A group is
    /// refused only if all of it is, and a person's last group may be smaller.
    ///
    /// # Errors
    ///
    /// Never, since every probe of a matrix has one score for each person.
    pub fn fused(&self, count: usize) -> Result<Self, EvalError> {
        let mut fused = self.with_probes([]);
        for group in
            self.probes.chunk_by(|a, b| a.person == b.person).flat_map(|own| own.chunks(count.max(1)))
        {
            let mean = |person: usize| {
                let scores =
                    || group.iter().map(|probe| probe.scores[person]).filter(|score| !score.is_nan());
                scores().sum::<f64>() / scores().count() as f64
            };
            fused.push(&group[0].person, (0..self.people().len()).map(mean).collect())?;
        }
        Ok(fused)
    }

    /// Every pair as a row of `score,genuine,probe,person`; a refused one has no score. What a spreadsheet
    /// would run as a formula gets an apostrophe before it, and control characters are spelled out.
    pub fn to_csv(&self) -> String {
        self.to_csv_naming(&[])
    }

    /// [`to_csv`](Self::to_csv) with these names for the first probes. For `ecg-biometrics` alone, and free to change.
    #[doc(hidden)]
    pub fn to_csv_naming(&self, probes: &[&str]) -> String {
        let (people, mut text) = (
            Vec::from_iter(self.people().iter().map(|name| csv_cell(name))),
            "score,genuine,probe,person\n".to_owned(),
        );
        for (index, probe) in self.probes.iter().enumerate() {
            let name = csv_cell(
                &probes.get(index).map_or_else(|| format!("{}#{index}", probe.person), |&name| name.into()),
            );
            for (column, (score, person)) in probe.scores.iter().zip(&people).enumerate() {
                let score = if score.is_nan() { String::new() } else { score.to_string() };
                text += &format!("{score},{},{name},{person}\n", u8::from(probe.own == Some(column)));
            }
        }
        text
    }
}
