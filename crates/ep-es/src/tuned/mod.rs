//! The tuned strategy: CMA-ES, multistart and basin hopping share a budget, and SQP refines what
//! each of them finds.

mod basin_hopping;
mod mutation;
mod refinement;
mod settings;

pub(crate) use settings::Settings;

use basin_hopping::BasinHopping;
use ep_core::internal::Stream;
use ep_core::internal::numeric::{Ending, LocalMinimum, Objective, Sqp};
use ep_core::internal::search::{Multistart, Restarts, Schedule, Space, search_under_noise};
use ep_core::{Halt, Run};
use rand::RngExt;
use refinement::{Refiner, Scaling};

/// The refinement's dense matrices take too much memory and time above this many coordinates, or
/// this many entries in the constraints' gradients.
const LARGEST_REFINED: (usize, usize) = (2_000, 20_000_000);
/// The evaluations, for each variable, after which CMA-ES lets the other operators have a turn.
const STRETCH: u64 = 400;
/// It leaves this share of the remaining budget for refining its result.
const RESERVE: f64 = 0.2;
/// The share of the budget after which CMA-ES must have had a turn.
const OVERDUE: f64 = 0.3;
/// The share of the budget after which a new best point is polished at once.
const CLOSING: f64 = 0.9;
/// The weight of the operator that last improved the best point, against 1 for the others.
const LEADER_WEIGHT: f64 = 8.0;
const POLISH_WEIGHT: f64 = 0.5;
/// That of exact derivatives, which make each evaluation go further.
const INTERIOR_POINT_WEIGHT: f64 = 2.0;
/// The share of restarts that begin orders of magnitude below the variables' ranges.
const SMALL_STARTS: f64 = 0.3;
/// First steps, as shares of the ranges: from a point that may be anywhere, and from a good one.
const LONG_STEP: f64 = 0.5;
const SHORT_STEP: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    /// Refinement of the best point to full precision.
    Polish,
    /// Refinement of a random point.
    Restart,
    /// Refinement of a mutant of a local minimum.
    BasinHopping,
    /// A stretch of CMA-ES.
    Adaptation,
    /// An interior-point refinement of formulas.
    InteriorPoint,
}

const OPERATORS: [Operator; 5] = [
    Operator::Polish,
    Operator::Restart,
    Operator::BasinHopping,
    Operator::Adaptation,
    Operator::InteriorPoint,
];
/// The evaluations, for each variable, before each operator's first turn. Smooth problems are
/// usually solved by then.
const DELAYS: [f64; 5] = [0.0, 0.0, 10.0, 40.0, 20.0];

pub(crate) fn search(settings: &Settings, run: &mut Run, mut rng: Stream) -> Result<(), Halt> {
    let mut multistart = if settings.refine { Multistart::begin(run)? } else { None };
    if let Some(multistart) = &mut multistart {
        if multistart.is_smooth() && Multistart::suffices_for(run.problem()) {
            return multistart.search(run, &mut rng);
        }
        multistart.lead(run, &mut rng)?;
    }
    let Some(space) = &mut Space::open(run)? else { return Ok(()) };
    if space.run.is_noisy() {
        return search_under_noise(space, &mut rng);
    }
    if let Some(found) = multistart.as_ref().and_then(Multistart::best) {
        space.point_from_full(found)?;
    }
    let (n, m) = (space.dimension(), space.limits().len());
    let mut restarts = Restarts::new(settings.initial_step, settings.population);
    if !settings.refine || n > LARGEST_REFINED.0 || n * m > LARGEST_REFINED.1 {
        loop {
            adapt(&mut restarts, space, &mut rng)?;
            space.widen();
        }
    }
    let mut search = Search {
        rng,
        restarts,
        multistart: multistart.filter(Multistart::is_smooth),
        hopping: BasinHopping::new(space.best().clone()),
        refiner: Refiner::default(),
        leader: Operator::Restart,
        is_polished: false,
        has_adapted: false,
    };
    let mut schedule = Schedule::new(1.0, DELAYS.map(|delay| delay * n as f64));
    search.begin(space)?;
    loop {
        space.widen();
        space.next_generation()?;
        let turn = schedule.next(search.weights(space.run.progress()));
        let effort = space.effort();
        search.take_turn(OPERATORS[turn], space)?;
        schedule.charge(turn, (space.effort() - effort + 1) as f64);
    }
}

/// Runs CMA-ES for a stretch, and returns its mean.
fn adapt(restarts: &mut Restarts, space: &mut Space, rng: &mut Stream) -> Result<Vec<f64>, Halt> {
    let last = space.effort() + STRETCH * space.dimension() as u64;
    let latest = 1.0 - RESERVE * (1.0 - space.run.progress());
    let stretch = restarts.advance(space, rng, |space| {
        space.next_generation()?;
        Ok(space.effort() >= last || space.run.progress() >= latest)
    });
    Ok(stretch?.mean)
}

struct Search<'a> {
    rng: Stream,
    restarts: Restarts,
    multistart: Option<Multistart<'a>>,
    hopping: BasinHopping,
    refiner: Refiner,
    leader: Operator,
    is_polished: bool,
    has_adapted: bool,
}

impl Search<'_> {
    fn begin(&mut self, space: &mut Space) -> Result<(), Halt> {
        space.next_generation()?;
        let (x, first_step) = match space.start() {
            Some(given) => (given, SHORT_STEP),
            None => (space.random_point(&mut self.rng), LONG_STEP),
        };
        let found = self.refine(x, first_step, Scaling::ByRange, space)?;
        self.hopping.offer(found, space);
        Ok(())
    }

    fn weights(&self, progress: f64) -> [f64; 5] {
        let urgent = match () {
            () if !self.is_polished && progress > CLOSING => Some(Operator::Polish),
            () if !self.has_adapted && progress > OVERDUE => Some(Operator::Adaptation),
            () => None,
        };
        OPERATORS.map(|operator| match operator {
            _ if urgent.is_some() => f64::from(urgent == Some(operator)),
            Operator::InteriorPoint => INTERIOR_POINT_WEIGHT * f64::from(self.multistart.is_some()),
            Operator::Polish if self.is_polished => 0.0,
            Operator::Polish => POLISH_WEIGHT,
            Operator::BasinHopping | Operator::Adaptation if operator == self.leader => {
                LEADER_WEIGHT
            }
            _ => 1.0,
        })
    }

    fn take_turn(&mut self, operator: Operator, space: &mut Space) -> Result<(), Halt> {
        let (standing, before) = (space.best_standing(), space.best().x.clone());
        let found = match operator {
            Operator::Polish => Some(self.refiner.polish(space)?),
            Operator::Restart => Some(self.restart(space)?),
            Operator::BasinHopping => self.hopping.step(&self.refiner, space, &mut self.rng)?,
            Operator::InteriorPoint => self.refine_exactly(space)?,
            Operator::Adaptation => {
                let mut mean = adapt(&mut self.restarts, space, &mut self.rng)?;
                space.move_inside(&mut mean)?;
                Some(self.refine(mean, SHORT_STEP / 2.0, Scaling::ByRange, space)?)
            }
        };
        if let Some(found) = found {
            self.hopping.offer(found, space);
        }
        let has_improved = space.best_standing().clearly_beats(standing);
        if has_improved && operator != Operator::Polish {
            // If refinement has stopped short of this valley's floor, the valley is rough.
            let is_new_valley = space.are_apart(&before, &space.best().x);
            self.leader = if is_new_valley { operator } else { Operator::Adaptation };
        }
        // A polish that gains much, as along a kink, is worth repeating.
        self.is_polished = !has_improved && (self.is_polished || operator == Operator::Polish);
        if let Some(multistart) = &mut self.multistart
            && let Some(cost) = space.best_standing().feasible_cost().filter(|_| has_improved)
        {
            multistart.offer(&space.expanded(&space.best().x), cost);
        }
        self.has_adapted |= operator == Operator::Adaptation;
        Ok(())
    }

    fn refine_exactly(&mut self, space: &mut Space) -> Result<Option<LocalMinimum>, Halt> {
        let Some(multistart) = &mut self.multistart else { return Ok(None) };
        let found = multistart.turn(space.run, &mut self.rng)?;
        let multipliers = found.multipliers.iter().map(|multiplier| multiplier.abs()).collect();
        let ending = if found.has_converged { Ending::Converged } else { Ending::Stalled };
        Ok(Some(LocalMinimum { point: space.point_from_full(&found.x)?, multipliers, ending }))
    }

    fn restart(&mut self, space: &mut Space) -> Result<LocalMinimum, Halt> {
        if self.rng.random_bool(SMALL_STARTS) {
            let x = space.small_point(&mut self.rng)?;
            return self.refine(x, refinement::STEP_BY_VALUE, Scaling::ByValue, space);
        }
        let (x, first_step) =
            (space.random_point(&mut self.rng), SHORT_STEP.powf(self.rng.random()));
        self.refine(x, first_step, Scaling::ByRange, space)
    }

    fn refine(
        &mut self,
        x: Vec<f64>,
        first_step: f64,
        scaling: Scaling,
        space: &mut Space,
    ) -> Result<LocalMinimum, Halt> {
        let sqp = Sqp { first_step, rival: self.hopping.rival(space), ..Sqp::new(x.len()) };
        self.refiner.explore(sqp, space.point(x)?, scaling, space, &mut self.rng)
    }
}
