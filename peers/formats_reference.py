"""Writes small files of made-up values in the further formats, for ecg-io's tests.

Each holds leads I and II at 250 Hz, recorded on 2021-03-04 where the format has a date. Lead I is the 40 values
`i * 37 % 101 - 50` in microvolts, and lead II is the same backwards. Where a library writes the format, it does so
here. MUSE and ISHNE are written from their descriptions and read back by libraries. HL7 aECG, CardioSoft, FHIR and
ATC have only their descriptions.
"""

import base64
import gzip
import json
import struct
import tempfile
import wave
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pydicom
import scipy.io
import scipy.io.wavfile
import wfdb
from ishneholterlib import Holter
from muse2wfdb import converter as muse
from numpy.typing import NDArray
from pydicom import uid

FOLDER = Path(__file__).parent.parent / "crates/ecg-io/tests/data/formats"
RATE = 250
START = datetime(2021, 3, 4, 23, 59, 59, 950_000)
LEAD_I: NDArray[Any] = np.arange(40) * 37 % 101 - 50
LEADS = {"I": LEAD_I, "II": LEAD_I[::-1]}
FRAMES = np.stack(list(LEADS.values()), axis=1).astype("<i2")
# No reader may keep this.
PERSON = "Doe"


def write_arrays() -> None:
    named = {"ecg": FRAMES, "fs": RATE, "leads": np.array(list(LEADS)), "units": "uV"}
    np.savez_compressed(FOLDER / "named.npz", **named, notes=np.array([{}], object))
    scipy.io.savemat(FOLDER / "v4.mat", {**named, "leads": np.array(["I ", "II"]), "ecg": FRAMES.T}, format="4")
    scipy.io.savemat(FOLDER / "v6.mat", {**named, "leads": np.array(list(LEADS), object), "name": PERSON})
    record = {"date": "2021-03-04", "Fs": float(RATE), "unit": "uV", "signals": LEADS, "peaks": [3, 17]}
    scipy.io.savemat(FOLDER / "struct.mat", {"record": record}, do_compression=True)


def write_archives() -> None:
    text = "# fs = 250\nI (uV),II (uV)\n" + "".join(f"{one},{two}\n" for one, two in FRAMES)
    (FOLDER / "table.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(FOLDER / "record.zip", "w", 8) as archive:
        stored = {"d_signal": FRAMES, "fmt": ["16"] * 2, "adc_gain": [1.0] * 2, "baseline": [0] * 2}
        wfdb.wrsamp("r", RATE, ["uV"] * 2, list(LEADS), **stored, base_datetime=START, write_dir=folder)
        for name in ["r.hea", "r.dat"]:
            archive.write(Path(folder) / name, f"visit/{name}")
        archive.writestr("__MACOSX/visit/._r.hea", "")


def write_workbook() -> None:
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Resting ECG & notes"])
    sheet.append([])
    sheet.append(["Time", "I (uV)", "II (uV)", "Note"])
    for row, frame in enumerate(FRAMES.tolist()):
        sheet.append([START + timedelta(seconds=row / RATE), *frame, *(["two\nlines"] if row == 3 else [])])
    book.create_sheet("Person").append([PERSON, 1970])
    book.save(FOLDER / "clock.xlsx")


def write_sound() -> None:
    scipy.io.wavfile.write(FOLDER / "i2.wav", RATE, FRAMES)
    scipy.io.wavfile.write(FOLDER / "f8.wav", RATE, FRAMES.astype("f8"))
    with wave.open(str(FOLDER / "i3.wav"), "wb") as sound:
        sound.setparams((2, 3, RATE, 0, "NONE", ""))
        sound.writeframes(b"".join(value.to_bytes(3, "little", signed=True) for value in FRAMES.ravel().tolist()))


def write_json() -> None:
    channels = [{"name": name, "unit": "uV", "samples": values.tolist()} for name, values in LEADS.items()]
    stamp = 1_614_859_200_000  # Noon in UTC.
    rows = [{"ts": stamp + 4 * row, "I (uV)": one, "II (uV)": two} for row, (one, two) in enumerate(FRAMES.tolist())]
    packets = [
        {"timeMs": 4 * start, "unit": "uV", **{name: x[start : start + 4].tolist() for name, x in LEADS.items()}}
        for start in range(0, 40, 4)
    ]
    components = [
        {
            "code": {"coding": [{"code": str(131_329 + index)}]},
            "valueSampledData": {
                "origin": {"value": 100, "code": "uV"},
                "period": 4,
                "factor": 0.5,
                "dimensions": 1,
                "data": " ".join(map(str, 2 * (values[start : start + 20] - 100))),
            },
        }
        for start in [0, 20]
        for index, values in enumerate(LEADS.values())
    ]
    observation = {"resourceType": "Observation", "effectiveDateTime": START.isoformat(), "component": components}
    header = {"patient": {"name": PERSON, "birthDate": "1970-01-01"}, "startTime": START.isoformat()}
    (FOLDER / "channels.json").write_text(json.dumps({**header, "meta": {"sampleRate": RATE}, "leads": channels}))
    (FOLDER / "rows.json").write_text("\n".join(map(json.dumps, rows)))
    (FOLDER / "packets.json").write_text(json.dumps(packets))
    (FOLDER / "fhir.json").write_text(json.dumps({"resourceType": "Bundle", "entry": [{"resource": observation}]}))


def dataset(**fields: object) -> pydicom.Dataset:
    made = pydicom.Dataset()
    made.update(fields)
    return made


def dicom_group(frames: NDArray[Any], label: str, byte_order: str) -> pydicom.Dataset:
    scale = {"ChannelSensitivity": 0.25, "ChannelSensitivityCorrectionFactor": 2, "ChannelBaseline": -7}
    channels = [
        dataset(
            ChannelSourceSequence=[dataset(CodeValue=code)],
            ChannelSensitivityUnitsSequence=[dataset(CodeValue="uV")],
            **scale,
        )
        for code in ["5.6.3-9-1", "2:2"]
    ]
    group = dataset(
        MultiplexGroupLabel=label,
        NumberOfWaveformChannels=2,
        NumberOfWaveformSamples=len(frames),
        SamplingFrequency=RATE,
        ChannelDefinitionSequence=channels,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
    )
    group.add_new("WaveformData", "OW", (2 * (frames + 7)).astype(f"{byte_order}i2").tobytes())
    group.is_undefined_length_sequence_item = True
    return group


def write_dicom() -> None:
    for name, syntax, byte_order in [
        ("explicit", uid.ExplicitVRLittleEndian, "<"),
        ("implicit", uid.ImplicitVRLittleEndian, "<"),
        ("deflated", uid.DeflatedExplicitVRLittleEndian, "<"),
        ("big", uid.ExplicitVRBigEndian, ">"),
    ]:
        groups = [dicom_group(FRAMES[9:14], "BEAT", byte_order), dicom_group(FRAMES, "RHYTHM", byte_order)]
        file = dataset(SOPClassUID=uid.GeneralECGWaveformStorage, SOPInstanceUID="1.2.3", WaveformSequence=groups)
        file.update({"PatientName": PERSON, "PatientBirthDate": "19700101", "ContentDate": "20210304"})
        file["WaveformSequence"].is_undefined_length = name != "explicit"
        file.file_meta = pydicom.dataset.FileMetaDataset()
        file.file_meta.TransferSyntaxUID = syntax
        file.save_as(FOLDER / f"{name}.dcm", enforce_file_format=True)
    assert np.array_equal(pydicom.dcmread(FOLDER / "implicit.dcm").waveform_array(1), FRAMES)


def write_muse() -> None:
    def waveform(kind: str, count: int) -> str:
        leads = "".join(
            f"<LeadData><LeadAmplitudeUnitsPerBit>0.5</LeadAmplitudeUnitsPerBit><LeadID>{name}</LeadID>"
            "<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><WaveFormData>\n"
            f"{base64.encodebytes((2 * values[:count]).astype('<i2').tobytes()).decode()}</WaveFormData></LeadData>"
            for name, values in LEADS.items()
        )
        return f"<Waveform><WaveformType>{kind}</WaveformType><SampleBase>{RATE}</SampleBase>{leads}</Waveform>"

    (FOLDER / "muse.xml").write_text(
        '<?xml version="1.0"?><!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG>'
        f"<PatientDemographics><PatientLastName>{PERSON}</PatientLastName></PatientDemographics>"
        "<TestDemographics><AcquisitionDate>03-04-2021</AcquisitionDate></TestDemographics>"
        f"{waveform('Median', 5)}{waveform('Rhythm', 40)}</RestingECG>"
    )
    millivolts = muse.process_waveforms(muse.select_waveform(muse.read_muse_file(str(FOLDER / "muse.xml"))))
    assert all(np.allclose(1000 * millivolts[name], values) for name, values in LEADS.items())


def write_other_xml() -> None:
    sequences = "".join(
        f'<component><sequence><code code="MDC_ECG_LEAD_{name}"/><value><origin value="0.1" unit="mV"/>'
        f'<scale value="0.5" unit="uV"/><digits>{" ".join(map(str, 2 * (values - 100)))}</digits></value></sequence>'
        "</component>"
        for name, values in LEADS.items()
    )
    (FOLDER / "aecg.xml").write_text(
        '<AnnotatedECG xmlns="urn:hl7-org:v3"><effectiveTime><center value="20210304235959"/></effectiveTime>'
        '<component><series><component><sequenceSet><component><sequence><code code="TIME_RELATIVE"/><value>'
        f'<increment value="4" unit="ms"/></value></sequence></component>{sequences}</sequenceSet></component>'
        "</series></component></AnnotatedECG>"
    )
    strips = "".join(
        f'<WaveformData lead="{name}">{",".join(map(str, 2 * values))}</WaveformData>' for name, values in LEADS.items()
    )
    (FOLDER / "cardiosoft.xml").write_text(
        "<CardiologyXML><ObservationDateTime><Day>4</Day><Month>3</Month><Year>2021</Year></ObservationDateTime>"
        f'<StripData><SampleRate units="Hz">{RATE}</SampleRate><Resolution units="uVperLsb">0.5</Resolution>{strips}'
        "</StripData></CardiologyXML>"
    )


def write_ishne() -> None:
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4ih40s", header, 10, 0, len(FRAMES), 522, 522, 1, PERSON.encode())
    struct.pack_into("<6h", header, 132, 1, 1, 1970, 4, 3, 2021)
    struct.pack_into("<3h", header, 156, 2, 5, 6)
    struct.pack_into("<2h", header, 206, 500, 500)
    struct.pack_into("<h", header, 272, RATE)
    (FOLDER / "holter.ecg").write_bytes(header + (2 * FRAMES).tobytes())
    holter = Holter(str(FOLDER / "holter.ecg"), check_valid=False)
    holter.load_data(convert=False)
    assert (holter.sr, holter.record_date, list(map(str, holter.lead))) == (RATE, START.date(), list(LEADS))
    assert np.array_equal(np.stack([lead.data * (lead.res / 1000) for lead in holter.lead], axis=1), FRAMES)


def write_atc() -> None:
    def block(name: bytes, data: bytes) -> bytes:
        body = name + struct.pack("<I", len(data)) + data
        return body + struct.pack("<I", sum(body))

    blocks = [
        block(b"info", START.isoformat().encode().ljust(264, b"\0")),
        block(b"fmt ", struct.pack("<BHHBH", 1, RATE, 500, 0, 0)),
        block(b"ecg ", (2 * FRAMES[:, 0]).tobytes()),
        block(b"avg ", bytes(10)),
        block(b"ecg2", (2 * FRAMES[:, 1]).tobytes()),
    ]
    (FOLDER / "kardia.atc").write_bytes(b"ALIVE\0\0\0" + struct.pack("<I", 4) + b"".join(blocks))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for write in [write_arrays, write_archives, write_workbook, write_sound, write_json, write_dicom]:
        write()
    for write in [write_muse, write_other_xml, write_ishne, write_atc]:
        write()
