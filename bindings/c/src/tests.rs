//! The header against the code, and the interface against the crate behind it. `scripts/test-c` runs the tests in C.

use crate::*;
use ecg_recognition::{Capture, Matcher, Member, Purpose, Recognizer};
use std::ptr::{null, null_mut};

#[test]
fn the_header_is_current() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let bindings =
        cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs")).generate().unwrap();
    let (mut generated, header) = (Vec::new(), folder.join("include/ecg.h"));
    bindings.write(&mut generated);
    if std::env::var_os("ECG_WRITE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(std::fs::read(header).unwrap() == generated, "run this test with ECG_WRITE_HEADER=1");
}

fn samples(person: u64, day: u64) -> Vec<f32> {
    let recording = ecg_io::Simulation::person(person).day(day).rate(250.0).duration(30.0).record().unwrap();
    recording.signal().cast().into_samples()
}

fn ok(status: EcgStatus) {
    assert_eq!(status, EcgStatus::Ok);
}

fn captured(samples: &[f32], is_for_enrolment: bool) -> *mut EcgRecording {
    let (mut capture, mut recording) = (null_mut(), null_mut());
    unsafe {
        ok(ecg_capture_new(250.0, is_for_enrolment, 60.0, &mut capture));
        samples
            .chunks(25)
            .for_each(|packet| ok(ecg_capture_push_float(capture, packet.as_ptr(), packet.len())));
        ok(ecg_capture_finish(capture, 0, &mut recording));
        ecg_capture_free(capture);
    }
    recording
}

#[test]
fn people_enrolled_through_c_get_the_same_score_in_rust() {
    let (in_rust, mut people, mut decision, mut score) =
        (Matcher::new(&Recognizer::default()), null_mut(), null_mut(), 0.0);
    unsafe {
        ok(ecg_people_new(0.01, false, &mut people));
        for (person, name) in (0..).zip([c"ana", c"bo", c"cy"]) {
            ok(ecg_people_enroll(people, name.as_ptr(), captured(&samples(person, 0), true), true));
            let (mut bytes, mut data, mut size) = (null_mut(), null(), 0);
            ok(ecg_people_save(people, name.as_ptr(), &mut bytes));
            ok(ecg_bytes_data(bytes, &mut data, &mut size));
            in_rust.insert(&Member::from_bytes(std::slice::from_raw_parts(data, size)).unwrap()).unwrap();
        }
        ok(ecg_people_identify(people, captured(&samples(1, 30), false), false, &mut decision));
        ok(ecg_decision_score(decision, &mut score));
    }
    let mut capture = Capture::new(250.0, Purpose::Probe).unwrap();
    capture.push(&samples(1, 30));
    let expected = in_rust.identify(&capture.finish().unwrap()).unwrap();
    assert_eq!((expected.best_match(), expected.score()), (Some("bo"), score));
}

#[test]
fn what_the_header_lets_threads_share_can_be_shared() {
    fn shareable<T: Send + Sync>() {}
    let _ = [shareable::<EcgPeople>, shareable::<EcgCapture>, shareable::<EcgRecording>];
    let _ = [shareable::<EcgVisit>, shareable::<EcgDecision>, shareable::<EcgBytes>];
}
