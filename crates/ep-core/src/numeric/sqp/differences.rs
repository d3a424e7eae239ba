//! Gradients of the objective and the constraints, by finite differences asked for in batches.

use crate::numeric::vector::add_scaled;
use crate::numeric::{Objective, Point};

/// The numbers in one batch of points: few enough to stay in the cache, and to keep polls close.
const LARGEST_BATCH: usize = 1 << 15;
/// Even of large points, a batch holds enough to share among threads.
const LEAST_POINTS: usize = 32;

/// A difference formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Differences {
    /// One evaluation a direction.
    Forward,
    /// Two evaluations on one side, for when the error of forward differences stops progress.
    SecondOrder,
    /// The second order over this relative step. A wide one reaches across noise and rounding.
    Over(f64),
}

impl Differences {
    /// Near the square and the cube root of a double's precision, where the errors of truncation and
    /// of rounding balance.
    pub(super) fn relative_step(self) -> f64 {
        match self {
            Self::Forward => 4e-8,
            Self::SecondOrder => 8e-6,
            Self::Over(step) => step,
        }
    }

    /// Where along a direction to evaluate, and the weights of the change there in the first and the
    /// second derivative.
    fn stencil(self) -> &'static [(f64, [f64; 2])] {
        match self {
            Self::Forward => &[(1.0, [1.0, 0.0])],
            Self::SecondOrder | Self::Over(_) => &[(0.5, [4.0, -8.0]), (1.0, [-1.0, 4.0])],
        }
    }
}

/// Short steps from one point that stay inside the linear constraints, and determine a gradient.
pub trait Directions {
    /// How many there are.
    fn count(&self) -> usize;

    /// Adds `fraction` of a step to `x`, and says whether the result is inside.
    fn displace(&self, index: usize, fraction: f64, x: &mut [f64]) -> bool;

    /// Turns a step round if the other way is open too, and says whether it did.
    fn reverse(&mut self, index: usize) -> bool;

    /// The gradient of a function that changes by `change(k)` along step `k`. A step along which it
    /// is undefined counts as level.
    fn gradient(&self, change: &dyn Fn(usize) -> f64) -> Vec<f64>;
}

/// The first derivatives at one point.
#[derive(Clone, Debug, Default)]
pub struct Gradients {
    /// The cost's gradient.
    pub cost: Vec<f64>,
    /// That of each nonlinear constraint.
    pub constraints: Vec<Vec<f64>>,
    /// The cost's second derivative along each direction, for a whole step, or the least that
    /// rounding could hide. It is NaN where negative; forward differences give none.
    pub curvatures: Vec<f64>,
}

impl Gradients {
    pub(super) fn measure<E>(
        at: &Point,
        directions: &mut dyn Directions,
        formula: Differences,
        objective: &mut impl Objective<E>,
    ) -> Result<Self, E> {
        let width = 2 + at.values.len();
        let mut changes = vec![0.0; directions.count() * width];
        let mut chosen: Vec<usize> = (0..directions.count()).collect();
        let batch = (LARGEST_BATCH / at.x.len().max(1)).max(LEAST_POINTS);
        let batch = batch.next_multiple_of(objective.batch());
        // A step that ends where a function is undefined gets a second chance, the other way.
        for is_first in [true, false] {
            for batch in chosen.chunks(batch) {
                measure_changes(at, directions, batch, formula, objective, &mut changes)?;
            }
            let is_undefined =
                |k: usize| changes[k * width..][..width].iter().any(|it| !it.is_finite());
            chosen.retain(|&k| is_first && is_undefined(k) && directions.reverse(k));
        }
        let gradient = |function: usize| directions.gradient(&|k| changes[k * width + function]);
        let mut constraints = Vec::with_capacity(at.values.len());
        for function in 2..width {
            constraints.push(gradient(function));
            if function % LEAST_POINTS == 0 {
                objective.poll()?;
            }
        }
        let noise = 16.0 * f64::EPSILON * at.cost.abs();
        let believed = |own: &[f64]| if own[1] > -noise { own[1].max(noise) } else { f64::NAN };
        let curvatures = match formula {
            Differences::Forward => Vec::new(),
            _ => changes.chunks_exact(width).map(believed).collect(),
        };
        Ok(Self { cost: gradient(0), constraints, curvatures })
    }

    pub(super) fn lagrangian(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut sum = self.cost.clone();
        for (gradient, multiplier) in self.constraints.iter().zip(multipliers) {
            add_scaled(&mut sum, -multiplier, gradient);
        }
        sum
    }
}

/// Writes, for each chosen direction, the first two derivatives of the cost, and then the first
/// of each constraint.
fn measure_changes<E>(
    at: &Point,
    directions: &dyn Directions,
    chosen: &[usize],
    formula: Differences,
    objective: &mut impl Objective<E>,
    changes: &mut [f64],
) -> Result<(), E> {
    let m = at.values.len();
    let own = |direction: usize| direction * (2 + m)..(direction + 1) * (2 + m);
    let mut points = Vec::with_capacity(chosen.len() * formula.stencil().len() * at.x.len());
    let mut terms = Vec::new();
    for &direction in chosen {
        changes[own(direction)].fill(0.0);
        for &(fraction, weight) in formula.stencil() {
            let start = points.len();
            points.extend_from_slice(&at.x);
            if directions.displace(direction, fraction, &mut points[start..]) {
                terms.push((direction, weight));
            } else {
                points.truncate(start);
                changes[own(direction)].fill(f64::NAN);
            }
        }
    }
    let (mut costs, mut values) = (vec![0.0; terms.len()], vec![0.0; terms.len() * m]);
    objective.evaluate(&points, &mut costs, &mut values)?;
    for (k, &(direction, [weight, second_weight])) in terms.iter().enumerate() {
        let changes = &mut changes[own(direction)];
        changes[0] += weight * (costs[k] - at.cost);
        changes[1] += second_weight * (costs[k] - at.cost);
        for ((change, value), base) in changes[2..].iter_mut().zip(&values[k * m..]).zip(&at.values)
        {
            *change += weight * (value - base);
        }
    }
    Ok(())
}
