"""Prints pygmo's evaluations a second on its own Rosenbrock function, for `cargo xtask speed`."""

import json
import sys
import time
from typing import Any

import pygmo


def rate(method: Any, variables: int, size: int) -> float:
    population = pygmo.population(pygmo.rosenbrock(variables), size, seed=1)
    algorithm = pygmo.algorithm(method)
    began = time.perf_counter()
    evolved = algorithm.evolve(population)
    return float((evolved.problem.get_fevals() - size) / (time.perf_counter() - began))


def main() -> None:
    variables, size, generations, repeats = map(int, sys.argv[1:])
    methods = {
        "sga": pygmo.sga(generations, seed=1),
        "de": pygmo.de(generations, ftol=0, xtol=0, seed=1),
        # It stops when it has converged, where ours restarts.
        "cmaes": pygmo.cmaes(generations, ftol=1e-12, xtol=1e-12, seed=1),
    }
    rates = {
        name: max(rate(method, variables, size) for _ in range(repeats))
        for name, method in methods.items()
    }
    print(json.dumps(rates))


if __name__ == "__main__":
    main()
