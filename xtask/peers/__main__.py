"""Runs the plan that `cargo xtask peers` gives as JSON, and prints the tables."""

import json
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from . import continuous, transport
from .runs import Run, Task, perform
from .summary import summarise


def tasks(plan: dict[str, Any], folder: Path) -> Iterator[Task]:
    index = folder / "index.json"
    entries = json.loads(index.read_text()) if index.exists() else []
    references = {entry["name"]: entry.get("best") for entry in entries}
    for path in sorted(folder.glob("*.json")):
        if path == index or not re.search(plan["only"], path.stem):
            continue
        is_transport = "supply" in json.loads(path.read_text(encoding="utf-8-sig"))
        peers = transport.PEERS if is_transport else continuous.PEERS
        problem = (str(path), is_transport, references.get(path.stem))
        for solver in ["ep", *(peer for peer in peers if peer in (plan["peers"] or peers))]:
            for seed in range(1, plan["seeds"] + 1):
                yield Task(*problem, solver, seed, plan["seconds"], plan["evaluations"])


def repeatable_runs(log: Path) -> dict[Task, Run]:
    """The logged runs that would come out the same again: the peers', under a count budget."""
    lines = log.read_text().splitlines(keepends=True) if log.exists() else []
    records = (json.loads(line) for line in lines if line.endswith("\n"))
    runs = (Run(**record | {"task": Task(**record["task"])}) for record in records)
    return {run.task: run for run in runs if run.task.solver != "ep" and not run.task.is_transport}


def main() -> None:
    plan = json.loads(sys.argv[1])
    wanted = [task for folder in plan["folders"] for task in tasks(plan, Path(folder))]
    if not wanted:
        sys.exit("error: no JSON problem matches")
    log = Path(plan["log"])
    done = repeatable_runs(log) if plan["resume"] else {}
    to_do = [task for task in wanted if task not in done]
    with log.open("w") as file, ProcessPoolExecutor(plan["jobs"]) as pool:
        file.writelines(json.dumps(asdict(run)) + "\n" for run in done.values())
        for count, run in enumerate(pool.map(partial(perform, plan["ep"]), to_do), 1):
            done[run.task] = run
            print(json.dumps(asdict(run)), file=file, flush=True)
            if sys.stderr.isatty():
                print(f"{count} of {len(to_do)} runs", end="\r", file=sys.stderr)
    print(summarise([done[task] for task in wanted]))
    print(f"\nEvery run is in {log}", file=sys.stderr)


if __name__ == "__main__":
    main()
