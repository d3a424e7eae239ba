"""Freight with a charge for each lane used. Needs `pip install pyomo`, and `ep` on the PATH."""

import pyomo.environ as pyo

supply = {"North": 30, "South": 45}
demand = {"Leeds": 20, "York": 25, "Hull": 15}
rate = {
    ("North", "Leeds"): 4.0,
    ("North", "York"): 6.0,
    ("South", "Leeds"): 7.0,
    ("South", "York"): 5.0,
    ("South", "Hull"): 3.5,
}
charge = 50

model = pyo.ConcreteModel()
model.flow = pyo.Var(list(rate), within=pyo.NonNegativeReals)
model.used = pyo.Var(list(rate), within=pyo.Binary)
model.cost = pyo.Objective(
    expr=sum(rate[lane] * model.flow[lane] + charge * model.used[lane] for lane in rate)
)
model.rows = pyo.ConstraintList()
for plant, amount in supply.items():
    model.rows.add(sum(model.flow[lane] for lane in rate if lane[0] == plant) <= amount)
for town, amount in demand.items():
    model.rows.add(sum(model.flow[lane] for lane in rate if lane[1] == town) >= amount)
for lane in rate:
    model.rows.add(model.flow[lane] <= demand[lane[1]] * model.used[lane])

results = pyo.SolverFactory("asl:ep").solve(model, options={"time": 1, "seed": 1})

print(results.solver.termination_condition, pyo.value(model.cost))
for lane in rate:
    if model.used[lane].value:
        print(*lane, model.flow[lane].value)
