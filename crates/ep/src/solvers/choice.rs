//! Chooses the strongest solver that fits.

use ep_core::internal::formula::{Binary, Formula, Node, NodeId, Unary};
use ep_core::{Class, Error, Preset, Problem, Solver};

use super::list::{Entry, LIST, named};

/// The name that asks [`choose`] for the strongest solver that fits.
pub const AUTO: &str = "auto";

/// Up to this many variables, Genocop's dense algebra takes a second or two.
const LARGEST_REFINED_NETWORK: usize = 200;

/// A solver, and why it was chosen.
#[non_exhaustive]
pub struct Choice {
    /// The solver, whose settings may still be changed.
    pub solver: Box<dyn Solver>,
    /// A phrase such as `the strongest for a transport problem`.
    pub reason: String,
}

/// The solver of this name or, for [`AUTO`], the strongest that fits the problem.
pub fn choose(name: &str, preset: Preset, problem: &Problem) -> Result<Choice, Error> {
    if name != AUTO {
        return Ok(Choice { solver: named(name, preset)?, reason: "it was asked for".to_owned() });
    }
    let mut last_refusal = None;
    for entry in LIST.iter().filter(|entry| entry.is_automatic) {
        let solver = entry.solver(preset);
        if solver.preset() != preset {
            continue;
        }
        let is_continuous = matches!(entry.domain, Class::LinearConstraints | Class::Continuous);
        match solver.accepts(problem) {
            // Only a solver of integers can be given a binary in place of the jump.
            Ok(()) if is_continuous && preset == Preset::Tuned && problem.has_switches() => {
                last_refusal = Some(format!("not {}: an `if` switches at zero", entry.name));
            }
            Ok(()) if entry.domain == Class::Network && is_small_and_curved(problem) => {}
            Ok(()) => return Ok(Choice { solver, reason: reason(entry, problem, last_refusal) }),
            Err(refusal) => last_refusal = Some(format!("not {}: {refusal}", entry.name)),
        }
    }
    let refusal = last_refusal.unwrap_or_default();
    Err(Error::input("solver `auto`", format!("no solver takes this problem ({refusal})")))
}

/// Whether a model that is a network is better off with Genocop, whose refinement finds an optimum
/// between the vertices to full precision.
fn is_small_and_curved(problem: &Problem) -> bool {
    problem.network().is_none()
        && problem.dimension() <= LARGEST_REFINED_NETWORK
        && Class::LinearConstraints.admits(problem).is_ok()
        && problem.linear_objective().is_none()
        && !problem.has_switches()
        && !problem.formulas().is_some_and(|all| all.into_iter().all(is_piecewise_linear))
}

/// Whether a formula is made of straight pieces, as truckloads and rate breaks are.
fn is_piecewise_linear(formula: &Formula) -> bool {
    let is_constant = |id: NodeId| matches!(formula.nodes()[id as usize], Node::Const(_));
    formula.nodes().iter().all(|node| match *node {
        Node::Unary(op, _) => matches!(op, Unary::Neg | Unary::Abs | Unary::Floor | Unary::Ceil),
        Node::Binary(Binary::Mul, a, b) => is_constant(a) || is_constant(b),
        Node::Binary(Binary::Div, _, divisor) => is_constant(divisor),
        Node::Binary(op, ..) => op != Binary::Pow,
        Node::Const(_) | Node::Var(_) | Node::Select(..) => true,
    })
}

fn reason(chosen: &Entry, problem: &Problem, last_refusal: Option<String>) -> String {
    let is_by_lanes = problem.transport().is_some() || problem.network().is_some();
    let found = if is_by_lanes { "" } else { ", which this model turns out to be" };
    match (chosen.domain, last_refusal) {
        (Class::Transport, _) => format!("the strongest for a transport problem{found}"),
        (Class::Network, _) => format!("the strongest for a network{found}"),
        // That an ordinary model is no freight problem goes without saying.
        (Class::LinearConstraints, _) => {
            "the strongest for continuous variables under linear constraints".to_owned()
        }
        (_, Some(refusal)) => format!("the strongest that fits ({refusal})"),
        (_, None) => "the strongest that fits".to_owned(),
    }
}
