"""Times each peer on the input of a benchmark that has just run, compares the outputs, and prints the ratios."""

import warnings
from collections.abc import Iterator
from typing import Any

import faiss
import neurokit2
import numpy as np
import sleepecg
import wfdb
from numpy.typing import NDArray

from bench_case import OUTPUT, RECORD, Case, close, kept, our_seconds, timed
from bench_models import model_cases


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


def delineation_cases(x: NDArray[Any]) -> Iterator[Case]:
    peaks = sleepecg.detect_heartbeats(x, 360)[1:-1]

    def delineate() -> NDArray[Any]:
        return neurokit2.ecg_delineate(x, peaks, 360, method="dwt")[1]["ECG_T_Peaks"]

    # The methods differ, so they can agree only on how many beats there are.
    yield Case("delineation", "NeuroKit dwt", delineate, lambda ours, theirs: abs(len(ours) - len(theirs)) <= 3)


def report(cases: Iterator[Case]) -> None:
    """The ratio is that of f64, or of f32 where both sides work in f32."""
    for case in cases:
        ours = {precision: our_seconds(case.name, precision) for precision in ("f64", "f32")}
        precision = next((precision for precision, seconds in ours.items() if not np.isnan(seconds)), None)
        if precision is None:
            continue
        peer, theirs = timed(case.work)
        output = f"{case.name}-{precision}"
        if not case.agree(kept(output) if (OUTPUT / output).exists() else None, theirs):
            raise SystemExit(f"{case.name}: the output differs from that of {case.peer}")
        times = " | ".join("" if np.isnan(seconds) else f"{seconds * 1e3:.3g}" for seconds in (peer, *ours.values()))
        print(f"| {case.name} | {case.peer} | {times} | {peer / ours[precision]:.2f}x |", flush=True)


def report_rust_peers() -> None:
    def same_details(theirs: NDArray[Any]) -> bool:
        """Past the ends osclet continues a signal in its own way, and its details may have the other sign."""
        ours = np.abs(kept("dwt-f64")[-len(theirs) :])
        return close(ours[20:-20], np.abs(theirs[20:-20]), 1e-6)

    def same_curve(theirs: NDArray[Any]) -> bool:
        """rubato has a filter of its own, and a delay that it rounds to whole samples."""
        return bool(np.corrcoef(kept("resample-f64")[:400_000], theirs[:400_000])[0, 1] > 0.97)

    print("\n| work | Rust crate | its ms | our ms | ratio |\n|---|---|---|---|---|")
    for work, crate, agrees in [
        ("filter", "sci-rs", lambda theirs: close(kept("filter-f64"), theirs)),
        ("dwt", "osclet", same_details),
        ("resample", "rubato", same_curve),
    ]:
        theirs, ours = our_seconds(f"{work}-{crate}", "f64"), our_seconds(work, "f64")
        if not np.isnan(theirs / ours):
            if not agrees(kept(f"{work}-{crate}-f64")):
                raise SystemExit(f"{work}: the output differs from that of {crate}")
            print(f"| {work} | {crate} | {theirs * 1e3:.3g} | {ours * 1e3:.3g} | {theirs / ours:.2f}x |")


def main() -> None:
    warnings.simplefilter("ignore")
    x = np.ascontiguousarray(wfdb.rdrecord(RECORD).p_signal[:, 0])
    print("| work | peer | peer ms | f64 ms | f32 ms | ratio |\n|---|---|---|---|---|---|")
    for cases in (delineation_cases(x), model_cases(), search_cases()):
        report(cases)
    report_rust_peers()


if __name__ == "__main__":
    main()
