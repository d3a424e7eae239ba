//! The linear system of a Newton step: `[H + Σ, J'; J, -D]`, for the variables and the multipliers.

use crate::formula::SparseDerivatives;
use crate::numeric::{Ldl, add_scaled, difference, dot};
use crate::{Halt, Run};

/// What the two blocks' diagonals are pushed apart by, so that no pivoting is needed. Iterative
/// refinement takes the second back.
const REGULARISATION: (f64, f64) = (1e-9, 1e-8);
/// The first correction of the Hessian, and the largest: beyond it, steps are lost in rounding.
const CORRECTIONS: (f64, f64) = (1e-4, 1e12);
/// A correction starts at this share of the last one, and grows by the factor until it is enough.
const CORRECTION_CHANGE: (f64, f64) = (1.0 / 3.0, 8.0);
/// After this many corrections in a row, only one factorisation in as many is tried without.
const RETRY_PERIOD: usize = 3;
/// The most rounds of refinement, each of which must remove this share of the squared residual.
const REFINEMENTS: usize = 12;
const LEAST_GAIN: f64 = 0.01;
/// The relative residual at which refinement stops.
const ACCURATE: f64 = 1e-11;

pub(super) struct Kkt {
    variables: usize,
    size: usize,
    /// The diagonal, the Hessian, and then the Jacobian by rows.
    pattern: Vec<(usize, usize)>,
    values: Vec<f64>,
    ldl: Ldl,
    /// The last correction that was needed.
    correction: f64,
    /// The factorisations in a row that have needed one.
    streak: usize,
}

impl Kkt {
    pub(super) fn new(functions: &SparseDerivatives, n: usize, m: usize) -> Option<Self> {
        let mut pattern: Vec<_> = (0..n + m).map(|k| (k, k)).collect();
        pattern.extend(functions.hessian_pattern());
        for i in 0..m {
            pattern.extend(functions.gradient(1 + i).0.iter().map(|&j| (n + i, j)));
        }
        let (ldl, values) = (Ldl::new(n + m, &pattern)?, vec![0.0; pattern.len()]);
        Some(Self { variables: n, size: n + m, pattern, values, ldl, correction: 0.0, streak: 0 })
    }

    pub(super) fn work(&self) -> usize {
        self.ldl.work()
    }

    pub(super) fn forget_corrections(&mut self) {
        (self.correction, self.streak) = (0.0, 0);
    }

    /// Takes the functions' derivatives: each constraint's gradient times its scale, and the Hessian
    /// of the sum with these `weights`.
    pub(super) fn load(
        &mut self,
        functions: &mut SparseDerivatives,
        weights: &[f64],
        scales: &[f64],
    ) {
        let (hessian, jacobian) =
            self.values[self.size..].split_at_mut(functions.hessian_pattern().len());
        functions.hessian(weights, hessian);
        let mut next = 0;
        for (i, scale) in scales.iter().enumerate() {
            for slope in functions.gradient(1 + i).1 {
                jacobian[next] = scale * slope;
                next += 1;
            }
        }
    }

    /// Factors the matrix with this diagonal. The Hessian is corrected by a multiple of the identity
    /// until it curves upwards along the constraints, which the inertia shows, and by at least
    /// `least`. Returns the correction, if one was enough.
    pub(super) fn factor(
        &mut self,
        diagonal: &[f64],
        least: f64,
        run: &mut Run<'_>,
    ) -> Result<Option<f64>, Halt> {
        let (n, mut correction) = (self.variables, least);
        // While corrections are needed, the attempt without one is mostly wasted.
        if self.streak >= RETRY_PERIOD && !self.streak.is_multiple_of(RETRY_PERIOD) {
            correction = correction.max(self.correction * CORRECTION_CHANGE.0);
        }
        while correction <= CORRECTIONS.1 {
            for (k, (value, entry)) in self.values.iter_mut().zip(diagonal).enumerate() {
                *value =
                    entry + if k < n { REGULARISATION.0 + correction } else { -REGULARISATION.1 };
            }
            if self.ldl.factor(&self.values, self.size - n, || run.poll())? {
                self.values[n..self.size].copy_from_slice(&diagonal[n..]);
                self.correction = if correction > 0.0 { correction } else { self.correction };
                self.streak = if correction > least { self.streak + 1 } else { 0 };
                return Ok(Some(correction));
            }
            run.poll()?;
            correction = match () {
                () if correction > 0.0 => correction * CORRECTION_CHANGE.1,
                () if self.correction > 0.0 => {
                    (self.correction * CORRECTION_CHANGE.0).max(REGULARISATION.0)
                }
                () => CORRECTIONS.0,
            };
        }
        Ok(None)
    }

    /// The solution for a right side. The factor is of a regularised matrix, and preconditions the
    /// method of generalised conjugate residuals. Plain iterative refinement would crawl wherever the
    /// constraints are nearly dependent, as those of a long chain are.
    pub(super) fn solve(&self, side: &[f64]) -> Vec<f64> {
        let mut solution = side.to_vec();
        self.ldl.solve(&mut solution);
        let mut residual = difference(side, &self.times(&solution));
        let enough = ACCURATE * ACCURATE * dot(side, side);
        // Earlier directions with their images, which are orthonormal.
        let mut earlier: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        while earlier.len() < REFINEMENTS && dot(&residual, &residual) > enough {
            let mut direction = residual.clone();
            self.ldl.solve(&mut direction);
            let mut image = self.times(&direction);
            for (old_direction, old_image) in &earlier {
                let overlap = dot(&image, old_image);
                add_scaled(&mut image, -overlap, old_image);
                add_scaled(&mut direction, -overlap, old_direction);
            }
            let length = dot(&image, &image).sqrt();
            image.iter_mut().chain(&mut direction).for_each(|entry| *entry /= length);
            let share = dot(&residual, &image);
            if !share.is_finite() || share * share < LEAST_GAIN * dot(&residual, &residual) {
                break;
            }
            add_scaled(&mut solution, share, &direction);
            add_scaled(&mut residual, -share, &image);
            earlier.push((direction, image));
        }
        solution
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for (&(i, j), value) in self.pattern.iter().zip(&self.values) {
            product[i] += value * vector[j];
            if i != j {
                product[j] += value * vector[i];
            }
        }
        product
    }
}
