"""Usage: bench.py PATTERN

Builds the command, and runs the parts of the benchmarks that PATTERN finds. Use scripts/bench.
"""

import functools
import importlib
import os
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from bench_archives import report_audits, report_manifest
from bench_case import OUTPUT, RECORD
from bench_commands import COLUMN, report_column, report_commands, report_million, report_start
from bench_kernels import report_kernels
from bench_turns import PLAIN, Side, Turns, all_in_turn, check, heading, in_turn

ROOT = Path(__file__).parent.parent
CACHE = Path(os.environ["ECG_CACHE"])
OUR_TARGET = CACHE / "target-bench"


def cargo(tree: Path, target: Path, *arguments: str) -> float:
    """Runs cargo, and gives its seconds of processor time."""
    process = subprocess.Popen(
        ["cargo", *arguments, "--locked", "--quiet", "--target-dir", target], cwd=tree, env=PLAIN
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"cargo {' '.join(arguments)} failed in {tree}")
    return usage.ru_utime + usage.ru_stime


@functools.cache
def ours() -> Path:
    # Built together, so that the benchmarks get the command's features.
    cargo(ROOT, OUR_TARGET, "build", "--release", "-p", "ecg-cli", "-p", "ecg-turns")
    return OUR_TARGET / "release/ecg"


@functools.cache
def released(commit: str) -> Path:
    tree = CACHE / f"release-{commit}"
    if not tree.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        tree.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    cargo(tree, tree / "target", "build", "--release", "-p", "ecg-cli")
    return tree / "target/release/ecg"


@functools.cache
def turns() -> Turns:
    return Turns([ours().with_name("ecg-turns"), RECORD, COLUMN])


def report_build() -> None:
    shutil.rmtree(OUR_TARGET, ignore_errors=True)
    minutes = cargo(ROOT, OUR_TARGET, "build", "--release", "-p", "ecg-cli") / 60
    print(f"A clean release build takes {minutes:.1f} processor-minutes.", flush=True)


def race_the_fastest() -> None:
    # These are large, so only this part installs them.
    subprocess.run([sys.executable, "-m", "pip", "install", "-qr", ROOT / "peers/requirements-fastest.txt"], check=True)
    importlib.import_module("bench_fastest").report_fastest(turns())


def report_package() -> None:
    build = ["build", "--release", "--locked", "--quiet", f"--target-dir={OUR_TARGET}", f"--out={OUTPUT}"]
    subprocess.run([Path(sys.executable).with_name("maturin"), *build], cwd=ROOT / "bindings/python", check=True)
    shutil.unpack_archive(next(OUTPUT.glob("*.whl")), OUTPUT / "package", "zip")
    sys.path.append(str(OUTPUT / "package"))
    importlib.import_module("bench_package").report_package(turns())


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
        "fastest": race_the_fastest,
        "package": report_package,
        "column": lambda: report_column(turns(), ours()),
        "commands": lambda: report_commands(ours()),
        "start": lambda: report_start(ours(), released("cf8e757")),
        "million": lambda: report_million(ours(), released("cf8e757")),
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
