//! gzip and zip, as places that hold files. What is unpacked stays in memory, and never reaches the disk.

use super::inflate::{GzipMembers, SizeLimit};
use crate::ReadErrorKind;
use crate::encoding::excerpt;
use crate::error::{check_held_limit, damaged};
use crate::lead::is_ecg;
use crate::paths::{is_prose, with_suffix};
use crate::source::{Files, Shared, Source};
use crate::wfdb::Header;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use zip::ZipArchive;
use zip::result::ZipError;

const MAX_MEMBERS: u64 = 1 << 16;
/// What Windows leaves in a folder.
const SYSTEM_FILES: [&str; 3] = ["desktop.ini", "thumbs.db", "ehthumbs.db"];
/// So many names are listed in a message.
const LISTED: usize = 5;

/// Files that were unpacked. Readers open a file more than once.
#[derive(Default)]
struct Unpacked(RefCell<HashMap<PathBuf, Shared>>);

impl Unpacked {
    fn get(
        &self,
        path: &Path,
        unpack: impl FnOnce() -> Result<Vec<u8>, ReadErrorKind>,
    ) -> Result<Shared, ReadErrorKind> {
        if let Some(bytes) = self.0.borrow().get(path) {
            return Ok(bytes.clone());
        }
        let bytes = Shared(Rc::new(unpack()?));
        self.0.borrow_mut().insert(path.into(), bytes.clone());
        Ok(bytes)
    }
}

/// Files in which one is gzipped, and any other may be under its name with `.gz`.
pub(super) struct Gzipped<'a> {
    files: &'a dyn Files,
    named: PathBuf,
    unpacked: Unpacked,
}

impl<'a> Gzipped<'a> {
    pub fn new(files: &'a dyn Files, named: &Path) -> Self {
        Self { files, named: named.into(), unpacked: Unpacked::default() }
    }

    /// The path to read. Only a WFDB record is known by its name, which must then lose its `.gz`.
    pub fn member(&self) -> PathBuf {
        let bare = self.named.with_extension("");
        let is_record =
            with_suffix(&bare, "gz") == self.named && crate::wfdb::header_path(self, &bare).is_some();
        if is_record { bare } else { self.named.clone() }
    }
}

impl Files for Gzipped<'_> {
    fn has(&self, path: &Path) -> bool {
        self.files.has(path) || self.files.has(&with_suffix(path, "gz"))
    }

    fn open(&self, path: &Path) -> Result<Source, ReadErrorKind> {
        let packed = if path == self.named { path.into() } else { with_suffix(path, "gz") };
        if !self.files.has(&packed) {
            return self.files.open(path);
        }
        let source = self.files.open(&packed)?;
        let size_on_disk = source.size_on_disk;
        let bytes = self.unpacked.get(&packed, || SizeLimit::of(&source).unpack(GzipMembers::new(source)))?;
        Ok(Source::unpacked(bytes, size_on_disk))
    }
}

/// A zip archive, whose members have paths as if it were a folder.
pub(super) struct Zip {
    archive: RefCell<(ZipArchive<BufReader<Source>>, SizeLimit)>,
    path: PathBuf,
    size_on_disk: u64,
    /// Each file's index, without folders and what systems leave in them.
    members: BTreeMap<PathBuf, usize>,
    unpacked: Unpacked,
}

fn zip_error(error: ZipError) -> ReadErrorKind {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            ReadErrorKind::Unsupported {
                format: "a zip archive with a password or a rare compression",
                remedy: "unpack it",
            }
        }
        error => damaged("zip archive", error),
    }
}

impl Zip {
    pub fn new(source: Source, path: &Path) -> Result<Self, ReadErrorKind> {
        let (size_limit, size_on_disk) = (SizeLimit::of(&source), source.size_on_disk);
        let archive = ZipArchive::new(BufReader::new(source)).map_err(zip_error)?;
        check_held_limit("the number of its files", archive.len() as u64, MAX_MEMBERS)?;
        let mut members = BTreeMap::new();
        for (index, name) in archive.file_names().enumerate() {
            let name = name.map_err(zip_error)?.replace('\\', "/");
            let is_hidden = name.split('/').any(|part| {
                part == "__MACOSX"
                    || (part.starts_with('.') && part != ".")
                    || SYSTEM_FILES.iter().any(|file| part.eq_ignore_ascii_case(file))
            });
            if !name.ends_with('/') && !is_hidden {
                members.insert(path.join(name.trim_start_matches('/')), index);
            }
        }
        let archive = RefCell::new((archive, size_limit));
        Ok(Self { archive, path: path.into(), size_on_disk, members, unpacked: Unpacked::default() })
    }

    /// The members' paths, in the archive's order.
    pub fn members(&self) -> Vec<&Path> {
        let mut members = Vec::from_iter(self.members.keys().map(PathBuf::as_path));
        members.sort_by_key(|member| self.members[*member]);
        members
    }

    pub fn member(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn bytes(&self, member: &Path) -> Result<Shared, ReadErrorKind> {
        let absent =
            || std::io::Error::new(std::io::ErrorKind::NotFound, "the archive lacks a file that it needs");
        let index = *self.members.get(member).ok_or_else(absent)?;
        self.unpacked.get(member, || {
            let (archive, size_limit) = &mut *self.archive.borrow_mut();
            size_limit.unpack(archive.by_index(index).map_err(zip_error)?)
        })
    }

    /// The one recording: the only WFDB record, the only file, or the only one that is named as an ECG.
    pub fn recording(&self) -> Result<PathBuf, ReadErrorKind> {
        let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let has_extension =
            |path: &Path, wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        let mut found = self.members();
        found.retain(|path| !is_prose(&stem(path)) && !has_extension(path, "pdf"));
        if found.iter().any(|path| has_extension(path, "hea")) {
            found.retain(|path| has_extension(path, "hea"));
            let headers = found.iter().filter_map(|path| Header::open(self, path).ok());
            let segments: std::collections::HashSet<_> =
                headers.flat_map(|header| Vec::from_iter(header.segment_paths())).collect();
            found.retain(|path| !segments.contains(*path));
        }
        let named = Vec::from_iter(found.iter().copied().filter(|path| is_ecg(&stem(path))));
        match (&found[..], &named[..]) {
            ([], _) => Err(ReadErrorKind::Empty),
            ([only], _) | (_, [only]) => Ok(only.into()),
            _ => {
                let name = |path: &&Path| excerpt(&path.file_name().unwrap_or_default().to_string_lossy());
                let (count, names) =
                    (found.len(), Vec::from_iter(found.iter().take(LISTED).map(name)).join(", "));
                Err(ReadErrorKind::Malformed(format!(
                    "it holds {count} files, such as {names}; unpack it and name one"
                )))
            }
        }
    }
}

impl Files for Zip {
    fn has(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    fn open(&self, path: &Path) -> Result<Source, ReadErrorKind> {
        Ok(Source::unpacked(self.bytes(path)?, self.size_on_disk))
    }
}
