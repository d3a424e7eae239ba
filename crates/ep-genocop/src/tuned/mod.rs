//! The tuned Genocop: a population of local minima, and operators suited to each kind of objective.

mod conjugate;
mod descent;
mod edges;
mod line_scan;
mod population;
mod surrogate;
mod variation;
mod vertices;
mod weights;

use ep_core::internal::Stream;
use ep_core::internal::numeric::{Objective, Point};
use ep_core::internal::presolve::{System, solve_linear};
use ep_core::internal::search::{Multistart, Restarts, Schedule, Space, search_under_noise};
use ep_core::{Halt, Run};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::paper;
use crate::tableau::Tableau;
use population::Population;
use surrogate::Surrogate;
use vertices::Vertices;
use weights::{Landscape, OPERATORS, Operator};

/// Smooth formulas of more variables are left to the interior-point search, as a tableau is slow.
const LARGEST_FOR_FORMULAS: usize = 2_000;
/// A relative gain that rounding does not explain.
const CLEAR_GAIN: f64 = 1e-9;
/// A turn that finds a new best point is charged only this share of its effort.
const REWARD: f64 = 0.05;
/// A turn among known vertices costs no evaluation, but takes time and finds nothing. It is charged
/// this many typical turns, and any other at least the inverse.
const IDLE_CHARGE: f64 = 4.0;
/// Above this many coordinates, repairing the samples of CMA-ES takes longer than it is worth.
const LARGEST_ADAPTED: usize = 300;
/// Its deviation at a restart, as a share of each range, and the evaluations of its turn.
const ADAPTATION_STEP: f64 = 0.2;
const ADAPTATION_TURN: u64 = 100;
/// First steps, as shares of the ranges: from the centre, from a child, and from a good point.
const LONG_STEP: f64 = 0.3;
const CHILD_STEP: f64 = 0.03;
const SHORT_STEP: f64 = 0.01;
/// A restart takes a first step between these.
const RESTART_STEPS: (f64, f64) = (0.05, 0.5);
/// The share of restarts that begin orders of magnitude below the variables' ranges. It is a
/// third of this while the best point is a vertex.
const SMALL_STARTS: f64 = 0.15;
/// Half of the others begin at least this share of the way to a vertex.
const NEAR_VERTEX: f64 = 0.7;
/// The most edges along which the vertex search leaves a member.
const LONGEST_WALK: usize = 40;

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
pub(crate) fn search(run: &mut Run, settings: &Settings, mut rng: Stream) -> Result<(), Halt> {
    solve_linear(run, &System::of(run.problem()))?;
    let mut found = None;
    if Multistart::suffices_for(run.problem())
        && let Some(mut multistart) = Multistart::begin(run)?
    {
        if multistart.is_smooth() && run.problem().dimension() > LARGEST_FOR_FORMULAS {
            return multistart.search(run, &mut rng);
        }
        found = multistart.best().map(<[f64]>::to_vec);
    }
    let Some(space) = &mut Space::open(run)? else { return Ok(()) };
    if space.run.is_noisy() {
        return search_under_noise(space, &mut rng);
    }
    let Some(tableau) = Tableau::new(space.region()) else {
        // The published operators need only the sparse rows.
        return paper::search(space, &paper::Settings::default(), rng);
    };
    let start = match found {
        Some(found) => space.point_from_full(&found)?,
        None => {
            space.point_inside(space.start().unwrap_or_else(|| space.region().centre().to_vec()))?
        }
    };
    let mut search = Search {
        vertices: Vertices::new(&tableau),
        tableau,
        rng,
        population: Population::new(settings.population),
        surrogate: Surrogate::new(space),
        restarts: Restarts::new(ADAPTATION_STEP, None),
        landscape: Landscape::default(),
        polished: f64::INFINITY,
    };
    // Two gradients.
    let typical_turn = 2.0 * (space.dimension() + 1).next_multiple_of(space.batch()) as f64;
    let mut schedule = Schedule::new(typical_turn, [0.0; OPERATORS.len()]);
    let finding = search.descend(space, start, LONG_STEP)?;
    search.landscape.note(finding);
    loop {
        space.widen();
        space.next_generation()?;
        let (effort, Point { x: before, cost: best, .. }) = (space.effort(), space.best().clone());
        let turn = schedule.next(OPERATORS.map(|operator| match operator {
            Operator::Surrogate if search.surrogate.is_none() => 0.0,
            Operator::Adaptation if space.dimension() > LARGEST_ADAPTED => 0.0,
            _ => search.landscape.weight(operator, effort as f64 / typical_turn),
        }));
        search.apply(space, OPERATORS[turn])?;
        let mut charge = match space.effort() - effort {
            0 => typical_turn * IDLE_CHARGE,
            spent => (spent as f64).max(typical_turn / IDLE_CHARGE),
        };
        let has_moved = space.are_apart(&before, &space.best().x);
        search.landscape.note_turn(OPERATORS[turn], charge / typical_turn, has_moved);
        if is_clearly_below(space.best().cost, best) {
            charge *= REWARD;
            search.tableau.move_to(space.region(), &space.best().x);
            search.landscape.best_is_vertex = search.tableau.is_at_vertex();
        }
        schedule.charge(turn, charge);
    }
}

fn is_clearly_below(cost: f64, other: f64) -> bool {
    cost + CLEAR_GAIN * cost.abs() < other
}

struct Search {
    tableau: Tableau,
    rng: Stream,
    population: Population,
    vertices: Vertices,
    restarts: Restarts,
    surrogate: Option<Surrogate>,
    landscape: Landscape,
    /// The cost of the last point that was taken to full accuracy.
    polished: f64,
}

impl Search {
    fn apply(&mut self, space: &mut Space, operator: Operator) -> Result<(), Halt> {
        match operator {
            Operator::Restart => return self.restart(space),
            Operator::Recombination => {
                return match variation::recombine(space, &self.population, &mut self.rng)? {
                    Some(child) => self.descend(space, child, CHILD_STEP).map(drop),
                    None => self.restart(space),
                };
            }
            Operator::VertexSearch => self.search_vertices(space)?,
            Operator::CoordinateSearch => {
                variation::search_coordinates(space, &mut self.tableau, &mut self.rng)?;
            }
            Operator::LineScan => {
                let before = space.best().clone();
                line_scan::scan_lines(space, &mut self.tableau, &mut self.rng)?;
                self.landscape.note_scan(space.are_apart(&before.x, &space.best().x));
            }
            Operator::Surrogate => {
                if let Some(surrogate) = &mut self.surrogate
                    && let Some(start) =
                        surrogate.advance(space, &mut self.tableau, &mut self.rng)?
                {
                    let start = space.point_inside(start)?;
                    self.descend(space, start, SHORT_STEP)?;
                }
            }
            Operator::Adaptation => {
                let last = space.effort() + ADAPTATION_TURN;
                let stretch = self
                    .restarts
                    .advance(space, &mut self.rng, |space| Ok(space.effort() >= last))?;
                self.landscape.seems_convex = !self.restarts.has_hills();
                let Some(result) = stretch.result else { return Ok(()) };
                self.population.admit(space.region(), result);
            }
        }
        if is_clearly_below(space.best().cost, self.polished) {
            self.descend(space, space.best().clone(), SHORT_STEP)?;
        }
        Ok(())
    }

    fn restart(&mut self, space: &mut Space) -> Result<(), Halt> {
        if self
            .rng
            .random_bool(SMALL_STARTS / if self.landscape.best_is_vertex { 3.0 } else { 1.0 })
        {
            return self.restart_by_value(space);
        }
        let x = match self.rng.random() {
            true => edges::near_vertex(space, &mut self.tableau, NEAR_VERTEX, &mut self.rng)?,
            false => space.random_point(&mut self.rng),
        };
        let start = space.point_inside(x)?;
        let (shortest, longest) = RESTART_STEPS;
        let first_step = longest * (shortest / longest).powf(self.rng.random());
        // Only a restart is a fair sample of the objective: the other operators favour known minima.
        let finding = self.descend(space, start, first_step)?;
        self.landscape.note(finding);
        Ok(())
    }

    /// Leaves a member along a few random edges, and descends over the vertices from there.
    fn search_vertices(&mut self, space: &mut Space) -> Result<(), Halt> {
        let parent = self.population.select(&mut self.rng).unwrap_or(space.best());
        let threshold = parent.cost;
        self.tableau.restart_at(space.region(), &parent.x);
        let longest = self.tableau.columns().min(LONGEST_WALK) as f64;
        let edges = 1 + longest.powf(self.rng.random()) as usize;
        self.vertices.perturb(space, &mut self.tableau, edges, &mut self.rng)?;
        let point =
            self.vertices.descend(space, &mut self.tableau, None, threshold, &mut self.rng)?;
        self.population.admit(space.region(), point);
        Ok(())
    }
}
