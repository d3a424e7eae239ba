//! The flows at which a lane tends to rest: zero, its capacity and its cost's breakpoints.

use super::pieces::Reader;
use super::{Costs, probe};

impl Costs<'_> {
    /// The flows at which a lane's cost jumps or bends sharply, in order; at a jump, the cheap side.
    #[inline]
    pub(crate) fn breakpoints(&self, lane: u32) -> &[i64] {
        let known = self.breakpoints.get(lane as usize);
        known.map_or(&[], |known| known.get_or_init(|| self.find_breakpoints(lane)))
    }

    fn find_breakpoints(&self, lane: u32) -> Box<[i64]> {
        let (units, most) = (self.network.units, self.network.most(lane));
        if !self.network.is_real(lane) {
            return Box::default();
        }
        let cost = |flow: i64| self.of(lane, flow.clamp(0, most));
        let mut found = Vec::new();
        if let Some((_, formula, values)) = self.transport.lane_formula(lane as usize) {
            for &((from, to), form) in Reader::default().pieces(formula, values, units.amount(most))
            {
                if !(form.convex || form.concave) {
                    found.extend(probe::breakpoints(cost, units.of(from), units.of(to)));
                }
                found.push(units.of(to));
            }
        } else {
            found = probe::breakpoints(cost, 0, most);
        }
        let near = units.dust.max(1);
        for flow in &mut found {
            let here = cost(*flow);
            let is_cheaper = |&side: &i64| cost(side) < here - 1e-7 * here.abs();
            *flow = [*flow - near, *flow + near].into_iter().find(is_cheaper).unwrap_or(*flow);
        }
        // Nothing rests just above zero, where it would be dust.
        found.retain(|&flow| flow > most >> 30 && flow > units.dust && flow < most);
        found.sort_unstable();
        found.dedup();
        found.into()
    }

    /// The nearest stops below and above a flow: breakpoints, zero or the capacity. A flow that is
    /// at an end of its range has that end.
    #[inline]
    pub(crate) fn stops_around(&self, lane: u32, flow: i64) -> (i64, i64) {
        let breakpoints = self.breakpoints(lane);
        let (below, above) = breakpoints.split_at(breakpoints.partition_point(|&stop| stop < flow));
        let above = above.iter().find(|&&stop| stop > flow);
        (
            *below.last().unwrap_or(&0),
            *above.unwrap_or(&self.network.routes[lane as usize].capacity),
        )
    }

    #[inline]
    pub(crate) fn is_breakpoint(&self, lane: u32, flow: i64) -> bool {
        self.breakpoints(lane).binary_search(&flow).is_ok()
    }

    /// Whether a flow is charged for, yet too small to be meant.
    #[inline]
    pub(crate) fn is_speck(&self, lane: u32, flow: i64) -> bool {
        flow > self.network.units.dust && flow < 1 << 30 && flow <= self.network.most(lane) >> 30
    }

    /// Whether a sample of lanes is straight between its stops, so that a best plan rests on them.
    pub(super) fn looks_straight(&self) -> bool {
        let lanes = self.transport.lanes().len();
        (0..lanes as u32).step_by(lanes.div_ceil(64).max(1) | 1).all(|lane| {
            let ends = self.breakpoints(lane).iter().copied().chain([self.network.most(lane)]);
            let mut from = 0;
            ends.into_iter().all(|to| {
                let (start, fifth) = (from, (to - std::mem::replace(&mut from, to)) / 5);
                let [a, b, c] = [1, 2, 4].map(|fifths| self.of(lane, start + fifths * fifth));
                (2.0 * a - 3.0 * b + c).abs() <= 1e-9 * (a.abs() + c.abs())
            })
        })
    }
}
