//! A recording on ECG paper, as SVG. Lengths are millimetres of that paper.

use crate::Error;
use ecg_dsp::{Leads, Signal, lead_name, stats};
use ecg_eval::escape;
use ecg_features::Refusal;
use ecg_features::fiducial::{BeatTemplate, BeatWaves, Delineation, delineate};

const SPEED: f64 = 25.0;
const STRIP_SECONDS: f64 = 10.0;
const MAX_STRIPS: usize = 6;
const WIDTH: f64 = SPEED * STRIP_SECONDS;
const STRIP_HEIGHT: f64 = 30.0;
const MARGIN: f64 = 15.0;
const TEMPLATE_HEIGHT: f64 = 45.0;
/// Each wave's name, first and last point, and colour.
const WAVES: [(&str, usize, usize, &str); 3] =
    [("P", 0, 2, "#2e9e5b"), ("QRS", 3, 7, "#d9a400"), ("T", 8, 10, "#2a74c9")];

const PAPER: &str = r##"<defs><pattern id="paper" width="5" height="5" patternUnits="userSpaceOnUse"><path d="M1 0v5M2 0v5M3 0v5M4 0v5M0 1h5M0 2h5M0 3h5M0 4h5" stroke="#f8dcdc" stroke-width=".1"/><path d="M0 0v5h5V0z" fill="none" stroke="#eeaaaa" stroke-width=".15"/></pattern></defs><rect width="100%" height="100%" fill="#fff"/>"##;

/// Draws the first minute of a signal at 25 mm a second, with its beats and waves, and under it its template or
/// the reason that it has none. The height is fitted to the signal, since its unit is not known.
///
/// ```
/// let signal = ecg_biometrics::io::Simulation::person(1).record()?.into_signal();
/// assert!(ecg_biometrics::plot(&signal, "simulated")?.starts_with("<svg"));
/// # Ok::<(), ecg_biometrics::Error>(())
/// ```
///
/// # Errors
///
/// If the rate is so low that the first minute has no sample. A refused signal is drawn with the reason.
pub fn plot(signal: &Signal, title: &str) -> Result<String, Error> {
    let shown = signal.between(0.0, STRIP_SECONDS * MAX_STRIPS as f64)?;
    // A recording that cannot be used is the one that most needs looking at.
    let beats = delineate(&shown, Delineation::default()).unwrap_or_default();
    let strips = (shown.duration() / STRIP_SECONDS - 1e-3).ceil().max(1.0) as usize;
    let drawn = draw_strips(&shown, &beats, strips, gain_for(&extents(&shown, strips)));
    Ok(sheet(
        title,
        [shown.duration(), signal.duration()],
        signal.rate(),
        (strips, &drawn),
        BeatTemplate::from_signal(signal),
    ))
}

/// [`plot`] for several leads: the first ten seconds of each, under each other and with one gain. The beats and waves are
/// those of lead II, or else of the first lead that has any.
///
/// # Errors
///
/// If the rate is so low that ten seconds have no sample.
pub fn plot_leads(leads: &Leads, title: &str) -> Result<String, Error> {
    let shown = leads.between(0.0, STRIP_SECONDS)?;
    let in_turn = shown.lead("II").into_iter().chain(shown.signals());
    let mut found = in_turn.filter_map(|signal| delineate(signal, Delineation::default()).ok());
    let beats = found.find(|beats| !beats.is_empty()).unwrap_or_default();
    let gain = gain_for(&Vec::from_iter(shown.signals().iter().flat_map(|signal| extents(signal, 1))));
    let strip = |(row, (name, signal)): (usize, (&String, &Signal))| {
        format!(
            r#"<g transform="translate(0 {})">{}<text x="1" y="{}" font-weight="bold">{}</text></g>"#,
            row as f64 * STRIP_HEIGHT,
            draw_strips(signal, &beats, 1, gain),
            MARGIN + 4.0,
            escape(lead_name::standard(name).unwrap_or(name))
        )
    };
    let drawn = String::from_iter(shown.names().iter().zip(shown.signals()).enumerate().map(strip));
    let strips = (shown.signals().len(), &*drawn);
    Ok(sheet(
        title,
        [shown.duration(), leads.duration()],
        leads.rate(),
        strips,
        BeatTemplate::from_leads(leads),
    ))
}

/// The whole picture around so many strips, which are drawn already.
fn sheet(
    title: &str,
    [shown, duration]: [f64; 2],
    rate: f64,
    (strips, drawn): (usize, &str),
    template: Result<BeatTemplate, Refusal>,
) -> String {
    let template_top = MARGIN + strips as f64 * STRIP_HEIGHT + 10.0;
    let (width, height) = (WIDTH + 10.0, template_top + TEMPLATE_HEIGHT + 5.0);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="-5 0 {width} {height}" font-family="sans-serif" font-size="3.2" style="background:#fff">{PAPER}<text y="6" font-size="4.5">{}</text><text y="12">{shown:.1} of {duration:.1} s at {} Hz; a large square is 0.2 s; red dots are beats</text>"#,
        escape(title),
        (rate * 1e3).round() / 1e3
    );
    for (x, (name, .., colour)) in [205.0, 218.0, 236.0].into_iter().zip(WAVES) {
        svg += &format!(
            r#"<rect x="{x}" y="9" width="4" height="3.5" fill="{colour}" opacity=".4"/><text x="{}" y="12">{name}</text>"#,
            x + 5.0
        );
    }
    svg += drawn;
    svg += &match template {
        Ok(template) => draw_template(&template, template_top),
        Err(refusal) => format!(
            r#"<text y="{}">No template: {}</text>"#,
            template_top - 2.0,
            escape(&refusal.to_string())
        ),
    };
    svg + "</svg>\n"
}

/// A line through the points, broken where one is missing.
fn trace(points: impl Iterator<Item = (f64, f64)>) -> String {
    let (mut path, mut drawing) = (String::new(), false);
    for (x, y) in points {
        if y.is_finite() {
            path += &format!("{}{x:.2} {y:.2}", if drawing { 'L' } else { 'M' });
        }
        drawing = y.is_finite();
    }
    format!(r##"<path d="{path}" fill="none" stroke="#16202c" stroke-width=".22" stroke-linejoin="round"/>"##)
}

fn strip_samples(signal: &Signal) -> usize {
    ((STRIP_SECONDS * signal.rate()).round() as usize).max(1)
}

/// The lowest and the highest usable value of each strip.
fn extents(signal: &Signal, strips: usize) -> Vec<[f64; 2]> {
    let (x, len) = (signal.samples(), strip_samples(signal));
    let usable =
        ecg_features::usable_ranges(signal).unwrap_or_else(|_| std::iter::once(0..x.len()).collect());
    let extent = |strip: usize| {
        let parts =
            usable.iter().flat_map(|range| range.start.max(strip * len)..range.end.min((strip + 1) * len));
        let mut values: Vec<f64> = parts.map(|i| x[i]).filter(|value| value.is_finite()).collect();
        [0.001, 0.999].map(|share| stats::quantile(&mut values, share))
    };
    (0..strips).map(extent).collect()
}

/// The gain at which the tallest of these nearly fills a strip.
fn gain_for(extents: &[[f64; 2]]) -> f64 {
    0.8 * STRIP_HEIGHT
        / extents.iter().fold(f64::MIN_POSITIVE * 1e9, |most, [low, high]| most.max(high - low))
}

fn draw_strips(signal: &Signal, beats: &[BeatWaves], strips: usize, gain: f64) -> String {
    let (x, len) = (signal.samples(), strip_samples(signal));
    let mut svg = format!(
        r#"<rect y="{MARGIN}" width="{WIDTH}" height="{}" fill="url(#paper)"/>"#,
        strips as f64 * STRIP_HEIGHT
    );
    for (strip, [low, high]) in extents(signal, strips).into_iter().enumerate() {
        let (samples, top) =
            (strip * len..x.len().min((strip + 1) * len), MARGIN + strip as f64 * STRIP_HEIGHT);
        let across =
            |i: usize| (i.clamp(samples.start, samples.end) - samples.start) as f64 / signal.rate() * SPEED;
        let down = |i: usize| {
            top + (STRIP_HEIGHT / 2.0 - gain * (x[i] - (low + high) / 2.0)).clamp(0.0, STRIP_HEIGHT)
        };
        for beat in beats {
            for (_, first, last, colour) in WAVES {
                let span = beat.points()[first]
                    .zip(beat.points()[last])
                    .map(|(first, last)| (across(first), across(last) - across(first)));
                if let Some((left, width)) = span.filter(|span| span.1 > 0.0) {
                    svg += &format!(
                        r#"<rect x="{left:.2}" y="{}" width="{width:.2}" height="{}" fill="{colour}" opacity=".2"/>"#,
                        top + 1.0,
                        STRIP_HEIGHT - 2.0
                    );
                }
            }
            if samples.contains(&beat.r()) && down(beat.r()).is_finite() {
                svg += &format!(
                    r##"<circle cx="{:.2}" cy="{:.2}" r=".7" fill="#d22"/>"##,
                    across(beat.r()),
                    down(beat.r())
                );
            }
        }
        svg += &trace(samples.clone().step_by(len.div_ceil(10_000)).map(|i| (across(i), down(i))));
    }
    svg
}

fn draw_template(template: &BeatTemplate, top: f64) -> String {
    let ((_, high), step) = (stats::range(template.samples()), 4.0 * SPEED / BeatTemplate::RATE);
    let points = template
        .samples()
        .iter()
        .enumerate()
        .map(|(i, &x)| (i as f64 * step, top + 4.0 + 36.0 * f64::from(high - x)));
    let lead =
        template.leads().first().map(|lead| format!(" in {}", escape(lead.name()))).unwrap_or_default();
    format!(
        r#"<text y="{}">Template of {} beats{lead} at {:.0} a minute, quality {:.2}; a large square is 0.05 s</text><rect y="{top}" width="{}" height="{TEMPLATE_HEIGHT}" fill="url(#paper)"/>{}"#,
        top - 2.0,
        template.beats(),
        template.heart_rate(),
        template.quality(),
        (BeatTemplate::LEN - 1) as f64 * step,
        trace(points)
    )
}
