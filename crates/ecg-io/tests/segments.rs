//! Segments, and leads that were recorded in turn, in each format that has them.
#![cfg(feature = "formats")]

mod made;

use ecg_io::{ReadOptions, Warning};
use made::*;
use serde_json::{Value, json};

/// Checks each lead in microvolts, with `None` for a missing sample.
#[track_caller]
fn check(segments: &[Segment], expected: &[Vec<Option<i16>>], warnings: &[Warning]) {
    let files = [dicom(segments), aecg(segments, true), aecg(segments, false), fhir(segments)];
    for (index, file) in files.map(file).iter().enumerate() {
        let all = ReadOptions::new().all_leads().read_leads(file).unwrap();
        let microvolts = |x: &f64| (!x.is_nan()).then_some((x * 1e3).round() as i16);
        let leads =
            all.leads().signals().iter().map(|lead| Vec::from_iter(lead.samples().iter().map(microvolts)));
        assert_eq!((&Vec::from_iter(leads)[..], all.warnings()), (expected, warnings), "file {index}");
    }
}

/// `len` samples, of which only those `present` are there.
fn lead(len: usize, present: impl Fn(usize) -> bool) -> Vec<Option<i16>> {
    samples(0..len).into_iter().enumerate().map(|(index, x)| present(index).then_some(x)).collect()
}

fn timed(lead: u32, start: usize, end: usize) -> Segment {
    (lead, Some(start as f64 / RATE as f64), samples(start..end))
}

#[test]
fn later_segments_continue_their_lead_in_the_order_of_time() {
    check(&[timed(1, 800, 1600), timed(1, 0, 800), timed(1, 1600, 1650)], &[lead(1650, |_| true)], &[]);
    let untimed = [(1, None, samples(0..800)), (1, None, samples(800..900))];
    check(&untimed, &[lead(900, |_| true)], &[Warning::SegmentsJoined(1)]);
    let one_time = [timed(1, 0, 300), (1, Some(0.0), samples(300..600))];
    check(&one_time, &[lead(600, |_| true)], &[Warning::SegmentsJoined(1)]);
}

#[test]
fn a_pause_is_a_gap_and_an_overlap_counts_once() {
    let paused = lead(900, |i| !(300..400).contains(&i));
    check(&[timed(1, 0, 300), timed(1, 400, 900)], &[paused], &[Warning::SegmentGaps(100)]);
    check(&[timed(1, 0, 500), timed(1, 300, 900), timed(1, 300, 900)], &[lead(900, |_| true)], &[]);
    let contradicting = [timed(1, 0, 900), (1, Some(2.0), vec![999; 250])];
    check(&contradicting, &[lead(900, |_| true)], &[Warning::SegmentsOverlap(250)]);
}

#[test]
fn leads_in_turn_keep_their_own_time() {
    let halves = [lead(1000, |i| i < 500), lead(1000, |i| i >= 500)];
    check(&[timed(1, 0, 500), timed(2, 500, 1000)], &halves, &[Warning::LeadsInTurn]);
    let page = [lead(1000, |_| true), lead(1000, |i| (250..500).contains(&i))];
    check(&[timed(1, 0, 250), timed(2, 250, 500), timed(1, 0, 1000)], &page, &[Warning::LeadsInTurn]);
    check(&[(1, None, samples(250..500)), (1, None, samples(0..1000))], &page[..1], &[]);
}

#[test]
fn recordings_that_are_hours_apart_stay_apart() {
    let segments = [timed(1, 0, 300), (1, Some(7200.0), samples(300..700))];
    for bytes in [dicom(&segments), aecg(&segments, false), fhir(&segments)] {
        let second = ReadOptions::new().lead(1).read(file(bytes)).unwrap();
        assert_eq!(second.signal().samples(), floats(&segments[1].2));
        assert_eq!(second.warnings(), [Warning::SeveralRecordings("I".into())]);
    }
}

#[test]
fn further_blocks_of_muse_and_atc_are_joined() {
    let blocks = [&samples(0..300)[..], &samples(300..500)];
    for bytes in [muse(&blocks).into(), atc(&blocks)] {
        let recording = read(bytes).unwrap();
        assert_eq!(
            (recording.signal().samples().len(), recording.warnings()),
            (500, &[Warning::SegmentsJoined(1)][..])
        );
    }
}

fn component(code: Value, origin: Value, period: f64) -> Value {
    json!({"code": code, "valueSampledData": {"origin": origin, "period": period, "data": "1000 3000 2000"}})
}

#[test]
fn fhir_joins_neither_different_leads_nor_different_people() {
    let generic =
        |text: &str| json!({"coding": [{"code": "131328", "display": "MDC_ECG_ELEC_POTL"}], "text": text});
    let unknown = |code: &str| json!({"coding": [{"code": code}]});
    for (codes, names) in [
        ([generic("Lead I"), generic("Lead II")], ["I", "II"]),
        ([generic(""), generic("")], ["MDC_ECG_ELEC_POTL"; 2]),
        ([unknown("131337"), unknown("131339")], ["channel 0", "channel 1"]),
    ] {
        let components = codes.map(|code| component(code, json!({}), 10.0));
        let recording = read(json!({"component": components}).to_string()).unwrap();
        assert_eq!(
            (recording.leads(), recording.signal().samples().len()),
            (&names.map(String::from)[..], 3)
        );
    }
    let of = |person: &str| json!({"subject": {"reference": person}, "component": [component(unknown("131329"), json!({}), 10.0)]});
    let recording = read(json!([of("Patient/1"), of("Patient/2")]).to_string()).unwrap();
    assert_eq!(recording.warnings(), [Warning::SeveralRecordings("I".into())]);
}

#[test]
fn fhir_units_of_any_system_give_millivolts() {
    for origin in [
        json!({"code": "266419"}),
        json!({"code": "MDC_DIM_MICRO_VOLT"}),
        json!({"code": "local-7", "unit": "microvolt"}),
    ] {
        let recording = read(component(json!({}), origin, 10.0).to_string()).unwrap();
        assert_eq!(recording.into_millivolts().samples(), [1.0, 3.0, 2.0]);
    }
}

#[test]
fn the_rate_beside_a_fhir_period_tells_its_unit() {
    for (period, rate, warnings) in [(1.0 / 512.0, 512.0, 0), (1.95, 512.0, 0), (4.0, 250.0, 1)] {
        let beside =
            json!({"code": {"text": "Sampling Frequency"}, "valueQuantity": {"value": 512, "unit": "Hz"}});
        let observation = json!({"component": [beside, component(json!({}), json!({}), period)]});
        let recording = ReadOptions::new().read(file(observation.to_string())).unwrap();
        assert_eq!((recording.signal().rate(), recording.warnings().len()), (rate, warnings));
    }
}
