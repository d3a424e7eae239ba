//! Cycles found by looking at costs. Where a cost has steps or several minima, few cycles that are drawn
//! blind suit any one step, so the step is chosen first, and a beam search looks for a cheap cycle.

use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cycle::{Crossing, Cycle};
use super::{Basis, Neighbour};

/// The paths that are kept at each length.
const WIDTH: usize = 3;
/// The most lanes between a cycle's first and its last.
const DEPTH: usize = 6;
/// The size of the cache of costs, which fits in a core's own cache.
const REMEMBERED: usize = 1 << 12;
/// How often a lane is drawn in search of one that is used.
const TRIES: usize = 16;
/// Fibonacci hashing's multiplier: 2^64 over the golden ratio.
const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The flow that a cycle's first lane is to have. An example is another lane's flow, which shows
/// where costs are low, and which step would empty that lane.
#[derive(Clone, Copy)]
enum Target {
    Empty,
    /// The breakpoint below, or from zero the one above.
    Below,
    Above,
    /// The lane's own flow less an example, or else plus it.
    ShiftedByExample,
    Example,
    /// For smooth costs only, and so the last.
    Uniform,
}

const TARGETS: [Target; 6] = {
    use Target::*;
    [Empty, Below, Above, ShiftedByExample, Example, Uniform]
};

/// The end of a path from the first crossing.
#[derive(Clone, Copy)]
struct Tip {
    crossing: Crossing,
    change: f64,
    /// The tip before it.
    previous: usize,
}

/// The working space of the beam search.
pub(super) struct Beam {
    tips: Vec<Tip>,
    /// For each site, its lane to where the cycle began.
    ways_home: Vec<Option<Neighbour>>,
    /// Costs by lane and flow, since the same flows come up again and again.
    memory: Vec<(u32, i64, f64)>,
    /// The lanes priced by the last search.
    pub(super) priced: u64,
}

impl Beam {
    pub(super) fn new(sites: usize) -> Self {
        let memory = vec![(u32::MAX, 0, 0.0); REMEMBERED];
        Self { tips: Vec::new(), ways_home: vec![None; sites], memory, priced: 0 }
    }

    /// The crossing from a site to `home`, where the cycle began.
    #[inline]
    fn way_home(&self, site: u16, home: u16) -> Option<Crossing> {
        let Neighbour { lane, is_head, .. } = self.ways_home[site as usize]?;
        Some(Crossing { lane, tail: site, head: home, rises: !is_head })
    }

    /// The tips from the last back to the first.
    fn path(&self, last: usize) -> impl Iterator<Item = &Tip> {
        std::iter::successors(self.tips.get(last), |tip| self.tips.get(tip.previous))
    }
}

impl<const W: usize> Basis<'_, W> {
    /// Looks for a cheap cycle through a lane, and returns its step.
    pub(super) fn beam_search(
        &self,
        lane: u32,
        beam: &mut Beam,
        cycle: &mut Cycle<W>,
        rng: &mut Stream,
    ) -> Option<i64> {
        beam.priced = 0;
        let (ends, shift) =
            (&self.lanes[lane as usize], self.target(lane, rng) - self.flows[lane as usize]);
        let (tail, head) = if shift > 0 { (ends.from, ends.to) } else { (ends.to, ends.from) };
        let (first, step) = (
            Crossing { lane, tail, head, rises: shift > 0 },
            Some(shift.abs()).filter(|&step| step > self.costs.units.dust)?,
        );
        let change = self.change(first, step, beam)?;
        beam.tips.clear();
        beam.tips.push(Tip { crossing: first, change, previous: usize::MAX });
        let homeward = &self.neighbours[tail as usize];
        homeward.iter().for_each(|&way| beam.ways_home[way.site as usize] = Some(way));
        let (mut best, mut layer): (Option<Tip>, _) = (None, 0..1);
        for _ in 0..DEPTH {
            for index in layer.clone() {
                self.branch(index, layer.end, (step, tail), beam, &mut best);
            }
            layer = layer.end..beam.tips.len();
        }
        let home = best.and_then(|best| beam.way_home(best.crossing.head, tail));
        homeward.iter().for_each(|way| beam.ways_home[way.site as usize] = None);
        beam.tips.push(best?);
        let (last, home) = (beam.tips.len() - 1, home?);
        cycle.set(beam.path(last).map(|tip| tip.crossing).chain([home]));
        Some(step)
    }

    /// A flow that the lane might do well to carry.
    fn target(&self, lane: u32, rng: &mut Stream) -> i64 {
        let (id, flow) = (self.lanes[lane as usize].id, self.flows[lane as usize]);
        let most = self.costs.tariff.most(id);
        let mut example = || {
            (0..TRIES)
                .filter_map(|_| self.flows.choose(rng).copied())
                .find(|&flow| flow > 0)
                .unwrap_or(0)
        };
        let (example, (below, above)) = (example(), self.breakpoints_around(lane));
        let kinds = TARGETS.len() as u32 - u32::from(self.costs.is_piecewise_linear);
        match TARGETS[rng.random_range(0..kinds) as usize] {
            Target::Empty if flow > 0 => 0,
            Target::Below if flow > 0 => below,
            Target::Below | Target::Above if above < most => above,
            Target::ShiftedByExample if flow > example => flow - example,
            Target::ShiftedByExample => flow + example,
            Target::Uniform => rng.random_range(0..=most),
            _ => example,
        }
        .min(most)
    }

    /// Extends a path by each lane, into the layer of tips that begins at `layer`. `best` is the path that
    /// closes most cheaply, with the change of its whole cycle.
    fn branch(
        &self,
        index: usize,
        layer: usize,
        (step, home): (i64, u16),
        beam: &mut Beam,
        best: &mut Option<Tip>,
    ) {
        let Tip { crossing: Crossing { head: tail, .. }, change: so_far, .. } = beam.tips[index];
        for &Neighbour { site: head, lane, is_head } in &self.neighbours[tail as usize] {
            let crossing = Crossing { lane, tail, head, rises: is_head };
            if self.room(lane, crossing.rises) < step
                || beam.path(index).any(|tip| tip.crossing.tail == head)
            {
                continue;
            }
            let Some(change) = self.change(crossing, step, beam) else { continue };
            let tip = Tip { crossing, change: so_far + change, previous: index };
            if let Some(way) = beam.way_home(head, home)
                && let Some(closing) = self.change(way, step, beam)
                && best.is_none_or(|best| tip.change + closing < best.change)
            {
                *best = Some(Tip { change: tip.change + closing, ..tip });
            }
            let is_full = beam.tips.len() - layer == WIDTH;
            let rivals = &mut beam.tips[layer..];
            let same_site = rivals.iter().position(|rival| rival.crossing.head == head);
            let dearest =
                || (0..rivals.len()).max_by(|&a, &b| rivals[a].change.total_cmp(&rivals[b].change));
            match same_site.or_else(|| is_full.then(dearest).flatten()) {
                Some(rival) if tip.change < rivals[rival].change => rivals[rival] = tip,
                Some(_) => {}
                None => beam.tips.push(tip),
            }
        }
    }

    /// What it costs for `step` to cross a lane, if it can and leaves no dust.
    #[inline]
    fn change(&self, crossing: Crossing, step: i64, beam: &mut Beam) -> Option<f64> {
        let (index, lane) = (crossing.lane, &self.lanes[crossing.lane as usize]);
        let flow = self.flows[index as usize] + if crossing.rises { step } else { -step };
        if flow < 0 || flow > lane.capacity || self.costs.is_negligible(lane.id, flow) {
            return None;
        }
        beam.priced += 1;
        if let Some(cost) = self.costs.estimate(lane.id, flow) {
            return Some(cost - lane.cost);
        }
        let hash = (flow as u64 ^ u64::from(index) << 48).wrapping_mul(SCATTER);
        let known = &mut beam.memory[(hash >> (64 - REMEMBERED.ilog2())) as usize];
        if (known.0, known.1) != (index, flow) {
            *known = (index, flow, self.costs.with_terms(lane.id, &lane.terms, flow));
        }
        Some(known.2 - lane.cost)
    }
}
