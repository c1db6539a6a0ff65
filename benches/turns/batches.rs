//! Batches on one core and on two, beside a plain loop that shows what a second core can give here.

use crate::{Result, Run, timed};
use ecg_biometrics::dsp::{batch, running_median};
use ecg_biometrics::ndarray::ArcArray2;
use ecg_biometrics::prelude::*;
use rayon::prelude::*;
use std::sync::Arc;

/// The record holds this many windows.
const WINDOWS: usize = 180;
/// A second core may start some milliseconds late, which only a long batch hides. That one repeats the windows.
const BATCHES: [usize; 2] = [WINDOWS, 10 * WINDOWS];
const SECONDS: f64 = 10.0;

fn enrolled(windows: &[Signal]) -> Option<Gallery> {
    let gallery = Gallery::in_memory().ok()?;
    gallery.enroll_batch((0..).zip(windows).map(|(index, window)| (index.to_string(), window))).ok()?;
    Some(gallery)
}

/// A job gives some of its results, or `None` if it fails.
type Job = Arc<dyn Fn() -> Option<Vec<f64>> + Send + Sync>;

pub fn all(signal: &Signal) -> Result<Vec<(String, Run<'_>)>> {
    let (windows, mut all) = (Vec::from_iter(signal.windows(SECONDS).take(WINDOWS)), Vec::new());
    for count in BATCHES {
        all.extend(of_batch(windows.iter().cycle().take(count).cloned().collect(), signal.rate())?);
    }
    Ok(all)
}

fn of_batch(windows: Arc<[Signal]>, rate: f64) -> Result<Vec<(String, Run<'static>)>> {
    let (count, len) = (windows.len(), windows[0].samples().len());
    let rows = ArcArray2::from_shape_fn((count, len), |(row, i)| windows[row].samples()[i]);
    let (gallery, probes) = (enrolled(&windows[..WINDOWS]).ok_or("the record is refused")?, windows.clone());
    let same_rows = rows.clone();
    let plain_loop = move |row: usize| (0..4).flat_map(|_| same_rows.row(row)).map(|x| x.sin()).sum::<f64>();
    let identify = move || {
        let found = gallery.identify_batch(&probes, 5).ok()?;
        Some(found.iter().flatten().map(|found| found.candidates()[0].score()).collect())
    };
    let median = move || batch::map_rows(rows.view(), |row| running_median(row, 1.0, rate)).ok();
    let jobs: [(&str, Job); 4] = [
        ("plain", Arc::new(move || Some((0..count).into_par_iter().map(&plain_loop).collect()))),
        ("median", Arc::new(move || Some(median()?.column(0).to_vec()))),
        ("enrol", Arc::new(move || Some(vec![enrolled(&windows)?.people().ok()?.len() as f64]))),
        ("identify", Arc::new(identify)),
    ];
    let mut all = Vec::new();
    for (name, job) in jobs {
        for cores in [1, 2] {
            let (pool, job) = (rayon::ThreadPoolBuilder::new().num_threads(cores).build()?, job.clone());
            let run = timed(move || Ok(pool.install(&*job).ok_or("a batch failed")?), |values| values);
            all.push((format!("cores-{name}-{count}-{cores}"), run));
        }
    }
    Ok(all)
}
