//! Runs one benchmark at a time on request, so that `peers/bench_turns.py` can alternate it with its peer.
//!
//! Each line of input is a benchmark's name, and the answer is a line with its seconds. With a tab and a path after the
//! name, its output is also written there, as `f64`.

mod batches;
mod decisions;
mod kernels;

use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Does the work once. Returns its seconds and, if asked, its output.
type Run<'a> = Box<dyn Fn(bool) -> Result<(f64, Vec<f64>)> + 'a>;

/// Times `work` alone, and not turning its result into `values`.
fn timed<'a, R>(work: impl Fn() -> Result<R> + 'a, values: impl Fn(R) -> Vec<f64> + 'a) -> Run<'a> {
    Box::new(move |wants_output| {
        let start = Instant::now();
        let result = std::hint::black_box(work()?);
        Ok((start.elapsed().as_secs_f64(), if wants_output { values(result) } else { Vec::new() }))
    })
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [record, column] = &arguments[..] else {
        return Err("usage: ecg-turns MITDB_RECORD TEXT_FILE".into());
    };
    let (signal, folder) = (ecg_biometrics::read(record)?, tempfile::tempdir()?);
    let mut all = kernels::all(&signal, record, column)?;
    all.extend(batches::all(&signal)?);
    all.extend(decisions::all(&signal, folder.path())?);
    for line in std::io::stdin().lines() {
        let line = line?;
        let (name, output) = line.split_once('\t').map_or((&*line, None), |(name, path)| (name, Some(path)));
        let (_, run) =
            all.iter().find(|(own, _)| own == name).ok_or(format!("no benchmark is named {name}"))?;
        let (seconds, values) = run(output.is_some())?;
        if let Some(path) = output {
            std::fs::write(path, Vec::from_iter(values.iter().flat_map(|x| x.to_le_bytes())))?;
        }
        println!("{seconds}");
    }
    Ok(())
}
