//! A feasibility pump with weights, for a first feasible point.
//!
//! The master's relaxation is drawn towards whole values of the integers. Each that it does not
//! reach pulls harder, until it is reached or the whole value on the other side is the cheaper one.
//! Branch and bound has no guide where every relaxation is feasible until the last few integers, as
//! in a tight packing. This keeps all of them in play.

use ep_core::internal::presolve::{BranchAndBound, Limits, LinearProgram, time_left};
use ep_core::{Halt, Run};
use rand::{Rng, RngExt};

use super::Breeder;
use super::outer::Outer;
use crate::tuned::approximation::{Master, Misses, Scope};
use crate::tuned::linear::SETUP_WORK;
use crate::tuned::model::WHOLE;
use crate::tuned::ranking::Member;

/// The work of one turn. The next goes on from there.
const TURN_WORK: u64 = 20_000_000;
/// The logarithm of a weight rises by a draw from this range, and all fade by this factor.
const RISE: std::ops::Range<f64> = 0.1..0.6;
const FADING: f64 = 0.99;
/// The rise grows by this share for each step that has changed no target. Otherwise a tiny miss
/// would be handed from one integer to the next for ever.
const IMPATIENCE: f64 = 0.5;
/// How often an integer at a whole value is let move to its other side, where it has one.
const TURN_ROUND: f64 = 0.2;
/// The rounds of tangents that a point with whole integers must survive to be refined.
const ROUNDS: usize = 8;

pub(super) struct Pump {
    master: Master,
    program: LinearProgram,
    pulls: Vec<Pull>,
    /// The steps since a target last changed.
    idle: u32,
}

/// What draws one integer to a whole value.
struct Pull {
    variable: usize,
    bounds: (f64, f64),
    /// For now the integer lies between this and the next whole number.
    floor: f64,
    target: f64,
    /// The logarithms of the weights towards an even number, and an odd one.
    strengths: [f64; 2],
}

fn parity(whole: f64) -> usize {
    usize::from(whole % 2.0 != 0.0)
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= WHOLE
}

impl Pull {
    fn weight(&self, target: f64) -> f64 {
        self.strengths[parity(target)].exp()
    }

    /// Aims at the cheaper whole number beside `value`, and tells whether that is a new one.
    fn aim(&mut self, value: f64, rng: &mut impl Rng) -> bool {
        if !is_whole(value) || self.floor.is_nan() || rng.random_bool(TURN_ROUND) {
            let floor = match is_whole(value) {
                true => value.round() - f64::from(rng.random::<bool>()),
                false => value.floor(),
            };
            self.floor = floor.min(self.bounds.1 - 1.0).max(self.bounds.0);
        }
        let price = |target: f64| self.weight(target) * (value - target).abs();
        let target = self.floor + f64::from(price(self.floor + 1.0) < price(self.floor));
        std::mem::replace(&mut self.target, target) != target
    }
}

impl Pump {
    fn new(master: Master, rng: &mut impl Rng) -> Self {
        let program = BranchAndBound::new(&master.system, &master.costs).relaxation();
        let pulls = master.integers.iter().map(|&variable| Pull {
            variable,
            bounds: program.bounds(variable),
            floor: f64::NAN,
            target: f64::NAN,
            strengths: [rng.random(), rng.random()],
        });
        let pulls: Vec<Pull> = pulls.filter(|pull| pull.bounds.0 < pull.bounds.1).collect();
        Self { master, program, pulls, idle: 0 }
    }

    /// Sets the next relaxation's cost from the optimum of the last.
    fn pull(&mut self, point: &[f64], rng: &mut impl Rng) {
        let mut has_moved = false;
        for pull in &mut self.pulls {
            has_moved |= pull.aim(point[pull.variable], rng);
        }
        let (is_stalled, rise) = (!has_moved, 1.0 + IMPATIENCE * f64::from(self.idle));
        let mut costs = self.master.costs.clone();
        for pull in &mut self.pulls {
            let value = point[pull.variable];
            if is_stalled {
                pull.strengths = pull.strengths.map(|strength| FADING * strength);
                if (value - pull.target).abs() > WHOLE {
                    pull.strengths[parity(pull.target)] += rise * rng.random_range(RISE);
                    has_moved |= pull.aim(value, rng);
                }
            }
            let way = if pull.target == pull.floor { 1.0 } else { -1.0 };
            costs[pull.variable] += way * pull.weight(pull.target);
            self.program.set_bounds(pull.variable, pull.floor, pull.floor + 1.0);
        }
        self.program.set_cost(&costs);
        self.idle = if has_moved { 0 } else { self.idle + 1 };
    }
}

impl Breeder<'_> {
    /// Pumps for one turn, and returns a child if that ends at whole integers.
    pub(super) fn pumped_child(
        &mut self,
        run: &mut Run<'_>,
        outer: &mut Outer<'_>,
        parent: &Member,
    ) -> Result<Option<Member>, Halt> {
        let mut pump = outer.pump.take().unwrap_or_else(|| {
            let bounds = self.outer_bounds(outer, &parent.x);
            let scope = Scope {
                bounds: &bounds,
                centre: &parent.x,
                misses: Misses::LocalOnly,
                is_linearised: false,
            };
            let master = outer.approximation.master(&scope);
            self.work += SETUP_WORK * master.size as f64;
            Pump::new(master, &mut self.rng)
        });
        let (end, mut rounds) = (self.work_done(run) + TURN_WORK as f64, 0);
        while self.work_done(run) < end || rounds > 0 {
            let (point, effort) =
                pump.program.approximate(Limits::new(&time_left(run)).work(TURN_WORK));
            self.charge(run, effort)?;
            let mut point = match point {
                Some(point) => point,
                None if effort.work >= TURN_WORK => break,
                None => return Ok(None),
            };
            let are_whole = pump.pulls.iter().all(|pull| is_whole(point[pull.variable]));
            rounds = if are_whole { rounds + 1 } else { 0 };
            if rounds > 0 {
                pump.master.complete(&mut point);
                let rows = outer.approximation.cuts(&pump.master, &point, &point);
                if rows.is_empty() || rounds > ROUNDS {
                    let x = self.model.admissible_point(&point[..parent.x.len()]);
                    return self.refined_or_plain(run, x).map(Some);
                }
                self.work += pump.master.size as f64;
                pump.program.add_rows(rows);
            }
            pump.pull(&point, &mut self.rng);
        }
        outer.pump = Some(pump);
        Ok(None)
    }
}
