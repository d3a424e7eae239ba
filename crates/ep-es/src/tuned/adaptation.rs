//! Runs of covariance adaptation, and the choice of population and step for each restart.

use super::Settings;
use super::lagrangian::Lagrangian;
use super::ledger::{Ledger, Standing};
use crate::space::affordable;
use ep_core::Halt;
use ep_core::internal::numeric::{Cma, Polytope};
use rand::{Rng, RngExt};

/// The population stops doubling after this many times.
const MOST_DOUBLINGS: u32 = 7;

/// Where and how widely a run starts.
pub(super) struct Restart {
    mean: Vec<f64>,
    sigma: f64,
    population: usize,
}

impl Restart {
    /// Even runs start from the best point with a small population; odd ones start anywhere, with
    /// twice the population each time.
    pub(super) fn plan(
        index: u32,
        settings: &Settings,
        ledger: &Ledger,
        rng: &mut impl Rng,
    ) -> Self {
        let space = &ledger.space;
        let mut mean = ledger.best.x.clone();
        let (mut sigma, mut population) =
            (settings.initial_step, Cma::default_population(mean.len()));
        if index % 2 == 1 || ledger.standing == Standing::WORST && index > 0 {
            space.region.random_point(rng, &mut mean);
            population <<= 2 + index / 2 % MOST_DOUBLINGS;
        } else if index > 0 {
            sigma *= 0.01_f64.powf(rng.random());
            population <<= rng.random_range(0..3);
        }
        let width = 3 * mean.len() + space.ranges.len() + space.region.variables();
        Self {
            mean,
            sigma,
            population: affordable(settings.population.unwrap_or(population), width),
        }
    }

    /// Runs until the distribution settles, and returns where.
    pub(super) fn run(
        self,
        polytope: &Polytope,
        ledger: &mut Ledger,
        rng: &mut impl Rng,
    ) -> Result<Vec<f64>, Halt> {
        let (n, m) = (self.mean.len(), ledger.space.ranges.len());
        let mut cma = Cma::new(polytope, &self.mean, self.sigma, self.population);
        let mut lagrangian = Lagrangian::new(&ledger.space.ranges);
        let (mut costs, mut values) =
            (vec![0.0; cma.population()], vec![0.0; cma.population() * m]);
        let patience = 100 + 60 * n * n.isqrt() / cma.population();
        let (mut idle, mut narrowest, mut record) = (0, f64::INFINITY, Standing::WORST);
        loop {
            ledger.run.next_generation()?;
            ledger.evaluate(cma.ask(rng), &mut costs, &mut values)?;
            let standing =
                |k: usize| Standing::new(costs[k], &values[k * m..][..m], &ledger.space.ranges);
            let best =
                (0..costs.len()).map(standing).fold(record, |a, b| if b < a { b } else { a });
            lagrangian.apply(&mut costs, &values);
            cma.tell(&costs);

            idle += 1;
            if best.clearly_beats(record) || cma.spread() < 0.5 * narrowest {
                (idle, narrowest, record) = (0, narrowest.min(cma.spread()), best);
            }
            // The Lagrangian changes from one generation to the next, so its history says nothing.
            let finished =
                if m == 0 { cma.has_converged() } else { cma.has_collapsed() || idle > patience };
            if finished {
                return Ok(cma.mean().to_vec());
            }
        }
    }
}
