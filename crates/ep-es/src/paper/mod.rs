//! EP2 as published: a multimembered evolution strategy with self-adapted step sizes (section 4.3).

pub(crate) mod mutation;
mod population;
pub(crate) mod recombination;
mod selection;
mod settings;

pub(crate) use settings::Settings;

use crate::space::{Space, affordable};
use ep_core::internal::Stream;
use ep_core::internal::numeric::violation;
use ep_core::{Halt, Run, TOLERANCE};
use mutation::{SMALLEST_STEP, mutate};
use population::{Fitness, Population};
use recombination::draw_pair;
use selection::Selector;

pub(crate) fn search(settings: &Settings, mut space: Space, run: &mut Run) -> Result<(), Halt> {
    let mut rng = run.rng(0);
    let (n, m) = (space.dimension(), space.ranges.len());
    let start = space.start.take().unwrap_or_else(|| {
        let mut start = vec![0.0; n];
        space.region.random_point(&mut rng, &mut start);
        start
    });
    let widths = (0..n).map(|k| space.region.working_range(k)).map(|(low, high)| high - low);
    let sigma: Vec<f64> = widths.map(|width| settings.initial_step * width).collect();
    let size = |wanted| affordable(wanted, 2 * n + m + space.region.variables());
    let (mu, lambda) = (size(settings.parents()), size(settings.population));
    let mut generation = Generation {
        settings,
        offspring: Population::filled(lambda, &start, &sigma, Fitness::WORST),
        pairs: vec![[0; 2]; lambda],
        legal: Vec::with_capacity(lambda),
        costs: vec![0.0; lambda],
        values: vec![0.0; lambda * m],
        space,
    };
    generation.evaluate(run, 1, false)?;
    let mut parents = Population::filled(mu, &start, &sigma, generation.offspring.fitness[0]);
    let mut selector = Selector::new(settings.selection, &parents, lambda);
    loop {
        run.next_generation()?;
        let count = generation.breed(&parents, &mut rng);
        generation.evaluate(run, count, parents.fitness[0].is_feasible())?;
        selector.select(&mut parents, &generation.offspring, &generation.legal);
        let illegal = lambda - generation.legal.len();
        if illegal as f64 > settings.illegal_rate * lambda as f64 {
            parents
                .sigma
                .iter_mut()
                .for_each(|sigma| *sigma = (*sigma * settings.shrink).max(SMALLEST_STEP));
        }
        if parents.fitness[0] == Fitness::WORST {
            generation.scatter(&mut parents, &sigma, &mut rng);
        }
    }
}

/// The making and judging of one generation's offspring.
struct Generation<'a> {
    settings: &'a Settings,
    space: Space,
    offspring: Population,
    /// Each offspring's parents.
    pairs: Vec<[usize; 2]>,
    /// The offspring that were not disqualified.
    legal: Vec<usize>,
    costs: Vec<f64>,
    values: Vec<f64>,
}

impl Generation<'_> {
    /// Breeds λ offspring, keeps at the front those within the linear constraints, and counts them.
    fn breed(&mut self, parents: &Population, rng: &mut Stream) -> usize {
        let Self { settings, offspring, pairs, .. } = self;
        pairs.fill_with(|| draw_pair(parents.len(), rng));
        settings.recombination.apply(&parents.x, pairs, &mut offspring.x, rng);
        settings.step_recombination.apply(&parents.sigma, pairs, &mut offspring.sigma, rng);
        mutate(
            &mut offspring.x,
            &mut offspring.sigma,
            settings.delta_sigma(self.space.dimension()),
            rng,
        );
        let count = self.offspring.gather(|x| self.space.region.contains(x));
        if count == 0 {
            // Otherwise a run that is wedged in a corner would never spend its evaluations.
            self.space.region.pull_inside(self.offspring.individual(0).0);
        }
        count.max(1)
    }

    /// Evaluates the first `count` offspring. Until a feasible point is known, none is disqualified.
    fn evaluate(&mut self, run: &mut Run, count: usize, strict: bool) -> Result<(), Halt> {
        let (n, m) = (self.space.dimension(), self.space.ranges.len());
        let (costs, values) = (&mut self.costs[..count], &mut self.values[..count * m]);
        self.space.evaluate(run, &self.offspring.x[..count * n], costs, values)?;
        self.legal.clear();
        for (k, &cost) in costs.iter().enumerate() {
            let violation = violation(&values[k * m..][..m], &self.space.ranges);
            let fitness = Fitness::new(cost, if violation > TOLERANCE { violation } else { 0.0 });
            self.offspring.fitness[k] = fitness;
            if fitness.is_feasible() || !strict {
                self.legal.push(k);
            }
        }
        Ok(())
    }

    /// Starts afresh while the problem has been undefined at every point tried.
    fn scatter(&self, parents: &mut Population, first_sigma: &[f64], rng: &mut Stream) {
        for index in 0..parents.len() {
            let (x, sigma) = parents.individual(index);
            self.space.region.random_point(rng, x);
            sigma.copy_from_slice(first_sigma);
        }
    }
}
