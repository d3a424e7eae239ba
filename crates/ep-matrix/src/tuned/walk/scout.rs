//! Cycles found by looking at costs. Where a cost has steps or valleys, few cycles that are drawn
//! blind suit any one step, so the step is chosen first, and a beam search looks for a cheap cycle.

use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Walk;
use super::cycle::{Crossing, Cycle};

/// The paths that are kept at each length.
const BEAM: usize = 3;
/// The most lanes between a cycle's first and its last.
const DEPTH: usize = 6;
const REMEMBERED: usize = 1 << 12;

/// The end of a path from the first crossing.
#[derive(Clone, Copy)]
struct Tip {
    crossing: Crossing,
    change: f64,
    /// The tip before it.
    previous: usize,
}

/// The working space of the beam search.
pub(super) struct Scout {
    tips: Vec<Tip>,
    /// For each site, its lane to where the cycle began.
    ways_home: Vec<Option<u32>>,
    /// Costs by lane and flow, since the same flows come up again and again.
    memory: Vec<(u32, i64, f64)>,
    /// The lanes priced by the last search.
    pub(super) priced: u64,
}

impl Scout {
    pub(super) fn new(sites: usize) -> Self {
        let memory = vec![(u32::MAX, 0, 0.0); REMEMBERED];
        Self { tips: Vec::new(), ways_home: vec![None; sites], memory, priced: 0 }
    }

    /// The tips from the last back to the first.
    fn path(&self, last: usize) -> impl Iterator<Item = &Tip> {
        std::iter::successors(self.tips.get(last), |tip| self.tips.get(tip.previous))
    }
}

impl<const W: usize> Walk<'_, W> {
    /// Looks for a cheap cycle through a lane, and returns its step.
    pub(super) fn scout(
        &self,
        lane: u32,
        scout: &mut Scout,
        cycle: &mut Cycle<W>,
        rng: &mut Stream,
    ) -> Option<i64> {
        scout.priced = 0;
        let (ends, shift) =
            (&self.lanes[lane as usize], self.aim(lane, rng) - self.flows[lane as usize]);
        let (tail, head) = if shift > 0 { (ends.from, ends.to) } else { (ends.to, ends.from) };
        let (first, step) = (
            Crossing { lane, tail, head },
            Some(shift.abs()).filter(|&step| step > self.costs.network.units.dust)?,
        );
        let change = self.change(first, step, scout)?;
        scout.tips.clear();
        scout.tips.push(Tip { crossing: first, change, previous: usize::MAX });
        let homeward = &self.neighbours[tail as usize];
        homeward.iter().for_each(|&(site, lane)| scout.ways_home[site as usize] = Some(lane));
        let (mut best, mut layer): (Option<Tip>, _) = (None, 0..1);
        for _ in 0..DEPTH {
            for index in layer.clone() {
                self.branch(index, layer.end, (step, tail), scout, &mut best);
            }
            layer = layer.end..scout.tips.len();
        }
        homeward.iter().for_each(|&(site, _)| scout.ways_home[site as usize] = None);
        scout.tips.push(best?);
        let last = scout.tips.len() - 1;
        let closing = best?.crossing.head;
        let home = homeward.iter().find(|way| way.0 == closing)?.1;
        let home = Crossing { lane: home, tail: closing, head: tail };
        cycle.set(scout.path(last).map(|tip| tip.crossing).chain([home]));
        Some(step)
    }

    /// A flow that the lane might do well to carry.
    fn aim(&self, lane: u32, rng: &mut Stream) -> i64 {
        let (id, flow) = (self.lanes[lane as usize].id, self.flows[lane as usize]);
        let most = self.costs.network.most(id);
        // Other lanes' flows show where the valleys are, and which steps would empty them.
        let mut example = || {
            (0..16)
                .filter_map(|_| self.flows.choose(rng).copied())
                .find(|&flow| flow > 0)
                .unwrap_or(0)
        };
        let (example, (below, above)) = (example(), self.costs.stops_around(id, flow));
        match rng.random_range(0..if self.costs.is_straight { 5 } else { 6 }) {
            0 if flow > 0 => 0,
            1 if flow > 0 => below,
            1 | 2 if above < most => above,
            3 if flow > example => flow - example,
            3 => flow + example,
            5 => rng.random_range(0..=most),
            _ => example,
        }
        .min(most)
    }

    /// Extends a path by each lane, into the beam that begins at `beam`. `best` is the path that
    /// closes most cheaply, with the change of its whole cycle.
    fn branch(
        &self,
        index: usize,
        beam: usize,
        (step, home): (i64, u16),
        scout: &mut Scout,
        best: &mut Option<Tip>,
    ) {
        let Tip { crossing: Crossing { head: tail, .. }, change: so_far, .. } = scout.tips[index];
        for &(head, lane) in &self.neighbours[tail as usize] {
            let crossing = Crossing { lane, tail, head };
            if self.room(lane, crossing.rises()) < step
                || scout.path(index).any(|tip| tip.crossing.tail == head)
            {
                continue;
            }
            let Some(change) = self.change(crossing, step, scout) else { continue };
            let tip = Tip { crossing, change: so_far + change, previous: index };
            if let Some(lane) = scout.ways_home[head as usize]
                && let Some(closing) =
                    self.change(Crossing { lane, tail: head, head: home }, step, scout)
                && best.is_none_or(|best| tip.change + closing < best.change)
            {
                *best = Some(Tip { change: tip.change + closing, ..tip });
            }
            let is_full = scout.tips.len() - beam == BEAM;
            let rivals = &mut scout.tips[beam..];
            let same_site = rivals.iter().position(|rival| rival.crossing.head == head);
            let dearest =
                || (0..rivals.len()).max_by(|&a, &b| rivals[a].change.total_cmp(&rivals[b].change));
            match same_site.or_else(|| is_full.then(dearest).flatten()) {
                Some(rival) if tip.change < rivals[rival].change => rivals[rival] = tip,
                Some(_) => {}
                None => scout.tips.push(tip),
            }
        }
    }

    /// What it costs for `step` to cross a lane, if it can and leaves no dust.
    #[inline]
    fn change(&self, crossing: Crossing, step: i64, scout: &mut Scout) -> Option<f64> {
        let (index, lane) = (crossing.lane, &self.lanes[crossing.lane as usize]);
        let flow = self.flows[index as usize] + if crossing.rises() { step } else { -step };
        if flow < 0 || flow > lane.capacity || self.costs.is_speck(lane.id, flow) {
            return None;
        }
        let hash = (flow as u64 ^ u64::from(index) << 48).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let known = &mut scout.memory[(hash >> (64 - REMEMBERED.ilog2())) as usize];
        if (known.0, known.1) != (index, flow) {
            *known = (index, flow, self.costs.with_terms(lane.id, &lane.terms, flow));
        }
        scout.priced += 1;
        Some(known.2 - lane.cost)
    }
}
