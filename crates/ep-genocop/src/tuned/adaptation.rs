//! Covariance adaptation with restarts, for ridges, kinks, steps and many valleys.

use ep_core::Halt;
use ep_core::internal::numeric::{Cma, Polytope};
use ep_core::internal::presolve::Region;
use rand::Rng;

use crate::space::{Point, Space};

/// Above this many coordinates, repairing samples takes longer than it is worth.
const LARGEST: usize = 300;
/// The population doubles at each broad restart, at most this often.
const DOUBLINGS: u32 = 7;

/// The region in the form that the strategy takes, unless it is too large.
pub(super) fn polytope(region: &Region) -> Option<Polytope> {
    (region.dimension() <= LARGEST).then(|| Polytope::of(region))
}

/// A series of runs of the strategy, advanced a little at a time.
pub(super) struct Adaptation<'a> {
    polytope: &'a Polytope,
    /// The run under way, and its best point.
    current: Option<(Cma<'a>, Point)>,
    restarts: u32,
}

impl<'a> Adaptation<'a> {
    pub(super) fn new(polytope: &'a Polytope) -> Self {
        Self { polytope, current: None, restarts: 0 }
    }

    /// Advances a few generations. Returns a run's best point when the run ends.
    pub(super) fn advance(
        &mut self,
        space: &mut Space,
        rng: &mut impl Rng,
    ) -> Result<Option<Point>, Halt> {
        let (mut strategy, mut best) = match self.current.take() {
            Some(current) => current,
            None => self.restart(space, rng),
        };
        let dimension = best.z.len();
        for _ in 0..(100 / strategy.population()).max(1) {
            let count = strategy.population();
            let samples = strategy.ask(rng, || space.check_clock())?;
            let sample = |index: usize| &samples[index * dimension..][..dimension];
            let costs = space.evaluate_each(count, |index, z| z.copy_from_slice(sample(index)))?;
            for (index, &cost) in costs.iter().enumerate() {
                if cost < best.cost {
                    best = Point { z: sample(index).to_vec(), cost };
                }
            }
            strategy.tell(&costs);
            let (least, most) =
                costs.iter().fold((f64::MAX, f64::MIN), |(l, m), &cost| (l.min(cost), m.max(cost)));
            // A run that has settled far above the best known point will not catch it up.
            let outclassed =
                strategy.spread() < 1e-2 && most - least < 0.02 * (best.cost - space.best().cost);
            if outclassed || strategy.has_converged() {
                return Ok(Some(best));
            }
        }
        self.current = Some((strategy, best));
        Ok(None)
    }

    /// The first run refines the best point. Later ones start anywhere, ever more populous.
    fn restart(&mut self, space: &Space, rng: &mut impl Rng) -> (Cma<'a>, Point) {
        let (z, sigma) = match self.restarts {
            0 => (space.best().z.clone(), 0.05),
            _ => (space.random_point(rng), 0.2),
        };
        let population = Cma::default_population(z.len()) << self.restarts.min(DOUBLINGS);
        self.restarts += 1;
        (Cma::new(self.polytope, &z, sigma, population), Point { z, cost: f64::INFINITY })
    }
}
