//! From a sensor's packets to a recording.

use crate::pointers::{array, bad_argument, exclusive, free, new_handle, result, shared};
use crate::status::{EcgStatus, Failure, status_of};
use ecg_recognition::{BeatTemplate, Capture, CaptureStatus, Dated, Purpose};
use std::time::{Duration, UNIX_EPOCH};

/// Gathers one lead until there is enough for a recording.
pub struct EcgCapture(Option<Capture>);

/// What a capture gives: the average beat, its rhythm and its time.
pub struct EcgRecording(pub(crate) Dated<BeatTemplate>);

/// What to tell the person during a capture. The last two are final.
#[repr(C)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum EcgCaptureState {
    /// Touch the sensor.
    #[default]
    NoContact = 0,
    /// The beats are too unlike each other.
    TooNoisy = 1,
    /// Beats are being gathered.
    KeepStill = 2,
    /// There is enough.
    Done = 3,
    /// The time is up, and `ecg_capture_finish` says why.
    GaveUp = 4,
}

fn finished() -> Failure {
    Failure(EcgStatus::Over, "this capture is finished; begin another".into())
}

/// Begins a capture at `rate` hertz, which gives up after `time_limit` seconds of samples. One for an enrolment gathers more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_new(
    rate: f64,
    is_for_enrolment: bool,
    time_limit: f64,
    capture: *mut *mut EcgCapture,
) -> EcgStatus {
    status_of(|| {
        let place = unsafe { result(capture, "capture") }?;
        let purpose = if is_for_enrolment { Purpose::Enrol } else { Purpose::Probe };
        *place = new_handle(EcgCapture(Some(
            Capture::new(rate, purpose)?.time_limit(time_limit).keep_rhythm(true),
        )));
        Ok(())
    })
}

unsafe fn push<T>(
    capture: *mut EcgCapture,
    samples: *const T,
    count: usize,
    take: fn(&mut Capture, &[T]),
) -> EcgStatus {
    status_of(|| {
        let (capture, samples) =
            unsafe { (exclusive(capture, "capture")?, array(samples, count, "samples")?) };
        take(capture.0.as_mut().ok_or_else(finished)?, samples);
        Ok(())
    })
}

/// Takes a packet of any size. Gain, offset and polarity do not matter. Samples are ignored once the state is final.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_push_int16(
    capture: *mut EcgCapture,
    samples: *const i16,
    count: usize,
) -> EcgStatus {
    unsafe { push(capture, samples, count, Capture::push) }
}

/// The same for wider counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_push_int32(
    capture: *mut EcgCapture,
    samples: *const i32,
    count: usize,
) -> EcgStatus {
    unsafe { push(capture, samples, count, Capture::push) }
}

/// The same for floats, with NaN for a missing sample.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_push_float(
    capture: *mut EcgCapture,
    samples: *const f32,
    count: usize,
) -> EcgStatus {
    unsafe { push(capture, samples, count, Capture::push) }
}

/// Gives the state, and the progress from 0 to 1. Progress falls when noise spoils beats or a finger lifts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_state(
    capture: *const EcgCapture,
    state: *mut EcgCaptureState,
    progress: *mut f64,
) -> EcgStatus {
    status_of(|| {
        let (state, progress) = unsafe { (result(state, "state"), result(progress, "progress")) };
        let capture = unsafe { shared(capture, "capture") }?.0.as_ref().ok_or_else(finished)?;
        let (state, progress) = (state?, progress?);
        *progress = capture.progress();
        *state = match capture.status() {
            CaptureStatus::NoContact => EcgCaptureState::NoContact,
            CaptureStatus::TooNoisy => EcgCaptureState::TooNoisy,
            CaptureStatus::Done => EcgCaptureState::Done,
            CaptureStatus::GaveUp => EcgCaptureState::GaveUp,
            _ => EcgCaptureState::KeepStill,
        };
        Ok(())
    })
}

/// Ends the capture and gives its recording, or is refused. The capture must still be freed.
///
/// `time` is in seconds since 1970, or 0 for the system's clock. Learning tells a person's days apart by it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_finish(
    capture: *mut EcgCapture,
    time: u64,
    recording: *mut *mut EcgRecording,
) -> EcgStatus {
    /// The year 10,000. A later time is probably in milliseconds.
    const LATEST: u64 = 253_402_300_800;
    status_of(|| {
        let (place, capture) = unsafe { (result(recording, "recording")?, exclusive(capture, "capture")?) };
        if time >= LATEST {
            return Err(bad_argument(format!(
                "the time {time} is past the year 9999; give seconds since 1970"
            )));
        }
        let template = capture.0.take().ok_or_else(finished)?.finish()?;
        *place = new_handle(EcgRecording(Dated::new(
            template,
            (time > 0).then(|| UNIX_EPOCH + Duration::from_secs(time)),
        )));
        Ok(())
    })
}

/// Frees a capture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_capture_free(capture: *mut EcgCapture) {
    unsafe { free(capture) }
}

/// Frees a recording.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ecg_recording_free(recording: *mut EcgRecording) {
    unsafe { free(recording) }
}
