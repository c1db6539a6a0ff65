//! A guided capture from standard input, with its progress on stderr.

use crate::examine;
use crate::input::{Input, check_heart_rate, warn};
use crate::output::{in_file, note};
use crate::time::When;
use anyhow::{Context, Result, anyhow, ensure};
use ecg_biometrics::features::fiducial::{Capture, CaptureStatus, Purpose};
use ecg_biometrics::io::ReadError;
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::Dated;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

/// What messages call standard input.
const STDIN: &str = "the input";
/// The seconds of input after which the progress is read again, however much arrives at once.
const PACKET: f64 = 0.1;

#[derive(clap::Args)]
#[group(id = "capture")]
pub struct Options {
    /// With - for a file: give up after so many seconds of signal [default: 60]
    #[arg(long, value_name = "S", value_parser = seconds)]
    timeout: Option<f64>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds > 0.0).ok_or("give a number of seconds above zero")
}

/// Why the input is not read to its end.
enum Stop {
    Over,
    Failed(anyhow::Error),
}

impl From<ReadError> for Stop {
    fn from(error: ReadError) -> Self {
        Self::Failed(error.into())
    }
}

impl Options {
    /// The template to enrol for each file, where `-` is a capture from standard input.
    pub fn templates(
        &self,
        files: &[PathBuf],
        input: &Input,
        when: &When,
        with_rhythm: bool,
    ) -> Result<Vec<Dated<BeatTemplate>>> {
        let is_stdin = |file: &&PathBuf| file.as_os_str() == "-";
        let captures = files.iter().filter(is_stdin).count();
        ensure!(captures <= 1, "standard input gives one recording; name - once");
        ensure!(captures == 1 || self.timeout.is_none(), "--timeout is for a capture; name - as the file");
        // The files come first, so that nobody keeps still for an enrolment that then fails.
        let others = files.iter().filter(|file| !is_stdin(file));
        let mut templates: Vec<_> =
            others.map(|file| examine::template(file, input, when, with_rhythm)).collect::<Result<_>>()?;
        if let Some(position) = files.iter().position(|file| is_stdin(&file)) {
            templates.insert(position, Dated::new(self.capture(input, with_rhythm)?, when.at));
        }
        Ok(templates)
    }

    fn start(&self, first: &Leads, input: &Input, with_rhythm: bool) -> Result<Capture> {
        let capture = if input.has_leads() {
            Capture::with_leads(first.names(), first.rate(), Purpose::Enrol)
        } else {
            Capture::new(first.rate(), Purpose::Enrol)
        };
        let capture = capture.map_err(in_file(Path::new(STDIN)))?.keep_rhythm(with_rhythm);
        Ok(match self.timeout {
            Some(seconds) => capture.time_limit(seconds),
            None => capture,
        })
    }

    fn capture(&self, input: &Input, with_rhythm: bool) -> Result<BeatTemplate> {
        let (source, mut started, mut line) = (Path::new(STDIN), None, ProgressLine::new());
        // Only the reader of leads converts units as it goes, which the height needs.
        let read = input.stream_options(source).stream_text_leads(std::io::stdin(), |chunk| {
            let capture = match &mut started {
                Some(capture) => capture,
                None => started.insert(self.start(chunk, input, with_rhythm).map_err(Stop::Failed)?),
            };
            for packet in frames(chunk).chunks((PACKET * chunk.rate()) as usize * chunk.names().len()) {
                capture.push(packet);
                line.show(capture);
            }
            if capture.is_over() { Err(Stop::Over) } else { Ok(()) }
        });
        drop(line);
        match read {
            Ok(warnings) => warnings.iter().for_each(|warning| warn(source, warning)),
            Err(Stop::Over) => {}
            Err(Stop::Failed(error)) => return Err(error),
        }

        let capture = started.context("the input is empty")?;
        let (is_over, seconds) = (capture.is_over(), capture.seconds());
        let ending = if is_over { "gave up" } else { "the input ended" };
        let template = capture.finish().map_err(|why| anyhow!("{ending} after {seconds:.1} s: {why}"))?;
        if !is_over {
            let beats = template.beats();
            warn(source, format_args!("it ended before the capture was done; its {beats} beats are used"));
        }
        check_heart_rate(source, template.heart_rate());
        Ok(template)
    }
}

/// The samples of all leads, interleaved.
fn frames(chunk: &Leads) -> Vec<f64> {
    let frame = |index: usize| chunk.signals().iter().map(move |signal| signal.samples()[index]);
    (0..chunk.signals()[0].samples().len()).flat_map(frame).collect()
}

/// One line that is rewritten on a terminal, and elsewhere a line for each change.
struct ProgressLine {
    is_terminal: bool,
    shown: Option<(u8, CaptureStatus)>,
}

impl ProgressLine {
    fn new() -> Self {
        Self { is_terminal: std::io::stderr().is_terminal(), shown: None }
    }

    fn show(&mut self, capture: &Capture) {
        let (percent, status) = ((100.0 * capture.progress()) as u8, capture.status());
        if self.shown.replace((percent, status)) == Some((percent, status)) {
            return;
        }
        if self.is_terminal {
            // The padding covers a longer instruction from before.
            let _ = write!(std::io::stderr(), "\r{percent:3}%  {status:40}");
        } else {
            note(format_args!("{percent:3}%  {status}"));
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.is_terminal && self.shown.is_some() {
            note("");
        }
    }
}
