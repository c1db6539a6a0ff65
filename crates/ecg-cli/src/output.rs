//! Results go to stdout, as text or JSON; everything else goes to stderr.

use ecg_biometrics::eval::{is_steering, spelled_out};
use indicatif::ProgressBar;
use serde_json::{Value, json};
use std::cell::Cell;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::OnceLock;

/// The exit status. Of several results, the worst counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    NoMatch = 1,
    Failure = 2,
}

impl Status {
    pub fn of_match(matched: bool) -> Self {
        if matched { Self::Success } else { Self::NoMatch }
    }
}

pub struct Output {
    json: bool,
    is_unread: Cell<bool>,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, is_unread: Cell::new(false) }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Whether the reader of stdout has gone.
    pub fn is_unread(&self) -> bool {
        self.is_unread.get()
    }

    /// Prints one result. A reader that has stopped reading, as `head` does, is no error.
    pub fn print(&self, json: Value, text: impl Display) -> anyhow::Result<Status> {
        let text = if self.json {
            escape_in_json(&json.to_string())
        } else {
            escape(&text.to_string(), &['\n', '\t'])
        };
        match if text.is_empty() { Ok(()) } else { writeln!(std::io::stdout(), "{text}") } {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            written => {
                self.is_unread.set(self.is_unread.get() || written.is_err());
                Ok(Status::Success)
            }
        }
    }

    pub fn fail(&self, error: &anyhow::Error) -> Status {
        note(format_args!("error: {error}"));
        // The status reports the failure even if stdout is what failed.
        let _ = self.print(json!({"error": error.to_string()}), "");
        Status::Failure
    }
}

/// The progress bar that notes must not be written into.
pub static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

pub fn note(message: impl Display) {
    let write = || _ = writeln!(std::io::stderr(), "{}", plain(&message.to_string()));
    PROGRESS.get().map_or_else(write, |bar| bar.suspend(write));
}

/// Text from a user's file, with what could steer a terminal spelled out.
pub fn plain(text: &str) -> String {
    spelled_out(text)
}

fn escape(text: &str, kept: &[char]) -> String {
    replace_steering(text, |c| if kept.contains(&c) { c.into() } else { c.escape_default().to_string() })
}

/// JSON's own escapes stand for the same text.
fn escape_in_json(json: &str) -> String {
    replace_steering(json, |c| format!("\\u{:04x}", u32::from(c)))
}

fn replace_steering(text: &str, spell: impl Fn(char) -> String) -> String {
    let mut replaced = String::with_capacity(text.len());
    for c in text.chars() {
        if is_steering(c) { replaced += &spell(c) } else { replaced.push(c) }
    }
    replaced
}

pub fn count_of_recordings(count: usize) -> String {
    format!("{count} recording{}", if count == 1 { "" } else { "s" })
}

pub fn percent(fraction: f64) -> String {
    if fraction.is_nan() { "-".into() } else { format!("{:.2}%", 100.0 * fraction) }
}

/// Names the file in an error.
pub fn in_file<E: Display>(path: &std::path::Path) -> impl Fn(E) -> anyhow::Error {
    move |error| anyhow::anyhow!("{}: {error}", path.display())
}
