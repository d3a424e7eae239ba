//! A global search for formulas: interior-point refinements from random points and from
//! perturbations of the best local minimum. It needs no presolve, so its time follows the model's
//! non-zeros.

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, RngExt};

use super::{InteriorPoint, Newton, Refined};
use crate::{Halt, Problem, Run};

/// With fewer variables, finite differences and dense algebra reach a first minimum sooner.
const SMALLEST: usize = 25;
/// With more, they are so much slower that a smooth problem is left to this search alone.
const LARGEST_DENSE: usize = 300;
/// In between, it leads for so many evaluations times the square of the variables, and for at most
/// this share of the budget.
const LEAD: (u64, f64) = (5, 0.6);
/// The first refinement may be the only one that ends, and gets this many iterations.
const FIRST_ITERATIONS: usize = 1_500;
/// A random first weight of the barrier lies between these.
const BARRIERS: (f64, f64) = (1e-5, 0.1);
/// A range wider than this many times a variable's best value, or 1, says little about it.
const WIDEST_MEANT: f64 = 1e4;
/// A value within this share of its range from a bound is on it.
const ON_BOUND: f64 = 1e-6;
/// The most variables that are forced onto or off their bounds at once.
const MOST_FORCED: usize = 8;
/// The relative gain by which a minimum must beat the parent.
const CLEAR_GAIN: f64 = 1e-7;
/// A parent is dropped after this many refinements in vain, so that other valleys are explored.
const PATIENCE: usize = 150;

/// Where the next refinement starts.
#[derive(Clone, Copy)]
enum Start {
    /// Anywhere.
    Random,
    /// At the parent, with some of its variables drawn afresh.
    Perturbed,
    /// At the minimum that is left when a few of the parent's variables are forced onto their lower
    /// bounds, or off them. This changes which flows or parts are in use.
    Forced,
}

/// The search, which is advanced one local minimum at a time.
pub struct Multistart<'a> {
    problem: &'a Problem,
    method: InteriorPoint<'a>,
    /// Feasible local minima with their costs: the one that the search works from, and the best.
    parent: Option<(Vec<f64>, f64)>,
    best: Option<(Vec<f64>, f64)>,
    failures: usize,
}

impl<'a> Multistart<'a> {
    /// Whether a problem is of formulas, and large enough for this search to be all that it gets.
    pub fn suffices_for(problem: &Problem) -> bool {
        problem.dimension() > LARGEST_DENSE && problem.formulas().is_some()
    }

    /// `None` if the problem does not suit. Unless it is small, this refines the caller's start, or the
    /// point nearest to zero.
    pub fn begin(run: &mut Run<'a>) -> Result<Option<Self>, Halt> {
        let problem = run.problem();
        let Some(method) = InteriorPoint::new(problem) else { return Ok(None) };
        let mut this = Self { problem, method, parent: None, best: None, failures: 0 };
        if problem.dimension() < SMALLEST {
            return Ok(Some(this));
        }
        let bounds = problem.lower().iter().zip(problem.upper());
        let origin: Vec<f64> = bounds.map(|(&lower, &upper)| 0.0_f64.clamp(lower, upper)).collect();
        // In many models, doing nothing is feasible.
        run.evaluate(&origin)?;
        let start = run.start().map_or(origin, <[f64]>::to_vec);
        let iterations =
            if this.is_smooth() { FIRST_ITERATIONS } else { Newton::default().iterations };
        this.refine(run, &start, Newton { iterations, ..Newton::default() })?;
        Ok(Some(this))
    }

    /// Whether the formulas have no kinks or steps.
    pub fn is_smooth(&self) -> bool {
        self.method.is_smooth()
    }

    /// The best feasible local minimum so far.
    pub fn best(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|(x, _)| &x[..])
    }

    fn parent(&self) -> Option<&[f64]> {
        self.parent.as_ref().map(|(x, _)| &x[..])
    }

    /// Takes a feasible point as the parent, if it is better or the parent has had its time.
    pub fn offer(&mut self, x: &[f64], cost: f64) {
        let is_better = |(_, own): &(_, f64)| cost < own - CLEAR_GAIN * own.abs();
        if self.best.as_ref().is_none_or(is_better) {
            self.best = Some((x.to_vec(), cost));
        }
        if self.parent.as_ref().is_none_or(is_better) || self.failures > PATIENCE {
            (self.parent, self.failures) = (Some((x.to_vec(), cost)), 0);
        }
    }

    /// Searches alone for as long as dense methods would take over their first few minima, unless
    /// the problem is small or not smooth.
    pub fn lead(&mut self, run: &mut Run<'_>, rng: &mut impl Rng) -> Result<(), Halt> {
        let n = self.problem.dimension();
        let last = if n >= SMALLEST && self.is_smooth() { LEAD.0 * (n as u64).pow(2) } else { 0 };
        while run.evaluations() < last && run.progress() < LEAD.1 {
            run.next_generation()?;
            self.turn(run, rng)?;
        }
        Ok(())
    }

    /// Searches until a budget ends.
    pub fn search(&mut self, run: &mut Run<'_>, rng: &mut impl Rng) -> Result<(), Halt> {
        loop {
            run.next_generation()?;
            self.turn(run, rng)?;
        }
    }

    /// Finds one more local minimum, which the run is given.
    pub fn turn(&mut self, run: &mut Run<'_>, rng: &mut impl Rng) -> Result<Refined, Halt> {
        let n = self.problem.dimension();
        let barrier = BARRIERS.1 * (BARRIERS.0 / BARRIERS.1).powf(rng.random());
        let iterations = (Newton::default().iterations + n).min(FIRST_ITERATIONS);
        let settings = Newton { barrier, iterations, ..Newton::default() };
        self.failures += 1;
        let kinds = [Start::Random, Start::Perturbed, Start::Forced, Start::Forced];
        let parent = self.parent().filter(|_| self.failures <= PATIENCE).map(<[f64]>::to_vec);
        let start = match (parent, kinds[rng.random_range(0..kinds.len())]) {
            (None, _) | (_, Start::Random) => {
                // Raising the shares to a power gives some starts mostly small values.
                let power = [1, 1, 3, 9][rng.random_range(0..4)];
                (0..n).map(|j| self.value_at(j, rng.random::<f64>().powi(power))).collect()
            }
            (Some(mut x), Start::Perturbed) => {
                let count = (n as f64).powf(rng.random_range(0.3..0.9)) as usize;
                for j in (0..n).sample(rng, count) {
                    x[j] = self.value_at(j, rng.random());
                }
                x
            }
            (Some(x), Start::Forced) => self.force(run, &x, barrier, rng)?,
        };
        self.refine(run, &start, settings)
    }

    fn force(
        &mut self,
        run: &mut Run<'_>,
        x: &[f64],
        barrier: f64,
        rng: &mut impl Rng,
    ) -> Result<Vec<f64>, Halt> {
        let (mut lower, mut upper) = (self.problem.lower().to_vec(), self.problem.upper().to_vec());
        let bounded = (0..x.len()).filter(|&j| lower[j].is_finite() && lower[j] < upper[j]);
        let (unused, used): (Vec<_>, Vec<_>) =
            bounded.partition(|&j| x[j] <= self.value_at(j, ON_BOUND));
        let count = (MOST_FORCED as f64 + 1.0).powf(rng.random()) as usize;
        if rng.random_ratio(2, 3) {
            used.sample(rng, count).for_each(|&j| upper[j] = lower[j]);
        } else {
            unused
                .sample(rng, count.isqrt())
                .for_each(|&j| lower[j] = self.value_at(j, rng.random::<f64>().powi(2)));
        }
        // Only the valley matters, and not its very floor.
        let usual = Newton::default();
        let rough =
            Newton { barrier, iterations: usual.iterations / 4, tolerance: usual.tolerance.sqrt() };
        Ok(self.method.refine(run, x, (&lower, &upper), rough)?.x)
    }

    /// A variable's value at this share of its range, or of a range around its best value if its
    /// own is too wide to mean much.
    fn value_at(&self, variable: usize, share: f64) -> f64 {
        let (lower, upper) = (self.problem.lower()[variable], self.problem.upper()[variable]);
        let centre = self.parent().map_or(0.0_f64.clamp(lower, upper), |x| x[variable]);
        let size = centre.abs().max(1.0);
        let (low, high) = match upper - lower <= WIDEST_MEANT * size {
            true => (lower, upper),
            false => (lower.max(centre - size), upper.min(centre + size)),
        };
        low + share * (high - low)
    }

    fn refine(
        &mut self,
        run: &mut Run<'_>,
        start: &[f64],
        settings: Newton,
    ) -> Result<Refined, Halt> {
        let bounds = (self.problem.lower(), self.problem.upper());
        let found = self.method.refine(run, start, bounds, settings)?;
        run.evaluate(&found.x)?;
        if found.is_feasible {
            self.offer(&found.x, found.cost);
        }
        Ok(found)
    }
}
