"""Models for the tests, and ways to run `ep` on them."""

import json
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyomo.environ as pyo


def solve(model: Any, **options: object) -> Any:
    """Solve through the AMPL interface, and return Pyomo's record of the solver."""
    results = pyo.SolverFactory("asl:ep").solve(model, options=options, load_solutions=False)
    if results.solver.id in (0, 400):
        model.solutions.load_from(results)
    return results.solver


def ep(*arguments: object) -> Any:
    """Run `ep` with `--json`, and return what it prints."""
    command = ["ep", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def worst_violation(model: Any) -> float:
    """How far the loaded answer breaks a constraint, by Pyomo's own arithmetic."""
    return max(-float(row.slack()) for row in model.component_data_objects(pyo.Constraint))


@dataclass
class Freight:
    """A fixed-charge transport problem."""

    supply: list[int]
    demand: list[int]
    rate: list[list[int]]
    fixed: list[list[int]]

    @classmethod
    def drawn(cls, sources: int, destinations: int) -> "Freight":
        """Draw a problem with spare supply, the same one every time."""
        rng = random.Random(1)

        def table(least: int, most: int) -> list[list[int]]:
            return [[rng.randint(least, most) for _ in range(destinations)] for _ in range(sources)]

        demand = [rng.randint(10, 50) for _ in range(destinations)]
        supply = [sum(demand) // sources + rng.randint(1, 20) for _ in range(sources)]
        return cls(supply, demand, table(3, 8), table(50, 200))

    def write_json(self, path: Path) -> Path:
        """State it by supply and demand."""
        amounts = {"supply": self.supply, "demand": self.demand, "fixed": self.fixed}
        path.write_text(json.dumps({**amounts, "parameters": {"c": self.rate}}))
        return path

    def big_m(self) -> Any:
        """State it with a binary and a big-M row for each lane."""
        sources, destinations = range(len(self.supply)), range(len(self.demand))
        m = pyo.ConcreteModel()
        m.x = pyo.Var(sources, destinations, within=pyo.NonNegativeReals)
        m.y = pyo.Var(sources, destinations, within=pyo.Binary)
        m.cost = pyo.Objective(
            expr=sum(self.rate[i][j] * m.x[i, j] + self.fixed[i][j] * m.y[i, j] for i, j in m.x)
        )
        m.supply = pyo.Constraint(sources, rule=lambda m, i: sum(m.x[i, :]) <= self.supply[i])
        m.demand = pyo.Constraint(destinations, rule=lambda m, j: sum(m.x[:, j]) >= self.demand[j])
        m.open = pyo.Constraint(
            sources, destinations, rule=lambda m, i, j: m.x[i, j] <= 1000 * m.y[i, j]
        )
        return m


def furniture() -> Any:
    """A linear program whose optimum is 1305, at 20 chairs and 10 tables."""
    m = pyo.ConcreteModel()
    m.chairs = pyo.Var(within=pyo.NonNegativeReals)
    m.tables = pyo.Var(bounds=(0, 12))
    m.profit = pyo.Objective(expr=30 * m.chairs + 70 * m.tables + 5, sense=pyo.maximize)
    m.wood = pyo.Constraint(expr=2 * m.chairs + 8 * m.tables <= 120)
    m.hours = pyo.Constraint(expr=pyo.inequality(10, 3 * m.chairs + 4 * m.tables, 100))
    return m
