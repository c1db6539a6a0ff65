"""Usage: beats_in_noise.py ECG_BINARY DATA_DIR

Gross F1 of `ecg beats` and of sleepecg on all of mitdb, clean and with nstdb's noise added, scored by wfdb.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import sleepecg
import wfdb
from numpy.typing import NDArray
from scipy import signal
from wfdb.processing import compare_annotations

# The detector's weights were tuned with the first signal of each noise record, so the second is used here.
CONDITIONS = [("none", 0), ("em", 6), ("em", 0), ("ma", 6), ("ma", 0), ("bw", 0)]
BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def our_beats(binary: str, x: NDArray[Any]) -> NDArray[Any]:
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrsamp("noisy", 360, ["mV"], ["ECG"], x[:, None], fmt=["16"], write_dir=folder)
        rows = subprocess.run([binary, "beats", f"{folder}/noisy"], capture_output=True, check=True, text=True).stdout
    return np.array([int(row.split(",")[0]) for row in rows.splitlines()[1:]])


def outside_flutter(beats: NDArray[Any], labels: wfdb.Annotation) -> NDArray[Any]:
    marks = labels.sample[np.isin(labels.symbol, ["[", "]"])]
    return beats[np.searchsorted(marks, beats) % 2 == 0]


def main(binary: str, data: Path) -> None:
    high_pass = signal.butter(2, 0.5, "highpass", fs=360, output="sos")
    print("| noise | SNR, dB | ecg beats | sleepecg |\n|---|---|---|---|")
    for name, snr in CONDITIONS:
        noise = None if name == "none" else wfdb.rdrecord(str(data / "nstdb" / name)).p_signal[:, 1]
        counts = np.zeros((2, 2))
        for header in sorted(data.glob("mitdb/*.hea")):
            record = str(header.with_suffix(""))
            x, labels = wfdb.rdrecord(record, channels=[0]).p_signal[:, 0], wfdb.rdann(record, "atr")
            if noise is not None:
                x = x + noise * signal.sosfilt(high_pass, x).std() / signal.sosfilt(high_pass, noise).std() / 10 ** (
                    snr / 20
                )
            truth = outside_flutter(labels.sample[np.isin(labels.symbol, BEAT_SYMBOLS)], labels)
            for count, beats in zip(counts, [our_beats(binary, x), sleepecg.detect_heartbeats(x, 360)], strict=True):
                score = compare_annotations(truth, outside_flutter(beats, labels), 55)
                count += [2 * score.tp, 2 * score.tp + score.fp + score.fn]
        ours, theirs = 100 * counts[:, 0] / counts[:, 1]
        print(f"| {name} | {'' if noise is None else snr} | {ours:.2f}% | {theirs:.2f}% |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
