"""Counts a peer's evaluations, keeps its best point, and ends its run."""

import math
from functools import lru_cache

import numpy as np

from .formulas import value
from .model import TOLERANCE, Array, Model

# What a peer is told where a formula is undefined, since most cannot take NaN.
UNDEFINED = 1e20


class Spent(Exception):
    """The budget is used up, or the target is reached."""


class Meter:
    """The objective and the nonlinear constraints at one point are one evaluation, as in ep."""

    def __init__(self, model: Model, budget: int, target: float) -> None:
        self.model, self.budget, self.target = model, budget, target
        self.evaluations = 0
        self.rank = (math.inf, math.inf)
        self.best: Array = (model.lower + model.upper) / 2
        # The peers ask for the objective and the constraints separately.
        self.remembered = lru_cache(maxsize=4096)(self.evaluate)

    def __call__(self, x: Array) -> tuple[float, Array]:
        """The cost, and each nonlinear constraint's value relative to its right side."""
        return self.remembered(x.tobytes())

    def has_reached_target(self) -> bool:
        return self.rank <= (0.0, self.target)

    def evaluate(self, raw: bytes) -> tuple[float, Array]:
        if self.evaluations >= self.budget or self.has_reached_target():
            raise Spent
        self.evaluations += 1
        model, x = self.model, np.frombuffer(raw)
        point = x.tolist()
        cost = defined(model.sign * value(model.objective, point))
        sides = (constraint.excess(point) for constraint in model.nonlinear)
        excess = np.array([defined(amount / scale) for amount, scale in sides])
        if cost < UNDEFINED and (self.rank[0] > 0 or cost < self.rank[1]):
            self.offer(x, cost, excess)
        return cost, excess

    def offer(self, x: Array, cost: float, excess: Array) -> None:
        model = self.model
        inside = np.clip(x, model.lower, model.upper)
        misses = (
            np.where(model.is_equality, np.abs(excess), excess),
            model.at_most.excess(inside),
            np.abs(model.equal.excess(inside)),
            # A point is moved onto its bounds only across a rounding error.
            np.abs(inside - x) * 1e6,
        )
        violation = float(np.concatenate(misses).max())
        rank = (violation if violation > 0.999 * TOLERANCE else 0.0, cost)
        if rank < self.rank:
            self.rank, self.best = rank, inside


def defined(number: float) -> float:
    return number if math.isfinite(number) else UNDEFINED
