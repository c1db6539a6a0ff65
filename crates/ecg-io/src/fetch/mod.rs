//! Downloading PhysioNet's data sets.

mod agent;
mod download;
mod error;
mod proxy;

pub use error::FetchError;

use crate::DatasetKind;
use download::Client;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const LIST: &str = "SHA256SUMS.txt";
/// The same recordings again at five times the size, which the loader passes over.
const PTBXL_AT_500_HZ: &str = "records500/";
/// Most files are small, so the time goes into waiting for answers.
const CONNECTIONS: usize = 4;

/// The download of one data set. It needs the feature `fetch`.
///
/// ```no_run
/// use ecg_io::{Dataset, DatasetKind, Fetch};
///
/// let folder = Fetch::new(DatasetKind::EcgId)?.run("data", |_| {})?;
/// assert_eq!(Dataset::open(DatasetKind::EcgId, folder)?.people().len(), 90);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fetch {
    kind: DatasetKind,
    version: &'static str,
    base_url: String,
}

/// How far a download is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FetchProgress {
    files_done: usize,
    files: usize,
    bytes: u64,
}

impl FetchProgress {
    /// The files that are in place and checked.
    pub fn files_done(self) -> usize {
        self.files_done
    }

    /// The files of the data set.
    pub fn files(self) -> usize {
        self.files
    }

    /// The bytes received in this run.
    pub fn bytes(self) -> u64 {
        self.bytes
    }
}

impl Fetch {
    /// Plans the download, if PhysioNet has the data set.
    ///
    /// # Errors
    ///
    /// If the data set is not on PhysioNet, or is there only as an archive.
    pub fn new(kind: DatasetKind) -> Result<Self, FetchError> {
        use DatasetKind::*;
        let version = match kind {
            Folder | Heartprint | Lead1 | Cybhi | Straps => return Err(FetchError::NotOnPhysioNet(kind)),
            Cinc2017 => return Err(FetchError::OnlyAsArchive(kind)),
            Ludb => "1.0.1",
            Ptbxl => "1.0.3",
            EcgId | Mitdb | Vfdb | Stdb | Ptbdb | Qtdb | Nstdb | Cebsdb | Fantasia | Nsrdb | Afdb => "1.0.0",
        };
        Ok(Self { kind, version, base_url: "https://physionet.org/files".into() })
    }

    /// Takes the files from `URL/NAME/VERSION/` of a mirror.
    #[must_use]
    pub fn base_url(self, url: &str) -> Self {
        Self { base_url: url.trim_end_matches('/').into(), ..self }
    }

    /// The name of the data's licence.
    pub fn licence(&self) -> &'static str {
        match self.kind {
            DatasetKind::Ptbxl => "Creative Commons Attribution 4.0 International Public License",
            _ => "Open Data Commons Attribution License v1.0",
        }
    }

    /// The data set's name in PhysioNet's addresses.
    fn project(&self) -> &'static str {
        if self.kind == DatasetKind::Ptbxl { "ptb-xl" } else { self.kind.name() }
    }

    /// The address of the page that has the licence and says what to cite.
    pub fn page(&self) -> String {
        format!("https://physionet.org/content/{}/{}/", self.project(), self.version)
    }

    /// Downloads into the sub-folder of the data set's name in `folder`, and returns that sub-folder.
    ///
    /// Every file is checked against the published SHA-256. Files that are already right are kept, a partial one is
    /// continued, and a failed request is tried five times, as late as the server asks. Of PTB-XL it takes the recordings at 100 Hz.
    ///
    /// # Errors
    ///
    /// If the proxy's address or the server's list is unusable, a request fails for good, a file does not match its
    /// checksum, or the folder cannot be written.
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        progress: impl Fn(FetchProgress) + Sync,
    ) -> Result<PathBuf, FetchError> {
        let (client, folder) = (Client::new()?, folder.as_ref().join(self.kind.name()));
        let url =
            |name: &str| format!("{}/{}/{}/{}", self.base_url, self.project(), self.version, escape(name));
        let list = client.text(&url(LIST))?;
        let mut files = parse_list(&list)?;
        files.retain(|(_, name)| !(self.kind == DatasetKind::Ptbxl && name.starts_with(PTBXL_AT_500_HZ)));
        let so_far = FetchProgress { files_done: 0, files: files.len(), bytes: 0 };
        let shared = Mutex::new(Shared { waiting: files.into_iter(), so_far, failure: None });
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let advance = |files: usize, bytes: u64| {
            let so_far = &mut lock().so_far;
            (so_far.files_done, so_far.bytes) = (so_far.files_done + files, so_far.bytes + bytes);
            progress(*so_far);
        };
        // In a closure, so that the lock is not held through the download.
        let next = || lock().next_file();
        let work = || {
            while let Some((checksum, name)) = next() {
                match client.file(&url(name), checksum, &folder.join(name), &|bytes| advance(0, bytes)) {
                    Ok(()) => advance(1, 0),
                    Err(error) => lock().failure = Some(error),
                }
            }
        };
        std::thread::scope(|scope| (0..CONNECTIONS).for_each(|_| drop(scope.spawn(work))));
        if let Some(error) = lock().failure.take() {
            return Err(error);
        }
        std::fs::write(folder.join(LIST), &list)
            .map_err(|error| FetchError::Write(folder.join(LIST), error))?;
        Ok(folder)
    }
}

/// What the connections of one download share.
struct Shared<'a> {
    waiting: std::vec::IntoIter<(&'a str, &'a str)>,
    so_far: FetchProgress,
    failure: Option<FetchError>,
}

impl<'a> Shared<'a> {
    /// After a failure, no further file is begun.
    fn next_file(&mut self) -> Option<(&'a str, &'a str)> {
        if self.failure.is_none() { self.waiting.next() } else { None }
    }
}

/// Each file's checksum and name.
fn parse_list(list: &str) -> Result<Vec<(&str, &str)>, FetchError> {
    let mut files = Vec::new();
    for line in list.lines().filter(|line| !line.trim().is_empty()) {
        let file =
            line.split_once(' ').map(|(checksum, name)| (checksum, name.trim_start_matches([' ', '*'])));
        let file = file.filter(|(checksum, name)| checksum.len() == 64 && crate::paths::stays_inside(name));
        files.push(
            file.ok_or_else(|| FetchError::List(crate::encoding::excerpt(line.get(64..).unwrap_or(line))))?,
        );
    }
    files.sort_unstable_by_key(|file| file.1);
    files.dedup_by_key(|file| file.1);
    files.retain(|file| file.1 != LIST);
    if files.is_empty() { Err(FetchError::List(String::new())) } else { Ok(files) }
}

fn escape(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte);
    name.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}
