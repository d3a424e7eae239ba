//! Successive linear programming with a shrinking step. It ends at the optimum of a convex cost, and
//! at the bottom of the valley that it starts in for any other.

use ep_core::Clock;

use crate::cost::{Costs, Statement};
use crate::deadline::{Expired, poll};
use crate::flow::{Offer, Shipment, reroute};

/// Steps, in halvings of a typical site's amount: the first from afar, the first from a plan that
/// was annealed, and the last, whose square is below a float's precision.
const FROM_AFAR: u32 = 1;
const FROM_NEARBY: u32 = 5;
const FINEST: u32 = 26;
/// The step shrinks by this factor when it gains nothing, or has been taken `MOST_REPEATS` times.
const SHRINKING: i64 = 4;
const MOST_REPEATS: u32 = 12;
/// A gain below this share of the cost is rounding.
const ROUNDING: f64 = 1e-14;
/// A cost jumps if half of its rise over a step comes within one part in this many of it.
const JUMP_PARTS: i64 = 64;

pub(crate) struct Descent<'a> {
    costs: &'a Costs<'a>,
    /// The least that a lane must keep.
    minimum: &'a dyn Fn(u32) -> i64,
    pub(crate) shipments: Vec<Shipment>,
    /// The sites' prices in the last linear program.
    pub(crate) prices: Vec<f64>,
    cost: f64,
    step: i64,
    finest: i64,
    repeats: u32,
}

impl<'a> Descent<'a> {
    /// `typical` is a typical site's amount, in units.
    pub(crate) fn from_afar(costs: &'a Costs<'a>, typical: f64, shipments: Vec<Shipment>) -> Self {
        Self::new(costs, typical, shipments, FROM_AFAR)
    }

    pub(crate) fn nearby(costs: &'a Costs<'a>, typical: f64, shipments: Vec<Shipment>) -> Self {
        Self::new(costs, typical, shipments, FROM_NEARBY)
    }

    fn new(costs: &'a Costs<'a>, typical: f64, shipments: Vec<Shipment>, halvings: u32) -> Self {
        let typical = typical as i64;
        let finest = (typical >> FINEST).max(SHRINKING * costs.units.dust).max(1);
        let step = (typical >> halvings).max(finest);
        let (prices, cost) = (Vec::new(), f64::INFINITY);
        Self { costs, minimum: &|_| 0, shipments, prices, cost, step, finest, repeats: 0 }
    }

    pub(crate) fn keeping(self, minimum: &'a dyn Fn(u32) -> i64) -> Self {
        Self { minimum, ..self }
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.step < self.finest
    }

    /// Solves at most this many linear programs, and returns how many.
    pub(crate) fn run(&mut self, most: u64, clock: &Clock) -> u64 {
        let costs = self.costs;
        self.run_under(|lane, flow| costs.of(lane, flow), most, clock)
    }

    /// The same with other costs.
    pub(crate) fn run_under(
        &mut self,
        cost: impl Fn(u32, i64) -> f64,
        most: u64,
        clock: &Clock,
    ) -> u64 {
        let mut solved = 0;
        while solved < most && !self.is_finished() {
            solved += 1;
            if self.advance(&cost, clock).is_err() {
                break;
            }
        }
        solved
    }

    /// Solves one linear program, in which each lane's `cost` is straightened over one step.
    pub(crate) fn advance(
        &mut self,
        cost: impl Fn(u32, i64) -> f64,
        clock: &Clock,
    ) -> Result<(), Expired> {
        let total = |plan: &[Shipment]| plan.iter().map(|&(lane, flow)| cost(lane, flow)).sum();
        if self.cost == f64::INFINITY {
            self.cost = total(&self.shipments);
        }
        let offer = |lane, flow| self.offer(&cost, lane, flow);
        let mut trial = self.shipments.clone();
        let tariff = self.costs.tariff;
        self.prices = reroute(tariff.sites(), |lane| tariff.route(lane), &mut trial, offer, clock)?;
        let reached: f64 = total(&trial);
        let gained = reached < self.cost - ROUNDING * self.cost.abs();
        if gained {
            (self.shipments, self.cost) = (trial, reached);
        }
        self.repeats += 1;
        if !gained || self.repeats == MOST_REPEATS {
            (self.step, self.repeats) = (self.step / SHRINKING, 0);
        }
        Ok(())
    }

    /// A lane may move by a step, but not past a breakpoint, nor up a jump.
    fn offer(&self, cost: impl Fn(u32, i64) -> f64, lane: u32, flow: i64) -> Offer {
        let (costs, tariff) = (self.costs, self.costs.tariff);
        let (most, spare) = (tariff.most(lane), (flow - (self.minimum)(lane)).max(0));
        // What a source supplies, or keeps back, may have to change by many steps.
        if lane as usize >= tariff.charged_lanes() {
            let gain = tariff.route(lane).capacity - flow;
            return Offer { gain, gain_slope: 0.0, loss: spare, loss_slope: 0.0 };
        } else if let Statement::Rate(_) = tariff.statement(lane) {
            let slope = (cost(lane, most) - cost(lane, most / 2)) / (most - most / 2).max(1) as f64;
            return Offer { gain: most - flow, gain_slope: slope, loss: spare, loss_slope: slope };
        }
        let ((below, above), here) = (costs.breakpoints_around(lane, flow, most), cost(lane, flow));
        let side = |reach: i64| {
            if reach == 0 {
                return (0, 0.0);
            }
            let rise = cost(lane, flow + reach) - here;
            let jumps = !costs.is_proved
                && rise > 0.0
                && cost(lane, flow + reach / JUMP_PARTS) - here > rise / 2.0;
            if jumps { (0, 0.0) } else { (reach.abs(), rise / reach as f64) }
        };
        let (gain, gain_slope) = side(self.step.min(above - flow));
        let (loss, loss_slope) = side(-self.step.min(flow - below).min(spare));
        Offer { gain, gain_slope, loss, loss_slope }
    }
}

/// The highest convex cost below each lane's, where every lane is concave or convex.
pub(crate) struct Envelope<'a> {
    costs: &'a Costs<'a>,
    /// For each lane, the flow that is cheapest for each unit, and that cost for each unit.
    tangents: Vec<(i64, f64)>,
}

impl<'a> Envelope<'a> {
    pub(crate) fn new(costs: &'a Costs<'a>, clock: &Clock) -> Result<Self, Expired> {
        let tangent = |lane: u32| {
            poll(clock, lane as usize)?;
            Ok(match costs.is_convex(lane) {
                true if costs.terms(lane).charge == 0.0 => (0, 0.0),
                true => costs.least_mean_cost(lane),
                false => (costs.tariff.most(lane), costs.chord(lane)),
            })
        };
        let tangents = (0..costs.tariff.lanes() as u32).map(tangent).collect::<Result<_, _>>()?;
        Ok(Self { costs, tangents })
    }

    pub(crate) fn of(&self, lane: u32, flow: i64) -> f64 {
        match self.tangents[lane as usize] {
            (touch, slope) if flow < touch => slope * flow as f64,
            _ => self.costs.of(lane, flow),
        }
    }
}
