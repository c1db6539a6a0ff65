"""A clinic's archive: enrolling a manifest, and auditing simulated galleries."""

import csv
import json
import os
import subprocess
from pathlib import Path

from bench_case import OUTPUT
from bench_turns import Command, Side, check, heading, in_turn

RECORDS = 500
# People, and recordings of each.
ARCHIVES = [(10, 5), (10, 50), (10, 500), (1, 500), (3_334, 3), (33_334, 3)]
LOOP = 'tail -n +2 "$2" | while IFS=, read -r file person; do "$0" enroll "$1" "$person" "$file" --leads all; done'


def write_manifest(path: Path) -> None:
    """The first records of PTB-XL's patients who came back."""
    folder = Path(os.environ["ECG_DATA"]) / "ptbxl"
    with (folder / "ptbxl_database.csv").open() as table:
        rows = sorted((row["patient_id"], row["filename_lr"]) for row in csv.DictReader(table))
    patients = [patient for patient, _ in rows]
    returning = [f"{folder / file}.hea,{patient}\n" for patient, file in rows if patients.count(patient) > 1]
    path.write_text("file,person\n" + "".join(returning[:RECORDS]))


def report_manifest(ours: Path, earlier: Path) -> None:
    manifest, looped, listed = OUTPUT / "records.csv", OUTPUT / "looped.db", OUTPUT / "listed.db"
    write_manifest(manifest)

    def from_nothing(gallery: Path, command: Command) -> Side:
        def seconds() -> float:
            gallery.unlink(missing_ok=True)
            return command()

        return seconds

    loop = from_nothing(looped, Command("bash", "-c", LOOP, earlier, looped, manifest))
    whole = from_nothing(listed, Command(ours, "enroll", listed, "--manifest", manifest, "--leads", "all"))
    heading("enrolling", "a shell loop", "a manifest")
    print(f"| {RECORDS} records of PTB-XL | {in_turn(loop, whole, 2)} |", flush=True)
    people = [subprocess.check_output([ours, "list", gallery]) for gallery in (looped, listed)]
    check(people[0] == people[1], "the manifest")


def report_audits(ours: Path) -> None:
    print("\n| people | recordings | audit, s | ms a recording | peak MB | findings |\n|---|---|---|---|---|---|")
    for people, each in ARCHIVES:
        gallery = OUTPUT / f"archive-{people}-{each}.db"
        subprocess.run([ours.with_name("simulated-archive"), gallery, str(people), str(each)], check=True)
        audit = Command(ours, "audit", gallery, "--json")
        seconds, found = audit(), json.loads(audit.printed)
        count = found["recordings"]
        figures = f"{seconds:.3g} | {1e3 * seconds / count:.2f} | {audit.megabytes:.0f} | {len(found['findings'])}"
        print(f"| {people:,} | {count:,} | {figures} |", flush=True)
        gallery.unlink()
