"""A stand-in for a simulator: a laminated timber beam under a load at its middle."""

import json
import sys

SPAN, LOAD, STIFFNESS, PLY, DENSITY = 4000.0, 12000.0, 11000.0, 35.0, 4.5e-7  # mm, N and kg


def simulate(width: float, plies: int) -> dict[str, float]:
    depth = PLY * plies
    inertia = width * depth**3 / 12
    return {
        "objective": DENSITY * width * depth * SPAN,
        "stress": LOAD * SPAN * depth / (8 * inertia),
        "sag": LOAD * SPAN**3 / (48 * STIFFNESS * inertia),
    }


for line in sys.stdin:
    print(json.dumps(simulate(**json.loads(line)["x"])), flush=True)
