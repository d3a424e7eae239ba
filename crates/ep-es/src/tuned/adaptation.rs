//! Runs of covariance adaptation, and the choice of population and step for each restart.

use super::Settings;
use super::lagrangian::Lagrangian;
use super::ledger::Ledger;
use super::standing::Standing;
use crate::space::affordable;
use ep_core::Halt;
use ep_core::internal::Stream;
use ep_core::internal::numeric::Cma;
use rand::RngExt;
use std::borrow::Cow;

/// The population stops doubling after this many times.
const MOST_DOUBLINGS: u32 = 7;
/// The evaluations, for each variable, after which a run lets the other methods have a turn.
const STRETCH: u64 = 400;
/// A run ends when it trails the best point by this many times the spread of its own costs.
const HOPELESS: f64 = 30.0;

/// A sequence of runs, which can be interrupted between generations.
pub(super) struct Adaptation<'a> {
    settings: &'a Settings,
    restarts: u32,
    current: Option<Attempt>,
}

impl<'a> Adaptation<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Self { settings, restarts: 0, current: None }
    }

    /// Goes on until a run settles or has had its stretch, and returns the distribution's mean.
    pub(super) fn advance(
        &mut self,
        ledger: &mut Ledger,
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Halt> {
        let mut attempt = self.current.take().unwrap_or_else(|| self.restart(ledger, rng));
        let last = ledger.run.evaluations() + STRETCH * ledger.space.dimension() as u64;
        // Something is always left for refining the result.
        let latest = 0.8 + 0.2 * ledger.run.progress();
        loop {
            let finished = attempt.generation(ledger, rng)?;
            if finished || ledger.run.evaluations() >= last || ledger.run.progress() >= latest {
                let mean = attempt.cma.mean().to_vec();
                self.current = (!finished).then_some(attempt);
                return Ok(mean);
            }
        }
    }

    /// Even runs start from the best point with a small population; odd ones start anywhere, with
    /// twice the population each time.
    fn restart(&mut self, ledger: &Ledger, rng: &mut Stream) -> Attempt {
        let (index, space) = (self.restarts, &ledger.space);
        self.restarts = index.wrapping_add(1);
        let (n, m) = (space.dimension(), space.ranges.len());
        let (mut sigma, mut population) = (self.settings.initial_step, Cma::default_population(n));
        let is_global = index % 2 == 1 || ledger.standing == Standing::WORST && index > 0;
        if is_global {
            population <<= 2 + index / 2 % MOST_DOUBLINGS;
        } else if index > 0 {
            sigma *= 0.01_f64.powf(rng.random());
            population <<= rng.random_range(0..3);
        }
        let mean = if is_global { ledger.random_point(rng) } else { ledger.best.x.clone() };
        let population = self.settings.population.unwrap_or(population);
        let population = affordable(population, 3 * n + m + space.region.variables());
        Attempt {
            cma: Cma::within(Cow::Owned((*ledger.polytope).clone()), &mean, sigma, population),
            lagrangian: Lagrangian::new(&space.ranges),
            costs: vec![0.0; population],
            values: vec![0.0; population * m],
            is_global,
            idle: 0,
            narrowest: f64::INFINITY,
            record: Standing::WORST,
        }
    }
}

/// One run.
struct Attempt {
    cma: Cma<'static>,
    lagrangian: Lagrangian,
    costs: Vec<f64>,
    values: Vec<f64>,
    is_global: bool,
    /// The generations since the run last narrowed or beat its own record.
    idle: usize,
    narrowest: f64,
    record: Standing,
}

impl Attempt {
    /// Runs a generation, and says whether it was the last.
    fn generation(&mut self, ledger: &mut Ledger, rng: &mut Stream) -> Result<bool, Halt> {
        let Self { cma, costs, values, .. } = self;
        let (n, m) = (ledger.space.dimension(), ledger.space.ranges.len());
        ledger.run.next_generation()?;
        let points = cma.ask(rng, || ledger.run.poll())?;
        ledger.evaluate(points, costs, values)?;
        let standing = |k: usize| ledger.standing(costs[k], &values[k * m..][..m]);
        let best =
            (0..costs.len()).map(standing).fold(self.record, |a, b| if b < a { b } else { a });
        self.lagrangian.apply(costs, values);
        cma.tell(costs);

        self.idle += 1;
        if best.clearly_beats(self.record) || cma.spread() < 0.5 * self.narrowest {
            (self.idle, self.narrowest, self.record) = (0, self.narrowest.min(cma.spread()), best);
        }
        // The Lagrangian changes from one generation to the next, so its history says nothing.
        let patience = 100 + 60 * n * n.isqrt() / cma.population();
        let settled =
            if m == 0 { cma.has_converged() } else { cma.has_collapsed() || self.idle > patience };
        Ok(settled || self.is_global && self.is_hopeless(ledger.standing))
    }

    fn is_hopeless(&self, best: Standing) -> bool {
        let (lowest, highest) = (self.costs.iter())
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &cost| {
                (low.min(cost), high.max(cost))
            });
        let spread = highest - lowest;
        spread > 0.0 && best.feasible_cost().is_some_and(|best| lowest - best > HOPELESS * spread)
    }
}
