//! Gradients of the objective and the constraints, by finite differences asked in batches.

use super::polling;
use super::probes::Probes;
use crate::numeric::vector::add_scaled;
use crate::numeric::{Evaluate, Point, Polytope};

/// The numbers in one batch of probes, which keeps the time between two polls short.
const LARGEST_BATCH: usize = 1 << 16;

/// The order of a difference formula.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    First,
    /// Twice the evaluations, for when the first order's error stops progress.
    Second,
    /// The second order over this relative step.
    Coarse(f64),
}

impl Order {
    fn relative_step(self) -> f64 {
        match self {
            Self::First => 4e-8,
            Self::Second => 8e-6,
            Self::Coarse(step) => step,
        }
    }

    /// Where along a probe to evaluate, and the weight of the change there.
    fn stencil(self) -> &'static [(f64, f64)] {
        match self {
            Self::First => &[(1.0, 1.0)],
            Self::Second | Self::Coarse(_) => &[(0.5, 4.0), (1.0, -1.0)],
        }
    }
}

pub(super) struct Slopes {
    pub(super) cost: Vec<f64>,
    pub(super) constraints: Vec<Vec<f64>>,
}

impl Slopes {
    pub(super) fn measure<E>(
        polytope: &Polytope,
        at: &Point,
        order: Order,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Self, E> {
        // A variable's size suggests the size of its features, unless it is near zero or far out.
        let size =
            |(x, &scale): (&f64, &f64)| x.abs().clamp(0.01 * scale, scale).max(1e-3 * x.abs());
        let steps =
            at.x.iter()
                .zip(polytope.scale())
                .map(|pair| order.relative_step() * size(pair))
                .collect();
        let mut probes = Probes::new(polytope, &at.x, steps, &mut polling(evaluate))?;

        let mut measure = |probes: &Probes, chosen: &[usize]| {
            let mut changes = Vec::with_capacity(chosen.len());
            for batch in chosen.chunks(LARGEST_BATCH.div_ceil(at.x.len())) {
                changes.extend(changes_along(polytope, at, probes, batch, order, evaluate)?);
            }
            Ok(changes)
        };
        let all: Vec<usize> = (0..probes.len()).collect();
        let mut changes = measure(&probes, &all)?;
        let undefined = |change: &[f64]| change.iter().any(|value| !value.is_finite());
        let reversed: Vec<usize> =
            all.into_iter().filter(|&k| undefined(&changes[k]) && probes.reverse(k)).collect();
        for (change, &k) in measure(&probes, &reversed)?.into_iter().zip(&reversed) {
            changes[k] = change;
        }

        let gradient = |function: usize| probes.gradient(|k| changes[k][function]);
        Ok(Self { cost: gradient(0), constraints: (1..=at.values.len()).map(gradient).collect() })
    }

    pub(super) fn lagrangian(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut gradient = self.cost.clone();
        for (normal, multiplier) in self.constraints.iter().zip(multipliers) {
            add_scaled(&mut gradient, -multiplier, normal);
        }
        gradient
    }
}

/// For each chosen probe, the linear change in the cost and then in each constraint.
fn changes_along<E>(
    polytope: &Polytope,
    at: &Point,
    probes: &Probes,
    chosen: &[usize],
    order: Order,
    evaluate: &mut impl Evaluate<E>,
) -> Result<Vec<Vec<f64>>, E> {
    let m = at.values.len();
    let mut changes = vec![vec![0.0; 1 + m]; chosen.len()];
    let (mut points, mut terms) = (Vec::new(), Vec::new());
    for (position, &probe) in chosen.iter().enumerate() {
        for &(fraction, weight) in order.stencil() {
            let start = points.len();
            points.extend_from_slice(&at.x);
            probes.displace(probe, fraction, &mut points[start..]);
            polytope.snap(&mut points[start..]);
            if polytope.contains(&points[start..]) {
                terms.push((position, weight));
            } else {
                points.truncate(start);
                changes[position].fill(f64::NAN);
            }
        }
    }
    let (mut costs, mut values) = (vec![0.0; terms.len()], vec![0.0; terms.len() * m]);
    if !terms.is_empty() {
        evaluate(&points, &mut costs, &mut values)?;
    }
    for (k, &(position, weight)) in terms.iter().enumerate() {
        changes[position][0] += weight * (costs[k] - at.cost);
        for ((change, value), base) in
            changes[position][1..].iter_mut().zip(&values[k * m..]).zip(&at.values)
        {
            *change += weight * (value - base);
        }
    }
    Ok(changes)
}
