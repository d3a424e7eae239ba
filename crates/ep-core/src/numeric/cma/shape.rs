//! The covariance matrix and its Cholesky factor, which costs a fraction of an eigendecomposition.
//!
//! Samples are stored a variable after another, so that every inner loop runs over the population.

use crate::numeric::vector::{add_scaled, dot};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Shape {
    n: usize,
    diagonal: bool,
    /// The lower triangle by rows, or the diagonal alone.
    covariance: Vec<f64>,
    factor: Vec<f64>,
}

impl Shape {
    pub(super) fn new(deviations: &[f64], diagonal: bool) -> Self {
        let n = deviations.len();
        let mut factor = vec![0.0; if diagonal { n } else { n * (n + 1) / 2 }];
        let mut shape = Self { n, diagonal, covariance: Vec::new(), factor: Vec::new() };
        for (i, &deviation) in deviations.iter().enumerate() {
            factor[shape.row(i).1.end - 1] = deviation;
        }
        shape.covariance = factor.iter().map(|entry| entry * entry).collect();
        shape.factor = factor;
        shape
    }

    /// The first column stored of row `i`, and where the row is stored.
    #[inline]
    fn row(&self, i: usize) -> (usize, Range<usize>) {
        if self.diagonal { (i, i..i + 1) } else { (0, i * (i + 1) / 2..(i + 1) * (i + 2) / 2) }
    }

    pub(super) fn deviation(&self, i: usize) -> f64 {
        self.covariance[self.row(i).1.end - 1].sqrt()
    }

    /// Turns standard normal samples into steps with this covariance.
    #[inline(always)]
    pub(super) fn correlate(&self, normals: &[f64], steps: &mut [f64], population: usize) {
        steps.fill(0.0);
        for (i, step) in steps.chunks_exact_mut(population).enumerate() {
            let (first, row) = self.row(i);
            for (&entry, normal) in
                self.factor[row].iter().zip(normals[first * population..].chunks_exact(population))
            {
                add_scaled(step, entry, normal);
            }
        }
    }

    /// The squared Mahalanobis length of `step`, which is overwritten.
    pub(super) fn squared_length(&self, step: &mut [f64]) -> f64 {
        for i in 0..self.n {
            let (first, row) = self.row(i);
            let row = &self.factor[row];
            step[i] = (step[i] - dot(row, &step[first..i])) / row[i - first];
        }
        dot(step, step)
    }

    /// Writes the factor as a square matrix, a column after another.
    pub(super) fn write_factor(&self, columns: &mut Vec<f64>) {
        columns.clear();
        columns.resize(self.n * self.n, 0.0);
        for i in 0..self.n {
            let (first, row) = self.row(i);
            for (j, &entry) in self.factor[row].iter().enumerate() {
                columns[(first + j) * self.n + i] = entry;
            }
        }
    }

    /// `C = keep C + rate path path' + sum of weights[k] step[k] step[k]'`. Returns false if the
    /// result is not positive definite.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        keep: f64,
        rate: f64,
        path: &[f64],
        weights: &[f64],
        steps: &[f64],
    ) -> bool {
        let population = weights.len();
        let mut weighted = vec![0.0; population];
        for (i, step) in steps.chunks_exact(population).enumerate() {
            for ((weighted, weight), step) in weighted.iter_mut().zip(weights).zip(step) {
                *weighted = weight * step;
            }
            let (first, row) = self.row(i);
            let others = steps[first * population..].chunks_exact(population).zip(&path[first..]);
            for (entry, (other, other_path)) in self.covariance[row].iter_mut().zip(others) {
                let updated = keep * *entry + rate * path[i] * other_path + dot(&weighted, other);
                *entry = if self.diagonal { updated.max(0.5 * *entry) } else { updated };
            }
        }
        self.decompose()
    }

    fn decompose(&mut self) -> bool {
        for i in 0..self.n {
            let (first, row) = self.row(i);
            for j in first..i {
                let other = &self.factor[self.row(j).1];
                let known = dot(&self.factor[row.start..row.start + j], other);
                self.factor[row.start + j] = (self.covariance[row.start + j] - known) / other[j];
            }
            let (variance, known) =
                (self.covariance[row.end - 1], &self.factor[row.start..row.end - 1]);
            let rest = variance - dot(known, known);
            if !(rest > 1e-15 * variance && rest.is_normal()) {
                return false;
            }
            self.factor[row.end - 1] = rest.sqrt();
        }
        true
    }
}
