"""The whole command: its start, a long column of text, a day of WFDB, and a gallery of a million."""

import json
import os
import sqlite3
import statistics
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import polars
import wfdb
from numpy.typing import NDArray

from bench_case import OUTPUT, RECORD, close
from bench_turns import Command, Side, Turns, check, heading, in_turn, processor_side, python_side

COLUMN = OUTPUT / "column.txt"
COLUMN_SAMPLES = 30_000_000
# Copies of the record in 25 hours.
COPIES = 50
PEOPLE = 1_000_000


def report_column(turns: Turns, ours: Path) -> None:
    x: NDArray[Any] = np.resize(wfdb.rdrecord(RECORD).p_signal[:, 0], COLUMN_SAMPLES)
    polars.DataFrame({"x": x}).write_csv(COLUMN, include_header=False, float_precision=3)

    def read() -> NDArray[Any]:
        return polars.read_csv(COLUMN, has_header=False).to_series().to_numpy()

    check(close(turns.output("column"), read()), "column")
    heading("work and peer", "peer", "ours")
    print(f"| {COLUMN_SAMPLES:,} numbers, polars | {in_turn(python_side(read), turns.side('column'), 5)} |")
    # A text is read whole before `plot` takes its minute.
    whole = Command(ours, "plot", COLUMN, "--rate", "360", "--start", "83000", "-o", OUTPUT / "plot.svg")
    whole()
    print(f"\nReading them whole takes {whole.megabytes * 1e6 / COLUMN_SAMPLES:.1f} bytes a sample.")


def report_commands(ours: Path) -> None:
    x, header = np.tile(wfdb.rdrecord(RECORD, physical=False).d_signal[:, 0], COPIES), OUTPUT / "day.hea"
    x.astype("<i2").tofile(header.with_suffix(".dat"))
    header.write_text(f"day 1 360 {len(x)}\nday.dat 16 200 11 1024 0 0 0 MLII\n")

    def beats(command: Command) -> NDArray[Any]:
        return np.loadtxt(command.printed.splitlines()[1:], delimiter=",")[:, 0]

    print("\n| 25 hours of WFDB | ms | peak MB |\n|---|---|---|")
    commands = {line: Command(ours, *line.split(), header) for line in ("beats", "beats --stream", "info")}
    for line, command in commands.items():
        print(f"| {line} | {1e3 * statistics.median(command() for _ in range(5)):.0f} | {command.megabytes:.0f} |")
    check(commands["beats --stream"].printed == commands["beats"].printed, "beats --stream")
    check(f" {len(beats(commands['beats']))}\n" in commands["info"].printed, "info")


def report_start(ours: Path, first_release: Path) -> None:
    """A whole `verify` among ten people of LUDB."""
    records = sorted((Path(os.environ["ECG_DATA"]) / "ludb").rglob("*.hea"))[:10]

    def verify(ecg: Path, gallery: str, *options: str) -> Side:
        (OUTPUT / gallery).unlink(missing_ok=True)
        for record in records:
            Command(ecg, "enroll", OUTPUT / gallery, record.stem, record, *options)()
        return processor_side(ecg, "verify", OUTPUT / gallery, records[0].stem, records[0], *options)

    one_lead = verify(ours, "one.db")
    heading("processor time of `ecg verify`", "this", "the other")
    print(f"| one lead, against the first release | {in_turn(one_lead, verify(first_release, 'first.db'))} |")
    print(f"| twelve leads, against one | {in_turn(verify(ours, 'twelve.db', '--leads', 'all'), one_lead)} |")


def write_million(path: Path, released: Path, probe: Path) -> None:
    """A gallery of format 1 with one real person, and random templates and embeddings for the rest."""
    Command(released, "enroll", path, "the real one", probe, "--rate", "360")()
    db = sqlite3.connect(path)
    db.execute("PRAGMA journal_mode = OFF")
    template, *recording, embedding = db.execute(
        "SELECT template, interval, beats, quality, embedding FROM enrolments"
    ).fetchone()

    def sealed(values: bytes) -> bytes:
        return values + zlib.crc32(values).to_bytes(4, "little")

    # An embedding is its vector, two more values and a checksum. An upgrade embeds the templates again.
    dimensions, samples, random = len(embedding) // 4 - 3, len(template) // 4 - 1, np.random.default_rng(0)
    for person in range(2, PEOPLE + 1):
        vector = random.standard_normal(dimensions, np.float32)
        blob = sealed((vector / np.linalg.norm(vector)).tobytes() + embedding[-12:-4])
        beat = sealed(random.standard_normal(samples, np.float32).cumsum().tobytes())
        db.execute("INSERT INTO people VALUES (?, ?, ?)", (person, f"person {person}", blob))
        db.execute("INSERT INTO enrolments VALUES (?, ?, ?, ?, ?, ?, ?)", (person, person, beat, *recording, blob))
    db.commit()
    db.close()


def report_million(ours: Path, released: Path) -> None:
    probe, gallery = OUTPUT / "probe.npy", OUTPUT / "million.db"
    np.save(probe, wfdb.rdrecord(RECORD, sampto=3600).p_signal[:, 0])
    write_million(gallery, released, probe)
    upgrade = Command(ours, "list", gallery, "the real one")()
    print(f"\n| {PEOPLE:,} simulated people, upgraded in {upgrade:.0f} s | ms | peak MB |\n|---|---|---|")
    for verb, *name in (["identify"], ["verify", "the real one"]):
        command = Command(ours, verb, gallery, *name, probe, "--rate", "360", "--json")
        seconds = statistics.median(command() for _ in range(5))
        result = json.loads(command.printed)
        check(result["match"] if name else result["candidates"][0]["name"] == "the real one", verb)
        print(f"| {verb} | {1e3 * seconds:.0f} | {command.megabytes:.0f} |", flush=True)
