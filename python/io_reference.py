"""Usage: io_reference.py DATA_DIR

Writes digests of what PyPI's wfdb reads from sample records, for ecg-io's tests. They hold no samples.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import wfdb
from numpy.typing import NDArray

TARGET = Path(__file__).parent.parent / "crates/ecg-io/tests/digests.txt"


def digest(values: NDArray[Any]) -> str:
    """The length, the count of NaN, and a sum that depends on the order."""
    return f"{len(values)} {np.isnan(values).sum()} {np.nansum(values * (np.arange(len(values)) % 101 + 1)):.14e}"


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


if __name__ == "__main__":
    TARGET.write_text("".join(lines(Path(sys.argv[1]))))
