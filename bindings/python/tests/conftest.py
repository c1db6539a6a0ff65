import json
import os
import subprocess
from pathlib import Path

import pytest


def from_environment(name):
    return Path(os.environ.get(name) or pytest.skip(f"needs {name}"))


@pytest.fixture
def data():
    return from_environment("ECG_DATA")


@pytest.fixture
def command():
    """Runs the `ecg` command, and gives its last line of JSON."""
    program = from_environment("ECG_COMMAND")

    def run(*arguments):
        done = subprocess.run([program, *arguments, "--json"], capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return run
