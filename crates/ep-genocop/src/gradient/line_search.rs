//! Finds how far to go along a direction of descent.

use ep_core::Halt;

use crate::space::{Point, Space};
use crate::vector::along;

/// The share of the fall that the slope predicts which a step must achieve.
const SUFFICIENT: f64 = 1e-4;
const BACKTRACKS: usize = 12;
const LONGEST_LEAP: f64 = 10.0;

/// A better point along `direction`, on which the objective starts to fall at `slope`. A step of 1
/// must be feasible, and is tried first.
pub(super) fn search(
    space: &mut Space,
    origin: &Point,
    direction: &[f64],
    slope: f64,
) -> Result<Option<Point>, Halt> {
    // The minimum of the parabola with the origin's cost and slope that passes through a trial.
    let vertex = |step: f64, cost: f64| {
        let excess = cost - origin.cost - slope * step;
        if excess > 0.0 { -slope * step * step / (2.0 * excess) } else { f64::INFINITY }
    };
    let mut step = 1.0;
    let mut best = space.evaluate(along(&origin.z, step, direction))?;
    let mut backtracks = 0;
    while best.cost >= origin.cost + SUFFICIENT * step * slope {
        if backtracks == BACKTRACKS || -slope * step < f64::EPSILON * origin.cost.abs() {
            return Ok(None);
        }
        backtracks += 1;
        step = if best.cost.is_finite() {
            vertex(step, best.cost).max(0.05 * step).min(0.5 * step)
        } else {
            0.5 * step
        };
        best = space.evaluate(along(&origin.z, step, direction))?;
    }
    if backtracks > 0 {
        return Ok(Some(best));
    }

    // A gradient costs many evaluations, so one more to get the step right pays.
    let reach = space.region().reach(&origin.z, direction).max(1.0);
    loop {
        let next = vertex(step, best.cost).min(LONGEST_LEAP * step).min(reach);
        if (next / step - 1.0).abs() < 0.2 && (next < reach || next <= step * (1.0 + 1e-9)) {
            return Ok(Some(best));
        }
        let trial = space.evaluate(along(&origin.z, next, direction))?;
        if trial.cost >= best.cost {
            return Ok(Some(best));
        }
        if next < step {
            return Ok(Some(trial));
        }
        (best, step) = (trial, next);
    }
}
