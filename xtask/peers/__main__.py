"""Runs the plan that `cargo xtask peers` gives as JSON, and prints the tables."""

import json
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
from .textbook import problems_in


def fitting_peers(problem: dict[str, Any], asked: list[str]) -> dict[bool, list[str]]:
    """The peers for a problem, by whether their budget is a time."""
    if "sites" in problem:
        return {True: ["highs"]}
    if "supply" in problem:
        return {True: list(transport.PEERS)}
    if any(entry.get("type", "continuous") != "continuous" for entry in problem["variables"]):
        return {True: ["scip"]}
    return {False: list(continuous.PEERS), True: ["scip"] if "scip" in asked else []}


def tasks(plan: dict[str, Any], folder: Path) -> Iterator[Task]:
    for path, entry in problems_in(folder, plan["only"]):
        problem = json.loads(path.read_text(encoding="utf-8-sig"))
        for is_timed, peers in fitting_peers(problem, plan["peers"]).items():
            chosen = [peer for peer in peers if peer in (plan["peers"] or peers)]
            for solver in ["ep", *chosen] if chosen else []:
                for seed in plan["seeds"]:
                    budget = (seed, plan["seconds"], plan["evaluations"])
                    yield Task(str(path), is_timed, entry.get("best"), solver, *budget)


def repeatable_runs(log: Path) -> dict[Task, Run]:
    """The logged runs that would come out the same again: the peers', under a count budget."""
    lines = log.read_text().splitlines(keepends=True) if log.exists() else []
    records = (json.loads(line) for line in lines if line.endswith("\n"))
    runs = (Run(**record | {"task": Task(**record["task"])}) for record in records)
    return {run.task: run for run in runs if run.task.solver != "ep" and not run.task.is_timed}


def main() -> None:
    plan = json.loads(sys.argv[1])
    wanted = [task for folder in plan["folders"] for task in tasks(plan, Path(folder))]
    if not wanted:
        sys.exit("error: no JSON problem matches, or none fits these peers")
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
