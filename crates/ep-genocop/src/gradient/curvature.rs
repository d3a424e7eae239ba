//! A limited-memory BFGS estimate of the objective's second derivatives.

use std::collections::VecDeque;

use ep_core::internal::presolve::Region;

use crate::vector::{add_scaled, dot};

const MEMORY: usize = 30;
/// Where the objective is flat or concave, each step may be this many times longer than the last.
const LENGTHENING: f64 = 8.0;

/// A positive definite matrix: a multiple of the region's own metric, corrected by recent steps.
pub(super) struct Curvature {
    stiffness: f64,
    /// Each step, and the change in the gradient over it.
    history: VecDeque<(Vec<f64>, Vec<f64>)>,
    /// The matrix gains `weight * v * v'` for each of these.
    corrections: Vec<(f64, Vec<f64>)>,
}

impl Curvature {
    pub(super) fn new(stiffness: f64) -> Self {
        Self { stiffness, history: VecDeque::new(), corrections: Vec::new() }
    }

    /// Writes the matrix times `v` to `product`.
    pub(super) fn multiply(&self, region: &Region, v: &[f64], product: &mut [f64]) {
        region.apply_metric(v, product);
        product.iter_mut().for_each(|entry| *entry *= self.stiffness);
        for (weight, correction) in &self.corrections {
            add_scaled(product, weight * dot(correction, v), correction);
        }
    }

    /// Learns that the gradient changed by `change` over `step`.
    pub(super) fn learn(&mut self, region: &Region, step: Vec<f64>, change: Vec<f64>) {
        let mut product = vec![0.0; step.len()];
        self.multiply(region, &step, &mut product);
        let (expected, measured) = (dot(&step, &product), dot(&step, &change));
        if measured > 1e-6 * expected && measured.is_finite() {
            region.apply_metric(&step, &mut product);
            self.stiffness = measured / dot(&step, &product);
            if self.history.len() == MEMORY {
                self.history.pop_front();
            }
            self.history.push_back((step, change));
        } else {
            self.stiffness /= LENGTHENING;
            for (_, change) in &mut self.history {
                change.iter_mut().for_each(|entry| *entry /= LENGTHENING);
            }
        }

        self.corrections.clear();
        for (step, change) in &self.history {
            self.multiply(region, step, &mut product);
            let expected = dot(step, &product);
            if expected > 0.0 {
                self.corrections.push((-1.0 / expected, product.clone()));
                self.corrections.push((1.0 / dot(step, change), change.clone()));
            }
        }
    }
}
