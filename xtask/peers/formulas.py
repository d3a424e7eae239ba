"""Turns ep's formulas into Python functions, a token at a time, so that nothing else can run."""

import math
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\w+|\*\*|[<>=]=|\S")
OPERATORS = {"^": "**", "=": "=="} | {op: op for op in "+ - * / ** ( ) < <= > >= ==".split()}
FROM_MATH = "sqrt exp log log10 sin cos tan atan tanh floor ceil".split()
NUMERIC: dict[str, Any] = {name: getattr(math, name) for name in FROM_MATH} | {
    "abs": abs,
    "min": min,
    "max": max,
    "if": lambda condition, then, otherwise: then() if condition else otherwise(),
}

# Python compiles a long sum recursively.
sys.setrecursionlimit(50_000)


class Unsupported(Exception):
    """A problem that this peer cannot be given."""


def translate(
    text: str,
    names: Sequence[str],
    constants: Mapping[str, float],
    functions: Mapping[str, Any] = NUMERIC,
) -> Callable[[Sequence[Any]], Any]:
    """The formula as a function of the values of `names`."""
    words = {"pi": repr(math.pi)} | {name: f"f_{name}" for name in functions}
    words |= {name: f"({float(value)!r})" for name, value in constants.items()}
    words |= {name: f"v[{index}]" for index, name in enumerate(names)}
    code: list[str] = []
    within_if = [False]
    for token in TOKEN.findall(text):
        if token == "(":
            within_if.append(code[-1:] == ["f_if"])
        elif token == ")":
            within_if.pop()
        if token == ",":
            code.append(", lambda:" if within_if[-1] else ",")
        elif token[0] in "0123456789.":
            code.append(repr(float(token)))
        elif word := OPERATORS.get(token) or words.get(token):
            code.append(word)
        else:
            raise Unsupported(f"`{token}`")
    scope = {f"f_{name}": function for name, function in functions.items()}
    function: Callable[[Sequence[Any]], Any] = eval(f"lambda v: {' '.join(code)}", scope)
    return function


def value(function: Callable[[Sequence[float]], Any], point: Sequence[float]) -> float:
    """NaN wherever the formula is undefined."""
    try:
        return float(function(point))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def relations(constraint: str) -> list[tuple[str, str, str]]:
    """Each `(left, relation, right)` that a constraint states; a range states two."""
    parts, depth = [""], 0
    for token in TOKEN.findall(constraint):
        depth += (token == "(") - (token == ")")
        if depth == 0 and token in ("<=", ">=", "=", "=="):
            parts += [token.replace("==", "="), ""]
        else:
            parts[-1] += f"{token} "
    return [(parts[i], parts[i + 1], parts[i + 2]) for i in range(0, len(parts) - 2, 2)]
