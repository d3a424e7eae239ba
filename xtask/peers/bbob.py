"""COCO's bbob functions as black boxes, and the share of their targets that each solver reaches."""

import json
import math
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

import cma
import cocoex
import numpy as np
from scipy import optimize

from .meter import Spent
from .model import Array
from .runs import ask
from .summary import table

FUNCTIONS = range(1, 25)
REACH = 5.0
# COCO's own: 51 distances from the optimum, five to each power of ten.
TARGETS = np.logspace(2, -8, 51)

# What `ep` runs as its objective. It imports only what it needs, so as to start quickly.
WORKER = """\
import json, sys, cocoex
function = cocoex.BareProblem("bbob", *map(int, sys.argv[1:]))
for line in sys.stdin:
    print(float(function(list(json.loads(line)["x"].values()))), flush=True)
"""


class Counted:
    """A function that ends the run at the budget or at the last target. It hides its optimum."""

    def __init__(self, number: int, variables: int, instance: int, budget: int) -> None:
        self.function = cocoex.BareProblem("bbob", number, variables, instance)
        self.variables, self.budget = variables, budget
        self.optimum = float(self.function.best_value())
        self.calls, self.best = 0, math.inf

    def __call__(self, x: Array) -> float:
        if self.calls >= self.budget or self.best <= self.optimum + TARGETS[-1]:
            raise Spent
        value = float(self.function(x))
        self.calls, self.best = self.calls + 1, min(self.best, value)
        return value

    def share(self, value: float) -> float:
        """The share of the targets that a value reaches."""
        return float(np.mean(value <= self.optimum + TARGETS))


def pycma(function: Counted, seed: int) -> None:
    rng = np.random.default_rng(seed)
    options = {"bounds": [-REACH, REACH], "verbose": -9, "seed": seed}
    start = partial(rng.uniform, 1 - REACH, REACH - 1, function.variables)
    cma.fmin2(function, start, 2.0, options, restarts=20)


def scipy_de(function: Counted, seed: int) -> None:
    box = [(-REACH, REACH)] * function.variables
    optimize.differential_evolution(function, box, maxiter=function.budget, tol=0, rng=seed)


PEERS: dict[str, Callable[[Counted, int], None]] = {"pycma": pycma, "scipy-de": scipy_de}


def perform(plan: dict[str, Any], task: tuple[int, str, int]) -> tuple[float, int]:
    """The share of the targets that one run reached, and its calls. The seed is the instance."""
    (number, solver, seed), variables = task, plan["variables"]
    function = Counted(number, variables, seed, plan["evaluations"])
    if solver != "ep":
        with suppress(Spent):
            PEERS[solver](function, seed)
        return function.share(function.best), function.calls
    command = [sys.executable, "-c", WORKER, *map(str, (number, variables, seed))]
    box = [{"name": f"x{i}", "lower": -REACH, "upper": REACH} for i in range(variables)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps({"variables": box, "objective": {"command": command}}))
        target = function.optimum + TARGETS[-1]
        budget = ["--evaluations", plan["evaluations"], "--target", target, "--seed", seed]
        result = ask(plan["ep"], "solve", path, "--allow-command", "--threads", 1, *budget)
    value = function.function([result["x"][variable["name"]] for variable in box])
    return function.share(value), result["evaluations"]


def share(runs: list[tuple[float, int]]) -> str:
    return f"{fmean(reached for reached, _ in runs):.1%}"


def cell(runs: list[tuple[float, int]]) -> str:
    calls = median(calls if reached == 1 else math.inf for reached, calls in runs)
    return f"{share(runs)} in {calls:,.0f}" if math.isfinite(calls) else share(runs)


def main() -> None:
    plan = json.loads(sys.argv[1])
    solvers = ["ep", *(peer for peer in PEERS if peer in (plan["peers"] or PEERS))]
    numbers, seeds = plan["functions"] or FUNCTIONS, plan["seeds"]
    tasks = [(number, solver, seed) for number in numbers for solver in solvers for seed in seeds]
    with ProcessPoolExecutor(plan["jobs"]) as pool:
        runs = dict(zip(tasks, pool.map(partial(perform, plan), tasks), strict=True))
    rows = [["function", *solvers]]
    for number in numbers:
        own = ([runs[number, solver, seed] for seed in seeds] for solver in solvers)
        rows.append([f"f{number}", *map(cell, own)])
    whole = ([run for task, run in runs.items() if task[1] == solver] for solver in solvers)
    print(f"bbob, {plan['variables']} variables, {plan['evaluations']:,} calls: the share of the")
    print("targets reached, and the median calls where most runs reach them all\n")
    print(table([*rows, ["all", *map(share, whole)]]))


if __name__ == "__main__":
    main()
