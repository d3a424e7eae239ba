"""Runs the manual's Python examples. Those of one page build on each other, outside a clone."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["docs/python.md", "crates/ep-python/README.md", "README.md"])
def test_the_examples_run(page: str) -> None:
    shutil.rmtree("fixtures")
    subprocess.run([sys.executable, "-m", "epsolve", "init", "recipes"], check=True)
    blocks = re.findall(r"^```python\n(.*?)^```", (REPOSITORY / page).read_text(), re.M | re.S)
    assert blocks
    names = {"__name__": "__main__"}
    for number, block in enumerate(blocks):
        exec(compile(block, f"{page}, example {number + 1}", "exec"), names)
