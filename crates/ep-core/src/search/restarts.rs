//! CMA-ES with restarts, for ridges, kinks, steps, noise and many valleys.
//!
//! As in Hansen's BIPOP scheme, two kinds of run share the effort. A global run starts anywhere,
//! with twice the population of the last. A local one starts at the best point, with a small
//! population and a small step. Where the objective has hills, one run of each kind is under way at
//! a time, so that the floor of a poor valley does not use up the budget.

use rand::{Rng, RngExt};

use super::lagrangian::Lagrangian;
use super::{Space, Standing};
use crate::Halt;
use crate::numeric::{Cma, Objective, Point, along, difference};

/// The first global run has this many times the usual population.
const FIRST_WIDENING: usize = 4;
/// A population is cut down to leave the budget for this many generations a coordinate.
const GENERATIONS: u64 = 30;
/// The population stops doubling after this many times, and starts small again.
const MOST_DOUBLINGS: u32 = 7;
/// The first run's step is this share of a global run's, and a later local run's at least the second.
const LOCAL_STEPS: (f64, f64) = (0.25, 0.01);
/// A local run that trails the best point gets this share of the effort of the global ones.
const LOCAL_SHARE: f64 = 0.3;
/// The global runs wait until they are owed this many evaluations a coordinate.
const HEAD_START: u64 = 30;
/// Until a hill is seen, one is looked for after every so many evaluations a coordinate.
const LOOK_PERIOD: u64 = 30;
/// A global run ends when it trails the best point by this many times the spread of its own costs.
const HOPELESS: f64 = 30.0;
/// A local one may be crawling along a narrow valley, and is given longer.
const HOPELESS_LOCALLY: f64 = 1e4;
/// A look for hills takes this many points, spaced geometrically from this share of the way on.
const PROBES: usize = 16;
const NEAREST_PROBE: f64 = 0.05;
/// Costs that differ by a smaller share show no hill.
const ROUNDING: f64 = 1e-9;
/// The most numbers that one generation may take, whatever population was asked for.
const LARGEST_GENERATION: usize = 1 << 22;

/// `wanted`, or as many individuals of `width` numbers as fit in memory.
pub fn affordable_population(wanted: usize, width: usize) -> usize {
    wanted.min((LARGEST_GENERATION / width.max(1)).max(4))
}

/// A sequence of runs, which is advanced a little at a time.
pub struct Restarts {
    initial_step: f64,
    population: Option<usize>,
    global_runs: u32,
    has_begun: bool,
    /// Whether a hill has been seen between two points, and the effort since the last look.
    has_hills: bool,
    unwatched: u64,
    /// The effort that the global runs are owed.
    owed: f64,
    local: Option<Attempt>,
    global: Option<Attempt>,
}

/// Where a stretch of generations has led.
pub struct Stretch {
    /// The centre of the distribution, which may lie a little outside the region.
    pub mean: Vec<f64>,
    /// The run's best point, if the run has ended.
    pub result: Option<Point>,
}

impl Restarts {
    /// `initial_step` is a global run's deviation, as a share of each range. The population varies
    /// from run to run, unless one is given.
    pub fn new(initial_step: f64, population: Option<usize>) -> Self {
        Self {
            initial_step,
            population,
            global_runs: 0,
            has_begun: false,
            has_hills: false,
            unwatched: 0,
            owed: 0.0,
            local: None,
            global: None,
        }
    }

    /// Whether the objective has been seen to rise and fall along a line.
    pub fn has_hills(&self) -> bool {
        self.has_hills
    }

    /// Advances the run whose turn it is until it ends, or `is_last` has said so before a generation.
    pub fn advance(
        &mut self,
        space: &mut Space<'_, '_>,
        rng: &mut impl Rng,
        mut is_last: impl FnMut(&mut Space<'_, '_>) -> Result<bool, Halt>,
    ) -> Result<Stretch, Halt> {
        let n = space.dimension() as u64;
        let is_lost = space.best_standing() == Standing::WORST && self.local.is_none();
        let is_global = self.has_begun && (is_lost || self.owed > (HEAD_START * n) as f64);
        let paused = if is_global { self.global.take() } else { self.local.take() };
        let mut attempt = paused.unwrap_or_else(|| self.restart(is_global, space, rng));
        let effort = attempt.effort;
        let has_ended = loop {
            let is_last = is_last(space)?;
            let has_ended = attempt.generation(space, rng)?
                || (is_global || self.has_hills) && attempt.is_hopeless(space.best_standing());
            if is_last || has_ended {
                break has_ended;
            }
        };
        let mean = attempt.cma.mean().to_vec();
        let spent = attempt.effort - effort;
        self.unwatched += spent;
        // With a given population, a generation takes exactly that many evaluations.
        if !self.has_hills && self.population.is_none() && self.unwatched > LOOK_PERIOD * n {
            (self.has_hills, self.unwatched) = (finds_hill(space, rng)?, 0);
        }
        let is_leading = attempt.standing <= space.best_standing();
        self.owed += match (is_global, is_leading, self.has_hills) {
            (true, true, _) => 0.0,
            (true, false, _) => -(spent as f64),
            (false, true, true) => spent as f64,
            (false, false, true) => spent as f64 / LOCAL_SHARE,
            // With no hill in sight, a local run is judged only when it has ended.
            (false, false, false) if has_ended => attempt.effort as f64,
            (false, _, false) => 0.0,
        };
        if !has_ended {
            *if is_global { &mut self.global } else { &mut self.local } = Some(attempt);
            return Ok(Stretch { mean, result: None });
        }
        Ok(Stretch { mean, result: Some(attempt.best) })
    }

    fn restart(&mut self, is_global: bool, space: &Space<'_, '_>, rng: &mut impl Rng) -> Attempt {
        let (n, m) = (space.dimension(), space.limits().len());
        let (mut sigma, mut population) = (self.initial_step, Cma::default_population(n));
        let has_best = space.best_standing() != Standing::WORST;
        if is_global {
            let affordable = space.run.evaluations_left() / (GENERATIONS * n as u64);
            let doubled = (FIRST_WIDENING * population) << (self.global_runs % MOST_DOUBLINGS);
            population = (doubled.min(affordable as usize)).max(2 * population);
            self.global_runs += 1;
        } else if self.has_begun {
            sigma *= LOCAL_STEPS.1.powf(rng.random());
            population <<= rng.random_range(0..3);
        } else if has_best {
            sigma *= LOCAL_STEPS.0;
        }
        self.has_begun = true;
        let mean = match is_global {
            true => space.random_point(rng),
            false if has_best => space.best().x.clone(),
            false => space.start().unwrap_or_else(|| space.best().x.clone()),
        };
        let population = self.population.unwrap_or(population.next_multiple_of(space.batch()));
        let population = affordable_population(population, 3 * n + m + space.region().variables());
        Attempt {
            best: Point { x: mean.clone(), cost: f64::INFINITY, values: vec![f64::NAN; m] },
            cma: Cma::new(space.polytope(), mean, sigma, population),
            lagrangian: Lagrangian::new(space.limits()),
            costs: vec![0.0; population],
            values: vec![0.0; population * m],
            is_global,
            effort: 0,
            standing: Standing::WORST,
            idle: 0,
            milestone: (Standing::WORST, f64::INFINITY),
        }
    }
}

/// Whether the cost rises and falls again on the way from the best point to a random one. That of a
/// convex function never does, whatever its kinks.
fn finds_hill(space: &mut Space<'_, '_>, rng: &mut impl Rng) -> Result<bool, Halt> {
    let Point { x: best, mut cost, .. } = space.best().clone();
    let way = difference(&space.random_point(rng), &best);
    let count = PROBES.next_multiple_of(space.batch());
    let share = |k: usize| NEAREST_PROBE.powf(k as f64 / count as f64);
    let probes = space.points((0..count).rev().map(|k| along(&best, share(k), &way)).collect())?;
    let mut has_risen = false;
    for probe in probes {
        if has_risen && probe.cost + ROUNDING * probe.cost.abs() < cost {
            return Ok(true);
        }
        has_risen |= probe.cost > cost + ROUNDING * cost.abs();
        cost = probe.cost;
    }
    Ok(false)
}

/// One run.
struct Attempt {
    cma: Cma,
    lagrangian: Lagrangian,
    costs: Vec<f64>,
    values: Vec<f64>,
    is_global: bool,
    effort: u64,
    best: Point,
    standing: Standing,
    /// The generations since the run last improved clearly or halved its spread, and where it stood.
    idle: usize,
    milestone: (Standing, f64),
}

impl Attempt {
    /// Runs a generation, and says whether it was the last.
    fn generation(&mut self, space: &mut Space<'_, '_>, rng: &mut impl Rng) -> Result<bool, Halt> {
        let Self { cma, costs, values, best, .. } = self;
        let (n, m) = (space.dimension(), space.limits().len());
        let points = cma.ask(rng, || space.poll())?;
        space.evaluate(points, costs, values)?;
        self.effort += costs.len() as u64;
        for (k, &cost) in costs.iter().enumerate() {
            let standing = space.standing(cost, &values[k * m..][..m]);
            if standing < self.standing {
                (self.standing, best.cost) = (standing, cost);
                best.x.copy_from_slice(&points[k * n..][..n]);
                best.values.copy_from_slice(&values[k * m..][..m]);
            }
        }
        self.lagrangian.apply(costs, values);
        cma.tell(costs);

        self.idle += 1;
        if self.standing.clearly_beats(self.milestone.0) || cma.spread() < 0.5 * self.milestone.1 {
            (self.idle, self.milestone) = (0, (self.standing, self.milestone.1.min(cma.spread())));
        }
        // The Lagrangian changes from one generation to the next, so its history says nothing. This
        // is about the time that the covariance matrix takes to be learnt afresh.
        let patience = 100 + 60 * n * n.isqrt() / cma.population();
        Ok(if m == 0 { cma.has_converged() } else { cma.has_collapsed() || self.idle > patience })
    }

    fn is_hopeless(&self, best: Standing) -> bool {
        let lowest = self.costs.iter().copied().fold(f64::INFINITY, f64::min);
        let spread = self.costs.iter().copied().fold(lowest, f64::max) - lowest;
        let factor = if self.is_global { HOPELESS } else { HOPELESS_LOCALLY };
        spread > 0.0 && best.feasible_cost().is_some_and(|best| lowest - best > factor * spread)
    }
}
