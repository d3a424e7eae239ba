//! Arithmetic on slices.

pub(crate) use ep_core::internal::numeric::{add_scaled, dot};

/// `a - b`.
pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The point a `step` from `origin` along `direction`.
pub(crate) fn along(origin: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    origin.iter().zip(direction).map(|(origin, direction)| origin + step * direction).collect()
}
