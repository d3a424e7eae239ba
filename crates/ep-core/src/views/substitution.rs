//! Substitutes out the variables that an equality defines, such as a variable for the objective.
//!
//! A search then keeps those equalities at every point, where it would otherwise have to find them.
//! The variables that are left get [`units`] that suit them.

use super::units::{sizes, units};
use crate::Problem;
use crate::formula::{Binary, Formula, Graph, Node, NodeId, Terms};
use crate::problem::{Constraint, Form, Logic, Mapping, Model, Source, View};

/// Definitions nest no deeper. A long chain, as of the steps of a differential equation, would
/// become dense and badly conditioned.
const DEEPEST: u8 = 3;
/// The formulas may grow to this many times their size.
const MOST_GROWTH: usize = 4;

struct Definition {
    variable: usize,
    constraint: usize,
    /// Of the stated variables.
    value: Formula,
    bounds: (f64, f64),
}

struct Substitution {
    /// The stated index of each variable that is left.
    kept: Vec<usize>,
    /// By stated index.
    units: Vec<f64>,
    /// Each reads only the variables that are kept or defined before it.
    definitions: Vec<Definition>,
}

/// The model with fewer variables or better units, if it is nonlinear, all formulas, and has any.
pub(super) fn substitute(problem: &Problem, model: &Model) -> Option<View> {
    if model.output_count() > 0 || model.nonlinear.is_empty() && model.objective.linear().is_some()
    {
        return None;
    }
    let definitions = definitions(problem, model);
    let units = units(problem, model);
    let is_as_stated = definitions.is_empty()
        && units.iter().all(|&unit| unit == 1.0)
        && sizes(model, (problem.lower(), problem.upper())) == model.nonlinear_sizes;
    if is_as_stated || definitions.len() == problem.dimension() {
        return None;
    }
    let mut value_of: Vec<Option<Formula>> =
        vec![Some(Formula::constant(0.0)); problem.dimension()];
    definitions.iter().for_each(|it| value_of[it.variable] = None);
    let kept: Vec<usize> = (0..value_of.len()).filter(|&j| value_of[j].is_some()).collect();
    for (k, &j) in kept.iter().enumerate() {
        let mut graph = Graph::default();
        let variable = graph.variable(k);
        let value = graph.weighted_sum(0.0, &[(variable, units[j])]);
        value_of[j] = Some(graph.take_formula(value));
    }

    let mut room = MOST_GROWTH * model.evaluated().map(|it| it.nodes().len()).sum::<usize>();
    room += MOST_GROWTH * model.rows.iter().map(|row| 4 * row.terms.len()).sum::<usize>();
    let mut translate = |formula: &Formula, value_of: &[Option<Formula>]| {
        let size = formula.variables().map(|j| Some(value_of[j].as_ref()?.nodes().len()));
        room = room.checked_sub(size.sum::<Option<usize>>()?)?;
        let mut graph = Graph::default();
        let root = graph.inline(formula, |graph, j| -> NodeId {
            value_of[j].as_ref().map_or(0, |value| graph.inline(value, Graph::variable))
        });
        Some(graph.take_formula(root))
    };
    let mut defined_by = vec![None; model.constraints.len()];
    for definition in &definitions {
        value_of[definition.variable] = Some(translate(&definition.value, &value_of)?);
        defined_by[definition.constraint] = Some(definition.variable);
    }

    let bounds = |variable: usize| (problem.lower()[variable], problem.upper()[variable]);
    let place = |variable: usize| kept.binary_search(&variable).ok();
    let mut smaller = Model::new(
        kept.iter().map(|&j| model.names[j].clone()).collect(),
        kept.iter().map(|&j| model.integer[j]).collect(),
    );
    smaller.objective = translate(&model.objective, &value_of)?;
    for (constraint, defined) in model.constraints.iter().zip(defined_by) {
        let (label, mut logic) = (constraint.label.clone(), None);
        if let Some(Logic::Distinct(members)) = constraint.logic.as_deref() {
            logic =
                Some(Box::new(Logic::Distinct(members.iter().flat_map(|&j| place(j)).collect())));
        }
        let (body, range) = match (defined, &constraint.source) {
            (Some(variable), _) if bounds(variable) == (f64::NEG_INFINITY, f64::INFINITY) => {
                continue;
            }
            (Some(variable), _) => (value_of[variable].clone()?, bounds(variable)),
            (None, &Source::Row(row)) => {
                let row = &model.rows[row];
                let terms =
                    row.terms.iter().map(|&(j, factor)| Some((place(j)?, factor * units[j])));
                smaller.add_row(label, terms.collect::<Option<_>>()?, (row.lower, row.upper));
                continue;
            }
            (None, Source::Formula(body)) => {
                (translate(body, &value_of)?, (constraint.lower, constraint.upper))
            }
        };
        smaller
            .add(Constraint { logic, ..Constraint::within(label, Source::Formula(body), range) });
    }
    let (lower, upper): (Vec<f64>, Vec<f64>) =
        kept.iter().map(|&j| (bounds(j).0 / units[j], bounds(j).1 / units[j])).unzip();
    smaller.measure((&lower, &upper));
    smaller.nonlinear_sizes = sizes(&smaller, (&lower, &upper));
    let smaller = Problem::new(None, problem.sense(), (lower, upper), Form::Model(smaller));
    Some(View::new(smaller, Substitution { kept, units, definitions }))
}

/// Peels off, one by one, the variables that stand in just one of the remaining equalities and in
/// no other linear row. So no definition is circular, and linear rows stay linear.
fn definitions(problem: &Problem, model: &Model) -> Vec<Definition> {
    let row_formula = |row: usize| Formula::constant(0.0).plus_terms(&model.rows[row].terms);
    let members = |constraint: &Constraint| -> Vec<usize> {
        match &constraint.source {
            &Source::Row(row) => model.rows[row].terms.iter().map(|term| term.0).collect(),
            Source::Formula(body) => body.variables().collect(),
        }
    };
    let mut is_linear = vec![false; model.constraints.len()];
    model.rows.iter().for_each(|row| is_linear[row.constraint] = true);
    // For each variable, the constraints that keep it from being defined by another, and all.
    let (mut holders, mut uses) =
        (vec![Vec::new(); problem.dimension()], vec![0; problem.dimension()]);
    for (index, constraint) in model.constraints.iter().enumerate() {
        for variable in members(constraint) {
            uses[variable] += 1;
            holders[variable].extend(
                (is_linear[index] || constraint.lower == constraint.upper).then_some(index),
            );
        }
    }
    let mut pressed = pressed_by_objective(problem, model, &uses);
    for (index, constraint) in model.constraints.iter().enumerate() {
        for variable in members(constraint).into_iter().filter(|&it| pressed[it] != 0.0) {
            holders[variable] = vec![index];
        }
    }

    let mut waiting: Vec<usize> =
        (0..problem.dimension()).filter(|&j| holders[j].len() == 1).collect();
    // The objective's own come last, and so are taken first.
    waiting.sort_by_key(|&variable| pressed[variable] != 0.0);
    let (mut depth, mut found) = (vec![0; problem.dimension()], Vec::new());
    let mut parts: Vec<Option<(Formula, Terms)>> = vec![None; model.constraints.len()];
    while let Some(variable) = waiting.pop() {
        let &[index] = &holders[variable][..] else { continue };
        let (constraint, press) =
            (&model.constraints[index], std::mem::take(&mut pressed[variable]));
        let bounds = (problem.lower()[variable], problem.upper()[variable]);
        let is_fixed = bounds.0 == bounds.1;
        if model.integer[variable]
            || is_fixed
            || depth[variable] >= DEEPEST
            || is_linear[index] && press == 0.0
        {
            continue;
        }
        let (body, terms) = parts[index].get_or_insert_with(|| {
            let body = constraint.body().cloned().unwrap_or_else(|| {
                row_formula(model.rows.partition_point(|row| row.constraint < index))
            });
            let terms = only_linear(&body);
            (body, terms)
        });
        let Ok(place) = terms.linear.binary_search_by_key(&variable, |term| term.0) else {
            continue;
        };
        let factor = terms.linear[place].1;
        let limit = if press * factor > 0.0 { constraint.upper } else { constraint.lower };
        if !limit.is_finite() || !factor.is_normal() {
            continue;
        }
        let value = solved(body, variable, factor, limit);
        found.push(Definition { variable, constraint: index, value, bounds });
        for other in members(constraint) {
            holders[other].retain(|&holder| holder != index);
            depth[other] = depth[other].max(depth[variable] + u8::from(other != variable));
            waiting.extend((holders[other].len() == 1).then_some(other));
        }
    }
    found.reverse();
    found
}

/// For each variable that the objective presses, with no bound in the way, against the one
/// constraint that holds it: 1 if it is pressed up and -1 if down. For the others, 0.
fn pressed_by_objective(problem: &Problem, model: &Model, uses: &[usize]) -> Vec<f64> {
    let mut pressed = vec![0.0; uses.len()];
    for (variable, factor) in only_linear(&model.objective).linear {
        let way = -(factor * problem.sense().sign()).signum();
        let end = if way > 0.0 { problem.upper() } else { problem.lower() }[variable];
        if uses[variable] == 1 && end.is_infinite() {
            pressed[variable] = way;
        }
    }
    pressed
}

/// A formula's terms, without the variables that also stand in a nonlinear one.
pub(super) fn only_linear(formula: &Formula) -> Terms {
    let (mut terms, nodes) = (formula.terms(), formula.nodes());
    let mut is_inside = vec![false; nodes.len()];
    terms.nonlinear.iter().for_each(|&(node, _)| is_inside[node as usize] = true);
    let mut inside = Vec::new();
    for (id, node) in nodes.iter().enumerate().rev() {
        if is_inside[id] {
            node.operands().for_each(|operand| is_inside[operand as usize] = true);
            if let Node::Var(variable) = *node {
                inside.push(variable as usize);
            }
        }
    }
    inside.sort_unstable();
    terms.linear.retain(|term| inside.binary_search(&term.0).is_err());
    terms
}

/// The value of `variable`, whose coefficient is `factor`, at which `body` equals `limit`.
fn solved(body: &Formula, variable: usize, factor: f64, limit: f64) -> Formula {
    let mut graph = Graph::default();
    let rest = graph.inline(body, |graph, j| match j == variable {
        true => graph.constant(0.0),
        false => graph.variable(j),
    });
    let [limit, factor] = [limit, factor].map(|value| graph.constant(value));
    let room = graph.binary(Binary::Sub, limit, rest);
    let value = graph.binary(Binary::Div, room, factor);
    graph.take_formula(value)
}

impl Mapping for Substitution {
    fn lift(&self, smaller: &[f64], point: &mut [f64]) {
        self.kept
            .iter()
            .zip(smaller)
            .for_each(|(&variable, &value)| point[variable] = value * self.units[variable]);
        for Definition { variable, value, bounds: (lower, upper), .. } in &self.definitions {
            // An undefined value leaves its constraint undefined too, whatever stands here.
            let value = value.evaluate(|j| point[j]);
            point[*variable] = if value.is_finite() { value } else { 0.0 }.clamp(*lower, *upper);
        }
    }

    fn project(&self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| point[variable] / self.units[variable]).collect()
    }
}
