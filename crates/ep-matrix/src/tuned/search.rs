//! What both kinds of search share: the lanes to try, the temperature and the best plan.

use ep_core::internal::Stream;
use ep_core::{Clock, Halt, Run};

use super::annealing::Job;
use super::incumbent::Incumbent;
use super::instance::Instance;
use super::parameters::Parameters;
use crate::deadline::Expired;
use crate::descent::Descent;
use crate::flow::{Route, Shipment, used};
use crate::pivot::{Annealing, Candidates, divide};
use crate::population::Workers;

/// About how many of each site's lanes an annealing may use, and how many a final descent.
const BREADTH: f64 = 10.0;
const POLISHING_BREADTH: f64 = 8.0;
/// Regrets are a better guide than reduced costs, so fewer lanes will do.
const BREADTH_BY_REGRETS: f64 = 6.0;
/// A lane is ranked at this share of its greatest flow, which is about what a used lane carries.
const JUDGED_AT: f64 = 0.7;
/// The first descent takes this many moves for each site, and at most one part in four of the budget.
const WARM_UP: u64 = 100;
const WARM_UP_PARTS: u64 = 4;
/// A rise below this share of a lane's mean cost is rounding.
const NOISE: f64 = 1e-9;

pub(super) struct TransportSearch<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) candidates: Candidates,
    /// About how many candidates an annealing draws for each site.
    pub(super) breadth: f64,
    pub(super) best: Incumbent<'a>,
    /// What a small step uphill costs; every temperature is a multiple of it.
    pub(super) scale: f64,
    pub(super) parameters: Parameters,
}

impl<'a> TransportSearch<'a> {
    /// Ranks the lanes by their reduced costs at the sites' prices.
    pub(super) fn new(
        instance: &'a Instance<'a>,
        prices: &[f64],
        best: Incumbent<'a>,
        run: &Run<'_>,
    ) -> Result<Self, Expired> {
        let Instance { transport, graph, costs } = instance;
        let reduced_cost = |lane: u32, route: Route| {
            let flow = (graph.most(lane) as f64 * JUDGED_AT) as i64;
            costs.of(lane, flow)
                - (prices[route.to as usize] - prices[route.from as usize]) * flow as f64
        };
        let candidates =
            Candidates::new(costs, transport.lanes().len(), reduced_cost, run.clock())?;
        Ok(Self {
            instance,
            candidates,
            breadth: BREADTH,
            best,
            scale: 0.0,
            parameters: Parameters::of(costs),
        })
    }

    /// Ranks the lanes afresh, by what the pattern relaxation would lose by each.
    pub(super) fn rank_by(&mut self, regrets: &[f64], clock: &Clock) -> Result<(), Expired> {
        let Instance { transport, costs, .. } = self.instance;
        let regret = |lane: u32, _| regrets[lane as usize];
        self.candidates = Candidates::new(costs, transport.lanes().len(), regret, clock)?;
        self.breadth = BREADTH_BY_REGRETS;
        Ok(())
    }

    pub(super) fn sites(&self) -> usize {
        self.instance.graph.sites()
    }

    /// Descends to a local optimum, which gives a fair plan at once, and takes the scale of
    /// temperatures from it: what its lanes cost for being used at all, or the moves that lead out.
    pub(super) fn warm_up(&mut self, workers: &mut Workers, run: &mut Run<'_>) -> Result<(), Halt> {
        let (costs, mut plan) = (&self.instance.costs, self.best.plan.clone());
        let moves = (self.sites() as u64 * WARM_UP).min(run.evaluations_left() / WARM_UP_PARTS);
        let mut rises = self.sweep(&mut plan, moves, 0.0, workers, run);
        self.best.offer(&plan, run)?;
        let lanes = plan.len() as f64;
        let noise = NOISE * self.best.cost.abs() / lanes;
        self.scale = if costs.is_concave {
            let intercepts = plan.iter().map(|&(lane, flow)| costs.secant_intercept(lane, flow));
            (intercepts.sum::<f64>() / lanes).max(noise)
        } else {
            rises.retain(|&rise| rise > noise);
            rises.sort_unstable_by(f64::total_cmp);
            rises.get(rises.len() / 2).copied().unwrap_or(self.best.cost.abs() / lanes)
        };
        Ok(())
    }

    /// Divides a plan into regions afresh and anneals each. Returns the rises that they sampled.
    pub(super) fn sweep(
        &self,
        plan: &mut Vec<Shipment>,
        moves: u64,
        temperature: f64,
        workers: &mut Workers,
        run: &mut Run<'_>,
    ) -> Vec<f64> {
        let Instance { graph, costs, .. } = self.instance;
        let lanes = self.candidates.draw(self.breadth, &mut workers.rng);
        let regions = divide(costs.tariff, graph.with_lanes(plan, lanes), &mut workers.rng);
        let found = workers.run(regions, moves, run, |shipments, moves, rng, clock| {
            let annealing = Annealing {
                shipments,
                moves,
                temperatures: (temperature, temperature),
                burn_in: 1.0,
            };
            let found =
                Job { annealing, cutoff: None, lane_penalty: None }.run(self.instance, rng, clock);
            ((found.plan, found.rises), found.moves)
        });
        *plan = found.iter().flat_map(|(region, _)| region).copied().collect();
        plan.sort_unstable();
        found.into_iter().flat_map(|(_, rises)| rises).collect()
    }

    /// Takes a plan with curved costs to its local minimum, which random steps only near.
    pub(super) fn polish(
        &mut self,
        plan: &mut Vec<Shipment>,
        rng: &mut Stream,
        run: &mut Run<'_>,
    ) -> Result<(), Halt> {
        let Instance { graph, costs, .. } = self.instance;
        if costs.has_interior_optima() {
            let lanes = self.candidates.draw(POLISHING_BREADTH, rng);
            let mut descent =
                Descent::nearby(costs, graph.typical_amount(), graph.with_lanes(plan, lanes));
            run.spend(descent.run(run.evaluations_left(), run.clock()));
            *plan = used(&descent.shipments);
        }
        self.best.offer(plan, run)
    }
}
