//! Beats where there is an ECG, and only there.

use ecg_dsp::Signal;
use ecg_features::fiducial::{BeatFinder, BeatStream, Examined, StreamEvent, detect_beats, heart_rate};
use ecg_io::Simulation;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

fn noise(len: usize, deviation: f64) -> impl Iterator<Item = f64> {
    ChaCha8Rng::seed_from_u64(len as u64)
        .sample_iter(StandardNormal)
        .take(len)
        .map(move |x: f64| deviation * x)
}

#[track_caller]
fn assert_beats(samples: Vec<f64>, rate: f64, truth: &[usize]) {
    let found = detect_beats(&Signal::new(samples, rate).unwrap()).unwrap();
    let is_true = |beat: &&usize| truth.iter().any(|own| own.abs_diff(**beat) as f64 <= 0.04 * rate);
    let right = found.iter().filter(is_true).count();
    assert!(
        right + 1 >= truth.len() && found.len() <= right + 1,
        "{right} of {} right, for {} at {rate} Hz",
        found.len(),
        truth.len()
    );
}

#[test]
fn an_hour_of_white_noise_has_candidates_and_no_beats() {
    for rate in [100, 360] {
        let signal = Signal::new(Vec::from_iter(noise(3600 * rate, 1.0)), rate as f64).unwrap();
        let beats = Examined::new(&signal).unwrap().into_beats();
        assert!(beats.candidates().len() > 3000 && beats.peaks().len() < 10, "{}", beats.peaks().len());
        assert!(beats.without_ecg().iter().map(|part| part.len()).sum::<usize>() > 3590 * rate);
    }
}

#[test]
fn beats_are_found_up_to_300_a_minute() {
    for (person, heart_rate) in (0..).zip([200.0, 220.0, 240.0, 260.0, 280.0, 300.0].repeat(3)) {
        // A heart at 200 a minute, played faster.
        let recording = Simulation::person(person).heart_rate(200.0).duration(20.0).record().unwrap();
        assert_beats(recording.signal().samples().into(), 500.0 * heart_rate / 200.0, recording.beats());
    }
}

#[test]
fn pacing_spikes_are_not_beats() {
    for (person, (rate, width, height)) in
        (0..).zip([(250.0, 1, 3.0), (250.0, 2, -5.0), (500.0, 1, 3.0), (500.0, 2, 8.0), (1000.0, 3, -6.0)])
    {
        let recording = Simulation::person(person).heart_rate(70.0).rate(rate).record().unwrap();
        let mut samples = recording.signal().samples().to_vec();
        let spikes = recording
            .beats()
            .iter()
            .flat_map(|&beat| [0.25, 0.05].map(|lead| beat.checked_sub((lead * rate) as usize)));
        spikes
            .flatten()
            .for_each(|spike| samples[spike..spike + width].iter_mut().for_each(|x| *x += height));
        assert_beats(samples, rate, recording.beats());
    }
}

#[test]
fn a_long_recording_has_the_same_beats_whole_and_in_any_chunks() {
    let recording = Simulation::person(2).rate(128.0).duration(1900.0).record().unwrap();
    let mut samples = recording.signal().samples().to_vec();
    // A gap and a stretch of noise, each across the border between two windows.
    let (gap, noisy) = (595 * 128..606 * 128, 1180 * 128..1230 * 128);
    samples[gap.clone()].fill(f64::NAN);
    samples.splice(noisy.clone(), noise(noisy.len(), 0.3));
    let whole = Examined::new(&Signal::new(samples.clone(), 128.0).unwrap()).unwrap().into_beats();
    for chunk in [1, 1000, 616 * 128, usize::MAX] {
        let mut finder = BeatFinder::new(128.0).unwrap();
        samples.chunks(chunk).for_each(|chunk| finder.push(chunk));
        assert_eq!(finder.finish().unwrap(), whole);
    }
    // Noise that is beside an ECG may pass for it for a few peaks.
    for (found, truth, seconds) in [(&whole.faults()[..], &gap, 0.1), (whole.without_ecg(), &noisy, 4.0)] {
        assert!(
            matches!(found, [only] if only.start.abs_diff(truth.start).max(only.end.abs_diff(truth.end)) as f64 <= seconds * 128.0),
            "{found:?}"
        );
    }
    let in_ecg = |beats: &[usize]| {
        Vec::from_iter(beats.iter().copied().filter(|beat| !gap.contains(beat) && !noisy.contains(beat)))
    };
    let (found, truth) = (in_ecg(whole.peaks()), in_ecg(recording.beats()));
    assert!(
        found.len() == truth.len()
            && found.iter().zip(truth).all(|(found, truth)| found.abs_diff(truth) <= 5)
    );
}

/// 30 s at 250 Hz of Gaussian waves, each with its delay, width and height, after each of these `intervals` in turn.
fn waves_after(intervals: &[f64], waves: &[(f64, f64, f64)]) -> Vec<f64> {
    let times =
        intervals.iter().cycle().scan(0.0, |time, interval| Some(std::mem::replace(time, *time + interval)));
    let times = Vec::from_iter(times.take_while(|&time| time < 31.0));
    let beat = |time: f64| -> f64 {
        waves.iter().map(|(delay, width, height)| height * (-((time - delay) / width).powi(2)).exp()).sum()
    };
    let at =
        |(i, noise)| noise + times.iter().map(|time| beat(f64::from(i) / 250.0 + 0.2 - time)).sum::<f64>();
    (0..).zip(noise(7500, 0.005)).map(at).collect()
}

const HEARTBEAT: [(f64, f64, f64); 4] =
    [(-0.15, 0.03, 0.12), (0.0, 0.014, 1.0), (0.03, 0.012, -0.2), (0.24, 0.06, 0.3)];

#[test]
fn early_beats_in_a_pattern_give_one_heart_rate_everywhere() {
    for intervals in [&[0.8][..], &[0.48, 1.12], &[0.9, 0.5, 1.0], &[0.88, 0.88, 0.5, 0.94]] {
        let signal = Signal::new(waves_after(intervals, &HEARTBEAT), 250.0).unwrap();
        let examined = Examined::new(&signal).unwrap();
        let rate = examined.beats().heart_rate().unwrap();
        assert!((rate - 75.0).abs() < 0.5, "{intervals:?}: {rate}");
        assert_eq!(heart_rate(examined.beats().peaks(), 250.0), Some(rate));
        assert_eq!(examined.template().unwrap().heart_rate(), rate);
    }
}

#[test]
fn a_rhythm_without_a_pattern_keeps_its_median() {
    assert_eq!(heart_rate(&[0, 100, 200, 260, 400, 500, 700, 800, 900], 100.0), Some(60.0));
    assert_eq!(
        (heart_rate(&[], 100.0), heart_rate(&[5], 100.0), heart_rate(&[5, 5], 100.0)),
        (None, None, None)
    );
}

#[test]
fn gaps_are_no_intervals() {
    // Two beats in every five seconds, so that every second interval is a gap.
    let mut samples = waves_after(&[1.25], &HEARTBEAT);
    samples.chunks_mut(1250).for_each(|part| part[..500].fill(f64::NAN));
    samples.chunks_mut(1250).for_each(|part| part[1100..].fill(f64::NAN));
    let beats = Examined::new(&Signal::new(samples, 250.0).unwrap()).unwrap().into_beats();
    assert!((beats.heart_rate().unwrap() - 48.0).abs() < 0.5, "{beats:?}");
}

#[test]
fn a_pulse_wave_has_no_beats_whole_or_live() {
    for interval in [0.6, 0.8, 1.2] {
        let samples = waves_after(&[interval], &[(0.0, 0.1, 1.0), (0.28, 0.12, 0.4)]);
        let signal = Signal::new(&samples[..], 250.0).unwrap();
        let examined = Examined::new(&signal).unwrap();
        assert!(examined.template().is_err() && examined.beats().peaks().is_empty(), "{interval} s");
        let mut stream = BeatStream::new(250.0).unwrap();
        let mut beats = 0;
        // A stream reports its first second before it has seen a shape repeat.
        stream.push(&samples, |event| beats += usize::from(matches!(event, StreamEvent::Beat(250..))));
        assert_eq!(beats, 0, "{interval} s");
    }
}
