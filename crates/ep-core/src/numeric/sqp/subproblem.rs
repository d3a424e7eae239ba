//! The quadratic programs that propose a step: towards the optimum, or towards feasibility alone.

use super::curvature::Curvature;
use super::slopes::Slopes;
use super::{Sqp, polling};
use crate::numeric::qp::Qp;
use crate::numeric::vector::{difference, dot, multiply, set_diagonal, slope};
use crate::numeric::{Evaluate, Point, excess};

pub(super) struct Step {
    pub(super) direction: Vec<f64>,
    /// One for each nonlinear constraint.
    pub(super) multipliers: Vec<f64>,
    /// The model's Hessian times `direction`.
    pub(super) gradient_change: Vec<f64>,
}

impl Sqp<'_> {
    /// The minimum of the model under the constraints linearised as `values + slopes . d`, if they
    /// can hold together.
    pub(super) fn optimality_step<E>(
        &self,
        x: &[f64],
        values: &[f64],
        slopes: &Slopes,
        curvature: &Curvature,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Option<Step>, E> {
        let mut rows = self.polytope.rows().clone();
        let linear = rows.len();
        let mut divisors = Vec::with_capacity(values.len());
        for ((normal, value), (lower, upper)) in
            slopes.constraints.iter().zip(values).zip(self.ranges)
        {
            let here = dot(normal, x);
            divisors.push(rows.push(0, normal, here + (lower - value), here + (upper - value)));
        }
        let mut qp = Qp::default();
        qp.factor.extend_from_slice(curvature.factor());
        if !qp.solve(&rows, x, &slopes.cost, &mut polling(evaluate))? {
            return Ok(None);
        }
        let mut multipliers = vec![0.0; values.len()];
        let mut gradient_change = slopes.cost.clone();
        multiply(&mut gradient_change, -1.0);
        for (row, multiplier) in qp.multipliers() {
            rows.get(row).add_to(&mut gradient_change, multiplier);
            if let Some(constraint) = row.checked_sub(linear) {
                multipliers[constraint] = multiplier / divisors[constraint];
            }
        }
        Ok(Some(Step { direction: difference(qp.solution(), x), multipliers, gradient_change }))
    }

    /// A Levenberg-Marquardt step on the squared distances to the constraints, ignoring the
    /// objective. Returns the new point and the share of that measure which is left.
    pub(super) fn feasibility_step<E>(
        &self,
        from: &Point,
        slopes: &Slopes,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Option<(Point, f64)>, E> {
        let (n, m, scale) = (from.x.len(), from.values.len(), self.polytope.scale());
        // A constraint that looks further off than the whole region must not drown the others.
        let unit = |((normal, &value), &range): ((&Vec<f64>, &f64), &(f64, f64))| {
            slope(normal, scale).max(excess(value, range)).max(f64::MIN_POSITIVE)
        };
        let units: Vec<f64> =
            slopes.constraints.iter().zip(&from.values).zip(self.ranges).map(unit).collect();
        let distance = |point: &Point| {
            let distances = point.values.iter().zip(self.ranges).zip(&units);
            distances
                .map(|((&value, &range), unit)| (excess(value, range) / unit).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let before = distance(from);

        let mut rows = self.polytope.rows().clone();
        rows.widen(m);
        for (k, (normal, (lower, upper))) in slopes.constraints.iter().zip(self.ranges).enumerate()
        {
            let mut elastic = normal.clone();
            elastic.resize(n + k, 0.0);
            elastic.push(units[k]);
            let here = dot(normal, &from.x);
            rows.push(
                0,
                &elastic,
                here + (lower - from.values[k]),
                here + (upper - from.values[k]),
            );
        }
        let mut centre = from.x.clone();
        centre.resize(n + m, 0.0);
        let mut compliance = scale.to_vec();
        let mut qp = Qp::default();
        let mut damping = (0.03 * before).clamp(1e-7, 0.03);
        for _ in 0..8 {
            compliance.truncate(n);
            compliance.resize(n + m, damping);
            set_diagonal(&mut qp.factor, &compliance);
            if qp.solve(&rows, &centre, &[], &mut polling(evaluate))? {
                let direction = difference(&qp.solution()[..n], &from.x);
                for length in [1.0, 0.5] {
                    let trial = self.trial(from, &direction, length, evaluate)?;
                    if let Some(trial) = trial.filter(|trial| distance(trial) < before) {
                        let left = distance(&trial) / before;
                        return Ok(Some((trial, left)));
                    }
                }
            }
            damping *= 8.0;
        }
        Ok(None)
    }
}
