//! One file over HTTP, with retries.

use super::FetchError;
use crate::paths::with_suffix;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

/// Attempts in a row that bring nothing new; the wait after each doubles.
const ATTEMPTS: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_millis(250);
const TIMEOUT: Duration = Duration::from_secs(60);
/// A server that never ends a file must not fill the disk.
const MAX_BYTES: u64 = 4 << 30;

pub(super) struct Client(ureq::Agent);

enum Failure {
    Passing(FetchError),
    Lasting(FetchError),
}

fn network(url: &str, error: ureq::Error) -> Failure {
    let is_lasting = match error {
        ureq::Error::StatusCode(status) => status < 500 && ![408, 429].contains(&status),
        ureq::Error::BadUri(_) | ureq::Error::Http(_) | ureq::Error::BodyExceedsLimit(_) => true,
        _ => false,
    };
    let error = FetchError::Network { url: url.into(), cause: error.to_string() };
    if is_lasting { Failure::Lasting(error) } else { Failure::Passing(error) }
}

/// Repeats `attempt` for as long as it may yet succeed. A rise of `reached` to a new height starts the count afresh.
fn retry<T>(
    mut attempt: impl FnMut() -> Result<T, Failure>,
    reached: impl Fn() -> u64,
) -> Result<T, FetchError> {
    let (mut failures, mut furthest) = (0, reached());
    loop {
        match attempt() {
            Ok(value) => return Ok(value),
            Err(Failure::Passing(_)) if reached() > furthest => (failures, furthest) = (0, reached()),
            Err(Failure::Passing(_)) if failures + 1 < ATTEMPTS => {
                std::thread::sleep(FIRST_WAIT * (1 << failures));
                failures += 1;
            }
            Err(Failure::Passing(error) | Failure::Lasting(error)) => return Err(error),
        }
    }
}

fn has_checksum(path: &Path, expected: &str) -> bool {
    let digest = || {
        let (mut file, mut hasher, mut buffer) = (File::open(path).ok()?, Sha256::new(), vec![0; 1 << 16]);
        while let count @ 1.. = file.read(&mut buffer).ok()? {
            hasher.update(&buffer[..count]);
        }
        Some(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect::<String>())
    };
    digest().is_some_and(|found| found.eq_ignore_ascii_case(expected))
}

fn size(path: &Path) -> u64 {
    path.metadata().map_or(0, |found| found.len())
}

impl Client {
    pub fn new() -> Self {
        let config =
            ureq::Agent::config_builder().user_agent(concat!("ecg-biometrics/", env!("CARGO_PKG_VERSION")));
        Self(config.timeout_connect(Some(TIMEOUT)).timeout_per_read(Some(TIMEOUT)).build().into())
    }

    pub fn text(&self, url: &str) -> Result<String, FetchError> {
        let get = || self.0.get(url).call().and_then(|mut response| response.body_mut().read_to_string());
        retry(|| get().map_err(|error| network(url, error)), || 0)
    }

    /// Makes `path` the file at `url`. Until its checksum is right, it is written under another name.
    pub fn file(
        &self,
        url: &str,
        checksum: &str,
        path: &Path,
        received: &dyn Fn(u64),
    ) -> Result<(), FetchError> {
        if has_checksum(path, checksum) {
            return Ok(());
        }
        let part = with_suffix(path, "part");
        let unwritable = |error| Failure::Lasting(FetchError::Write(path.into(), error));
        let attempt = || {
            path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(unwritable)?;
            self.resume(url, &part, received, unwritable)?;
            if has_checksum(&part, checksum) {
                return std::fs::rename(&part, path).map_err(unwritable);
            }
            std::fs::remove_file(&part).map_err(unwritable)?;
            Err(Failure::Passing(FetchError::Checksum(url.into())))
        };
        retry(attempt, || size(&part))
    }

    fn resume(
        &self,
        url: &str,
        part: &Path,
        received: &dyn Fn(u64),
        unwritable: impl Fn(std::io::Error) -> Failure,
    ) -> Result<(), Failure> {
        let request = match size(part) {
            0 => self.0.get(url),
            present => self.0.get(url).header("Range", format!("bytes={present}-")),
        };
        let response = match request.call() {
            // Nothing lies past what is there, so the checksum decides.
            Err(ureq::Error::StatusCode(416)) if part.exists() => return Ok(()),
            response => response.map_err(|error| network(url, error))?,
        };
        // A server may ignore the range and send the whole file.
        let continues = response.status() == 206;
        let mut file = File::options()
            .create(true)
            .write(true)
            .append(continues)
            .truncate(!continues)
            .open(part)
            .map_err(&unwritable)?;
        let (mut body, mut buffer) =
            (response.into_body().into_with_config().limit(MAX_BYTES).reader(), vec![0; 1 << 16]);
        while let count @ 1.. = body.read(&mut buffer).map_err(|error| network(url, error.into()))? {
            file.write_all(&buffer[..count]).map_err(&unwritable)?;
            received(count as u64);
        }
        Ok(())
    }
}
