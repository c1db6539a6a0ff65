"""Usage: bench.py PATTERN

Builds the command and the latest release, and runs the parts of the benchmarks that PATTERN finds. Use scripts/bench.
"""

import functools
import os
import re
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from bench_archives import report_audits, report_manifest
from bench_case import RECORD
from bench_commands import COLUMN, report_column, report_commands, report_million
from bench_kernels import report_kernels
from bench_turns import PLAIN, Side, Turns, all_in_turn, check, heading, in_turn

RELEASE = "cf8e757"
ROOT = Path(__file__).parent.parent
CACHE = Path(os.environ["ECG_CACHE"])
OUR_TARGET, RELEASED_TREE = CACHE / "target-bench", CACHE / f"release-{RELEASE}"


def cargo(tree: Path, target: Path, *arguments: str) -> float:
    """Runs cargo, and gives its seconds of processor time."""
    process = subprocess.Popen(
        ["cargo", *arguments, "--locked", "--quiet", "--target-dir", target], cwd=tree, env=PLAIN
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"cargo {' '.join(arguments)} failed in {tree}")
    return usage.ru_utime + usage.ru_stime


def build_ours(*options: str) -> float:
    return cargo(ROOT, OUR_TARGET, "build", "--release", "-p", "ecg-cli", *options)


def build_released(*options: str) -> float:
    if not RELEASED_TREE.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        RELEASED_TREE.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", RELEASED_TREE], input=archive, check=True)
    return cargo(RELEASED_TREE, RELEASED_TREE / "target", "build", "--release", "-p", "ecg-cli", *options)


@functools.cache
def ours() -> Path:
    # Built together, so that the benchmarks get the command's features.
    cargo(ROOT, OUR_TARGET, "build", "--release", "-p", "ecg-cli", "-p", "ecg-turns")
    return OUR_TARGET / "release/ecg"


@functools.cache
def released() -> Path:
    build_released()
    return RELEASED_TREE / "target/release/ecg"


@functools.cache
def turns() -> Turns:
    return Turns([ours().with_name("ecg-turns"), RECORD, COLUMN])


def report_build() -> None:
    for folder in (OUR_TARGET, RELEASED_TREE):
        shutil.rmtree(folder, ignore_errors=True)
    # Side by side on a core each, so that a busy machine slows both.
    with ThreadPoolExecutor() as threads:
        builds = [threads.submit(build, "--jobs=1") for build in (build_released, build_ours)]
    old, new = (build.result() / 60 for build in builds)
    print(f"A clean release build takes {new:.1f} processor-minutes, and took {old:.1f}: {old / new:.2f}x.", flush=True)


def on_one_core_and_two(work: str, windows: int) -> tuple[Side, Side]:
    one, two = (f"cores-{work}-{windows}-{cores}" for cores in (1, 2))
    check(np.array_equal(turns().output(one), turns().output(two)), work)
    return turns().side(one), turns().side(two)


def report_cores() -> None:
    for windows in (180, 1800):
        heading(f"a batch of {windows} windows", "one core", "two")
        plain = on_one_core_and_two("plain", windows)
        for work in ("median", "enrol", "identify"):
            # What a second core gives can change within seconds, so the plain loop takes the same turns.
            found, beside = all_in_turn([on_one_core_and_two(work, windows), plain], 41)
            print(f"| {work} | {found} |\n| the plain loop beside it | {beside} |", flush=True)


def report_decisions() -> None:
    heading("from 10 s of samples to a verification", "this", "a plain one")
    for name, plain in [
        ("decision-with-height", "decision"),
        ("decision-on-twelve-leads", "decision"),
        ("decision-protected", "decision-unprotected"),
    ]:
        print(f"| {name} | {in_turn(turns().side(name, 25), turns().side(plain, 25))} |", flush=True)
    check(np.array_equal(turns().output("decision-protected"), turns().output("decision-unprotected")), "protected")


def main(pattern: str) -> None:
    warnings.simplefilter("ignore")
    parts = {
        "build": report_build,
        "kernels": lambda: report_kernels(turns()),
        "column": lambda: report_column(turns(), ours()),
        "commands": lambda: report_commands(ours(), released()),
        "million": lambda: report_million(ours(), released()),
        "manifest": lambda: report_manifest(ours(), released("4ab5d37")),
        "audits": lambda: report_audits(ours()),
        "cores": report_cores,
        "decisions": report_decisions,
        "server": lambda: cargo(ROOT, OUR_TARGET, "bench", "-p", "ecg-cli", "-p", "ecg-turns", "--bench", "server"),
    }
    for name, report in parts.items():
        if re.search(pattern, name):
            report()


if __name__ == "__main__":
    main(sys.argv[1])
