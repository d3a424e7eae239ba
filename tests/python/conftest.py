"""Tests of the installed package `epsolve`."""

import shutil
import signal
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]

# A shell's background job ignores Ctrl-C, and the tests that send it would never end.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_fixtures(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(REPOSITORY / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
