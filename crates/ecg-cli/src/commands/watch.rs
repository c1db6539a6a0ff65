//! `watch`.

use super::decide::{Risk, ranking};
use crate::input::{Input, warn};
use crate::keys::Keys;
use crate::output::{Output, Status, in_file};
use crate::ranking::Ranking;
use crate::time::When;
use anyhow::Result;
use ecg_biometrics::gallery::GalleryError;
use ecg_biometrics::io::Warning;
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::Query;
use serde_json::json;
use std::path::{Path, PathBuf};

/// What messages call standard input.
const STDIN: &str = "the input";

#[derive(clap::Args)]
pub struct Arguments {
    /// The gallery's file
    gallery: PathBuf,
    /// A recording to read instead of standard input, which is text with a sample on each line
    file: Option<PathBuf>,
    /// Also print each beat
    #[arg(long)]
    beats: bool,
    #[command(flatten)]
    risk: Risk,
    #[command(flatten)]
    when: When,
}

pub fn run(arguments: &Arguments, input: &Input, keys: &Keys, out: &Output) -> Result<Status> {
    let gallery = arguments.risk.open(&arguments.gallery, keys)?;
    // Only the reader of leads converts units as it goes, which the height needs.
    let needs_leads = input.has_leads() || gallery.has_amplitude().map_err(in_file(&arguments.gallery))?;
    let session = Session { arguments, gallery, out };
    let watched = if needs_leads { session.watch_leads(input) } else { session.watch_one_lead(input) };
    if out.is_unread() {
        return Ok(Status::Success);
    }
    let source = arguments.file.as_deref().unwrap_or(Path::new(STDIN));
    watched?.iter().for_each(|warning| warn(source, warning));
    Ok(Status::Success)
}

struct Session<'a> {
    arguments: &'a Arguments,
    gallery: Gallery,
    out: &'a Output,
}

impl Session<'_> {
    fn set_up(&self, watch: Watch) -> Watch {
        let watch = watch.query(Query::identify().learn(self.arguments.risk.learn));
        self.arguments.when.at.into_iter().fold(watch, Watch::started_at)
    }

    /// Runs one step of a watch, and prints its events.
    fn step(
        &self,
        rate: f64,
        step: impl FnOnce(&Gallery, &mut dyn FnMut(WatchEvent)) -> Result<(), GalleryError>,
    ) -> Result<()> {
        let mut printed = Ok(Status::Success);
        let mut report = |event: WatchEvent| {
            if printed.is_ok() && (self.arguments.beats || !matches!(event, WatchEvent::Beat(_))) {
                printed = print(event, rate, self.out);
            }
        };
        step(&self.gallery, &mut report).map_err(in_file(&self.arguments.gallery))?;
        // A live input has no end, so the end of the reader must stop it, and so must a failure to write.
        anyhow::ensure!(!self.out.is_unread(), "nothing reads the output");
        printed.map(drop)
    }

    fn watch_one_lead(&self, input: &Input) -> Result<Vec<Warning>> {
        let (file, mut started) = (&self.arguments.file, None);
        let push = |samples: &[f64], rate: f64| {
            let (watch, _) = match &mut started {
                Some(started) => started,
                None => started.insert((self.set_up(Watch::new(rate)?), rate)),
            };
            self.step(rate, |gallery, report| watch.push(gallery, samples, report))
        };
        let warnings = match file {
            Some(file) => input.stream_options(file).stream(file, push)?,
            None => input.stream_options(Path::new(STDIN)).stream_text(std::io::stdin(), push)?,
        };
        if let Some((watch, rate)) = started {
            self.step(rate, |gallery, report| watch.finish(gallery, report))?;
        }
        Ok(warnings)
    }

    fn watch_leads(&self, input: &Input) -> Result<Vec<Warning>> {
        let (file, mut started) = (&self.arguments.file, None);
        let push = |chunk: &Leads| {
            let (watch, _) = match &mut started {
                Some(started) => started,
                None => started
                    .insert((self.set_up(Watch::with_leads(chunk.names(), chunk.rate())?), chunk.rate())),
            };
            self.step(chunk.rate(), |gallery, report| watch.push_leads(gallery, chunk, report))
        };
        let warnings = match file {
            Some(file) => input.stream_options(file).stream_leads(file, push)?,
            None => input.stream_options(Path::new(STDIN)).stream_text_leads(std::io::stdin(), push)?,
        };
        if let Some((watch, rate)) = started {
            self.step(rate, |gallery, report| watch.finish(gallery, report))?;
        }
        Ok(warnings)
    }
}

fn print(event: WatchEvent, rate: f64, out: &Output) -> Result<Status> {
    let head =
        |event: &str, sample: u64| json!({"event": event, "sample": sample, "time_s": sample as f64 / rate});
    let (sample, json, text) = match event {
        WatchEvent::Beat(sample) => (sample, head("beat", sample), "beat".into()),
        WatchEvent::Decision(sample, found) => {
            let ranking = ranking(found);
            (sample, ranking.json(head("decision", sample), None), ranking.verdict())
        }
        WatchEvent::Refused(sample, refusal) => {
            let ranking =
                Ranking { figures: vec![("quality", refusal.quality().into())], ..Ranking::default() };
            (
                sample,
                ranking.json(head("refused", sample), Some(&refusal.to_string())),
                format!("refused: {refusal}"),
            )
        }
        _ => return Ok(Status::Success),
    };
    out.print(json, format_args!("{:9.2} s  {text}", sample as f64 / rate))
}
