//! The program that `scripts/device-footprint` measures. It enrols and verifies, and prints its peak heap in bytes.

use ecg_recognition::{Matcher, Recognizer, Signal};
use std::alloc::{GlobalAlloc, Layout, System};
use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const RATE: f64 = 250.0;
const SECONDS: f64 = 15.0;
/// P, Q, R, S and T: seconds into the beat, width in seconds, and millivolts.
const WAVES: [(f64, f64, f64); 5] =
    [(0.14, 0.025, 0.12), (0.27, 0.008, -0.1), (0.3, 0.01, 1.0), (0.33, 0.009, -0.25), (0.56, 0.05, 0.3)];

fn main() -> Result<(), Box<dyn Error>> {
    #[cfg(feature = "template")]
    let matcher = Matcher::new(&Recognizer::template());
    #[cfg(feature = "embedding")]
    let matcher = Matcher::new(&Recognizer::embedding());
    matcher.enroll("ana", &record(0.85)?)?;
    assert!(matcher.verify("ana", &record(0.88)?)?.is_match());
    println!("{}", PEAK.load(Relaxed));
    Ok(())
}

/// A beat every `interval` seconds, whose T wave is scaled by `t_wave`.
fn lead(interval: f64, t_wave: f64) -> Result<Signal, Box<dyn Error>> {
    let sample = |index| {
        let time = index as f64 / RATE % interval;
        let [p, q, r, s, t] = WAVES.map(|(at, width, mv)| mv * (-0.5 * ((time - at) / width).powi(2)).exp());
        p + q + r + s + t_wave * t
    };
    Ok(Signal::new(Vec::from_iter((0..(SECONDS * RATE) as usize).map(sample)), RATE)?)
}

#[cfg(not(feature = "leads"))]
fn record(interval: f64) -> Result<Signal, Box<dyn Error>> {
    lead(interval, 1.0)
}

#[cfg(feature = "leads")]
fn record(interval: f64) -> Result<ecg_recognition::Leads, Box<dyn Error>> {
    Ok(ecg_recognition::Leads::new([("I", lead(interval, 1.0)?), ("II", lead(interval, 1.4)?)])?)
}

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// A block that grows counts twice for a moment, as on an allocator that cannot grow it in place.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}
