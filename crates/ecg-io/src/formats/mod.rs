//! The formats behind the feature `formats`. Most are read whole into a [`Table`](crate::table::Table).

mod archive;
mod atc;
mod dicom;
mod fhir;
mod inflate;
mod ishne;
mod json;
mod lead_code;
mod matlab;
mod node;
mod npz;
mod segments;
mod series;
mod wav;
mod xlsx;
mod xml;

use crate::recording::About;
use crate::signature::Signature;
use crate::sink::Sink;
use crate::source::{Disk, Files};
use crate::{ReadErrorKind, ReadOptions};
use archive::{Gzipped, Zip};
use std::path::{Path, PathBuf};

/// How many archives a recording may lie within. An archive can hold itself.
pub(crate) const MAX_DEPTH: usize = 2;
pub(crate) const TOO_DEEP: &str = "an archive within archives, past the limit of 2 levels of nesting";

/// What a file turns out to be.
pub(crate) enum Content<'a> {
    /// A recording, whose samples are now in the sink.
    Recording(About),
    /// An archive, and the file to read in it.
    Packed(Box<dyn Files + 'a>, PathBuf),
}

pub(crate) fn open<'a>(
    signature: Signature,
    files: &'a dyn Files,
    path: &Path,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<Content<'a>, ReadErrorKind> {
    let source = files.open(path)?;
    let table = match signature {
        Signature::Gzip => {
            let gzipped = Gzipped::new(files, path);
            let member = gzipped.member();
            return Ok(Content::Packed(Box::new(gzipped), member));
        }
        Signature::Zip => match Zip::new(source, path)? {
            zip if xlsx::is_workbook(&zip) => xlsx::read(&zip, options)?,
            zip if npz::is_npz(&zip) => npz::read(&zip)?,
            zip => return zip.recording().map(|member| Content::Packed(Box::new(zip), member)),
        },
        Signature::Wav => return wav::read(source, options, sink).map(Content::Recording),
        Signature::Ishne => return ishne::read(source, options, sink).map(Content::Recording),
        Signature::Matlab4 => matlab::read_version_4(source)?,
        Signature::Matlab5 => matlab::read_version_5(source)?,
        Signature::Atc => atc::read(source)?,
        Signature::Dicom => dicom::read(source)?,
        Signature::Xml => xml::read(source)?,
        Signature::Json => json::read(source)?,
    };
    table.deliver(options, sink).map(Content::Recording)
}

/// A workbook's main sheet as text, or `None` for another kind of ZIP archive.
pub(crate) fn workbook_text(path: &Path) -> Result<Option<String>, ReadErrorKind> {
    let zip = Zip::new(Disk.open(path)?, path)?;
    xlsx::is_workbook(&zip).then(|| xlsx::main_sheet(&zip)).transpose()
}
