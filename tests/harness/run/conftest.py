import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import harness

FILES = Path(__file__).with_name("files")


@pytest.fixture(scope="session")
def files():
    return FILES


@pytest.fixture(scope="session")
def race():
    """The arguments of a small matrix."""
    return {
        "problems": ["shop", "shop@cost", "unknown", "nowhere"],
        "algorithms": ["sample", "thirds", "milp"],
        "seeds": 2,
        "budget": 50,
        "plugins": [FILES / "race.py"],
    }


@pytest.fixture(scope="session")
def race_flags(race):
    named = [f"-p{name}" for name in race["problems"]] + [f"-a{a}" for a in race["algorithms"]]
    return ["run", "--matrix", *named, "--seeds=2", "--budget=50", f"--plugin={FILES / 'race.py'}"]


@pytest.fixture(scope="session")
def unbroken(race, tmp_path_factory):
    """The folder of that matrix, run on one worker."""
    folder = tmp_path_factory.mktemp("unbroken")
    harness.run_matrix(**race, jobs=1, out=folder)
    return folder


@pytest.fixture
def store(unbroken, tmp_path):
    """A copy of that folder, to change."""
    return shutil.copytree(unbroken, tmp_path / "store")


@pytest.fixture(scope="session")
def numbers():
    """All of some runs but their times."""
    return lambda runs: runs.drop(columns=["seconds", "problem_seconds", "algorithm_seconds"])


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + 180
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return found

    return wait


@pytest.fixture(scope="session")
def gone():
    def ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return ended


@pytest.fixture
def launch(tmp_path):
    """Start a Python module in a process group of its own, which ends with the test."""
    started = []

    def start(*arguments, env=None, **options):
        command = [sys.executable, "-P", "-m", *map(str, arguments)]
        options = {"cwd": tmp_path, "text": True, "start_new_session": True, **options}
        # Tests that a shell runs in the background ignore Ctrl-C, and so would their children.
        options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        started.append(subprocess.Popen(command, env=os.environ | (env or {}), **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
