"""Usage: python3 peers/merge_rustdoc.py CRATE.json... > MERGED.json

Joins rustdoc's JSON of several crates into that of one, in which each is a public module.

cargo-semver-checks reads one crate at a time, and cannot see what a crate re-exports from another. It would report an
item that moved to a sibling as missing, and overlook the loss of a re-export. Within one crate it follows both.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]

NAME = "libraries"
LOCAL = 0
"""The `crate_id` of the crate that a file describes."""
ID_FIELDS = {"id", "items", "impls", "implementations", "fields", "variants", "tuple", "parent"}
"""Where a number is the id of an item."""


def renumbered(value: Any, new_id: Callable[[int], int], is_id: bool = False) -> Any:  # noqa: ANN401
    if isinstance(value, dict):
        return {key: renumbered(inner, new_id, key in ID_FIELDS) for key, inner in value.items()}
    if isinstance(value, list):
        return [renumbered(inner, new_id, is_id) for inner in value]
    return new_id(value) if is_id and isinstance(value, int) else value


def root_of(crate: Json) -> Json:
    return crate["index"][str(crate["root"])]


class Merger:
    def __init__(self, crates: list[Json]) -> None:
        self.crates = {root_of(crate)["name"]: crate for crate in crates}
        self.ids: dict[tuple[str, int], int] = {}
        self.crate_ids: dict[str, int] = {}
        self.definitions = {
            (summary["kind"], *summary["path"]): (name, int(old))
            for name, crate in self.crates.items()
            for old, summary in crate["paths"].items()
            if summary["crate_id"] == LOCAL
        }

    def definition(self, name: str, old: int) -> tuple[str, int]:
        """The crate that defines what crate `name` knows by this id, and its id there, if that is one of ours."""
        summary = self.crates[name]["paths"].get(str(old))
        if summary is None or summary["crate_id"] == LOCAL:
            return name, old
        return self.definitions.get((summary["kind"], *summary["path"]), (name, old))

    def new_id(self, name: str, old: int) -> int:
        return self.ids.setdefault(self.definition(name, old), len(self.ids))

    def new_crate_id(self, name: str, old: int) -> int:
        if old == LOCAL:
            return LOCAL
        external = self.crates[name]["external_crates"][str(old)]["name"]
        return self.crate_ids.setdefault(external, len(self.crate_ids) + 1)

    def add(self, name: str, merged: Json) -> None:
        crate = self.crates[name]
        for old, external in crate["external_crates"].items():
            merged["external_crates"][self.new_crate_id(name, int(old))] = external
        for table in ("index", "paths"):
            for old, entry in crate[table].items():
                if self.definition(name, int(old)) == (name, int(old)):
                    entry = renumbered(entry, lambda inner: self.new_id(name, inner))
                    entry["crate_id"] = self.new_crate_id(name, entry["crate_id"])
                    merged[table][self.new_id(name, int(old))] = entry

    def merged(self) -> Json:
        first = next(iter(self.crates.values()))
        merged: Json = first | {"index": {}, "paths": {}, "external_crates": {}}
        for name in self.crates:
            self.add(name, merged)
        index = merged["index"]
        for item in index.values():
            item["links"] = {}
            self.check_followed(item, merged)

        modules = [self.new_id(name, crate["root"]) for name, crate in self.crates.items()]
        for module in modules:
            index[module]["inner"]["module"]["is_crate"] = False
        root = len(self.ids)
        inner = {"module": {"is_crate": True, "items": modules, "is_stripped": False}}
        index[root] = index[modules[0]] | {"id": root, "name": NAME, "inner": inner}
        merged["paths"][root] = {"crate_id": LOCAL, "path": [NAME], "kind": "module"}
        return merged | {"root": root}

    def check_followed(self, item: Json, merged: Json) -> None:
        """A re-export that leads nowhere would go unchecked in silence."""
        target = item["inner"].get("use", {}).get("id")
        summary = merged["paths"].get(target)
        if summary and summary["path"][0] in self.crates and target not in merged["index"]:
            sys.exit(f"cannot follow the re-export of {'::'.join(summary['path'])}")


if __name__ == "__main__":
    print(json.dumps(Merger([json.loads(Path(file).read_bytes()) for file in sys.argv[1:]]).merged()))
