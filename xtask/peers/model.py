"""A continuous problem, prepared as an expert user of the peers would prepare it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr
from scipy.optimize import linprog

from .formulas import Unsupported, relations, translate, value

Array = NDArray[np.float64]
TOLERANCE = 1e-6
# The range given to a variable that nothing bounds.
FAR = 1e3


@dataclass
class Constraint:
    left: Callable[[Sequence[float]], float]
    right: Callable[[Sequence[float]], float]
    sign: float
    is_equality: bool

    def excess(self, point: Sequence[float]) -> tuple[float, float]:
        """Its value, which must be at most or exactly zero, and the scale of its tolerance."""
        right = value(self.right, point)
        return self.sign * (value(self.left, point) - right), max(1.0, abs(right))


@dataclass
class Rows:
    """Linear constraints `matrix @ x <= limits`, or `=`, each divided by its tolerance's scale."""

    matrix: Array
    limits: Array

    def excess(self, x: Array) -> Array:
        return self.matrix @ x - self.limits


class Model:
    def __init__(self, problem: dict[str, Any]) -> None:
        variables = problem["variables"]
        if any(variable.get("type", "continuous") != "continuous" for variable in variables):
            raise Unsupported("integers")
        if not isinstance(problem["objective"], str):
            raise Unsupported("a command")
        self.names = [variable["name"] for variable in variables]
        constants = problem.get("parameters", {})
        self.sign = sign_of(problem)
        self.objective = translate(problem["objective"], self.names, constants)
        self.lower = np.array([limit(variable, "lower", -math.inf) for variable in variables])
        self.upper = np.array([limit(variable, "upper", math.inf) for variable in variables])
        self.nonlinear: list[Constraint] = []
        rows: dict[bool, list[Array]] = {False: [], True: []}
        for constraint in constraints(problem):
            if (row := as_row(constraint, len(variables))) is None:
                self.nonlinear.append(constraint)
            else:
                rows[constraint.is_equality].append(row)
        tables = (np.reshape(rows[kind], (-1, len(variables) + 1)) for kind in (False, True))
        self.at_most, self.equal = (Rows(table[:, :-1], table[:, -1]) for table in tables)
        self.is_equality = np.array([c.is_equality for c in self.nonlinear], dtype=bool)
        self.derive_bounds()

    def derive_bounds(self) -> None:
        """The peers need a finite box; linear programs give the tightest one."""
        size = len(self.names)
        rows = (self.at_most.matrix, self.at_most.limits, self.equal.matrix, self.equal.limits)
        stated = list(zip(self.lower, self.upper, strict=True))
        for variable, (lower, upper) in enumerate(stated):
            for way, box, other in ((1.0, self.lower, upper), (-1.0, self.upper, lower)):
                if math.isinf(box[variable]):
                    found = linprog(way * np.eye(size)[variable], *rows, bounds=stated)
                    far = (other if math.isfinite(other) else 0.0) - way * FAR
                    box[variable] = found.x[variable] if found.status == 0 else far


class Reduced:
    """The model over its free variables: linear equalities give the rest, so they always hold."""

    def __init__(self, model: Model) -> None:
        self.model = model
        width = np.maximum(model.upper - model.lower, 0.0)
        movable = np.flatnonzero(width > 0)
        scaled = (model.equal.matrix * width)[:, movable]
        rank = int(np.linalg.matrix_rank(scaled)) if scaled.size else 0
        order = movable[qr(scaled, pivoting=True)[2]] if rank else movable
        self.derived, free = order[:rank], np.sort(order[rank:])
        self.size = len(free)
        inverse = np.linalg.pinv(model.equal.matrix[:, self.derived])
        self.origin = model.lower.copy()
        self.origin[self.derived] -= inverse @ model.equal.excess(model.lower)
        self.basis = np.diag(width)[:, free]
        self.basis[self.derived] = -inverse @ model.equal.matrix @ self.basis
        unit = np.eye(len(width))[self.derived]
        matrix = np.vstack([model.at_most.matrix, unit, -unit])
        limits = np.hstack([model.at_most.limits, unit @ model.upper, -unit @ model.lower])
        self.rows = Rows(matrix @ self.basis, limits - matrix @ self.origin)

    def point(self, shares: Array) -> Array:
        """The model's point for a point of the unit box."""
        point: Array = self.origin + self.basis @ shares
        return point


def constraints(problem: dict[str, Any]) -> Iterator[Constraint]:
    names = [variable["name"] for variable in problem["variables"]]
    for text in problem.get("constraints", []):
        for left, relation, right in relations(text):
            a, b = (translate(side, names, problem.get("parameters", {})) for side in (left, right))
            yield Constraint(a, b, -1.0 if relation == ">=" else 1.0, relation == "=")


def is_nearly_allowed(variable: dict[str, Any], value: float) -> bool:
    kind = variable.get("type", "continuous")
    ends = (0, 1) if kind == "binary" else (variable.get("lower"), variable.get("upper"))
    lower, upper = (value if end is None else end for end in ends)
    is_inside = max(lower - value, value - upper) <= TOLERANCE * max(1.0, abs(value))
    if "values" in variable:
        return value in variable["values"]
    return is_inside and (kind == "continuous" or abs(value - round(value)) <= TOLERANCE)


def meets_usual_tolerance(problem: dict[str, Any], values: dict[str, float]) -> bool:
    """Whether no bound or constraint is missed by more than 1e-6 of its right side, or of 1."""
    point = [values[variable["name"]] for variable in problem["variables"]]
    if not all(map(is_nearly_allowed, problem["variables"], point)):
        return False
    for constraint in constraints(problem):
        excess, scale = constraint.excess(point)
        if not (abs(excess) if constraint.is_equality else excess) <= TOLERANCE * scale:
            return False
    return True


def sign_of(problem: dict[str, Any]) -> float:
    return -1.0 if problem.get("sense", "").startswith("max") else 1.0


def limit(variable: dict[str, Any], side: str, absent: float) -> float:
    return absent if variable.get(side) is None else float(variable[side])


def as_row(constraint: Constraint, size: int) -> Array | None:
    """The coefficients and then the limit, if random points show the constraint to be linear."""
    at_zero, scale = constraint.excess([0.0] * size)
    slopes = np.array([constraint.excess(unit.tolist())[0] - at_zero for unit in np.eye(size)])
    for x in np.random.default_rng(0).normal(scale=30.0, size=(8, size)):
        found = constraint.excess(x.tolist())[0]
        if not abs(found - at_zero - slopes @ x) <= 1e-11 * (scale + np.abs(slopes) @ np.abs(x)):
            return None
    row: Array = np.append(slopes, -at_zero) / scale
    return row
