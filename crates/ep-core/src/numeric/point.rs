//! Evaluated points, and the closure that evaluates them.

/// Fills in the costs and the nonlinear constraints' values for a batch of points stored end to end.
///
/// An empty batch is sent during long computations, so that the callee can stop them.
pub trait Evaluate<E>: FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E> {}

impl<E, F: FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E>> Evaluate<E> for F {}

/// A point with its cost and the values of the nonlinear constraints.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// The coordinates.
    pub x: Vec<f64>,
    /// The objective.
    pub cost: f64,
    /// One value for each nonlinear constraint.
    pub values: Vec<f64>,
}

impl Point {
    /// Evaluates `x` on a problem with that many nonlinear constraints.
    pub fn evaluate<E>(
        x: Vec<f64>,
        constraints: usize,
        evaluate: &mut impl Evaluate<E>,
    ) -> Result<Self, E> {
        let (mut cost, mut values) = ([0.0], vec![0.0; constraints]);
        evaluate(&x, &mut cost, &mut values)?;
        Ok(Self { x, cost: cost[0], values })
    }

    /// Whether the cost and every constraint have a finite value.
    pub fn is_defined(&self) -> bool {
        self.cost.is_finite() && self.values.iter().all(|value| value.is_finite())
    }

    /// The worst [`violation`] of `ranges`.
    pub fn violation(&self, ranges: &[(f64, f64)]) -> f64 {
        violation(&self.values, ranges)
    }
}

/// The worst violation of `ranges` by `values`, relative to max(1, |limit|).
#[inline]
pub fn violation(values: &[f64], ranges: &[(f64, f64)]) -> f64 {
    let relative = |(&value, &(lower, upper)): (&f64, &(f64, f64))| {
        let limit = if value < lower { lower } else { upper };
        excess(value, (lower, upper)) / limit.abs().clamp(1.0, f64::MAX)
    };
    values.iter().zip(ranges).map(relative).fold(0.0, f64::max)
}

/// How far `value` lies outside a range; infinite for NaN.
#[inline]
pub fn excess(value: f64, (lower, upper): (f64, f64)) -> f64 {
    if value.is_nan() { f64::INFINITY } else { (lower - value).max(value - upper).max(0.0) }
}
