"""Large inputs: a long column of text, a day of WFDB, and a gallery of a million."""

import json
import shutil
import sqlite3
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import polars
import wfdb
from numpy.typing import NDArray

from bench_case import OUTPUT, RECORD, close
from bench_turns import Command, Turns, check, heading, in_turn, python_side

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


def report_commands(ours: Path, released: Path) -> None:
    x, header = np.tile(wfdb.rdrecord(RECORD, physical=False).d_signal[:, 0], COPIES), OUTPUT / "day.hea"
    x.astype("<i2").tofile(header.with_suffix(".dat"))
    header.write_text(f"day 1 360 {len(x)}\nday.dat 16 200 11 1024 0 0 0 MLII\n")

    def beats(command: Command) -> NDArray[Any]:
        return np.loadtxt(command.printed.splitlines()[1:], delimiter=",")[:, 0]

    heading("25 hours of WFDB", "released", "ours")
    pairs = {line: [Command(ecg, *line.split(), header) for ecg in (released, ours)] for line in ("beats", "info")}
    for line, (old, new) in pairs.items():
        found = in_turn(old, new, 5)
        print(f"| {line}: {old.megabytes:.0f} MB, now {new.megabytes:.0f} MB | {found} |", flush=True)
    old, new = pairs["beats"]
    check(np.array_equal(beats(old), beats(new)), "beats")
    check(f" {len(beats(new))}\n" in pairs["info"][1].printed, "info")
    streamed = Command(ours, "beats", "--stream", header)
    print(f"| beats --stream, against the released batch | {in_turn(old, streamed, 5)} |")
    check(streamed.printed == new.printed, "beats --stream")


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

    # An embedding is its vector, two more values and a checksum. The release reads those, and we embed the templates.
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
    probe, old_file, new_file = OUTPUT / "probe.npy", OUTPUT / "format-1.db", OUTPUT / "upgraded.db"
    np.save(probe, wfdb.rdrecord(RECORD, sampto=3600).p_signal[:, 0])
    write_million(old_file, released, probe)
    shutil.copy(old_file, new_file)
    upgrade = Command(ours, "list", new_file, "the real one")()
    heading(f"{PEOPLE:,} simulated people, upgraded in {upgrade:.0f} s", "released", "ours")
    for verb, *name in (["identify"], ["verify", "the real one"]):
        sides = [(released, old_file), (ours, new_file)]
        old, new = (Command(ecg, verb, gallery, *name, probe, "--rate", "360", "--json") for ecg, gallery in sides)
        found = in_turn(old, new, 5)
        # The two have their own thresholds, so a search is judged by whom it ranks first.
        for result in (json.loads(old.printed), json.loads(new.printed)):
            check(result["match"] if name else result["candidates"][0]["name"] == "the real one", verb)
        print(f"| {verb}: {old.megabytes:.0f} MB, now {new.megabytes:.0f} MB | {found} |", flush=True)
