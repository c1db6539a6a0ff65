//! The report's charts.

use super::plot::Plot;
use crate::text::escape;
use crate::{GalleryFigures, ScoreMatrix, Scores, Share};

const BLUE: &str = "#1f66b3";
const ORANGE: &str = "#dd7a14";
/// Of several curves in one chart, in turn. The first seven stay apart for the colour-blind.
const COLOURS: [&str; 10] =
    [BLUE, ORANGE, "#009e73", "#cc79a7", "#1c2430", "#56b4e9", "#c9b800", "#8b1a1a", "#7a4fc9", "#8a95a5"];
const BINS: usize = 50;

/// The normal quantile by Tukey's lambda approximation, which is exact enough to draw by.
fn probit(share: f64) -> f64 {
    4.91 * (share.powf(0.14) - (1.0 - share).powf(0.14))
}

pub(super) fn colour(curve: usize) -> &'static str {
    COLOURS[curve % COLOURS.len()]
}

pub(super) fn det(all: &[Scores]) -> String {
    let scale = |share: f64| (probit(share) - probit(0.0005)) / (probit(0.6) - probit(0.0005));
    let ticks = [0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 40.0]
        .map(|percent: f64| (scale(percent / 100.0), percent.to_string()));
    let mut plot = Plot::new(("false match rate, %", &ticks), ("false reject rate, %", &ticks));
    plot.line([(0.0, 0.0), (1.0, 1.0)].into_iter(), "#ccd3dc");
    for (index, scores) in all.iter().enumerate() {
        plot.line(scores.curve().map(|point| (scale(point.fmr()), scale(point.frr()))), colour(index));
    }
    plot.finish()
}

/// The curves are of one length.
pub(super) fn cmc(curves: &[Vec<f64>]) -> String {
    let shown = curves.first().map_or(0, Vec::len).min(20);
    let floor = curves
        .iter()
        .filter_map(|curve| curve.first())
        .fold(0.9, |floor, rank1| ((rank1 * 10.0).floor() / 10.0).min(floor));
    let x = |index: usize| index as f64 / (shown.max(2) - 1) as f64;
    let ranks: Vec<_> = (0..shown)
        .filter(|i| shown < 10 || *i == 0 || i % 5 == 4)
        .map(|i| (x(i), (i + 1).to_string()))
        .collect();
    let shares =
        [0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(|at| (at, format!("{:.0}", 100.0 * (floor + at * (1.0 - floor)))));
    let mut plot = Plot::new(("rank", &ranks), ("probes found, %", &shares));
    for (index, curve) in curves.iter().enumerate() {
        plot.line(
            curve.iter().take(shown).enumerate().map(|(i, share)| (x(i), (share - floor) / (1.0 - floor))),
            colour(index),
        );
    }
    plot.finish()
}

pub(super) fn distributions(scores: &Scores) -> String {
    let classes = [(scores.impostor(), ORANGE), (scores.genuine(), BLUE)];
    // A few extreme scores would squeeze the rest into one bar, so the outer bars collect them.
    let ends = classes
        .iter()
        .filter(|(class, _)| !class.is_empty())
        .flat_map(|(class, _)| [class[class.len() / 200], class[class.len() - 1 - class.len() / 200]]);
    let (low, high) = ends
        .filter(|end| end.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), end| (low.min(end), high.max(end)));
    let (low, span) = if low < high { (low, high - low) } else { (low.min(0.0) - 0.5, 1.0) };
    let histograms = classes.map(|(class, colour)| {
        let mut shares = [0.0; BINS];
        class.iter().for_each(|score| {
            shares[(((score - low) / span * BINS as f64) as usize).min(BINS - 1)] += 1.0 / class.len() as f64
        });
        (shares, colour)
    });
    let top = histograms.iter().flat_map(|(shares, _)| *shares).fold(0.0, f64::max) * 1.05;
    let decimals = (2.0 - span.log10()).clamp(0.0, 8.0) as usize;
    let marks = [0.0, 0.25, 0.5, 0.75, 1.0];
    let (x, y) = (
        marks.map(|at| (at, format!("{:.decimals$}", low + at * span))),
        marks.map(|at| (at, format!("{:.1}", 100.0 * at * top))),
    );
    let mut plot = Plot::new(("score", &x), ("share of its class, %", &y));
    for (shares, colour) in histograms {
        for (bin, share) in shares.into_iter().enumerate().filter(|(_, share)| *share > 0.0) {
            plot.block(
                (bin as f64 / BINS as f64, 0.0),
                (1.0 / BINS as f64, share / top),
                colour,
                0.6,
                &format!("{:.1}%", 100.0 * share),
            );
        }
    }
    plot.finish()
}

pub(super) fn confusion(matrix: &ScoreMatrix) -> String {
    let (confusion, people) = (matrix.confusion(), matrix.people());
    let size = (1.0 / (people.len() + 1) as f64, 1.0 / people.len() as f64);
    let mut plot = Plot::new(("named; the last column is refused", &[]), ("probed", &[]));
    let columns = || (0..people.len()).map(Some).chain([None]);
    for (row, person) in people.iter().enumerate() {
        let total: usize = columns().map(|named| confusion.count(row, named)).sum();
        for (column, named) in columns().enumerate().filter(|&(_, named)| confusion.count(row, named) > 0) {
            let count = confusion.count(row, named);
            let tip = escape(&format!(
                "{person} as {}: {count} of {total}",
                named.map_or("nobody", |named| &people[named])
            ));
            let corner = (column as f64 * size.0, 1.0 - (row + 1) as f64 * size.1);
            plot.block(
                corner,
                size,
                if column == row { BLUE } else { ORANGE },
                0.25 + 0.75 * count as f64 / total as f64,
                &tip,
            );
        }
    }
    plot.finish()
}

/// Two rates against the gallery's size, from zero to `top`: an identification's in blue, a verification's in orange.
pub(super) fn by_size(
    figures: &[GalleryFigures],
    title: &str,
    top: f64,
    shares: impl Fn(&GalleryFigures) -> [Share; 2],
) -> Plot {
    let x = |index: usize| (index as f64 + 0.5) / figures.len() as f64;
    let sizes: Vec<_> =
        figures.iter().enumerate().map(|(index, own)| (x(index), own.size.to_string())).collect();
    let decimals = if top < 0.5 { 2 } else { 0 };
    let rates = [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| (at, format!("{:.decimals$}", 100.0 * at * top)));
    let mut plot = Plot::new(("people enrolled", &sizes), (title, &rates));
    for (kind, colour) in [BLUE, ORANGE].into_iter().enumerate() {
        let points =
            figures.iter().enumerate().map(|(index, own)| (x(index), shares(own)[kind].rate() / top));
        let points: Vec<_> = points.filter(|point| point.1.is_finite()).collect();
        plot.line(points.iter().copied(), colour);
        for (x, y) in points {
            plot.block(
                (x - 0.008, y - 0.01),
                (0.016, 0.02),
                colour,
                1.0,
                &format!("{:.2}%", 100.0 * y * top),
            );
        }
    }
    plot
}
