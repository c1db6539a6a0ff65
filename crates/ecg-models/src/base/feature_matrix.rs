//! What a classifier learns from.

use super::ModelError;
use super::error::{check_count, check_range, out_of_range};
use ecg_dsp::Sample;
use ndarray::{Array2, ArrayView2, Axis};

/// Examples to [learn](super::Learn) from: a row of features for each, and the class that it belongs to.
///
/// ```
/// use ecg_models::pipeline::{FeatureMatrix, Learn};
/// use ecg_models::{Training, gmm_hmm::Lda};
/// use ndarray::array;
///
/// let rows = array![[0.0f32, 1.0], [0.2, 1.1], [3.0, 0.1], [3.1, 0.0]];
/// let scorer = Lda::new().learn(&FeatureMatrix::new(rows.view(), &[0, 0, 1, 1])?, &Training::new())?;
/// let scores = scorer.score_rows(array![[2.9, 0.2]].view())?;
/// assert!(scores[[0, 1]] > scores[[0, 0]]);
/// # Ok::<(), ecg_models::ModelError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct FeatureMatrix {
    rows: Array2<f32>,
    labels: Vec<usize>,
    recordings: Vec<usize>,
    classes: usize,
    channels: usize,
}

impl FeatureMatrix {
    /// Joins finite `rows`, in either precision, to one label each. Labels count the classes from 0, and every
    /// class up to the highest needs a row. Each class's rows are taken for one recording, in order of time.
    ///
    /// # Errors
    ///
    /// If there are no rows or features, a feature is not finite, or the labels do not fit the rows or skip a
    /// class.
    pub fn new<T: Sample>(rows: ArrayView2<T>, labels: &[usize]) -> Result<Self, ModelError> {
        let rows = Array2::from_shape_fn(rows.dim(), |index| rows[index].widen() as f32);
        check_count("features in a row", rows.ncols(), 1)?;
        check_rows(rows.view(), rows.ncols())?;
        check_one_a_row("the number of labels", labels, rows.nrows())?;
        let classes = std::collections::BTreeSet::from_iter(labels).len();
        for &label in labels {
            let allowed = "one of 0, 1, 2 and so on, with no class left out";
            check_range("a label", label as f64, 0.0..=(classes - 1) as f64, allowed)?;
        }
        Ok(Self { rows, labels: labels.into(), recordings: labels.into(), classes, channels: 1 })
    }

    /// Says which recording each row is from, by any numbers. Some classifiers pair rows of different
    /// recordings, validate on another recording, or take a recording's rows for a sequence.
    ///
    /// # Errors
    ///
    /// Unless there is one number for each row.
    pub fn with_recordings(self, recordings: &[usize]) -> Result<Self, ModelError> {
        check_one_a_row("the number of recording numbers", recordings, self.rows.nrows())?;
        Ok(Self { recordings: recordings.into(), ..self })
    }

    /// Says that each row is this many traces of one length, end to end. A convolution stays within a trace.
    ///
    /// # Errors
    ///
    /// Unless `channels` divides the number of features.
    pub fn with_channels(self, channels: usize) -> Result<Self, ModelError> {
        if self.rows.ncols().checked_rem(channels) != Some(0) {
            let (name, allowed) = ("the number of channels", "a divisor of the number of features");
            return Err(out_of_range(name, channels as f64, allowed));
        }
        Ok(Self { channels, ..self })
    }

    /// A row for each example and a column for each feature.
    pub fn rows(&self) -> ArrayView2<'_, f32> {
        self.rows.view()
    }

    /// The class of each row.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.classes
    }

    /// The number of [traces](Self::with_channels) in a row.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// For each class, the rows of each of its [recordings](Self::with_recordings), in order of first appearance.
    pub fn by_class(&self) -> Vec<Vec<Array2<f32>>> {
        let mut classes: Vec<Vec<Vec<usize>>> = vec![Vec::new(); self.classes];
        let mut places = std::collections::HashMap::new();
        for (row, (&class, &recording)) in self.labels.iter().zip(&self.recordings).enumerate() {
            let own = &mut classes[class];
            let place = *places.entry((class, recording)).or_insert_with(|| {
                own.push(Vec::new());
                own.len() - 1
            });
            own[place].push(row);
        }
        let select = |rows: &Vec<usize>| self.rows.select(Axis(0), rows);
        classes.iter().map(|recordings| recordings.iter().map(select).collect()).collect()
    }

    /// The same examples, with these features in place of their own.
    pub(crate) fn with_features(&self, rows: Array2<f32>) -> Self {
        let (labels, recordings) = (self.labels.clone(), self.recordings.clone());
        Self { rows, labels, recordings, classes: self.classes, channels: 1 }
    }
}

fn check_one_a_row(name: &'static str, values: &[usize], rows: usize) -> Result<(), ModelError> {
    check_range(name, values.len() as f64, rows as f64..=rows as f64, "the number of rows")
}

/// There is at least one row, and each has `width` finite features.
pub(crate) fn check_rows(rows: ArrayView2<f32>, width: usize) -> Result<(), ModelError> {
    check_count("rows of features", rows.nrows(), 1)?;
    let allowed = "the same in every row that is learnt from or scored";
    check_range("the number of features", rows.ncols() as f64, width as f64..=width as f64, allowed)?;
    match rows.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(out_of_range("a feature", value.into(), "finite")),
        None => Ok(()),
    }
}

/// The rows of several matrices of one width, as one.
pub(crate) fn stacked<'a, T: Copy + Default + 'a>(
    parts: impl IntoIterator<Item = &'a Array2<T>>,
) -> Array2<T> {
    let views: Vec<_> = parts.into_iter().map(|part| part.view()).collect();
    ndarray::concatenate(Axis(0), &views).unwrap_or_default()
}
