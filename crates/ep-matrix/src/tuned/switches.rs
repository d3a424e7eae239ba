//! Branch and bound for a small problem with fixed charges, whose amounts are too fine for an exact
//! lattice. It solves linear programs, in which each lane has an amount and a switch.

use ep_core::internal::presolve::{Row, System};
use ep_core::{Clock, Halt, Run};

use super::incumbent::Incumbent;
use super::instance::Instance;
use crate::branching::Branching;
use crate::cost::Curve;
use crate::flow::{Shipment, used};

/// With more lanes, no tree is finished within seconds, and the search has more use for the time.
const MOST_LANES: usize = 400;

pub(super) struct Switches<'a> {
    instance: &'a Instance<'a>,
    /// The usable lanes, each with its switch if it has a charge.
    lanes: Vec<(u32, Option<usize>)>,
    tree: Branching,
    /// The relaxation's bound, and the moves of the whole run.
    root: f64,
    budget: f64,
}

impl<'a> Switches<'a> {
    /// `None` if the problem is too large, or a cost is curved.
    pub(super) fn new(instance: &'a Instance<'a>, root: f64, budget: f64) -> Option<Self> {
        let Instance { transport, graph, costs } = instance;
        if costs.curve != Curve::None || transport.lanes().len() > MOST_LANES {
            return None;
        }
        let units = graph.units;
        let total = |&flow: &i64| Row {
            terms: Vec::new(),
            lower: units.amount(flow),
            upper: units.amount(flow),
        };
        let mut rows: Vec<Row> = graph.amounts.iter().map(total).collect();
        // One of the rows follows from the others, but for rounding, which could make them clash.
        let largest = (0..graph.sites()).max_by_key(|&site| graph.amounts[site])?;
        (rows[largest].lower, rows[largest].upper) = (f64::NEG_INFINITY, f64::INFINITY);
        // Each variable's upper bound, cost, and whether it is a switch.
        let (mut variables, mut lanes) = (Vec::new(), Vec::new());
        for lane in graph.usable_lanes() {
            let (route, terms) = (graph.routes[lane as usize], costs.terms(lane));
            let (amount, most) = (variables.len(), units.amount(graph.most(lane)));
            [route.from, route.to]
                .iter()
                .for_each(|&site| rows[site as usize].terms.push((amount, 1.0)));
            variables.push((most, terms.rate / units.size(), false));
            let switch = (terms.charge > 0.0).then_some(variables.len());
            if let Some(switch) = switch {
                variables.push((1.0, terms.charge, true));
                let terms = vec![(amount, 1.0), (switch, -most)];
                rows.push(Row { terms, lower: f64::NEG_INFINITY, upper: 0.0 });
            }
            lanes.push((lane, switch));
        }
        let (upper, cost, is_switch): (Vec<f64>, Vec<f64>, Vec<bool>) =
            variables.into_iter().collect();
        let system = System::new(vec![0.0; upper.len()], upper, rows).with_integers(is_switch);
        let tree = Branching::new(&system, &cost, costs.offset);
        Some(Self { instance, lanes, tree, root, budget })
    }

    /// A point's plan, in whole units. `feasible` is any plan.
    fn plan(&self, point: &[f64], feasible: &[Shipment], clock: &Clock) -> Vec<Shipment> {
        let Instance { graph, costs, .. } = self.instance;
        // A closed lane is made dearer than any path.
        let dearest = self
            .lanes
            .iter()
            .map(|&(lane, _)| costs.terms(lane).rate.abs() + costs.chord(lane).abs());
        let mut slopes =
            vec![dearest.fold(0.0, f64::max) * graph.sites() as f64; graph.routes.len()];
        for (lane, _) in
            self.lanes.iter().filter(|(_, switch)| switch.is_none_or(|switch| point[switch] > 0.5))
        {
            slopes[*lane as usize] = costs.terms(*lane).rate;
        }
        let mut shipments = graph.with_empty_lanes(feasible);
        // A solve that is cut short still leaves a plan.
        _ = graph.reroute(
            &mut shipments,
            |lane, flow| graph.linear_offer(lane, flow, slopes[lane as usize]),
            clock,
        );
        used(&shipments)
    }

    pub(super) fn makes_headway(&self, cutoff: f64) -> bool {
        self.tree.makes_headway((self.root, cutoff), self.tree.moves as f64 / self.budget)
    }

    pub(super) fn advance(
        &mut self,
        moves: u64,
        best: &mut Incumbent<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Halt> {
        let (before, clock) = (self.tree.moves, run.clock().clone());
        if let Some(point) = self.tree.advance(best.cost, moves, &clock).map(<[f64]>::to_vec) {
            best.offer(&self.plan(&point, &best.plan, &clock), run)?;
        }
        run.spend((self.tree.moves - before).min(run.evaluations_left()));
        best.prove(self.tree.bound, run)
    }
}
