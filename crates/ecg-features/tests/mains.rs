//! A heart under mains hum is found as without it, and hum without a heart is left out.

use ecg_dsp::{Leads, Signal, stats};
use ecg_features::fiducial::{
    BeatFinder, BeatStream, BeatTemplate, Capture, CaptureStatus, Examined, Purpose, StreamEvent,
    detect_beats,
};
use ecg_features::papers::Heartbeats;
use ecg_features::{Refusal, usable_ranges};
use ecg_io::Simulation;
use std::f64::consts::TAU;

const RATES: [f64; 9] = [100.0, 120.0, 125.0, 128.0, 130.0, 250.0, 360.0, 500.0, 1000.0];

fn heart(rate: f64, seconds: f64) -> Vec<f64> {
    let simulation = Simulation::person(1).heart_rate(70.0).rate(rate).duration(seconds);
    simulation.record().unwrap().signal().samples().into()
}

fn height(x: &[f64]) -> f64 {
    let (low, high) = stats::range(x);
    high - low
}

/// Hum of amplitude one, which drifts in frequency and amplitude and has harmonics.
fn hum(hertz: f64, rate: f64) -> impl Iterator<Item = f64> {
    (0..).map(move |i| {
        let time = f64::from(i) / rate;
        let phase = 1.0 + TAU * hertz * time + (0.3 * time).sin();
        (1.0 + 0.2 * time.sin()) * (phase.sin() + 0.01 * (2.0 * phase).cos() + 0.03 * (3.0 * phase).sin())
    })
}

/// With hum of twenty times its height.
fn humming(x: &[f64], hertz: f64, rate: f64) -> Vec<f64> {
    let amplitude = 20.0 * height(x);
    x.iter().zip(hum(hertz, rate)).map(|(x, hum)| x + amplitude * hum).collect()
}

fn signal(x: &[f64], rate: f64) -> Signal {
    Signal::new(x, rate).unwrap()
}

#[track_caller]
fn assert_same_beats(found: &[usize], truth: &[usize], rate: f64, case: &str) {
    let is_near = |(a, b): (&usize, &usize)| a.abs_diff(*b) as f64 <= 0.02 * rate;
    assert!(
        found.len() == truth.len() && found.iter().zip(truth).all(is_near),
        "{case}: {found:?}, {truth:?}"
    );
}

#[test]
fn beats_and_templates_are_those_of_the_clean_signal() {
    for rate in RATES {
        let clean = signal(&heart(rate, 15.0), rate);
        let (beats, template) = (detect_beats(&clean).unwrap(), BeatTemplate::from_signal(&clean).unwrap());
        for hertz in [49.0, 50.0, 50.2, 59.7, 60.0, 61.0] {
            let (noisy, case) =
                (signal(&humming(clean.samples(), hertz, rate), rate), format!("{hertz} at {rate} Hz"));
            assert_same_beats(&detect_beats(&noisy).unwrap(), &beats, rate, &case);
            let found = BeatTemplate::from_signal(&noisy).expect(&case);
            let likeness = stats::correlation(found.samples(), template.samples());
            // At the lower rates a harmonic folds in among the heart's own frequencies.
            assert!(likeness > if rate < 250.0 { 0.98 } else { 0.9999 }, "{case}: {likeness}");
        }
    }
}

#[test]
fn a_signal_without_strong_hum_is_untouched() {
    for rate in RATES {
        let clean = heart(rate, 15.0);
        let weak = Vec::from_iter(clean.iter().zip(hum(60.0, rate)).map(|(x, hum)| x + 0.01 * hum));
        for mut x in [clean, weak] {
            let found = Heartbeats::find(&signal(&x, rate)).unwrap();
            ecg_dsp::scale::centre(&mut x);
            assert!(found.recorded().map(Signal::samples).eq([&x[..]]), "{rate} Hz");
        }
    }
}

#[test]
fn nothing_rings_at_an_end_a_gap_or_an_artefact() {
    let mut clean = heart(250.0, 30.0);
    let mut noisy = humming(&clean, 60.2, 250.0);
    let beat = height(&clean);
    // The lost samples shift the hum's phase across the gap.
    for x in [&mut clean, &mut noisy] {
        x.splice(2000..2251, [f64::NAN; 100]);
        x[3000..3004].fill(f64::NAN);
        x[4000..4500].fill(0.3);
        x[6000] += 1000.0;
    }
    let [clean, noisy] = [clean, noisy].map(|x| Heartbeats::find(&signal(&x, 250.0)).unwrap());
    assert_eq!((clean.recorded().count(), noisy.recorded().count()), (3, 3));
    for (clean, noisy) in clean.recorded().zip(noisy.recorded()) {
        assert_eq!(clean.samples().len(), noisy.samples().len());
        let errors = clean.samples().iter().zip(noisy.samples()).map(|(a, b)| (a - b).abs() / beat);
        let worst = errors.fold(0.0, f64::max);
        assert!(worst < 0.1, "{worst}");
    }
}

#[test]
fn unit_offset_and_precision_do_not_matter() {
    let x = humming(&heart(250.0, 15.0), 50.1, 250.0);
    let beats = detect_beats(&signal(&x, 250.0)).unwrap();
    for (gain, offset) in [(1e-100, 0.0), (-1e100, 0.0), (100.0, 1e7)] {
        let scaled = Vec::from_iter(x.iter().map(|x| gain * x + offset));
        assert_eq!(detect_beats(&signal(&scaled, 250.0)).unwrap(), beats);
    }
    let single = Signal::new(Vec::from_iter(x.iter().map(|&x| x as f32)), 250.0).unwrap();
    assert_eq!(detect_beats(&single).unwrap(), beats);
}

#[test]
fn hum_that_comes_and_goes_disturbs_only_the_beats_within_a_second() {
    let mut x = heart(250.0, 40.0);
    let (truth, noisy) = (detect_beats(&signal(&x, 250.0)).unwrap(), humming(&x, 60.0, 250.0));
    x[3100..6700].copy_from_slice(&noisy[3100..6700]);
    let found = detect_beats(&signal(&x, 250.0)).unwrap();
    let far = |beats: Vec<usize>| {
        Vec::from_iter(beats.into_iter().filter(|beat| beat.abs_diff(3100).min(beat.abs_diff(6700)) > 250))
    };
    assert_same_beats(&far(found), &far(truth), 250.0, "switched");
}

#[test]
fn the_lowest_and_highest_rates_are_safe() {
    for rate in [60.0, 64.0, 75.0, 110.0, 20_000.0] {
        for hertz in [50.0, 60.0] {
            let clean = heart(rate, 6.0);
            let found = detect_beats(&signal(&humming(&clean, hertz, rate), rate));
            if rate >= 100.0 {
                let truth = detect_beats(&signal(&clean, rate)).unwrap();
                assert_same_beats(&found.unwrap(), &truth, rate, &format!("{hertz} at {rate} Hz"));
            }
        }
    }
}

#[test]
fn chunks_give_the_beats_of_the_whole() {
    let clean = heart(128.0, 700.0);
    let x = humming(&clean, 60.0, 128.0);
    let whole = Examined::new(&signal(&x, 128.0)).unwrap().into_beats();
    assert_same_beats(whole.peaks(), &detect_beats(&signal(&clean, 128.0)).unwrap(), 128.0, "whole");
    let mut finder = BeatFinder::new(128.0).unwrap();
    x.chunks(999).for_each(|chunk| finder.push(chunk));
    assert_eq!(finder.finish().unwrap(), whole);
}

/// The beats of a stream, which may not allocate, and the quality of its templates.
fn streamed(x: &[f64], rate: f64, chunk: usize) -> (Vec<usize>, Vec<f64>) {
    let (mut stream, mut beats, mut qualities) =
        (BeatStream::new(rate).unwrap(), Vec::with_capacity(1000), Vec::with_capacity(1000));
    let mut keep = |event: StreamEvent| match event {
        StreamEvent::Beat(beat) => beats.push(beat as usize),
        StreamEvent::Template(_, template) => qualities.push(template.quality()),
        _ => {}
    };
    let allocations = allocation_counter::measure(|| x.chunks(chunk).for_each(|x| stream.push(x, &mut keep)));
    assert_eq!(allocations.count_total, 0);
    stream.finish(keep);
    (beats, qualities)
}

#[test]
fn a_stream_finds_the_beats_however_it_is_cut() {
    for (rate, hertz) in [(100.0, 50.1), (130.0, 60.0), (500.0, 59.5)] {
        let clean = heart(rate, 25.0);
        let x = humming(&clean, hertz, rate);
        let (beats, qualities) = streamed(&x, rate, 1);
        assert_same_beats(&beats, &streamed(&clean, rate, 1).0, rate, &format!("{hertz} at {rate} Hz"));
        assert!(qualities.len() >= 5 && qualities.iter().all(|&quality| quality > 0.9), "{qualities:?}");
        assert_eq!(streamed(&x, rate, 777), (beats, qualities));
    }
}

#[test]
fn a_capture_sees_the_heart_before_it_is_done() {
    let mut capture = Capture::new(250.0, Purpose::Enrol).unwrap();
    for packet in humming(&heart(250.0, 20.0), 60.0, 250.0).chunks(125) {
        capture.push(packet);
        assert!(
            capture.seconds() < 2.0 || capture.status() != CaptureStatus::NoContact,
            "{}",
            capture.seconds()
        );
    }
    assert_eq!(capture.status(), CaptureStatus::Done);
}

#[test]
fn every_lead_loses_its_hum_and_one_of_hum_alone_is_left_out() {
    let clean = Simulation::person(3).rate(125.0).record_leads(["I", "II", "V2"]).unwrap();
    let mut leads = Vec::from_iter(clean.signals().iter().map(|lead| humming(lead.samples(), 50.0, 125.0)));
    leads[2] = hum(50.0, 125.0).take(leads[2].len()).collect();
    let noisy = Leads::new(clean.names().iter().zip(leads.iter().map(|x| signal(x, 125.0)))).unwrap();
    let [clean, noisy] = [clean, noisy].map(|leads| BeatTemplate::from_leads(&leads).unwrap());
    assert_eq!((noisy.leads().len(), noisy.left_out()), (2, &["V2".to_owned()][..]));
    for (clean, noisy) in clean.leads().iter().zip(noisy.leads()) {
        assert!(stats::correlation(clean.samples(), noisy.samples()) > 0.99, "{}", clean.name());
    }
}

#[test]
fn hum_alone_has_no_beats_and_is_no_contact() {
    for (rate, hertz) in RATES.into_iter().flat_map(|rate| [(rate, 50.1), (rate, 60.0)]) {
        for gain in [0.5, 50.0] {
            let clipped = hum(hertz, rate).map(|x| (gain * x).clamp(-1.0, 1.0));
            let (x, case) =
                (Vec::from_iter(clipped.take(20 * rate as usize)), format!("{gain} of {hertz} at {rate} Hz"));
            assert_eq!(detect_beats(&signal(&x, rate)).unwrap_or_default(), [0; 0], "{case}");
            assert!(BeatTemplate::from_signal(&signal(&x, rate)).is_err(), "{case}");
            assert_eq!(streamed(&x, rate, 50), (vec![], vec![]), "{case}");
            if rate >= 250.0 {
                assert!(matches!(usable_ranges(&signal(&x, rate)), Err(Refusal::NotEcg(_))), "{case}");
            }
            let mut capture = Capture::new(rate, Purpose::Probe).unwrap();
            for second in x.chunks(rate as usize).take(8) {
                capture.push(second);
                assert!(capture.seconds() < 2.0 || capture.status() == CaptureStatus::NoContact, "{case}");
            }
        }
    }
}

#[test]
fn a_lifted_electrode_is_left_out() {
    for (rate, hertz) in [(100.0, 60.0), (128.0, 50.0), (250.0, 50.0), (500.0, 60.0)] {
        let mut x = Vec::from_iter(heart(rate, 30.0).iter().map(|x| (400.0 + 200.0 * x).round()));
        let lift = (12.3 * rate) as usize..(16.3 * rate) as usize;
        let railed = hum(hertz, rate).map(|x| (512.0 + 5000.0 * x).round().clamp(0.0, 1023.0));
        x.splice(lift.clone(), railed.take(lift.len()));
        let faults = Examined::new(&signal(&x, rate)).unwrap().beats().faults();
        let slack = (0.25 * rate) as usize;
        let covers = |start, end| {
            (lift.start - slack..=lift.start).contains(&start) && (lift.end..lift.end + slack).contains(&end)
        };
        assert!(matches!(&faults[..], [only] if covers(only.start, only.end)), "{rate} Hz: {faults:?}");
    }
}
