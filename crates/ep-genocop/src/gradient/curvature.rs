//! A limited-memory BFGS estimate of the objective's second derivatives.

use std::collections::VecDeque;

use ep_core::internal::presolve::Region;

use crate::tableau::{Tableau, add_gradient, value_of};
use crate::vector::{add_scaled, dot};

const MEMORY: usize = 30;
/// Where the objective is flat or concave, each step may be this many times longer than the last.
const LENGTHENING: f64 = 8.0;

/// A positive definite matrix: a multiple of a simple one, corrected by recent steps.
pub(super) struct Curvature {
    /// The simple matrix, as a weight for the square of each of a tableau's non-basic quantities.
    /// Until that is measured, the region's own metric serves.
    measured: Option<Vec<(usize, f64)>>,
    stiffness: f64,
    /// Each step, and the change in the gradient over it.
    history: VecDeque<(Vec<f64>, Vec<f64>)>,
    /// The matrix gains `weight * v * v'` for each of these.
    corrections: Vec<(f64, Vec<f64>)>,
}

impl Curvature {
    pub(super) fn new(stiffness: f64) -> Self {
        Self { measured: None, stiffness, history: VecDeque::new(), corrections: Vec::new() }
    }

    /// Writes the matrix times `v` to `product`.
    pub(super) fn multiply(&self, region: &Region, v: &[f64], product: &mut [f64]) {
        self.multiply_simple(region, v, product);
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
            self.multiply_simple(region, &step, &mut product);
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
        self.replay_history(region);
    }

    /// Builds on the second derivative along each column, where `bends` has it. Unlike the ranges,
    /// these give the variables' true scales.
    pub(super) fn rebase(&mut self, region: &Region, tableau: &Tableau, bends: &[Option<f64>]) {
        let (mut edge, mut product) = (vec![0.0; bends.len()], vec![0.0; bends.len()]);
        let weights = bends.iter().enumerate().map(|(column, bend)| {
            let weight = bend.unwrap_or_else(|| {
                edge.fill(0.0);
                tableau.add_edge(column, 1.0, &mut edge);
                self.multiply_simple(region, &edge, &mut product);
                self.stiffness * dot(&edge, &product)
            });
            (tableau.quantity(column), weight)
        });
        (self.measured, self.stiffness) = (Some(weights.collect()), 1.0);
        self.replay_history(region);
    }

    fn multiply_simple(&self, region: &Region, v: &[f64], product: &mut [f64]) {
        let Some(weights) = &self.measured else { return region.apply_metric(v, product) };
        product.fill(0.0);
        for &(quantity, weight) in weights {
            add_gradient(region, quantity, weight * value_of(region, quantity, v), product);
        }
    }

    fn replay_history(&mut self, region: &Region) {
        self.corrections.clear();
        for (step, change) in &self.history {
            let mut product = vec![0.0; step.len()];
            self.multiply(region, step, &mut product);
            let expected = dot(step, &product);
            if expected > 0.0 {
                self.corrections.push((-1.0 / expected, product));
                self.corrections.push((1.0 / dot(step, change), change.clone()));
            }
        }
    }
}
