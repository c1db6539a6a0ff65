//! The XML that cardiographs write. Only the rhythm is read: no median beats, and nothing of the patient.

mod aecg;
mod cardiosoft;
mod element;
mod muse;

pub(super) use element::Element;

use crate::ReadErrorKind;
use crate::binary::MAX_CHANNELS;
use crate::encoding::decode_any;
use crate::error::check_held_limit;
use crate::source::Source;
use crate::table::Table;

const MAX_BYTES: u64 = 256 << 20;

pub(super) fn read(source: Source) -> Result<Table, ReadErrorKind> {
    let root = Element::parse(&decode_any(&source.whole(MAX_BYTES)?))?;
    let unsupported = |format, remedy| Err(ReadErrorKind::Unsupported { format, remedy });
    let table = match &*root.name {
        "AnnotatedECG" => aecg::table(&root),
        "RestingECG" => muse::table(&root),
        "CardiologyXML" => cardiosoft::table(&root),
        "restingecgdata" => {
            unsupported("Philips XML", "load it with Python's sierraecg and save it with numpy.save")
        }
        _ => unsupported("XML of an unknown kind", "export it as HL7 aECG, DICOM, EDF or CSV"),
    }?;
    check_held_limit("the number of channels", table.columns.len() as u64, MAX_CHANNELS).map(|()| table)
}
