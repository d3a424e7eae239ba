//! Chooses a lattice's step, and tables the lanes' costs on it.

use ep_core::Clock;

use super::chain;
use super::choices::Choices;
use super::lattice::{Lattice, ROUNDING, steps_in};
use crate::cost::Piece;
use crate::deadline::{Expired, poll};
use crate::flow::divisor;
use crate::tuned::instance::Instance;

/// The most entries in the sites' tables, and the most choices: about 50 MB each.
const MOST_ENTRIES: usize = 6_000_000;
const MOST_CHOICES: usize = 1_500_000;
/// With fewer steps than this on a usual lane, rounding loses all that the patterns gain.
const FEWEST_STEPS: f64 = 2.0;
/// With more, a finer step gains little, unless it is exact.
const MOST_STEPS: f64 = 100.0;
/// A cost that cannot be read is sampled at up to this many flows on a usual lane.
const MOST_SAMPLES: f64 = 20.0;
/// With more lanes a tree seldom ends, and the search makes better use of the time.
const MOST_SAMPLED_LANES: usize = 250;
/// Each step that is tried is this much longer than the last.
const COARSER: f64 = 1.1;
/// A reduced cost is cut to this many times the gap, or a big M would swamp the sums.
const DEAREST: f64 = 1e3;

pub(super) struct Tariffs<'a> {
    instance: &'a Instance<'a>,
    /// For each real lane, lines under its cost; none if that is concave, or is only sampled.
    pieces: Vec<Vec<Piece>>,
    /// Whether the tables lie under the costs.
    is_proved: bool,
    /// Of every amount and breakpoint.
    divisor: i64,
    /// The mean of the lanes' greatest flows.
    usual: f64,
}

impl<'a> Tariffs<'a> {
    /// `None` if no lattice allows a sweep within `work`.
    pub(super) fn new(
        instance: &'a Instance<'a>,
        work: u64,
        clock: &Clock,
    ) -> Result<Option<Self>, Expired> {
        let Instance { graph, costs, .. } = instance;
        let limits = || real_lanes(instance).map(|lane| graph.most(lane));
        let usual = limits().map(|most| most as f64).sum::<f64>() / limits().count() as f64;
        if !fits(instance, usual.ceil().max(1.0) as i64, work) {
            return Ok(None);
        }
        let (mut pieces, mut is_proved) = (Vec::new(), true);
        for (index, lane) in real_lanes(instance).enumerate() {
            poll(clock, index)?;
            let is_concave = costs.is_proved && !costs.is_convex(lane);
            let lines =
                if is_concave || !is_proved { Some(Vec::new()) } else { costs.pieces(lane) };
            is_proved &= lines.is_some();
            pieces.push(lines.unwrap_or_default());
        }
        if !is_proved {
            pieces.iter_mut().for_each(Vec::clear);
        }
        let breakpoints = pieces.iter().flatten().map(|piece| graph.units.of(piece.to));
        let divisor =
            breakpoints.chain(limits()).chain(graph.amounts.iter().copied()).fold(0, divisor);
        Ok(Some(Self { instance, pieces, is_proved, divisor: divisor.max(1), usual }))
    }

    /// Whether a step leaves nothing to round, and no curve between two steps.
    fn is_exact(&self, step: i64) -> bool {
        self.instance.graph.units.are_decimal()
            && self.divisor % step == 0
            && self.pieces.iter().flatten().all(|piece| piece.exact)
    }

    /// A step with which a sweep takes at most `work`, or `exact_work` if it is exact.
    pub(super) fn step(&self, work: u64, exact_work: u64) -> Option<i64> {
        match self.is_proved {
            true => self.exact_step(exact_work).or_else(|| self.rounded_step(work)),
            false => self
                .exact_step(exact_work)
                .filter(|_| real_lanes(self.instance).count() <= MOST_SAMPLED_LANES),
        }
    }

    /// An exact step, if a sweep with it takes at most `work`. Samples are taken more finely.
    fn exact_step(&self, work: u64) -> Option<i64> {
        let mut step = self.divisor;
        let finest = self.usual / MOST_SAMPLES;
        while !self.is_proved
            && step % 2 == 0
            && (step / 2) as f64 >= finest
            && fits(self.instance, step / 2, work)
        {
            step /= 2;
        }
        (self.is_exact(step) && fits(self.instance, step, work)).then_some(step)
    }

    /// The finest step that is worth having, if a sweep with it takes at most `work`.
    fn rounded_step(&self, work: u64) -> Option<i64> {
        let finest = self.usual / MOST_STEPS;
        // Amounts that are multiples of the step lose nothing by rounding.
        let grain = if self.divisor as f64 <= self.usual / FEWEST_STEPS { self.divisor } else { 1 };
        std::iter::successors(Some(finest), |step| Some(step * COARSER))
            .map(|step| (step / grain as f64).ceil().max(1.0) as i64 * grain)
            .take_while(|&step| self.usual / step as f64 >= FEWEST_STEPS)
            .find(|&step| fits(self.instance, step, work))
    }

    /// `prices` are the sites', and `cutoff` is the cost of a plan.
    pub(super) fn lattice(
        &self,
        step: i64,
        prices: &[f64],
        cutoff: f64,
        clock: &Clock,
    ) -> Result<(Lattice, Choices), Expired> {
        let (graph, is_exact) = (self.instance.graph, self.is_exact(step));
        let mut lattice = Lattice::new(graph, prices, step);
        let mut choices = Choices { tolls: vec![0.0; lattice.sites.len()], ..Choices::default() };
        let (mut is_whole, mut bound) = (is_exact && self.is_proved, lattice.base);
        for (index, (lane, pieces)) in real_lanes(self.instance).zip(&self.pieces).enumerate() {
            poll(clock, index)?;
            let route = graph.routes[lane as usize];
            let [from, to] = [route.from, route.to].map(|site| prices[site as usize]);
            let mut table = match pieces[..] {
                [] => sampled_table(self.instance, lane, step),
                _ => stepped_table(self.instance, lane, pieces, step),
            };
            is_whole &=
                table.iter().all(|cost| (cost - cost.round()).abs() <= ROUNDING * cost.abs());
            for (steps, cost) in (0..).zip(&mut table) {
                let flow = (steps * step) as f64;
                *cost -=
                    (to - from) * flow + ROUNDING * (cost.abs() + (from.abs() + to.abs()) * flow);
            }
            let share = graph.most(lane) as f64 / ((table.len() - 1) as i64 * step) as f64;
            bound += share * table.iter().copied().fold(0.0, f64::min);
            choices.add(lane, [route.from, route.to], table.into_iter());
        }
        (lattice.is_exact, lattice.is_proved, lattice.has_whole_costs) =
            (is_exact, self.is_proved, is_whole);
        let is_finite = choices.halves.iter().all(|half| half.is_finite());
        lattice.gap = if is_finite { cutoff - bound } else { f64::INFINITY };
        choices.halves.iter_mut().for_each(|half| *half = half.min(DEAREST * lattice.gap));
        Ok((lattice, choices))
    }
}

fn real_lanes(instance: &Instance<'_>) -> impl Iterator<Item = u32> {
    instance.graph.usable_lanes().filter(|&lane| instance.graph.is_real(lane))
}

/// Whether a sweep with this step takes at most `work`, and fits in memory.
fn fits(instance: &Instance<'_>, step: i64, work: u64) -> bool {
    let graph = instance.graph;
    let (mut needed, mut entries, mut all_choices) = (0, 0, 0);
    real_lanes(instance).all(|lane| {
        let (route, choices) = (graph.routes[lane as usize], steps_in(graph.most(lane), step) + 1);
        let tops = [route.from, route.to].map(|site| steps_in(graph.amounts[site as usize], step));
        if tops.iter().any(|&top| top >= u16::MAX as usize) {
            return false;
        }
        needed += tops.map(|top| chain::work(top, choices)).iter().sum::<u64>();
        entries += tops.map(chain::length).iter().sum::<usize>();
        all_choices += choices;
        needed <= work && entries <= MOST_ENTRIES && all_choices <= MOST_CHOICES
    })
}

/// The cost at each step. The last, which may pass the lane's limit, goes on along its chord. The
/// lines between them lie under a concave cost.
fn sampled_table(instance: &Instance<'_>, lane: u32, step: i64) -> Vec<f64> {
    let (costs, most) = (&instance.costs, instance.graph.most(lane));
    let mut table: Vec<f64> = (0..=most / step).map(|steps| costs.of(lane, steps * step)).collect();
    if let (Some(&last), rest @ 1..) = (table.last(), most % step) {
        table.push(last + (costs.of(lane, most) - last) * (step as f64 / rest as f64));
    }
    table
}

/// Costs by steps, such that the lines between them are nowhere above the pieces.
fn stepped_table(instance: &Instance<'_>, lane: u32, pieces: &[Piece], step: i64) -> Vec<f64> {
    let (units, most) = (instance.graph.units, instance.graph.most(lane));
    // Each piece's first and last flow, and its cost by flow.
    let lines = || {
        pieces.iter().map(move |piece| {
            let cost = move |flow: i64| piece.intercept + piece.slope * units.amount(flow);
            (units.of(piece.from), units.of(piece.to), cost)
        })
    };
    let least = |flow: i64| {
        let holding = lines().filter(|&(from, to, _)| (from..=to).contains(&flow));
        holding
            .map(|(.., cost)| cost(flow))
            .fold(if flow == 0 { 0.0 } else { f64::INFINITY }, f64::min)
    };
    let mut table = vec![f64::INFINITY; steps_in(most, step) + 1];
    for cell in 0..table.len() - 1 {
        let (left, right) = (cell as i64 * step, most.min((cell as i64 + 1) * step));
        let (first, slope) = (least(left), (least(right) - least(left)) / (right - left) as f64);
        let corners =
            lines().flat_map(|(from, to, cost)| [from, to].map(|flow| (flow, cost(flow))));
        let sag = corners
            .filter(|&(flow, _)| left < flow && flow < right)
            .map(|(flow, cost)| first + slope * (flow - left) as f64 - cost)
            .fold(0.0, f64::max);
        table[cell] = table[cell].min(first - sag);
        table[cell + 1] = first - sag + slope * step as f64;
    }
    table
}
