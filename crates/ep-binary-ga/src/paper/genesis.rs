//! The generational loop of Grefenstette's GENESIS.

use ep_core::internal::Stream;
use ep_core::internal::text::number;
use ep_core::{Halt, Run};
use rand::RngExt;

use super::coding::Genome;
use super::crossover::two_point;
use super::mutation::flip_bits;
use super::selection::{ScalingWindow, proportional};
use super::settings::Genesis;
use super::strings::Strings;
use super::zoom::Zoom;
use crate::ranges::Range;

/// A population may take this many words: a gigabyte.
const MOST_WORDS: usize = 1 << 27;
/// Strings are decoded about this many values at a time.
const BATCH_VALUES: usize = 1 << 16;

/// Gives the cost with penalties of points that are laid end to end; infinite if one has failed.
pub(super) trait Penalised {
    fn costs(&mut self, run: &mut Run<'_>, points: &[f64], costs: &mut [f64]) -> Result<(), Halt>;
}

impl Genesis {
    /// Evolves strings over `ranges` until the run halts. The first string spells `start`.
    pub(super) fn search(
        &self,
        run: &mut Run<'_>,
        ranges: &[Range],
        start: Option<&[f64]>,
        mut penalised: impl Penalised,
    ) -> Result<(), Halt> {
        let genome = Genome::new(ranges, self.bits, self.coding);
        if self.population.saturating_mul(Strings::stride_for(genome.length())) > MOST_WORDS {
            return Err(run.give_up("the population would not fit in memory; set a smaller one"));
        }
        let mut population = Population::new(self, genome, run.rng(0));
        if let Some(start) = start {
            population.genome.encode(start, population.strings.get_mut(0));
        }
        let ending = population.evolve(run, &mut penalised);
        if run.best_cost().is_none() && population.least_cost.is_finite() {
            let fittest = number(population.least_cost * run.problem().sense().sign(), 7);
            return Err(run.give_up(format!(
                "the fittest string scored {fittest} with its penalties; \
                 the least violating point is given"
            )));
        }
        ending
    }
}

struct Population<'a> {
    settings: &'a Genesis,
    genome: Genome,
    rng: Stream,
    strings: Strings,
    costs: Vec<f64>,
    /// The strings whose cost is out of date. The others are not evaluated again.
    changed: Vec<bool>,
    previous_strings: Strings,
    previous_costs: Vec<f64>,
    least_cost: f64,
    /// Room for indices of strings, decoded points and their costs.
    chosen: Vec<usize>,
    points: Vec<f64>,
    batch_costs: Vec<f64>,
}

impl<'a> Population<'a> {
    fn new(settings: &'a Genesis, genome: Genome, mut rng: Stream) -> Self {
        let size = settings.population;
        let strings = Strings::random(size, genome.length(), &mut rng);
        let batch = (BATCH_VALUES / genome.dimension().max(1)).clamp(1, size);
        Self {
            settings,
            rng,
            previous_strings: strings.clone(),
            strings,
            costs: vec![f64::INFINITY; size],
            changed: vec![true; size],
            previous_costs: vec![f64::INFINITY; size],
            least_cost: f64::INFINITY,
            chosen: vec![0; size],
            points: vec![0.0; batch * genome.dimension()],
            batch_costs: vec![0.0; batch],
            genome,
        }
    }

    fn evolve(&mut self, run: &mut Run<'_>, penalised: &mut impl Penalised) -> Result<(), Halt> {
        let Genesis { window, elitism, dpe, dpe_threshold, dpe_generations, .. } = *self.settings;
        let dimension = self.genome.dimension();
        let mut window = ScalingWindow::new(window);
        let mut zoom = dpe.then(|| Zoom::new(dimension, dpe_threshold, dpe_generations));
        let is_open = |range: Range| (range.low, range.high) != (range.lower, range.upper);
        let open: Vec<usize> = (0..dimension).filter(|&v| is_open(self.genome.range(v))).collect();

        run.next_generation()?;
        self.evaluate(run, penalised)?;
        while self.genome.length() > 0 {
            run.next_generation()?;
            let elite = fittest(&self.costs);
            self.select(window.baseline(&self.costs));
            self.vary();
            self.evaluate(run, penalised)?;
            if elitism {
                self.keep(elite);
            }
            let zoomed =
                zoom.as_mut().is_some_and(|zoom| zoom.follow(&mut self.genome, &mut self.strings));
            if self.grow(&open) || zoomed {
                self.changed.fill(true);
                self.evaluate(run, penalised)?;
            }
        }
        Ok(())
    }

    fn select(&mut self, baseline: f64) {
        proportional(&self.costs, baseline, &mut self.chosen, &mut self.rng);
        std::mem::swap(&mut self.strings, &mut self.previous_strings);
        std::mem::swap(&mut self.costs, &mut self.previous_costs);
        for (child, &parent) in self.chosen.iter().enumerate() {
            self.strings.get_mut(child).copy_from_slice(self.previous_strings.get(parent));
            self.costs[child] = self.previous_costs[parent];
        }
    }

    fn vary(&mut self) {
        let Genesis { population, crossover_rate, mutation_rate, .. } = *self.settings;
        // The parents are in random order, so the first pairs are as good as any.
        let pairs = crossover_rate * (population / 2) as f64 + self.rng.random::<f64>();
        for first in (0..(pairs as usize).min(population / 2)).map(|pair| 2 * pair) {
            let crossed = two_point(&mut self.strings, first, &mut self.rng);
            self.changed[first..first + 2].fill(crossed);
        }
        flip_bits(&mut self.strings, mutation_rate, &mut self.changed, &mut self.rng);
    }

    fn evaluate(&mut self, run: &mut Run<'_>, penalised: &mut impl Penalised) -> Result<(), Halt> {
        let mut count = 0;
        for (index, changed) in self.changed.iter_mut().enumerate() {
            self.chosen[count] = index;
            count += usize::from(std::mem::take(changed));
        }
        let dimension = self.genome.dimension();
        // A generation costs at least one evaluation, or a frozen population would never run out.
        for batch in self.chosen[..count.max(1)].chunks(self.batch_costs.len()) {
            let points = &mut self.points[..batch.len() * dimension];
            for (&index, point) in batch.iter().zip(points.chunks_exact_mut(dimension.max(1))) {
                self.genome.decode(self.strings.get(index), point);
            }
            let costs = &mut self.batch_costs[..batch.len()];
            penalised.costs(run, points, costs)?;
            for (&index, &cost) in batch.iter().zip(&*costs) {
                self.costs[index] = cost;
                self.least_cost = self.least_cost.min(cost);
            }
        }
        Ok(())
    }

    /// Elitism: the previous generation's best takes the last place unless it has been matched.
    fn keep(&mut self, elite: usize) {
        let (cost, last) = (self.previous_costs[elite], self.costs.len() - 1);
        if self.costs.iter().all(|&other| other > cost) {
            self.strings.get_mut(last).copy_from_slice(self.previous_strings.get(elite));
            self.costs[last] = cost;
        }
    }

    /// Widens the ranges without a bound that the fittest string presses against.
    fn grow(&mut self, open: &[usize]) -> bool {
        if open.is_empty() {
            return false;
        }
        let (best, mut grown) = (fittest(&self.costs), false);
        for &variable in open {
            let mut range = self.genome.range(variable);
            if range.grow(self.genome.value(variable, self.strings.get(best))) {
                self.genome.set_range(variable, range, &mut self.strings);
                grown = true;
            }
        }
        grown
    }
}

fn fittest(costs: &[f64]) -> usize {
    let least = costs.iter().fold(f64::INFINITY, |least, &c| if c < least { c } else { least });
    costs.iter().position(|&cost| cost == least).unwrap_or(0)
}
