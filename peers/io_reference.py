"""Usage: io_reference.py DATA_DIR

Writes digests of what PyPI's wfdb and pyedflib read from sample records, for ecg-io's tests. They hold no samples.
Also writes small files of made-up values with NumPy, pyedflib and wfdb.
"""

import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyedflib
import wfdb
from numpy.typing import NDArray

TARGET = Path(__file__).parent.parent / "crates/ecg-io/tests/digests.txt"


def digest(values: NDArray[Any]) -> str:
    """The length, the count of NaN, and a sum that depends on the order."""
    return f"{len(values)} {np.isnan(values).sum()} {np.nansum(values * (np.arange(len(values)) % 101 + 1)):.14e}"


def with_ascii_header(path: Path, target: str) -> str:
    """pyedflib refuses the degree sign that one sample has for a unit."""
    content = path.read_bytes()
    size = int(content[184:192])
    Path(target).write_bytes(content[:size].replace(b"\xb0", b"o") + content[size:])
    return target


def lines(data: Path) -> Iterator[str]:
    others = ["mitdb/100.hea", "ecgiddb/Person_13/rec_2.hea", "qtdb/sel16265.hea", "ludb/data/10.hea", "nstdb/em.hea"]
    for header in [*sorted(data.glob("formats/*.hea")), *(data / other for other in others)]:
        record = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False)
        for lead, (values, per_frame) in enumerate(zip(record.e_p_signal, record.samps_per_frame, strict=True)):
            yield f"signal {header.relative_to(data)} {lead} {record.fs * per_frame} {digest(values)}\n"
    for name in ["formats/03700181.gqrsh", "formats/huge.qrs", "mitdb/207.atr", "qtdb/sel100.q1c", "ludb/data/10.ii"]:
        labels = wfdb.rdann(str((data / name).with_suffix("")), Path(name).suffix[1:])
        codes = labels.sample + np.array([ord(symbol) / 256 for symbol in labels.symbol])
        yield f"labels {name} 0 0 {digest(codes)}\n"
    for path in sorted(data.glob("formats/*.edf")):
        with tempfile.NamedTemporaryFile() as copy, pyedflib.EdfReader(with_ascii_header(path, copy.name)) as edf:
            for lead in range(edf.signals_in_file):
                rate = edf.getSampleFrequency(lead)
                yield f"signal {path.relative_to(data)} {lead} {rate} {digest(edf.readSignal(lead))}\n"
            events = [
                onset + 3 * length + sum(text.encode())
                for onset, length, text in zip(*edf.readAnnotations(), strict=True)
            ]
            yield f"events {path.relative_to(data)} 0 0 {digest(np.array(events))}\n"


def write_samples(folder: Path) -> None:
    """Each holds the 40 values `i * 37 % 101`, less 50 where the type is signed."""
    folder.mkdir(exist_ok=True)
    x: NDArray[Any] = np.arange(40) * 37 % 101 - 50
    for kind in ["<f4", "<f8", ">f8", "<i1", "<i2", ">i2", "<i4", "<i8", "<u2"]:
        name = kind[1:] + ("-big" if kind[0] == ">" else "")
        np.save(folder / f"{name}.npy", (x + 50 * ("u" in kind)).astype(kind))
    table = np.stack([np.arange(40) / 20 / 10, x])
    np.save(folder / "rows.npy", table)
    np.save(folder / "columns.npy", table.T.copy())
    np.save(folder / "fortran.npy", table.T)
    np.save(folder / "fields.npy", np.zeros(3, [("ecg", "f4")]))
    np.save(folder / "cube.npy", np.zeros((2, 2, 2), "i1"))
    np.save(folder / "complex.npy", np.zeros(2, complex))
    for name, kind, most in [
        ("plus.edf", pyedflib.FILETYPE_EDFPLUS, 30_000),
        ("plus.bdf", pyedflib.FILETYPE_BDFPLUS, 8_000_000),
    ]:
        with pyedflib.EdfWriter(str(folder / name), 2, kind) as edf:
            limits = {"physical_min": -100, "physical_max": 100, "digital_min": -most, "digital_max": most}
            edf.setStartdatetime(datetime(2021, 3, 4))
            edf.setSignalHeaders(
                [
                    {"label": label, "dimension": "mV", "sample_frequency": rate, **limits}
                    for label, rate in [("Resp", 5), ("ECG II", 10)]
                ]
            )
            edf.writeSamples([np.zeros(20, np.int32), (x * most // 100).astype(np.int32)], digital=True)
            edf.writeAnnotation(1.5, 2, "Übung")
    samples, notes = np.array([0, 77, 1100, 1101, 70_000, 3_000_000_000]), ["", "", "(AFIB", "", "", ""]
    wfdb.wrann("beats", "qrs", samples, symbol=list("NV+NN/"), aux_note=notes, write_dir=str(folder))


if __name__ == "__main__":
    TARGET.write_text("".join(lines(Path(sys.argv[1]))))
    write_samples(TARGET.parent / "data")
