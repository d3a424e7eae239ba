//! Breeding for any problem: vary, mend the linear rows, descend, and refine what is continuous.

mod descent;
mod dive;
mod enumeration;
mod outer;
mod proposals;
mod pump;
mod refine;
mod trade;
mod turns;
mod variation;

use ep_core::internal::Stream;
use ep_core::internal::presolve::{Effort, Obstacle, can_relax, end_with, time_left};
use ep_core::internal::search::InteriorPoint;
use ep_core::{Halt, Problem, Run};
use rand::RngExt;

use super::Tuned;
use super::approximation::Approximation;
use super::linear::{brief, evaluations_of, whole_system};
use super::model::Model;
use super::population::Population;
use super::ranking::{Member, Ranker};
use super::repair::{Repairer, SHORT_CHAIN};
use enumeration::enumerate;
use outer::Outer;
use turns::Turns;

/// The population starts afresh after this many generations without progress.
const PATIENCE: usize = 12;
/// The search is over when fewer than one in `RARE` of so many proposals was a new point.
const WINDOW: u64 = 100_000;
const RARE: u64 = 200;
/// The work of drawing a neighbour, beside that for each variable; and of an evaluation, for each
/// operation and variable, and in a refinement for each entry of the rows too.
const PROPOSAL_WORK: f64 = 100.0;
const OPERATION_WORK: f64 = 0.5;
const VARIABLE_WORK: f64 = 2.0;
const REFINEMENT_WORK: f64 = 3.0;
/// How often an empty population gets a random point. It falls as the places fill.
const IMMIGRATION: f64 = 0.6;
/// A child that is no cross gets up to one mutation for so many integers, within this range.
const INTEGERS_PER_MUTATION: usize = 6;
const MOST_MUTATIONS: (usize, usize) = (2, 8);
/// A smaller relative gain is not worth a reward, or another refinement.
const LEAST_GAIN: f64 = 1e-6;
/// The work of moving a point onto the rows by branch and bound, at most.
const NEAREST_WORK: f64 = 1e7;
/// How often a descent is followed by trades.
const TRADE: f64 = 0.3;
/// How often a child by outer approximation has the best member as its parent.
const FROM_THE_BEST: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Variation,
    Dive,
    OuterApproximation,
    Pump,
}

/// Each operator's share of the work.
const SHARES: [(Operator, f64); 3] =
    [(Operator::Variation, 3.0), (Operator::Dive, 2.0), (Operator::OuterApproximation, 5.0)];
/// The pump's, until a point is feasible: under a convex model, where only the integers stand in the
/// way, and under any other.
const PUMP_SHARE: (f64, f64) = (20.0, 1.0);
/// Outer approximation's, once it is settled. Convexity is only sampled, so the search goes on.
const SETTLED_SHARE: f64 = 0.5;

struct Breeder<'a> {
    settings: &'a Tuned,
    model: &'a Model,
    rng: Stream,
    repairer: Repairer<'a>,
    ranker: Ranker<'a>,
    /// If the problem is all smooth formulas.
    interior: Option<InteriorPoint<'a>>,
    /// The points drawn so far, evaluated or not.
    proposals: u64,
    /// The immigrants that could not be mended.
    unmended: u64,
    /// Roughly the arithmetic done outside evaluations and proposals, and that of one evaluation.
    work: f64,
    work_of_evaluation: f64,
}

pub(super) fn search(settings: &Tuned, run: &mut Run<'_>, model: &Model) -> Result<(), Halt> {
    let mut breeder = Breeder {
        settings,
        model,
        rng: run.rng(0),
        repairer: Repairer::new(model),
        ranker: Ranker::new(model),
        interior: InteriorPoint::new(run.problem()).filter(InteriorPoint::is_smooth),
        proposals: 0,
        unmended: 0,
        work: 0.0,
        work_of_evaluation: work_of_evaluation(run.problem(), model),
    };
    let mut population = Population::new(model, settings.population);
    let mut start = run.start().map(|start| model.admissible_point(start));
    let dives = settings.exact && !model.integers.is_empty() && can_relax(run.problem());
    let approximates = dives && settings.improve && !model.has_rivals;
    let approximation =
        approximates.then(|| Approximation::new(run.problem(), model, &mut breeder.rng));
    let mut outer = approximation.flatten().map(|it| Outer::new(it, model.ranges.len()));
    let is_convex = outer.as_ref().is_some_and(|it| it.approximation.is_convex());
    let pump = (Operator::Pump, if is_convex { PUMP_SHARE.0 } else { PUMP_SHARE.1 });
    let mut turns = Turns::new(SHARES.into_iter().chain([pump]));
    let (mut next_enumeration, mut window) = (0, (0, 0));
    loop {
        run.next_generation()?;
        for _ in 0..settings.population {
            let operator = turns.next(|operator| match operator {
                Operator::Variation => true,
                _ if population.best().is_none() => false,
                Operator::Dive => dives,
                Operator::OuterApproximation => outer.is_some(),
                Operator::Pump => outer.is_some() && run.best_cost().is_none(),
            });
            let operator = operator.unwrap_or(Operator::Variation);
            let (before, record) = (breeder.work_done(run), run.best_cost());
            match (operator, &mut outer) {
                (Operator::Pump, Some(outer)) => {
                    if let Some((parent, _)) = population.parents(&mut breeder.rng)
                        && let Some(child) = breeder.pumped_child(run, outer, parent)?
                    {
                        population.admit(child);
                    }
                }
                (Operator::OuterApproximation, Some(outer)) => {
                    breeder.breed_outer(run, &mut population, outer)?;
                    if outer.is_settled {
                        turns.set_share(operator, SETTLED_SHARE);
                    }
                }
                (Operator::Dive, _) => breeder.breed_by_diving(run, &mut population)?,
                _ => breeder.breed(run, &mut population, start.take())?,
            }
            turns.note(operator, breeder.work_done(run) - before, has_improved(run, record));
            if settings.exact && breeder.proposals >= next_enumeration {
                next_enumeration = 4 * breeder.proposals;
                enumerate(run, model, &mut breeder.ranker, next_enumeration)?;
            }
        }
        if population.stall() > PATIENCE * settings.population.max(8) {
            if let Some(best) = population.best().filter(|best| best.rank.is_feasible())
                && settings.improve
            {
                breeder.polish(run, best.x.clone())?;
            }
            population.clear();
        }
        if breeder.proposals >= window.0 + WINDOW {
            if RARE * (run.evaluations() - window.1) < breeder.proposals - window.0 {
                return Ok(());
            }
            window = (breeder.proposals, run.evaluations());
        }
    }
}

/// Whether the run's best cost is notably below what it was.
fn has_improved(run: &Run<'_>, record: Option<f64>) -> bool {
    run.best_cost().is_some_and(|best| record.is_none_or(|it| best + LEAST_GAIN * best.abs() < it))
}

fn work_of_evaluation(problem: &Problem, model: &Model) -> f64 {
    let operations: usize = problem.formulas().iter().flatten().map(|it| it.nodes().len()).sum();
    let refinement = if model.continuous.is_empty() { 0 } else { model.size() };
    OPERATION_WORK * operations as f64
        + VARIABLE_WORK * model.ranges.len() as f64
        + REFINEMENT_WORK * refinement as f64
}

impl Breeder<'_> {
    /// Unlike time, it is the same in every run.
    fn work_done(&self, run: &Run<'_>) -> f64 {
        let of_proposal = PROPOSAL_WORK + self.model.ranges.len() as f64;
        self.work
            + self.work_of_evaluation * run.evaluations() as f64
            + of_proposal * self.proposals as f64
    }

    /// Counts a linear program's solve against the budget, and as work.
    fn charge(&mut self, run: &mut Run<'_>, effort: Effort) -> Result<(), Halt> {
        let evaluations = evaluations_of(effort);
        run.spend(evaluations);
        self.work += effort.work as f64 - evaluations as f64 * self.work_of_evaluation;
        run.poll()
    }

    /// Makes one point, from `start` if there is one, and offers it to the population.
    fn breed(
        &mut self,
        run: &mut Run<'_>,
        population: &mut Population<'_>,
        start: Option<Vec<f64>>,
    ) -> Result<(), Halt> {
        self.proposals += 1;
        let wants_immigrant = self.rng.random_bool(IMMIGRATION * population.vacancy().sqrt());
        match population.parents(&mut self.rng).filter(|_| !wants_immigrant) {
            Some((parent, mate)) => {
                self.vary(run, parent, mate);
                let mut child = self.improve(run, self.repairer.x().to_vec())?;
                if child.rank < parent.rank && self.settings.improve {
                    self.extrapolate(run, &mut child, &parent.x)?;
                }
                population.offer(child);
            }
            None => {
                let x = start.unwrap_or_else(|| variation::random_point(self.model, &mut self.rng));
                let x = self.onto_the_rows(run, &x)?;
                population.admit(self.improve(run, x)?);
            }
        }
        Ok(())
    }

    /// Offers the population the end of a dive.
    fn breed_by_diving(
        &mut self,
        run: &mut Run<'_>,
        population: &mut Population<'_>,
    ) -> Result<(), Halt> {
        let Some((parent, _)) = population.parents(&mut self.rng) else { return Ok(()) };
        let mut x = parent.x.clone();
        if run.best_cost().is_none() {
            self.redraw_culprits(run, &mut x)?;
        }
        let x = self.dive(run, x)?;
        self.repairer.load(&x);
        self.repairer.repair_thoroughly(run.clock(), &mut self.rng);
        population.admit(self.improve(run, self.repairer.x().to_vec())?);
        Ok(())
    }

    fn breed_outer(
        &mut self,
        run: &mut Run<'_>,
        population: &mut Population<'_>,
        outer: &mut Outer<'_>,
    ) -> Result<(), Halt> {
        let (Some(best), Some((parent, mate))) =
            (population.best(), population.parents(&mut self.rng))
        else {
            return Ok(());
        };
        let parent = if self.rng.random_bool(FROM_THE_BEST) { best } else { parent };
        let mate = self.rng.random_bool(self.settings.crossover_rate).then_some(&mate.x[..]);
        let child = self.outer_child(run, outer, (parent, mate), population.stall())?;
        let mut child = child.unwrap_or_else(|| parent.clone());
        if self.model.continuous.is_empty() && child.x != parent.x {
            self.descend(run, &mut child)?;
        }
        population.admit(child);
        Ok(())
    }

    /// Leaves a child in the repairer.
    fn vary(&mut self, run: &Run<'_>, parent: &Member, mate: &Member) {
        let Self { model, repairer, rng, .. } = self;
        repairer.load(&parent.x);
        if rng.random_bool(self.settings.crossover_rate) {
            variation::cross(model, repairer, &mate.x, rng);
        }
        if repairer.x() == parent.x {
            let most = (model.integers.len() / INTEGERS_PER_MUTATION)
                .clamp(MOST_MUTATIONS.0, MOST_MUTATIONS.1);
            for _ in 0..rng.random_range(1..=most) {
                variation::mutate(model, repairer, rng);
                repairer.repair(SHORT_CHAIN, rng);
            }
        }
        repairer.repair_thoroughly(run.clock(), rng);
    }

    /// A point near `x` that keeps the linear rows, if mending or branch and bound finds one.
    fn onto_the_rows(&mut self, run: &mut Run<'_>, x: &[f64]) -> Result<Vec<f64>, Halt> {
        self.repairer.load(x);
        if self.repairer.repair_thoroughly(run.clock(), &mut self.rng) || !self.settings.exact {
            return Ok(self.repairer.x().to_vec());
        }
        // Branch and bound is dear, so it is called on ever more seldom.
        self.unmended += 1;
        if self.unmended.isqrt().pow(2) == self.unmended {
            let (system, clock) = (whole_system(run.problem()), time_left(run));
            let limits = brief(&clock, self.model).work(NEAREST_WORK as u64);
            self.work += NEAREST_WORK;
            if let Some(nearest) = system.nearest(x, limits) {
                return Ok(self.model.admissible_point(&nearest));
            }
            if self.unmended == 1
                && !self.ranker.rows_were_met()
                && let Some(rows) = system.conflict(limits)
            {
                return Err(end_with(run, &Obstacle::Empty(rows)));
            }
        }
        Ok(self.repairer.x().to_vec())
    }

    fn improve(&mut self, run: &mut Run<'_>, x: Vec<f64>) -> Result<Member, Halt> {
        if !self.settings.improve {
            return self.ranker.member(run, x);
        }
        // The continuous variables go first, or the descent would just undo a change of integers.
        let mut member = match self.refine(run, &x)? {
            Some(refined) => refined,
            None => self.ranker.member(run, x)?,
        };
        let before = member.rank;
        self.descend(run, &mut member)?;
        let may_trade = self.settings.exact
            && !self.model.integers.is_empty()
            && !run.problem().nonlinear_ranges().is_empty();
        if may_trade && member.rank.is_feasible() && self.rng.random_bool(TRADE) {
            while let Some(traded) = self.trade(run, &member)? {
                member = traded;
            }
        }
        if member.rank.beats(&before, LEAST_GAIN)
            && let Some(refined) = self.refine(run, &member.x)?
            && refined.rank < member.rank
        {
            member = refined;
        }
        Ok(member)
    }
}
