//! The covariance matrix adaptation evolution strategy, with active updates, inside a polytope.

mod covariance;
mod rates;
mod repair;
mod stagnation;

use super::vector::{add_scaled, dot, extent, multiply, vectorised};
use super::{Polytope, fill_normal};
use covariance::Covariance;
use rand::Rng;
use rates::Rates;
use repair::Repair;
use stagnation::Stagnation;
use std::rc::Rc;

/// Above this many variables a full matrix is too slow to learn, and only its diagonal is adapted.
const LARGEST_FULL: usize = 100;
/// The spread, in units of scale, at which samples near the origin stop differing or may overflow.
const SPREADS: (f64, f64) = (1e-16, 1e40);
/// Samples stop differing, too, at this share of the mean.
const LEAST_RELATIVE_SPREAD: f64 = 1e-14;
/// On a plateau the step size grows by this factor a generation, to reach its edge.
const PLATEAU_GROWTH: f64 = 1.2;

/// One run of CMA-ES: call [`ask`](Self::ask) and [`tell`](Self::tell) in turn until it
/// [has converged](Self::has_converged). The polytope should have an interior.
#[derive(Clone, Debug)]
pub struct Cma {
    polytope: Rc<Polytope>,
    rates: Rates,
    covariance: Covariance,
    repair: Repair,
    stagnation: Stagnation,
    mean: Vec<f64>,
    sigma: f64,
    step_path: Vec<f64>,
    covariance_path: Vec<f64>,
    generation: i32,
    broken: bool,
    /// This generation's normal draws and their correlated steps, a variable after another.
    normals: Vec<f64>,
    steps: Vec<f64>,
    /// This generation's repaired points, a point after another, and how far each was moved.
    points: Vec<f64>,
    distances: Vec<f64>,
}

impl Cma {
    /// The usual number of samples a generation.
    pub fn default_population(dimension: usize) -> usize {
        4 + (3.0 * (dimension.max(1) as f64).ln()) as usize
    }

    /// Starts at `mean`, a point of the polytope, with a deviation of `sigma` units of its scale and
    /// at least four samples a generation. The polytope must have a variable.
    pub fn new(polytope: Rc<Polytope>, mean: Vec<f64>, sigma: f64, population: usize) -> Self {
        let (n, population) = (mean.len(), population.max(4));
        let diagonal = n > LARGEST_FULL;
        Self {
            rates: Rates::new(n, population, diagonal),
            covariance: Covariance::new(polytope.scale(), diagonal),
            repair: Repair::new(mean.clone()),
            stagnation: Stagnation::new(n, population),
            polytope,
            mean,
            sigma,
            step_path: vec![0.0; n],
            covariance_path: vec![0.0; n],
            generation: 0,
            broken: false,
            normals: vec![0.0; n * population],
            steps: vec![0.0; n * population],
            points: vec![0.0; n * population],
            distances: vec![0.0; population],
        }
    }

    /// The number of samples a generation.
    pub fn population(&self) -> usize {
        self.distances.len()
    }

    /// Changes the number of samples from the next generation on, and keeps what has been learnt.
    pub fn set_population(&mut self, population: usize) {
        let (n, population) = (self.mean.len(), population.max(4));
        self.rates = Rates::new(n, population, n > LARGEST_FULL);
        for samples in [&mut self.normals, &mut self.steps, &mut self.points] {
            samples.resize(n * population, 0.0);
        }
        self.distances.resize(population, 0.0);
    }

    /// Multiplies the step size.
    pub fn widen(&mut self, factor: f64) {
        self.sigma *= factor;
    }

    /// The centre of the distribution, which may lie a little outside the polytope.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The largest deviation of a variable, in units of the polytope's scale.
    pub fn spread(&self) -> f64 {
        let relative = self
            .polytope
            .scale()
            .iter()
            .enumerate()
            .map(|(i, scale)| self.covariance.deviation(i) / scale);
        self.sigma * relative.fold(0.0, f64::max)
    }

    /// Whether the distribution has shrunk to a point, lost its rank or run away.
    pub fn has_collapsed(&self) -> bool {
        let smallest =
            SPREADS.0 + LEAST_RELATIVE_SPREAD * extent(&self.mean, self.polytope.scale());
        self.broken || !(smallest..SPREADS.1).contains(&self.spread())
    }

    /// Whether the distribution [has collapsed](Self::has_collapsed) or the costs have stopped falling.
    pub fn has_converged(&self) -> bool {
        self.stagnation.is_exhausted() || self.has_collapsed()
    }

    /// Draws a generation: points of the polytope, stored end to end. Repairs can take long, so
    /// `poll` is called after each.
    pub fn ask<R: Rng + ?Sized, E>(
        &mut self,
        rng: &mut R,
        mut poll: impl FnMut() -> Result<(), E>,
    ) -> Result<&[f64], E> {
        let (n, population) = (self.mean.len(), self.population());
        fill_normal(&mut self.normals, rng);
        vectorised(
            #[inline(always)]
            || self.covariance.correlate(&self.normals, &mut self.steps, population),
        );
        for (k, point) in self.points.chunks_exact_mut(n).enumerate() {
            for ((x, mean), steps) in
                point.iter_mut().zip(&self.mean).zip(self.steps.chunks_exact(population))
            {
                *x = mean + self.sigma * steps[k];
            }
            self.distances[k] = self.repair.apply(&self.polytope, &self.covariance, point);
            if self.distances[k] > 0.0 {
                poll()?;
            }
        }
        Ok(&self.points)
    }

    /// Learns from the costs of the points last asked for. NaN ranks last.
    pub fn tell(&mut self, costs: &[f64]) {
        let population = self.population();
        let mut ranking =
            sorted(costs.iter().map(|&cost| if cost.is_nan() { f64::INFINITY } else { cost }));
        self.stagnation.record(ranking[0].0, ranking[population / 2].0);
        let on_plateau = ranking[0].0 == ranking[population * 3 / 4].0;
        let repaired = self.distances.iter().any(|&distance| distance > 0.0);
        if repaired {
            let mut scores = vec![0.0; population];
            add_ranks(&mut scores, &ranking, 1.0);
            add_ranks(&mut scores, &sorted(self.distances.iter().copied()), self.repair.weight());
            ranking = sorted(scores.into_iter());
            self.repair.adapt(
                &self.polytope,
                &self.covariance,
                &self.mean,
                self.sigma,
                &self.points,
            );
        } else if on_plateau {
            self.sigma *= PLATEAU_GROWTH;
        }
        let mut weights = vec![0.0; population];
        for (&(_, sample), &weight) in ranking.iter().zip(&self.rates.weights) {
            weights[sample] = weight;
        }
        self.generation = self.generation.saturating_add(1);
        let (path_length, is_growing) = self.move_mean(&weights);
        self.adapt_covariance(weights, is_growing);
        let change = self.rates.step_path / self.rates.step_damping
            * (path_length / self.rates.normal_length - 1.0);
        self.sigma *= change.min(1.0).exp();
    }

    /// Moves the mean and both evolution paths. Returns the step-size path's length, and whether it
    /// is so long that the step size has yet to catch up.
    fn move_mean(&mut self, weights: &[f64]) -> (f64, bool) {
        let Rates { parents, step_path, covariance_path, normal_length, .. } = self.rates;
        let positive: Vec<f64> = weights.iter().map(|weight| weight.max(0.0)).collect();
        let gain = |rate: f64| (rate * (2.0 - rate) * parents).sqrt();
        for (path, normals) in
            self.step_path.iter_mut().zip(self.normals.chunks_exact(weights.len()))
        {
            *path = (1.0 - step_path) * *path + gain(step_path) * dot(&positive, normals);
        }
        let length = dot(&self.step_path, &self.step_path).sqrt();
        let warmed_up = (1.0 - (1.0 - step_path).powi(self.generation).powi(2)).sqrt();
        let is_growing =
            length / warmed_up > (1.4 + 2.0 / (self.mean.len() as f64 + 1.0)) * normal_length;

        let step: Vec<f64> =
            self.steps.chunks_exact(weights.len()).map(|steps| dot(&positive, steps)).collect();
        add_scaled(&mut self.mean, self.sigma, &step);
        multiply(&mut self.covariance_path, 1.0 - covariance_path);
        if !is_growing {
            add_scaled(&mut self.covariance_path, gain(covariance_path), &step);
        }
        (length, is_growing)
    }

    fn adapt_covariance(&mut self, mut weights: Vec<f64>, is_growing: bool) {
        let Rates { covariance_path, rank_one, rank_mu, .. } = self.rates;
        let lost = if is_growing { covariance_path * (2.0 - covariance_path) } else { 0.0 };
        let keep = 1.0 - rank_one * (1.0 - lost) - rank_mu * weights.iter().sum::<f64>();
        let mut squared_lengths = vec![0.0; weights.len()];
        for normals in self.normals.chunks_exact(weights.len()) {
            squared_lengths
                .iter_mut()
                .zip(normals)
                .for_each(|(sum, normal)| *sum += normal * normal);
        }
        // Bad steps count at a standard length, which keeps the matrix positive definite.
        for (weight, squared) in weights.iter_mut().zip(squared_lengths) {
            *weight *= rank_mu * if *weight < 0.0 { self.mean.len() as f64 / squared } else { 1.0 };
        }
        self.broken |= !vectorised(
            #[inline(always)]
            || self.covariance.update(keep, rank_one, &self.covariance_path, &weights, &self.steps),
        );
    }
}

/// Values with their positions, lowest first.
fn sorted(values: impl Iterator<Item = f64>) -> Vec<(f64, usize)> {
    let mut sorted: Vec<(f64, usize)> = values.zip(0..).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    sorted
}

/// Adds `weight` times each sample's rank to its score; equal values share their mean rank.
fn add_ranks(scores: &mut [f64], sorted: &[(f64, usize)], weight: f64) {
    let mut before = 0;
    for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
        let rank = before as f64 + 0.5 * (equal.len() - 1) as f64;
        equal.iter().for_each(|&(_, sample)| scores[sample] += weight * rank);
        before += equal.len();
    }
}
