//! The tuned Genocop: a population of local minima, and operators suited to each kind of objective.

mod adaptation;
mod edges;
mod population;
mod schedule;
mod trend;
mod variation;
mod vertices;

use ep_core::Halt;
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use crate::gradient::{COARSE, Descent, Progress};
use crate::space::{Point, Space};
use crate::tableau::Tableau;
use adaptation::Adaptation;
use population::Population;
use schedule::{Finding, Operator, Schedule};
use trend::Trend;
use vertices::Vertices;

/// The relative accuracy to which a new best point is taken.
const FINE: f64 = 1e-14;
/// A descent is dropped when, at its recent pace, it is this many iterations behind the best point.
const HOPELESS: f64 = 60.0;

/// What a user may change. The search adapts all else by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    population: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { population: 40 }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), String> {
        let is_valid = (1..=10_000).contains(&self.population);
        is_valid.then_some(()).ok_or_else(|| "the population must be from 1 to 10,000".to_owned())
    }
}

/// Searches until a budget ends.
pub(crate) fn search(
    space: &mut Space,
    tableau: Tableau,
    settings: &Settings,
    rng: impl Rng,
) -> Result<(), Halt> {
    let polytope = adaptation::polytope(space.region());
    let mut search = Search {
        vertices: Vertices::new(&tableau),
        tableau,
        rng,
        population: Population::new(settings.population),
        trend: polytope.as_ref().and_then(Trend::new),
        adaptation: polytope.as_ref().map(Adaptation::new),
        schedule: Schedule::new(space.region().dimension()),
        polished: f64::INFINITY,
    };
    let start = space.start().unwrap_or_else(|| space.region().centre().to_vec());
    let start = space.evaluate(start)?;
    let finding = search.refine(space, start, 0.3)?;
    search.schedule.note(finding);
    loop {
        space.next_generation()?;
        let operator = search.schedule.next();
        let (spent, best) = (space.evaluations(), space.best().cost);
        search.apply(space, operator)?;
        let evaluations = space.evaluations() - spent;
        let improved = is_clearly_below(space.best().cost, best);
        search.schedule.charge(operator, evaluations, improved);
        if improved {
            search.tableau.move_to(space.region(), &space.best().z);
            search.schedule.note_best(search.tableau.is_at_vertex());
        }
    }
}

fn is_clearly_below(cost: f64, other: f64) -> bool {
    cost + 1e-9 * cost.abs() < other
}

struct Search<'a, R> {
    tableau: Tableau,
    rng: R,
    population: Population,
    vertices: Vertices,
    adaptation: Option<Adaptation<'a>>,
    trend: Option<Trend<'a>>,
    schedule: Schedule,
    /// The cost of the last point that was taken to full accuracy.
    polished: f64,
}

impl<R: Rng> Search<'_, R> {
    fn apply(&mut self, space: &mut Space, operator: Operator) -> Result<(), Halt> {
        match operator {
            Operator::Restart => return self.restart(space),
            Operator::Recombination => {
                let Some(child) = variation::recombine(space, &self.population, &mut self.rng)?
                else {
                    return self.restart(space);
                };
                return self.refine(space, child, 0.03).map(drop);
            }
            Operator::EdgeWalk => self.walk(space)?,
            Operator::Scan => variation::scan(space, &mut self.tableau, &mut self.rng)?,
            Operator::Trend => {
                let Some(trend) = &mut self.trend else {
                    self.schedule.retire(operator);
                    return Ok(());
                };
                if let Some(lowest) = trend.advance(space, &mut self.tableau, &mut self.rng)? {
                    let start = space.evaluate(lowest)?;
                    self.refine(space, start, 0.01)?;
                }
            }
            Operator::Adaptation => {
                let Some(adaptation) = &mut self.adaptation else {
                    self.schedule.retire(operator);
                    return Ok(());
                };
                let Some(point) = adaptation.advance(space, &mut self.rng)? else { return Ok(()) };
                self.population.admit(space.region(), point);
            }
        }
        if is_clearly_below(space.best().cost, self.polished) {
            self.refine(space, space.best().clone(), 0.01)?;
        }
        Ok(())
    }

    /// Refines a random point, which is sometimes on or near a vertex.
    fn restart(&mut self, space: &mut Space) -> Result<(), Halt> {
        let z = if self.rng.random_bool(0.5) {
            edges::near_vertex(space, &mut self.tableau, 0.7, &mut self.rng)?
        } else {
            space.random_point(&mut self.rng)
        };
        let start = space.evaluate(z)?;
        let first_step = 0.5 * 0.1_f64.powf(self.rng.random());
        // Only a restart is a fair sample of the objective: the other operators favour known minima.
        let finding = self.refine(space, start, first_step)?;
        self.schedule.note(finding);
        Ok(())
    }

    /// Leaves a member along a few random edges, and climbs down from there.
    fn walk(&mut self, space: &mut Space) -> Result<(), Halt> {
        let parent = self.population.select(&mut self.rng).unwrap_or(space.best());
        let bar = parent.cost;
        self.tableau.restart_at(space.region(), &parent.z);
        let count = 1 + (self.tableau.columns() as f64).min(40.0).powf(self.rng.random()) as usize;
        self.vertices.wander(space, &mut self.tableau, count, &mut self.rng)?;
        let point = self.vertices.climb(space, &mut self.tableau, None, bar, &mut self.rng)?;
        self.population.admit(space.region(), point);
        Ok(())
    }

    /// Descends from `start`, tries the neighbours of a vertex, and admits the result.
    fn refine(
        &mut self,
        space: &mut Space,
        start: Point,
        first_step: f64,
    ) -> Result<Finding, Halt> {
        let mut descent = Descent::new(start, first_step, COARSE);
        let progress = self.descend(space, &mut descent)?;
        self.tableau.restart_at(space.region(), &descent.point().z);
        let at_vertex = self.tableau.is_at_vertex();
        if is_clearly_below(descent.point().cost, self.polished) {
            if !at_vertex {
                descent.sharpen(FINE);
                self.descend(space, &mut descent)?;
            }
            self.polished = descent.point().cost;
        }
        let mut point = descent.point().clone();
        if at_vertex {
            point = self.vertices.climb(
                space,
                &mut self.tableau,
                Some(point.cost),
                self.population.bar(),
                &mut self.rng,
            )?;
        }
        let is_known = self.population.twin(space.region(), &point.z, 0.05).is_some();
        let is_first = self.population.members().is_empty();
        self.population.admit(space.region(), point);
        Ok(match progress {
            _ if at_vertex => Finding::Vertex,
            Progress::Stalled => Finding::Kink,
            _ if is_known || is_first => Finding::Familiar,
            _ => Finding::Valley,
        })
    }

    /// Iterates until the descent ends, falls hopelessly behind, or nears a known minimum.
    fn descend(&mut self, space: &mut Space, descent: &mut Descent) -> Result<Progress, Halt> {
        let mut costs = vec![descent.point().cost];
        while costs.len() < 100 + 5 * self.tableau.columns() {
            let progress = descent.iterate(space, &mut self.tableau)?;
            if progress != Progress::Moved {
                return Ok(progress);
            }
            let Point { z, cost } = descent.point();
            let twin = self.population.twin(space.region(), z, 0.01);
            if twin.is_some_and(|twin| self.population.members()[twin].cost <= *cost) {
                return Ok(Progress::Converged);
            }
            costs.push(*cost);
            if let [.., earlier, _, _] = costs[..]
                && HOPELESS * (earlier - cost) / 2.0 < cost - space.best().cost
            {
                return Ok(Progress::Converged);
            }
        }
        Ok(Progress::Stalled)
    }
}
