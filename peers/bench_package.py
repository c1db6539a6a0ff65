"""The Python package beside its peers, and beside the same kernels called from Rust."""

import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import neurokit2
import numpy as np
import wfdb
from numpy.typing import NDArray

import ecg_biometrics as ecg
from bench_case import RECORD, same_beats
from bench_kernels import kernel_cases
from bench_turns import Side, Turns, all_in_turn, check, heading, in_turn, python_side

RATE = 360


def repeated(work: Callable[[], Any], runs: int) -> Side:
    return lambda: statistics.median(python_side(work)() for _ in range(runs))


def on_threads(work: Callable[[], Any], count: int, calls: int = 400) -> Side:
    def share(_: int) -> None:
        for _ in range(calls // count):
            work()

    threads = ThreadPoolExecutor(count)
    return python_side(lambda: list(threads.map(share, range(count))))


def report_package(turns: Turns) -> None:
    x = np.ascontiguousarray(wfdb.rdrecord(RECORD).p_signal[:, 0])
    windows, short = np.lib.stride_tricks.sliding_window_view(x, 720)[::180][:3500], x[: 15 * RATE]
    band_pass, wavelets = ecg.dsp.Filter.recursive(3, rate=RATE, low=0.8, high=40), ecg.dsp.Wavelets("db6", 8)
    kernels: dict[str, Callable[[], Any]] = {
        "filter": lambda: band_pass.zero_phase(x),
        "median": lambda: ecg.dsp.running_median(x, 1, rate=RATE),
        "resample": lambda: ecg.dsp.resample(x, rate=RATE, to=250, keep_level=False),
        "dwt": lambda: wavelets.decompose(x),
        "autocorrelation": lambda: ecg.dsp.autocorrelation(windows),
        "beats": lambda: ecg.detect_beats(x, rate=RATE),
        "read": lambda: ecg.read(RECORD).samples,
    }
    print("\n| work | ratio to the peer, from Rust | from Python | share kept |\n|---|---|---|---|")
    # The package starts its threads at their first use, so they are held to this core too.
    with turns.on_our_core():
        for case in kernel_cases(x):
            ours, peer = kernels[case.name], python_side(case.work)
            check(case.agree(np.concatenate(ours(), axis=None), case.work()), case.name)
            rust, python = all_in_turn([(peer, turns.side(case.name)), (peer, python_side(ours))], 21)
            print(f"| {case.name} | {rust.ratio:.2f}x | {python.ratio:.2f}x | {python.ratio / rust.ratio:.0%} |")

        def their_beats() -> NDArray[Any]:
            return neurokit2.ecg_findpeaks(neurokit2.ecg_clean(short, RATE), RATE)["ECG_R_Peaks"]

        check(same_beats(ecg.detect_beats(short, rate=RATE), their_beats()), "beats")
        found = in_turn(repeated(their_beats, 11), repeated(lambda: ecg.detect_beats(short, rate=RATE), 11))
        heading("work", "NeuroKit", "ours")
        print(f"| beats on 15 s | {found} |")

    gallery = ecg.Gallery()
    for person in range(10):
        gallery.enroll(str(person), ecg.simulate(person))
    heading("400 calls", "one thread", "two")
    for name, work in [("filter", kernels["filter"]), ("identify", lambda: gallery.identify(short, rate=RATE))]:
        print(f"| {name} | {in_turn(on_threads(work, 1), on_threads(work, 2))} |", flush=True)
