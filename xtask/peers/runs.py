"""One run of one solver on one problem, with its answer rechecked by `ep check`."""

import json
import math
import subprocess
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import continuous, general, textbook, transport
from .formulas import Unsupported
from .meter import Meter
from .model import Model, meets_usual_tolerance, sign_of
from .network import Network

# A run solves a problem if it ends this near the reference, relative to max(1, |reference|).
SOLVED = 1e-4


@dataclass(frozen=True)
class Task:
    path: str
    # Whether the budget is the seconds, or the evaluations.
    is_timed: bool
    reference: float | None
    solver: str
    seed: int
    seconds: float
    evaluations: int


@dataclass
class Run:
    task: Task
    # The objective, negated if that is maximised; None unless the answer is feasible.
    cost: float | None = None
    evaluations: int | None = None
    found_after: float | None = None
    # How long ep took, from launch, to do as well.
    matched_after: float | None = None
    refusal: str | None = None


def ask(ep: str, *arguments: object) -> Any:
    done = subprocess.run([ep, *map(str, arguments), "--json"], capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr.strip())
    return json.loads(done.stdout)


def perform(ep: str, task: Task) -> Run:
    problem = json.loads(Path(task.path).read_text(encoding="utf-8-sig"))
    run, sign = Run(task), sign_of(problem)
    # With a known optimum, every continuous run stops there, which shows what it took to get there.
    target = -math.inf
    if task.reference is not None:
        target = sign * task.reference + 0.99 * SOLVED * max(1.0, abs(task.reference))
    try:
        if task.solver == "ep":
            answer = run_ep(ep, run, sign * target)
        elif task.is_timed:
            answer = run_mip(problem, run)
        else:
            answer = run_continuous(problem, run, target)
    except Unsupported as part:
        run.refusal = f"cannot take {part}"
        return run
    objective = recheck(ep, task, problem, answer)
    run.cost = None if objective is None else sign * objective
    if task.is_timed and task.solver != "ep" and objective is not None:
        run.matched_after = time_to_match(ep, task, objective, sign)
    return run


def run_ep(ep: str, run: Run, target: float) -> Any:
    task = run.task
    budget = ["--time", task.seconds] if task.is_timed else ["--evaluations", task.evaluations]
    if math.isfinite(target) and not task.is_timed:
        budget += ["--target", target]
    result = ask(ep, "solve", task.path, "--threads", 1, "--seed", task.seed, *budget)
    run.evaluations = result["evaluations"]
    return result


def run_mip(problem: dict[str, Any], run: Run) -> Any:
    budget = (run.task.seconds, run.task.seed)
    if "variables" in problem:
        point, run.found_after = general.scip(problem, *budget)
        return {"x": point}
    if "sites" in problem:
        best = textbook.highs(Network(problem), *budget)
        run.found_after = best.found_after if best else None
        return {"flows": best.flows if best else []}
    stated = transport.Transport(problem)
    plan = transport.PEERS[run.task.solver](stated, *budget)
    run.found_after = plan.found_after if plan else None
    return {"flows": stated.flows(plan) if plan else []}


def run_continuous(problem: dict[str, Any], run: Run, target: float) -> Any:
    meter = Meter(Model(problem), run.task.evaluations, target)
    with warnings.catch_warnings(action="ignore"):
        continuous.PEERS[run.task.solver](meter, run.task.seed)
    run.evaluations = meter.evaluations
    return {"x": dict(zip(meter.model.names, meter.best.tolist(), strict=True))}


def recheck(ep: str, task: Task, problem: dict[str, Any], answer: Any) -> float | None:
    if answer.get("x") == {}:
        return None
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "answer.json")
        solution.write_text(json.dumps(answer))
        found = ask(ep, "check", task.path, "--solution", solution)
    if found["feasible"]:
        return float(found["objective"])
    # ep holds a small constraint to its own size. A peer is held only to what it aims at.
    is_near = task.solver != "ep" and "x" in answer
    if is_near and found["objective"] is not None and meets_usual_tolerance(problem, answer["x"]):
        return float(found["objective"])
    return None


def time_to_match(ep: str, task: Task, objective: float, sign: float) -> float | None:
    target = objective + sign * 1e-7 * abs(objective)
    flags = ["--threads", 1, "--seed", task.seed, "--time", task.seconds, "--target", target]
    began = time.perf_counter()
    result = ask(ep, "solve", task.path, *flags)
    took = time.perf_counter() - began
    is_feasible = result["status"] in ("feasible", "optimal")
    return took if is_feasible and sign * result["objective"] <= sign * target else None
