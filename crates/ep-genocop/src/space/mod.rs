//! The one way from a search to the objective: coordinates in, costs out, and no call outside the
//! constraints.

mod horizon;

use ep_core::internal::presolve::{self, Region};
use ep_core::{Halt, Problem, Run};
use rand::Rng;

use horizon::Horizon;

/// A long series of points is sent in batches of about this many values, which stay in the cache.
const BATCH_VALUES: usize = 1 << 15;
/// Even of large points, a batch holds enough to share among threads.
const LEAST_BATCH: usize = 32;
/// A search that evaluates nothing for this many generations has nothing left to try.
const IDLE_GENERATIONS: u32 = 10_000;

/// Coordinates in the region, and their cost.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub(crate) z: Vec<f64>,
    pub(crate) cost: f64,
}

/// A run, seen in the coordinates of its region.
pub(crate) struct Space<'r, 'a> {
    run: &'r mut Run<'a>,
    region: Region,
    horizon: Horizon,
    best: Point,
    /// The best point with all its variables, whose size tells what rounding error is unavoidable.
    best_in_full: Vec<f64>,
    is_guarded: bool,
    batch: Vec<f64>,
    /// The places in the batch of the points that were held back.
    refused: Vec<usize>,
    idle_generations: u32,
}

impl<'r, 'a> Space<'r, 'a> {
    /// Presolves the run's problem. `None` if that leaves one point, which is then evaluated.
    pub(crate) fn open(run: &'r mut Run<'a>) -> Result<Option<Self>, Halt> {
        let region = presolve::region(run)?;
        let mut centre = vec![0.0; region.variables()];
        region.expand(region.centre(), &mut centre);
        if region.dimension() == 0 {
            return run.evaluate(&centre).map(|_| None);
        }
        Ok(Some(Self {
            run,
            horizon: Horizon::of(&region),
            best: Point { z: region.centre().to_vec(), cost: f64::INFINITY },
            best_in_full: centre,
            is_guarded: true,
            batch: Vec::new(),
            refused: Vec::new(),
            idle_generations: 0,
            region,
        }))
    }

    /// For a search whose every move is exact up to rounding: drops the last look at each point,
    /// if rounding cannot matter in this region.
    pub(crate) fn trust_moves(&mut self) {
        self.is_guarded = !self.region.is_modest();
    }

    pub(crate) fn region(&self) -> &Region {
        &self.region
    }

    /// The best point so far; the centre, at an infinite cost, while there is none.
    pub(crate) fn best(&self) -> &Point {
        &self.best
    }

    /// The feasible point nearest to the caller's start.
    pub(crate) fn start(&self) -> Option<Vec<f64>> {
        Some(self.region.nearest(self.run.start()?, &presolve::time_left(self.run)))
    }

    pub(crate) fn random_point(&self, rng: &mut impl Rng) -> Vec<f64> {
        let mut z = vec![0.0; self.region.dimension()];
        self.region.random_point(rng, &mut z);
        z
    }

    pub(crate) fn evaluations(&self) -> u64 {
        self.run.evaluations()
    }

    /// How much of the budget is spent, from 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        self.run.progress()
    }

    pub(crate) fn next_generation(&mut self) -> Result<(), Halt> {
        self.idle_generations += 1;
        if self.idle_generations > IDLE_GENERATIONS {
            return Err(self.give_up("no further point meets the constraints precisely enough"));
        }
        self.run.next_generation()
    }

    pub(crate) fn check_clock(&mut self) -> Result<(), Halt> {
        self.run.poll()
    }

    pub(crate) fn give_up(&mut self, reason: &str) -> Halt {
        self.run.give_up(reason)
    }

    /// Evaluates `z`, first drawn into the region if it lies outside.
    pub(crate) fn evaluate(&mut self, mut z: Vec<f64>) -> Result<Point, Halt> {
        self.region.pull_inside(&mut z);
        let mut cost = [0.0];
        self.evaluate_all(&z, &mut cost)?;
        Ok(Point { z, cost: cost[0] })
    }

    /// The costs of `count` feasible points, which `write` gives by their index.
    pub(crate) fn evaluate_each(
        &mut self,
        count: usize,
        mut write: impl FnMut(usize, &mut [f64]),
    ) -> Result<Vec<f64>, Halt> {
        let dimension = self.region.dimension();
        let batch = (BATCH_VALUES / self.region.variables()).max(LEAST_BATCH);
        let mut points = vec![0.0; batch.min(count) * dimension];
        let mut costs = vec![0.0; count];
        for (first, costs) in (0..).step_by(batch).zip(costs.chunks_mut(batch)) {
            let points = &mut points[..costs.len() * dimension];
            (first..).zip(points.chunks_exact_mut(dimension)).for_each(|(i, z)| write(i, z));
            self.evaluate_all(points, costs)?;
        }
        Ok(costs)
    }

    /// The costs of feasible points that are laid end to end. Once warm, it allocates nothing.
    pub(crate) fn evaluate_all(&mut self, points: &[f64], costs: &mut [f64]) -> Result<(), Halt> {
        let (dimension, before) = (self.region.dimension(), self.best.cost);
        let batch = (8 * BATCH_VALUES / self.region.variables()).max(LEAST_BATCH);
        for (points, costs) in points.chunks(batch * dimension).zip(costs.chunks_mut(batch)) {
            self.measure(points, costs)?;
        }
        if self.best.cost < before { self.follow_best() } else { Ok(()) }
    }

    /// Evaluates one batch. A point that rounding has carried outside is held back, and ranks last.
    fn measure(&mut self, points: &[f64], costs: &mut [f64]) -> Result<(), Halt> {
        let (dimension, variables) = (self.region.dimension(), self.region.variables());
        self.batch.resize(self.batch.len().max(costs.len() * variables), 0.0);
        self.refused.clear();
        for (index, z) in points.chunks_exact(dimension).enumerate() {
            let x = &mut self.batch[(index - self.refused.len()) * variables..][..variables];
            self.region.expand(z, x);
            if self.is_guarded && !self.region.admits(x, &self.best_in_full) {
                self.refused.push(index);
            }
        }
        let sent = costs.len() - self.refused.len();
        self.run.evaluate_batch(&self.batch[..sent * variables], &mut costs[..sent])?;
        if sent > 0 {
            self.idle_generations = 0;
        }
        for &index in &self.refused {
            costs[index..].rotate_right(1);
            costs[index] = f64::INFINITY;
        }

        let least = costs.iter().fold(self.best.cost, |a, &b| if b < a { b } else { a });
        if least < self.best.cost {
            let index = costs.iter().position(|&cost| cost == least).unwrap_or(0);
            self.best.z.copy_from_slice(&points[index * dimension..][..dimension]);
            self.best.cost = least;
            self.region.expand(&self.best.z, &mut self.best_in_full);
        }
        Ok(())
    }
}

/// A budget of `wanted` evaluations, cut down so that a large problem takes seconds.
pub(crate) fn affordable(problem: &Problem, wanted: u64) -> u64 {
    /// Roughly the coefficients that can be gone through in a few seconds.
    const WORK: u64 = 400_000_000;
    let terms: usize = problem.linear_rows().iter().map(|row| row.terms().len()).sum();
    let affordable = WORK / (problem.dimension() + terms).max(1) as u64;
    wanted.min(affordable.max(2_000))
}
