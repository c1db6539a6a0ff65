"""Scale: a million people beside FAISS, two cores beside one, and the command on large inputs."""

import contextlib
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import pyedflib.highlevel
import sleepecg
import wfdb
from numpy.typing import NDArray

from bench_case import OUTPUT, RECORD, Case, kept, our_seconds, same_beats, timed

ECG = str(OUTPUT / "bin/ecg")
# The command is measured with the allocator that its users have.
PLAIN = {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}


def search_cases() -> Iterator[Case]:
    if not (OUTPUT / "people").exists():
        return
    probes = kept("probes").astype(np.float32).reshape(32, -1)
    index = faiss.IndexFlatIP(probes.shape[1])
    index.add(np.fromfile(OUTPUT / "people", np.float32).reshape(-1, probes.shape[1]))

    def agree(ours: NDArray[Any], theirs: NDArray[Any]) -> bool:
        return bool(np.array_equal(ours, theirs.ravel()))

    yield Case("million-one-probe", "FAISS IndexFlatIP", lambda: index.search(probes[:1], 5)[1], agree)
    yield Case("million-32-probes", "FAISS IndexFlatIP", lambda: index.search(probes, 5)[1], agree)


def report_cores() -> None:
    print("\n| batch of 180 windows | one core ms | two cores ms | ratio |\n|---|---|---|---|")
    for work in ("median", "enrol", "identify"):
        one, two = (our_seconds(f"cores-{work}", threads) for threads in "12")
        if not np.isnan(one / two):
            print(f"| {work} | {one * 1e3:.3g} | {two * 1e3:.3g} | {one / two:.2f}x |")


def detect_with_peers() -> NDArray[Any]:
    return sleepecg.detect_heartbeats(wfdb.rdrecord(RECORD, channels=[0]).p_signal[:, 0], 360)


def report_process() -> None:
    ours, output = timed(lambda: subprocess.run([ECG, "beats", RECORD], capture_output=True, check=True, env=PLAIN))
    if not same_beats(np.loadtxt(output.stdout.splitlines()[1:], delimiter=",")[:, 0], detect_with_peers()):
        raise SystemExit("process: the beats differ from sleepecg's")
    plain = float(subprocess.run([sys.executable, __file__], capture_output=True, check=True, env=PLAIN).stdout)
    print(f"\n`ecg beats` takes {ours * 1e3:.3g} ms. wfdb with sleepecg, already imported, take:")
    for label, peer in [("as installed", plain), ("if glibc keeps freed memory", timed(detect_with_peers)[0])]:
        print(f"- {peer * 1e3:.3g} ms {label}: {peer / ours:.2f}x")


def measure(arguments: Sequence[str | Path], stdin: Path | None = None) -> tuple[float, float]:
    """The command's seconds and its peak memory in MB, which `getrusage` would mix up with this process's."""
    with open(stdin or os.devnull) as source:
        start, peak = time.perf_counter(), 0.0
        process = subprocess.Popen([ECG, *arguments], stdin=source, stdout=subprocess.DEVNULL, env=PLAIN)
        while process.poll() is None:
            with contextlib.suppress(OSError):
                if found := re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
                    peak = int(found[1]) * 1024 / 1e6
            time.sleep(0.0005)
    if process.returncode > 1 or process.returncode < 0:
        raise SystemExit(f"ecg {arguments} failed")
    return time.perf_counter() - start, peak


def write_inputs(copies: int) -> Path:
    """Record 100 this many times over in each format, and 20,000 scores for each copy."""
    x, stem = np.tile(wfdb.rdrecord(RECORD, physical=False).d_signal[:, 0], copies), OUTPUT / f"copies-{copies}"
    x.astype("<i2").tofile(stem.with_suffix(".dat"))
    stem.with_suffix(".hea").write_text(f"{stem.name} 1 360 {len(x)}\n{stem.name}.dat 16 200 11 1024 0 0 0 MLII\n")
    np.save(stem.with_suffix(".npy"), x.astype(np.int16))
    header = pyedflib.highlevel.make_signal_header("ECG", "mV", 360, -32768, 32767)
    pyedflib.highlevel.write_edf(str(stem.with_suffix(".edf")), [x.astype(np.int32)], [header], digital=True)
    stem.with_suffix(".txt").write_text("".join(f"{value}\n" for value in x[:650_000]) * copies)
    rows = (
        f"{score:.6f},{index % 2}\n" for index, score in enumerate(np.random.default_rng(0).random(20_000 * copies))
    )
    stem.with_suffix(".csv").write_text("score,genuine\n" + "".join(rows))
    return stem


def report_pair(work: str, small: tuple[float, float], large: tuple[float, float]) -> None:
    print(f"| {work} | {small[0]:.3g} | {large[0]:.3g} | {large[0] / small[0]:.1f}x | {large[1]:.0f} |", flush=True)


def report_growth() -> None:
    stems, gallery = [write_inputs(5), write_inputs(50)], OUTPUT / "watched.db"
    measure(["enroll", gallery, "100", RECORD])
    print("\n| command | 2.5 hours, s | 25 hours, s | ratio | 25 hours, MB |\n|---|---|---|---|---|")
    for command, suffix in [
        *(("beats", suffix) for suffix in (".hea", ".edf", ".npy", ".txt")),
        ("beats --waves", ".hea"),
        ("beats --stream", ".hea"),
        ("info", ".hea"),
        ("score", ".csv"),
    ]:
        lines = [[*command.split(), str(stem.with_suffix(suffix)), "--rate", "360"] for stem in stems]
        runs = [min(measure(line) for _ in range(2)) for line in lines]
        report_pair(f"{command}, {suffix}", *runs)
    report_pair("watch", *(measure(["watch", gallery, "--rate", "360"], stem.with_suffix(".txt")) for stem in stems))


def report_galleries() -> None:
    if not (OUTPUT / "enrolment-seconds").exists():
        return
    probe, galleries = OUTPUT / "probe.npy", [OUTPUT / "small.db", OUTPUT / "large.db"]
    np.save(probe, wfdb.rdrecord(RECORD, sampto=3600).p_signal[:, 0])
    print(
        f"\n| {os.environ['ECG_BENCH_PEOPLE']} people | a tenth, s | all, s | ratio | all, MB |\n|---|---|---|---|---|"
    )
    report_pair("enroll_batch, two cores", *((seconds, np.nan) for seconds in kept("enrolment-seconds")))
    for command, *name in (["identify"], ["verify", "person 999"]):
        runs = [[measure([command, gallery, *name, probe, "--rate", "360"]) for _ in range(3)] for gallery in galleries]
        report_pair(command, *(statistics.median_low(three) for three in runs))


if __name__ == "__main__":
    print(timed(detect_with_peers)[0])
