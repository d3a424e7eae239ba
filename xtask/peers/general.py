"""SCIP on a problem stated by variables and formulas."""

from collections.abc import Callable
from typing import Any

import pyscipopt

from .formulas import Unsupported, relations, translate
from .model import meets_usual_tolerance, sign_of

FUNCTIONS = {name: getattr(pyscipopt, name) for name in ("sqrt", "exp", "log", "sin", "cos")}
FUNCTIONS["abs"] = abs
TYPES = {"continuous": "C", "integer": "I", "binary": "B"}


def timed_model(seconds: float, seed: int) -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "randomization/randomseedshift": seed})
    return model


def scip(
    problem: dict[str, Any], seconds: float, seed: int
) -> tuple[dict[str, float], float | None]:
    """The best point by name, and when it was found. It is empty if there is none."""
    if not isinstance(problem["objective"], str):
        raise Unsupported("a command")
    model, variables = timed_model(seconds, seed), {}
    # At its default of 1e-6, an answer can fail the recheck by a rounding error.
    model.setParam("numerics/feastol", 1e-7)
    for entry in problem["variables"]:
        kind = TYPES.get(entry.get("type", "continuous"))
        if kind is None or entry.keys() & {"values", "choices"}:
            raise Unsupported("a variable that is neither continuous nor an integer")
        lower, upper = (0, 1) if kind == "B" else (entry.get("lower"), entry.get("upper"))
        variables[entry["name"]] = model.addVar(vtype=kind, lb=lower, ub=upper)
    names, columns = list(variables), list(variables.values())

    def expression(text: str) -> Any:
        formula: Callable[[list[Any]], Any] = translate(
            text, names, problem.get("parameters", {}), FUNCTIONS
        )
        try:
            return pyscipopt.Expr() + formula(columns)
        except (NotImplementedError, TypeError) as error:
            raise Unsupported(f"the formula {text[:40]}") from error

    for text in problem.get("constraints", []):
        for left, relation, right in relations(text):
            excess = expression(left) - expression(right)
            model.addCons({"<=": excess <= 0, ">=": excess >= 0, "=": excess == 0}[relation])
    cost = sign_of(problem) * expression(problem["objective"])
    model.addCons(model.addVar(lb=None, obj=1.0) >= cost)
    model.optimize()
    if not model.getNSols():
        return {}, None
    best = model.getBestSol()

    def settled(column: Any) -> float:
        inside = min(max(best[column], column.getLbOriginal()), column.getUbOriginal())
        return float(inside if column.vtype() == "CONTINUOUS" else round(inside))

    point = {name: settled(column) for name, column in variables.items()}
    # Settling a value can carry a row with large coefficients beyond its tolerance.
    if not meets_usual_tolerance(problem, point):
        point = {name: float(best[column]) for name, column in variables.items()}
    return point, model.getSolTime(best)
