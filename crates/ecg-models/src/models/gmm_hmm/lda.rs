//! The baseline of linear discriminant analysis with the nearest centre.

use super::FEATURES;
use super::params::GmmHmm;
use super::person::joined;
use crate::base::ByPerson;
use crate::base::ModelFile;
use crate::base::error::{check_count, check_intact};
use crate::base::feature_matrix::{check_rows, stacked};
use crate::base::model::Trained;
use crate::base::narrowing::learn_narrowed;
use crate::base::{
    Classifier, FeatureMatrix, Labelled, Learn, Model, ModelError, Scorer, Trainable, Training, linalg,
};
use ecg_dsp::Signal;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

pub(crate) const NAME: &str = "lda";
const RIDGE: f64 = 1e-6;
/// The most features whose covariance is estimated.
const MOST_FEATURES: usize = 32;

/// Linear discriminant analysis of the GMM-HMM's eleven features. A score is the negative distance from the
/// probe's mean beat to the person's.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Lda;

impl Lda {
    /// The baseline, which has no settings.
    pub fn new() -> Self {
        Self
    }
}

struct Discriminant {
    projection: Array2<f64>,
    /// Each class's mean row, projected.
    centres: Array2<f64>,
}

fn mean_row(rows: &Array2<f64>) -> Array1<f64> {
    rows.sum_axis(Axis(0)) / rows.nrows() as f64
}

impl Discriminant {
    /// From the rows of each of at least two classes.
    fn fit(classes: &[Array2<f64>]) -> Result<Self, ModelError> {
        let (count, width) = (classes.len(), classes[0].ncols());
        // The covariance within a class, to which each class adds equally.
        let (mut means, mut within) = (Array2::zeros((count, width)), Array2::eye(width) * RIDGE);
        for (rows, mut mean) in classes.iter().zip(means.rows_mut()) {
            mean.assign(&mean_row(rows));
            let centred = rows - &mean;
            within.scaled_add(1.0 / (centred.nrows() * count) as f64, &centred.t().dot(&centred));
        }
        // Where that covariance is one in every direction, the means' principal directions tell classes apart best.
        let (values, vectors) = linalg::eigen(&within)?;
        let whitening = vectors / values.mapv(|value| value.max(RIDGE).sqrt());
        let spread = (&means - mean_row(&means)).dot(&whitening);
        let (_, directions) = linalg::eigen(&spread.t().dot(&spread))?;
        let projection = whitening.dot(&directions.slice(s![.., ..width.min(count - 1)]));
        // Sums run in memory order, so the layout must be that of a loaded model.
        let [centres, projection] =
            [means.dot(&projection), projection].map(|matrix| matrix.as_standard_layout().into_owned());
        Ok(Self { projection, centres })
    }

    /// The negative distance of a row from each class's centre.
    fn nearness(&self, row: ArrayView1<f64>) -> Array1<f64> {
        let offsets = &self.centres - row.dot(&self.projection);
        offsets.rows().into_iter().map(|offset| -offset.dot(&offset).sqrt()).collect()
    }
}

impl Scorer for Discriminant {
    fn score_rows(&self, rows: ArrayView2<f32>) -> Result<Array2<f64>, ModelError> {
        check_rows(rows, self.projection.nrows())?;
        let mut scores = Array2::zeros((rows.nrows(), self.centres.nrows()));
        for (row, mut scores) in rows.rows().into_iter().zip(scores.rows_mut()) {
            scores.assign(&self.nearness(row.mapv(f64::from).view()));
        }
        Ok(scores)
    }

    fn score_recording(&self, rows: ArrayView2<f32>) -> Result<Array1<f64>, ModelError> {
        check_rows(rows, self.projection.nrows())?;
        Ok(self.nearness(mean_row(&rows.mapv(f64::from)).view()))
    }
}

/// The nearest centre after the projection; a recording is scored by its mean row. More than 32 features are first
/// reduced to that many principal components.
impl Learn for Lda {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        check_count("classes", examples.classes(), 2)?;
        learn_narrowed(examples, MOST_FEATURES, training, |examples| {
            let rows = |recordings: &Vec<Array2<f32>>| stacked(recordings).mapv(f64::from);
            Discriminant::fit(&examples.by_class().iter().map(rows).collect::<Vec<_>>())
        })
    }
}

struct LdaModel {
    people: Vec<String>,
    discriminant: Discriminant,
}

impl Trainable for Lda {
    fn kind(&self) -> &str {
        NAME
    }

    fn train(&self, recordings: &[Labelled], _: &Training) -> Result<Model, ModelError> {
        let ByPerson { names, items } =
            ByPerson::extract(recordings, |signal| GmmHmm::new().sequences(signal));
        check_count("people", names.len(), 2)?;
        let discriminant = Discriminant::fit(&items.iter().map(joined).collect::<Vec<_>>())?;
        Ok(Model::new(NAME, LdaModel { people: names, discriminant }))
    }
}

impl Classifier for LdaModel {
    fn people(&self) -> &[String] {
        &self.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        let beats = joined(&GmmHmm::new().sequences(signal)?);
        Ok(self.discriminant.nearness(mean_row(&beats).view()).to_vec())
    }
}

impl Trained for LdaModel {
    fn to_file(&self) -> ModelFile {
        let mut file = ModelFile::new(NAME, &self.people);
        file.put("projection", self.discriminant.projection.view());
        file.put("centres", self.discriminant.centres.view());
        file
    }
}

pub(crate) fn read(file: &ModelFile) -> Result<Model, ModelError> {
    let people: Vec<String> = file.settings()?;
    let (projection, centres): (Array2<f64>, Array2<f64>) = (file.get("projection")?, file.get("centres")?);
    let fits = projection.nrows() == FEATURES && centres.dim() == (people.len(), projection.ncols());
    check_intact(fits && !centres.is_empty(), "the projection")?;
    Ok(Model::new(NAME, LdaModel { people, discriminant: Discriminant { projection, centres } }))
}
