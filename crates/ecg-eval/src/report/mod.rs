//! One self-contained HTML page of an evaluation.

mod charts;
mod plot;

use crate::text::escape;
use crate::{Comparison, EvalError, GalleryFigures, ScoreMatrix};

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;max-width:62rem;margin:2rem auto;padding:0 1rem}\
    h2{border-bottom:1px solid #ccd3dc;margin-top:2.5rem}h3{margin:1.2rem 0 .3rem;font-size:1rem}\
    table{border-collapse:collapse}th,td{text-align:left;padding:.1rem 1.2rem .1rem 0;vertical-align:top;overflow-wrap:break-word}\
    th{font-weight:500;color:#566273}.grid{display:grid;grid-template-columns:repeat(auto-fit,minmax(22rem,1fr));gap:0 2rem}\
    svg{width:100%;font-size:12px}.warning{background:#fff3d6;border-left:4px solid #d99000;padding:.5rem 1rem}";
const WORST: usize = 10;

fn table<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let rows: String = rows
        .into_iter()
        .map(|(name, value)| format!("<tr><th>{}</th><td>{}</td></tr>", escape(name), escape(&value)))
        .collect();
    format!("<table>{rows}</table>")
}

/// A page with a section for each evaluation. It has no scripts and loads nothing.
///
/// ```
/// let mut matrix = ecg_eval::ScoreMatrix::new(["a", "b"]);
/// matrix.push("a", vec![0.9, 0.2])?;
/// let mut report = ecg_eval::Report::new("My model");
/// report.add("later-days", &[("seed", "0".into())], None, &matrix)?;
/// assert!(report.to_html().contains("<svg"));
/// # Ok::<(), ecg_eval::EvalError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Report {
    title: String,
    sections: String,
}

impl Report {
    /// A page with this title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), sections: String::new() }
    }

    /// Adds an evaluation with its settings and any warning: figures with intervals, DET, CMC, score
    /// distributions, confusion matrix and the worst people.
    ///
    /// # Errors
    ///
    /// If `matrix` has no genuine attempt, or no impostor attempt that has a score.
    pub fn add(
        &mut self,
        heading: &str,
        settings: &[(&str, String)],
        warning: Option<&str>,
        matrix: &ScoreMatrix,
    ) -> Result<(), EvalError> {
        let scores = matrix.scores()?;
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        let mut figures = vec![
            ("Rank-1", matrix.estimate(|drawn| drawn.rank(1)).to_string()),
            ("Rank-5", matrix.estimate(|drawn| drawn.rank(5)).to_string()),
            ("EER", matrix.estimate(ScoreMatrix::eer).to_string()),
            (
                "FNMR at 1% FMR",
                matrix.estimate(|drawn| drawn.scores().map_or(f64::NAN, |s| s.fnmr_at_fmr(0.01))).to_string(),
            ),
            ("AUC, d-prime", format!("{:.4}, {:.2}", scores.auc(), scores.d_prime())),
            ("People, probes", format!("{}, {}", matrix.people().len(), matrix.probes().len())),
            (
                "Failure to acquire, to enrol",
                format!("{}, {}", percent(matrix.failure_to_acquire()), percent(matrix.failure_to_enroll())),
            ),
        ];
        if !matrix.fnir_at_fpir(0.01).is_nan() {
            figures.push(("FNIR at 1% FPIR", matrix.estimate(|drawn| drawn.fnir_at_fpir(0.01)).to_string()));
        }
        let panels = [
            ("Settings", table(settings.iter().cloned())),
            ("Figures, with 95% intervals from resampling people", table(figures)),
            ("Detection error trade-off", charts::det(std::slice::from_ref(&scores))),
            ("Cumulative match", charts::cmc(&[matrix.cmc()])),
            ("Scores: impostor (orange) and genuine (blue)", charts::distributions(&scores)),
            ("Confusion: who was probed (rows) and named (columns)", charts::confusion(matrix)),
            ("The people recognised least", worst(matrix)),
        ];
        self.add_section(heading, warning, &panels);
        Ok(())
    }

    /// Adds several methods side by side: their figures, all their curves in one chart each, and every difference.
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add).
    pub fn add_comparison(&mut self, heading: &str, comparison: &Comparison) -> Result<(), EvalError> {
        let methods = comparison.methods();
        let scores = methods.iter().map(|own| own.matrix().scores()).collect::<Result<Vec<_>, _>>()?;
        let mut figures = String::from("<table><tr><th>method</th><th>rank-1</th><th>EER</th></tr>");
        for (index, own) in methods.iter().enumerate() {
            let (colour, name, rank1, eer) =
                (charts::colour(index), escape(own.name()), own.rank1(), own.eer());
            figures += &format!(
                "<tr><td><b style=\"color:{colour}\">&#9632;</b> {name}</td><td>{rank1}</td><td>{eer}</td></tr>"
            );
        }
        let mut differences =
            String::from("<table><tr><th>method</th><th>less</th><th>rank-1</th><th>EER</th></tr>");
        for own in comparison.differences() {
            let ([name, other], rank1, eer) = (own.names().map(escape), own.rank1(), own.eer());
            differences +=
                &format!("<tr><td>{name}</td><td>{other}</td><td>{rank1:+}</td><td>{eer:+}</td></tr>");
        }
        let panels = [
            ("Detection error trade-off", charts::det(&scores)),
            ("Cumulative match", charts::cmc(&Vec::from_iter(methods.iter().map(|own| own.matrix().cmc())))),
            ("Figures, with 95% intervals from resampling people", figures + "</table>"),
        ];
        self.add_section(heading, None, &panels);
        self.sections += &format!(
            "<h3>Differences in points, with 95% intervals from drawing the same people for both</h3>{differences}</table>\n"
        );
        Ok(())
    }

    /// Adds charts of the decisions in galleries of each size, which were made at `false_match_rate`.
    pub fn add_by_size(&mut self, heading: &str, false_match_rate: f64, figures: &[GalleryFigures]) {
        let members =
            charts::by_size(figures, "members, %", 1.0, |own| [own.members_named, own.members_accepted]);
        let wrong = |own: &GalleryFigures| [own.strangers_matched, own.impostors_accepted];
        let top =
            figures.iter().flat_map(wrong).map(|share| share.rate()).fold(4.0 * false_match_rate, f64::max);
        let mut strangers = charts::by_size(figures, "strangers, %", top, wrong);
        strangers.line([0.0, 1.0].map(|x| (x, false_match_rate / top)).into_iter(), "#566273");
        let panels = [
            ("Members named (blue) and verified (orange)", members.finish()),
            ("Strangers named (blue) and verified (orange); stated risk (grey)", strangers.finish()),
        ];
        self.add_section(heading, None, &panels);
    }

    /// Each panel is a title and its HTML.
    fn add_section(&mut self, heading: &str, warning: Option<&str>, panels: &[(&str, String)]) {
        let panels: String =
            panels.iter().map(|(title, body)| format!("<div><h3>{title}</h3>{body}</div>\n")).collect();
        let warning =
            warning.map(|text| format!("<p class=\"warning\">{}</p>", escape(text))).unwrap_or_default();
        self.sections +=
            &format!("<h2>{}</h2>{warning}<div class=\"grid\">\n{panels}</div>\n", escape(heading));
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        let Self { title, sections } = self;
        format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
             <title>{title}</title><style>{STYLE}</style></head><body><h1>{title}</h1>\
             <p>Higher scores are more alike. Refused recordings count as misses.</p>\n{sections}</body></html>\n"
        )
    }
}

fn worst(matrix: &ScoreMatrix) -> String {
    let (confusion, people) = (matrix.confusion(), matrix.people());
    let mut missed: Vec<usize> =
        (0..people.len()).filter(|&person| confusion.sensitivity(person) < 1.0).collect();
    missed.sort_by(|&a, &b| confusion.sensitivity(a).total_cmp(&confusion.sensitivity(b)));
    let row = |&person: &usize| {
        let others = (0..people.len()).filter(|&other| other != person).map(Some).chain([None]);
        let rival = others.max_by_key(|&named| confusion.count(person, named)).flatten();
        let fate = rival.map_or("refused".into(), |rival| format!("taken for {}", people[rival]));
        let [sensitivity, specificity] =
            [confusion.sensitivity(person), confusion.specificity(person)].map(|share| 100.0 * share);
        (
            &*people[person],
            format!("sensitivity {sensitivity:.0}%, specificity {specificity:.1}%; mostly {fate}"),
        )
    };
    if missed.is_empty() {
        "<p>Nobody was missed.</p>".into()
    } else {
        table(missed.iter().take(WORST).map(row))
    }
}
