//! EP5 (section 4.6): GENESIS on six of problem P's flows, with six penalties tuned to P.

use ep_core::internal::paper::problem_p;
use ep_core::internal::settings;
use ep_core::{Error, Halt, Preset, Problem, Refusal, Run, Solver};
use serde::{Deserialize, Serialize};

use super::genesis::Penalised;
use super::settings::Genesis;
use crate::ranges::Range;
use crate::require;

const LANES: usize = 12;
/// Where `y1` to `y6` lie among P's flows, read row by row.
const FREE: [usize; 6] = [0, 1, 2, 4, 5, 6];
/// Where the flows that `p1` to `p6` keep from going negative lie.
const DETERMINED: [usize; 6] = [3, 7, 8, 9, 10, 11];
/// A flow this small is rounding, and must not pay the fixed charge.
const DUST: f64 = 1e-12;
/// Two lanes' costs are compared at this many flows.
const PROBES: u32 = 61;

/// The paper's EP5, which accepts its problem P and nothing else. It has one preset.
///
/// P is known by its supplies, demands and costs, whatever the sites' names and order.
#[derive(Clone, Debug, Default)]
pub struct Ep5(Settings);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Settings {
    #[serde(flatten)]
    genesis: Genesis,
    c1: f64,
    c2: f64,
    c3: f64,
    c4: f64,
    c5: f64,
    c6: f64,
    w1: f64,
    w2: f64,
    w3: f64,
    w4: f64,
    w5: f64,
    w6: f64,
}

impl Default for Settings {
    fn default() -> Self {
        let [c1, c2, c3, c4, c5, c6] = [2.5, 0.3, 5.0, 5.0, 0.2, 0.1];
        let [w1, w2, w3, w4, w5, w6] = [2.0, 1.3, 2.5, 2.0, 1.3, 2.0];
        Self { genesis: Genesis::default(), c1, c2, c3, c4, c5, c6, w1, w2, w3, w4, w5, w6 }
    }
}

impl Settings {
    /// Each penalty's `c` and `w`.
    fn weights(&self) -> [(f64, f64); 6] {
        let Self { c1, c2, c3, c4, c5, c6, w1, w2, w3, w4, w5, w6, .. } = *self;
        [(c1, w1), (c2, w2), (c3, w3), (c4, w4), (c5, w5), (c6, w6)]
    }

    fn validate(&self) -> Result<(), String> {
        self.genesis.validate()?;
        let mut weights = self.weights().into_iter().flat_map(|(c, w)| [c, w]);
        weights.try_for_each(|weight| require("a weight", weight, 0.0..=1e15))
    }
}

impl Solver for Ep5 {
    fn name(&self) -> &str {
        "ep5"
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        lanes_of_p(problem).map(drop).map_err(|difference| {
            Refusal::new(format!("it is not the paper's problem P, as {difference}"))
        })
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let problem = run.problem();
        let lanes = lanes_of_p(problem).map_err(|difference| run.give_up(difference))?;
        let free = FREE.map(|flow| lanes[flow]);
        let ranges = free.map(|lane| Range::new((0.0, problem.upper()[lane]), false, 0.0));
        let start = run.start().map(|plan| free.map(|lane| plan[lane]));
        let penalties = Penalties { weights: self.0.weights(), lanes, plans: Vec::new() };
        self.0.genesis.search(run, &ranges, start.as_ref().map(|y| &y[..]), penalties)
    }

    fn preset(&self) -> Preset {
        Preset::Paper
    }

    fn settings(&self) -> Vec<(String, String)> {
        settings::list(&self.0)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        settings::assign(&mut self.0, key, value, Settings::validate)
    }

    fn default_evaluations(&self, _: &Problem) -> u64 {
        super::EVALUATIONS
    }
}

/// The problem's lane for each of P's, or how it differs from P.
fn lanes_of_p(problem: &Problem) -> Result<[usize; LANES], &'static str> {
    let given = problem.transport().ok_or("it is not stated by supply and demand")?;
    let p = problem_p();
    let wanted = p.transport().ok_or("P has no lanes")?;
    if (given.supply().len(), given.demand().len()) != (3, 4) {
        return Err("it does not have 3 sources and 4 destinations");
    }
    let mut lanes = [0; LANES];
    for (index, lane) in wanted.lanes().iter().enumerate() {
        // No two of P's supplies or demands are alike, so the amounts identify the sites.
        let from = given.supply().iter().position(|&has| has == wanted.supply()[lane.from()]);
        let to = given.demand().iter().position(|&needs| needs == wanted.demand()[lane.to()]);
        let (from, to) = from.zip(to).ok_or("a supply or a demand differs")?;
        let twin = given.lane_between(from, to).ok_or("a lane is closed")?;
        if problem.upper()[twin] != p.upper()[index] {
            return Err("a lane has a capacity");
        }
        let costs_alike = |probe: u32| {
            let flow = p.upper()[index] * f64::from(probe) / f64::from(PROBES);
            (given.cost(twin, flow) - wanted.cost(index, flow)).abs() <= 1e-9
        };
        if given.constant() != 0.0 || !(0..=PROBES).all(costs_alike) {
            return Err("a lane's cost differs");
        }
        lanes[index] = twin;
    }
    Ok(lanes)
}

struct Penalties {
    weights: [(f64, f64); 6],
    lanes: [usize; LANES],
    plans: Vec<f64>,
}

/// The other six flows, which the equalities determine and which may be negative.
fn determined(&[y1, y2, y3, y4, y5, y6]: &[f64; 6]) -> [f64; 6] {
    let (first, second) = (y1 + y2 + y3, y4 + y5 + y6);
    [
        10.0 - first,
        15.0 - second,
        3.0 - y1 - y4,
        20.0 - y2 - y5,
        5.0 - y3 - y6,
        first + second - 8.0,
    ]
}

impl Penalised for Penalties {
    fn costs(&mut self, run: &mut Run<'_>, points: &[f64], costs: &mut [f64]) -> Result<(), Halt> {
        let points = points.as_chunks::<6>().0;
        self.plans.resize(costs.len() * LANES, 0.0);
        for (y, plan) in points.iter().zip(self.plans.as_chunks_mut::<LANES>().0) {
            for (position, (&free, rest)) in y.iter().zip(determined(y)).enumerate() {
                plan[self.lanes[FREE[position]]] = free;
                // The paper's `f` is undefined at a negative flow. It is taken as f(0), which is 0.
                plan[self.lanes[DETERMINED[position]]] = if rest > DUST { rest } else { 0.0 };
            }
        }
        run.evaluate_batch(&self.plans, costs)?;
        for (y, cost) in points.iter().zip(costs) {
            for (flow, (c, w)) in determined(y).into_iter().zip(self.weights) {
                *cost += if flow < -DUST { w * (c - flow) * (c - flow) } else { 0.0 };
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_variables_give_the_papers_printed_plan() {
        let rest = determined(&[2.93, 6.91, 0.16, 0.07, 13.09, 1.84]);
        approx::assert_abs_diff_eq!(
            &rest[..],
            &[0.0, 0.0, 0.0, 0.0, 3.0, 17.0][..],
            epsilon = DUST
        );
    }
}
