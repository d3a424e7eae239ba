//! A problem's class, and the form in which each solver is handed it.

mod class;
mod lowering;
mod network_as_model;
mod network_as_transport;
mod route;
mod shortage;
mod substitution;
mod units;

pub use class::Class;
pub(crate) use route::{Route, Takes};
pub(crate) use shortage::{least_shortage, with_shortage_of};

use crate::problem::{Form, View};
use crate::{Problem, structure};

/// The problem with what no solver takes directly put in plainer terms, if it has any such thing.
fn restated(problem: &Problem) -> Option<&View> {
    let find = || match problem.form() {
        Form::Network(network) => shortage::as_supply(network),
        Form::Model(model) if lowering::is_needed(model) => lowering::lower(problem, model),
        _ => None,
    };
    problem.views().restated.get_or_init(find).as_ref()
}

/// A plain model with a binary for each `if` that asks whether a variable is zero, if it has any.
fn switched(problem: &Problem) -> Option<&View> {
    let model = problem.model().filter(|it| it.arguments.is_none() && !lowering::is_needed(it))?;
    problem.views().switched.get_or_init(|| lowering::lower(problem, model)).as_ref()
}

/// A model without the variables that its equalities define, if there are any.
fn substituted(problem: &Problem) -> Option<&View> {
    let model = problem.model()?;
    problem.views().substituted.get_or_init(|| substitution::substitute(problem, model)).as_ref()
}

/// The problem by sources and destinations, unless it is stated so; or what stands in the way.
fn as_transport(problem: &Problem) -> Result<Option<&View>, &str> {
    let cache = &problem.views().transport;
    let found = match problem.form() {
        Form::Transport(_) => return Ok(None),
        Form::Model(model) => cache.get_or_init(|| structure::find_transport(problem, model)),
        Form::Network(network) => cache.get_or_init(|| network_as_transport::find(network)),
    };
    found.as_ref().map(Some).map_err(String::as_str)
}

/// The problem by sites and lanes, unless it is stated so; or what stands in the way.
fn as_network(problem: &Problem) -> Result<Option<&View>, &str> {
    let Some(model) = problem.model() else { return Ok(None) };
    let found = problem.views().network.get_or_init(|| structure::find_network(problem, model));
    found.as_ref().map(Some).map_err(String::as_str)
}

/// A network by variables and constraints, if its flows and linear rows do not state it whole.
fn as_model(problem: &Problem) -> Option<&View> {
    let network = problem.network().filter(|it| it.first_discrete_rule().is_some())?;
    problem.views().model.get_or_init(|| network_as_model::state(problem, network)).as_ref()
}
