"""Timing two sides in turn, so that a busy machine slows both."""

import contextlib
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from bench_case import OUTPUT, kept

# The command is measured with the allocator that its users have.
PLAIN = {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}

Side = Callable[[], float]
"""Does the work once, and gives its seconds."""


@dataclass
class Comparison:
    theirs: float
    ours: float
    ratios: list[float]

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)

    def __str__(self) -> str:
        low, _, high = statistics.quantiles(self.ratios, n=4, method="inclusive")
        return f"{self.theirs * 1e3:.4g} | {self.ours * 1e3:.4g} | {self.ratio:.2f}x | {low:.2f}-{high:.2f}"


def in_turn(theirs: Side, ours: Side, pairs: int = 21) -> Comparison:
    return all_in_turn([(theirs, ours)], pairs)[0]


def all_in_turn(comparisons: Sequence[tuple[Side, Side]], pairs: int) -> list[Comparison]:
    """Several comparisons that take turns with each other too."""
    rounds = [[(theirs(), ours()) for theirs, ours in comparisons] for _ in range(pairs)]
    return [summarise(times) for times in zip(*rounds, strict=True)]


def summarise(times: Sequence[tuple[float, float]]) -> Comparison:
    their_times, our_times = zip(*times, strict=True)
    return Comparison(statistics.median(their_times), statistics.median(our_times), [a / b for a, b in times])


def heading(work: str, theirs: str, ours: str) -> None:
    print(f"\n| {work} | {theirs}, ms | {ours}, ms | ratio | middle half |\n|---|---|---|---|---|", flush=True)


def check(agrees: object, what: str) -> None:
    if not agrees:
        raise SystemExit(f"{what}: the outputs differ")


def python_side(work: Callable[[], Any]) -> Side:
    def seconds() -> float:
        start = time.perf_counter()
        _result = work()
        return time.perf_counter() - start

    return seconds


class Turns:
    """The program in benches/turns."""

    def __init__(self, command: Sequence[str | Path]) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)

    def ask(self, line: str) -> float:
        assert self.process.stdin and self.process.stdout
        print(line, file=self.process.stdin)
        return float(self.process.stdout.readline())

    def side(self, name: str, runs: int = 1) -> Side:
        return lambda: statistics.median(self.ask(name) for _ in range(runs))

    @contextlib.contextmanager
    def on_our_core(self) -> Iterator[None]:
        """Keeps this program and that one on a single core, so that neither is timed while it moves or wakes one."""
        cores, processes = os.sched_getaffinity(0), (os.getpid(), self.process.pid)
        for process in processes:
            os.sched_setaffinity(process, {max(cores)})
        try:
            yield
        finally:
            for process in processes:
                os.sched_setaffinity(process, cores)

    def output(self, name: str) -> NDArray[Any]:
        self.ask(f"{name}\t{OUTPUT / name}")
        return kept(name)


class Command:
    """A side that runs a whole process, and keeps what it printed and its peak memory."""

    def __init__(self, *arguments: str | Path) -> None:
        self.arguments, self.megabytes, self.printed = arguments, 0.0, ""

    def __call__(self) -> float:
        output = OUTPUT / "printed"
        with output.open("w") as sink:
            start = time.perf_counter()
            process = subprocess.Popen(self.arguments, stdout=sink, stderr=subprocess.DEVNULL, env=PLAIN)
            # `getrusage` would mix its memory up with this process's.
            while process.poll() is None:
                with contextlib.suppress(OSError):
                    if found := re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
                        self.megabytes = max(self.megabytes, int(found[1]) * 1024 / 1e6)
                time.sleep(0.002)
            seconds = time.perf_counter() - start
        if process.returncode not in (0, 1):
            raise SystemExit(f"{self.arguments} failed")
        self.printed = output.read_text()
        return seconds


def processor_side(*arguments: str | Path, runs: int = 10) -> Side:
    """A side whose time is the processor's, for a whole process that is over in milliseconds."""

    def once() -> float:
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=PLAIN)
        _, status, usage = os.wait4(process.pid, 0)
        check(status == 0, f"{arguments}")
        return usage.ru_utime + usage.ru_stime

    return lambda: statistics.mean(once() for _ in range(runs))
