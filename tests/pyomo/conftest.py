"""Puts the program under test on the PATH, where Pyomo looks for it."""

import os
import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def program_on_path(monkeypatch: pytest.MonkeyPatch) -> None:
    """Use the program that `EP` names, or else the workspace's debug build."""
    default = Path(__file__).parents[2] / "target" / "debug" / "ep"
    program = shutil.which(os.environ.get("EP", str(default)))
    assert program, "run `cargo build`, or set EP to the program's path"
    monkeypatch.setenv("PATH", str(Path(program).absolute().parent), prepend=os.pathsep)
