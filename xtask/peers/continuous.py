"""The peers for continuous problems, each used as its documentation advises."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cma
import numpy as np
import pygmo
import pymoo.optimize
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from scipy import optimize

from .meter import Meter, Spent
from .model import TOLERANCE, Array, Model, Reduced, Rows

# The share of the budget after which a global method's best point is polished by SLSQP.
GLOBAL_SHARE = 0.9


class Box:
    """The problem in a unit box, with inequalities only."""

    def __init__(self, meter: Meter) -> None:
        self.meter, self.reduced = meter, Reduced(meter.model)
        self.size = self.reduced.size
        self.constraint_count = len(self.reduced.rows.limits) + len(meter.model.nonlinear)

    def cost(self, shares: Array) -> float:
        return self.meter(self.reduced.point(np.asarray(shares)))[0]

    def constraints(self, shares: Array) -> Array:
        shares, model = np.asarray(shares), self.meter.model
        linear = self.reduced.rows.excess(shares) - 1e-13
        if not model.nonlinear:
            return linear
        excess = self.meter(self.reduced.point(shares))[1]
        relaxed = np.where(model.is_equality, np.abs(excess) - TOLERANCE / 2, excess)
        return np.concatenate([linear, relaxed])


def descend(meter: Meter, start: Array) -> None:
    """One run of SLSQP, with exact gradients for the linear constraints."""
    model = meter.model
    width = np.where(model.upper > model.lower, model.upper - model.lower, 1.0)

    def at(shares: Array) -> tuple[float, Array]:
        return meter(model.lower + width * shares)

    constraints: list[Any] = []
    for rows, least in ((model.at_most, -np.inf), (independent(model), 0.0)):
        if len(rows.limits):
            limits = -rows.excess(model.lower)
            constraints.append(
                optimize.LinearConstraint(rows.matrix * width, limits + least, limits)
            )
    for kind, chosen in (("eq", model.is_equality), ("ineq", ~model.is_equality)):
        if chosen.any():
            constraints.append({"type": kind, "fun": lambda s, chosen=chosen: -at(s)[1][chosen]})
    shares = (start - model.lower) / width
    scale = max(1.0, abs(at(shares)[0]))
    optimize.minimize(
        lambda s: at(s)[0] / scale,
        shares,
        method="SLSQP",
        bounds=optimize.Bounds(0.0, (model.upper - model.lower) / width),
        constraints=constraints,
        options={"maxiter": 500, "ftol": 1e-12},
    )


def independent(model: Model) -> Rows:
    """The linear equalities without the redundant ones, on which SLSQP fails."""
    kept: list[int] = []
    for row in range(len(model.equal.limits)):
        if np.linalg.matrix_rank(model.equal.matrix[[*kept, row]]) > len(kept):
            kept.append(row)
    return Rows(model.equal.matrix[kept], model.equal.limits[kept])


def slsqp(meter: Meter, seed: int) -> None:
    rng = np.random.default_rng(seed)
    with suppress(Spent):
        for _ in range(meter.budget):
            descend(meter, rng.uniform(meter.model.lower, meter.model.upper))


def scipy_de(box: Box, seed: int) -> None:
    constraint = optimize.NonlinearConstraint(box.constraints, -np.inf, 0.0)
    optimize.differential_evolution(
        box.cost,
        [(0.0, 1.0)] * box.size,
        constraints=[constraint] if box.constraint_count else (),
        # Points outside the linear constraints cost it nothing, so generations must be limited too.
        maxiter=2 * box.meter.budget // (15 * box.size),
        tol=1e-10,
        polish=False,
        rng=seed,
    )


def pygmo_sade(box: Box, seed: int) -> None:
    class Stated:
        def fitness(self, shares: Array) -> list[float]:
            return [box.cost(shares), *box.constraints(shares)]

        def get_bounds(self) -> tuple[list[float], list[float]]:
            return [0.0] * box.size, [1.0] * box.size

        def get_nic(self) -> int:
            return box.constraint_count

    size = 50
    generations = box.meter.budget // size
    if box.constraint_count:
        inner = pygmo.sade(gen=1, ftol=0, xtol=0, memory=True, seed=seed)
        method = pygmo.cstrs_self_adaptive(iters=generations, algo=inner, seed=seed)
    else:
        method = pygmo.sade(gen=generations, ftol=0, xtol=0, seed=seed)
    pygmo.algorithm(method).evolve(pygmo.population(pygmo.problem(Stated()), size, seed=seed))


def pymoo_de(box: Box, seed: int) -> None:
    class Stated(Problem):  # type: ignore[misc]
        def _evaluate(self, points: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([box.cost(shares) for shares in points])
            if box.constraint_count:
                out["G"] = np.array([box.constraints(shares) for shares in points])

    problem = Stated(n_var=box.size, n_ieq_constr=box.constraint_count, xl=0.0, xu=1.0)
    method = DE(pop_size=50, variant="DE/rand/1/bin", CR=0.9, F=0.7)
    pymoo.optimize.minimize(problem, method, ("n_eval", box.meter.budget), seed=seed)


def pycma(box: Box, seed: int) -> None:
    rng = np.random.default_rng(seed)
    # It needs two variables or more; the objective ignores a spare one.
    size = max(box.size, 2)

    def cost(shares: Array) -> float:
        return box.cost(shares[: box.size])

    def constraints(shares: Array) -> Array:
        return box.constraints(shares[: box.size])

    for restart in range(10):
        population = (4 + int(3 * np.log(size))) * 2**restart
        options = {"bounds": [0, 1], "verbose": -9, "popsize": population, "tolstagnation": 0}
        options["seed"] = int(rng.integers(1, 2**31))
        if box.constraint_count:
            cma.fmin_con2(cost, rng.random(size), 0.25, constraints, options=options)
        else:
            cma.fmin2(cost, rng.random(size), 0.25, options)


def polished(method: Callable[[Box, int], None]) -> Callable[[Meter, int], None]:
    def run(meter: Meter, seed: int) -> None:
        budget, box = meter.budget, Box(meter)
        meter.budget = int(GLOBAL_SHARE * budget)
        with suppress(Spent):
            box.cost(np.full(box.size, 0.5))
            if box.size:
                method(box, seed)
        meter.budget = budget
        with suppress(Spent):
            descend(meter, meter.best)

    return run


PEERS = {
    "slsqp": slsqp,
    "scipy-de": polished(scipy_de),
    "pygmo": polished(pygmo_sade),
    "pymoo": polished(pymoo_de),
    "pycma": polished(pycma),
}
