//! Writers of small files in the binary and structured formats, all at [`RATE`].
#![allow(dead_code)]

use ecg_io::{ReadError, ReadOptions, Recording};
use std::io::Write;

pub const RATE: usize = 100;

pub fn samples(range: std::ops::Range<usize>) -> Vec<i16> {
    range.map(|i| (i * 37 % 1009) as i16 - 500).collect()
}

pub fn floats(samples: &[i16]) -> Vec<f64> {
    samples.iter().map(|&x| x.into()).collect()
}

pub fn bytes(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|x| x.to_le_bytes()).collect()
}

pub fn joined(samples: &[i16], separator: &str) -> String {
    Vec::from_iter(samples.iter().map(i16::to_string)).join(separator)
}

pub fn file(bytes: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Recording, ReadError> {
    ReadOptions::new().rate(RATE as f64).read(file(bytes))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in members {
        archive.start_file(*name, stored).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn npy(kind: &str, len: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({len},), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), data].concat()
}

/// With records of one second, whose values are as they are stored.
pub fn edf(version: &str, count: &str, samples: &[i16]) -> Vec<u8> {
    let file = format!("{version:8}{:160}05.03.2410.00.00{:<52}{count:8}{:<8}{:<4}", "X", 512, 1, 1);
    let signal =
        format!("{:96}{:8}{range}{range}{:80}{RATE:<40}", "ECG", "uV", "", range = "-32768  32767   ");
    [file.as_bytes(), signal.as_bytes(), &bytes(samples)].concat()
}

/// `form` is `RIFF`, `RIFX` or `RF64`, and `size` what the header says of the samples' bytes.
pub fn wav(form: &[u8; 4], size: u32, samples: &[i16]) -> Vec<u8> {
    let field = |value: u32, len: usize| match form {
        b"RIFX" => value.to_be_bytes()[4 - len..].to_vec(),
        _ => value.to_le_bytes()[..len].to_vec(),
    };
    let mut wav = [&form[..], &field(size.saturating_add(36), 4), b"WAVE"].concat();
    if form == b"RF64" {
        wav.extend([&b"ds64"[..], &field(28, 4), &[0; 8], &field(size, 4), &[0; 16]].concat());
    }
    wav.extend(b"fmt ");
    for (value, len) in [(16, 4), (1, 2), (1, 2), (RATE as u32, 4), (2 * RATE as u32, 4), (2, 2), (16, 2)] {
        wav.extend(field(value, len));
    }
    wav.extend([&b"data"[..], &field(if form == b"RF64" { u32::MAX } else { size }, 4)].concat());
    wav.extend(samples.iter().flat_map(|&x| field(u32::from(x as u16), 2)));
    wav
}

pub fn ishne(count: u32, samples: &[i16]) -> Vec<u8> {
    let mut header = [&b"ISHNE1.0"[..], &[0; 514]].concat();
    for (place, value) in [(14, count), (22, 522), (156, 1), (272, RATE as u32)] {
        header[place..place + 4].copy_from_slice(&value.to_le_bytes());
    }
    [header, bytes(samples)].concat()
}

pub fn atc(blocks: &[&[i16]]) -> Vec<u8> {
    let block = |name: &[u8], data: &[u8]| {
        let block = [name, &(data.len() as u32).to_le_bytes(), data].concat();
        let sum = block.iter().fold(0u32, |sum, &byte| sum.wrapping_add(byte.into()));
        [&block[..], &sum.to_le_bytes()].concat()
    };
    let leads = blocks.iter().flat_map(|samples| block(b"ecg ", &bytes(samples))).collect();
    [b"ALIVE\0\0\0\x04\0\0\0".to_vec(), block(b"fmt ", &[1, RATE as u8, 0, 0xe8, 3]), leads].concat()
}

pub fn muse(waveforms: &[&[i16]]) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let waveform = |samples: &&[i16]| {
        format!(
            "<Waveform><SampleBase>{RATE}</SampleBase><LeadData><LeadID>I</LeadID><WaveFormData>{}</WaveFormData>\
             </LeadData></Waveform>",
            BASE64_STANDARD.encode(bytes(samples))
        )
    };
    format!(
        "<?xml version='1.0'?><RestingECG>{}</RestingECG>",
        String::from_iter(waveforms.iter().map(waveform))
    )
}

fn matlab_element(kind: u32, data: &[u8]) -> Vec<u8> {
    let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
    [&kind.to_le_bytes()[..], &(data.len() as u32).to_le_bytes(), data, &padding].concat()
}

pub fn matlab_matrix(class: u8, name: &str, sides: [usize; 2], contents: &[u8]) -> Vec<u8> {
    let sides = sides.map(|side| (side as u32).to_le_bytes()).concat();
    let flags = matlab_element(6, &[class, 0, 0, 0, 0, 0, 0, 0]);
    let head = [flags, matlab_element(5, &sides), matlab_element(1, name.as_bytes())].concat();
    matlab_element(14, &[&head, contents].concat())
}

pub fn matlab_numbers(name: &str, columns: usize, samples: &[i16]) -> Vec<u8> {
    matlab_matrix(10, name, [samples.len() / columns, columns], &matlab_element(3, &bytes(samples)))
}

pub fn matlab_text(text: &str) -> Vec<u8> {
    matlab_matrix(4, "", [1, text.len()], &matlab_element(16, text.as_bytes()))
}

/// An array of structs with one field, which has each of the `values` in turn.
pub fn matlab_structs(name: &str, field: &str, values: &[Vec<u8>]) -> Vec<u8> {
    let names = [matlab_element(5, &[32, 0, 0, 0]), matlab_element(1, format!("{field:\0<32}").as_bytes())];
    matlab_matrix(2, name, [1, values.len()], &[names.concat(), values.concat()].concat())
}

pub fn matlab(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

/// A stretch of one lead: 1 for I and 2 for II, the second at which it begins, and its samples.
pub type Segment = (u32, Option<f64>, Vec<i16>);

fn dicom_element(tag: u32, value: impl AsRef<[u8]>) -> Vec<u8> {
    let value = value.as_ref();
    [&tag.rotate_left(16).to_le_bytes()[..], &(value.len() as u32).to_le_bytes(), value].concat()
}

pub fn dicom_file(data_set: &[u8]) -> Vec<u8> {
    [&[0; 128][..], b"DICM\x02\0\x10\0UI\x12\x001.2.840.10008.1.2\0", data_set].concat()
}

pub fn dicom(segments: &[Segment]) -> Vec<u8> {
    let item = |parts: &[Vec<u8>]| dicom_element(0xfffe_e000, parts.concat());
    let group = |(lead, start, samples): &Segment| {
        let source = item(&[dicom_element(0x0008_0100, format!("2:{lead} "))]);
        let unit = item(&[dicom_element(0x0008_0100, "1234"), dicom_element(0x0008_0104, "microvolt ")]);
        let channel = item(&[dicom_element(0x003a_0208, source), dicom_element(0x003a_0211, unit)]);
        item(&[
            start.map(|start| dicom_element(0x0018_1068, format!("{:<12}", start * 1e3))).unwrap_or_default(),
            dicom_element(0x003a_0004, "ORIGINAL"),
            dicom_element(0x003a_0005, [1, 0]),
            dicom_element(0x003a_0010, (samples.len() as u32).to_le_bytes()),
            dicom_element(0x003a_001a, format!("{RATE:<4}")),
            dicom_element(0x003a_0200, channel),
            dicom_element(0x5400_1004, [16, 0]),
            dicom_element(0x5400_1010, bytes(samples)),
        ])
    };
    dicom_file(&dicom_element(0x5400_0100, Vec::from_iter(segments.iter().flat_map(group))))
}

fn time_of_day(seconds: f64, separator: &str) -> String {
    let minutes = seconds as u32 / 60;
    format!("{:02}{separator}{:02}{separator}{:06.3}", minutes / 60, minutes % 60, seconds % 60.0)
}

/// With relative times in one series, or with absolute ones and a series for each segment.
pub fn aecg(segments: &[Segment], is_relative: bool) -> Vec<u8> {
    let set = |(lead, start, samples): &Segment| {
        let head = start.map(|start| match is_relative {
            true => format!("<head value='{}' unit='ms'/>", start * 1e3),
            false => format!("<head value='20240305{}'/>", time_of_day(start, "")),
        });
        format!(
            "<component><sequenceSet><component><sequence><code code='TIME_{}'/><value>{}<increment value='{}' unit='s'/>\
             </value></sequence></component><component><sequence><code code='MDC_ECG_LEAD_{}'/><value>\
             <scale value='1' unit='uV'/><digits>{}</digits></value></sequence></component></sequenceSet></component>",
            if is_relative { "RELATIVE" } else { "ABSOLUTE" },
            head.unwrap_or_default(),
            1.0 / RATE as f64,
            "I".repeat(*lead as usize),
            joined(samples, " ")
        )
    };
    let between = if is_relative { "" } else { "</series></component><component><series>" };
    let sets = Vec::from_iter(segments.iter().map(set)).join(between);
    format!("<AnnotatedECG><component><series>{sets}</series></component></AnnotatedECG>").into()
}

pub fn fhir(segments: &[Segment]) -> Vec<u8> {
    let entry = |(lead, start, samples): &Segment| {
        serde_json::json!({"resource": {
            "effectiveDateTime": start.map(|start| format!("2024-03-05T{}Z", time_of_day(start, ":"))),
            "code": {"coding": [{"code": (131_328 + lead).to_string()}]},
            "valueSampledData": {"origin": {"code": "uV"}, "period": 1000 / RATE, "data": joined(samples, " ")},
        }})
    };
    serde_json::json!({"entry": Vec::from_iter(segments.iter().map(entry))}).to_string().into()
}
