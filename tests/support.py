"""Helpers for tests that use the product as a user does."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
JIBAN = [sys.executable, "-m", "jiban"]


def shared(relative):
    """A file from outside the project; skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}, which is not part of the project")
    return path


def program(name):
    """A system program. Its absence skips the test, except in CI, which must install it."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs the program {name}")
    return path


def run(*args, timeout=120, **options):
    """Runs the real command to its end."""
    options.setdefault("encoding", "utf-8")
    return subprocess.run([*JIBAN, *map(str, args)], capture_output=True, timeout=timeout, **options)


def run_json(*args, **options):
    done = run(*args, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*args, **options):
    """The one line with which the command refuses bad input."""
    done = run(*args, **options)
    assert done.returncode == 2, done.stdout + done.stderr
    (line,) = done.stderr.splitlines()
    return line


@contextmanager
def started(*args, **options):
    """The real command in the background, ended at the end of the block."""
    options = {"stdout": subprocess.PIPE, "encoding": "utf-8"} | options
    with subprocess.Popen([*JIBAN, *map(str, args)], **options) as process:
        try:
            yield process
        finally:
            # Asked first, so that a simulator removes its port's name before the pty is reused.
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.kill()


def wait_for(condition, timeout_s=30):
    """Polls until ``condition`` gives something true, and returns that."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.02)
    return result


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]
