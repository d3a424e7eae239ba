//! The solver `network`: a relaxation, then a search over open sites, over lanes, or over both.

mod curves;
mod duals;
mod graph;
mod incumbent;
mod lanes;
mod relaxation;
mod search;
mod settings;
mod shortfall;
mod sites;

use ep_core::internal::settings::{assign, list};
use ep_core::{Class, Error, Halt, Problem, Refusal, Run, Solver};

use crate::Matrix;
use crate::cost::Costs;
use crate::flow::Shipment;
use graph::Graph;
use incumbent::Incumbent;
use settings::Settings;

/// The solver for supply networks: depots, sites to open, single sourcing, lots and products.
///
/// It solves a linear network exactly, and gives any other a plan and a proved bound. A transport
/// problem goes to [`Matrix`]. [`Solver::settings`] lists what you can set.
#[derive(Clone, Debug, Default)]
pub struct NetworkSolver(Settings);

/// What a search is handed.
struct Start<'a, 'b> {
    graph: &'a Graph<'a>,
    costs: &'a Costs<'a>,
    best: &'b mut Incumbent<'a>,
    /// By node: those of the relaxation in which all products are pooled.
    prices: &'b [f64],
    /// Balanced totals by arc, the best first. They keep the capacities, but perhaps no other rule.
    seeds: Vec<Vec<Shipment>>,
}

impl Solver for NetworkSolver {
    fn name(&self) -> &str {
        "network"
    }

    fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
        Class::Network.admits(problem)
    }

    fn takes_networks(&self) -> bool {
        true
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        match run.problem().network() {
            Some(network) => search::search(&self.0, network, run),
            None => Matrix::default().search(run),
        }
    }

    fn settings(&self) -> Vec<(String, String)> {
        list(&self.0)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        assign(&mut self.0, key, value, Settings::validate)
    }

    fn default_evaluations(&self, problem: &Problem) -> u64 {
        match problem.network() {
            Some(network) if sites::suits(network) => {
                sites::default_evaluations(network).max(lanes::default_evaluations(network))
            }
            Some(network) => lanes::default_evaluations(network),
            None => Matrix::default().default_evaluations(problem),
        }
    }
}
