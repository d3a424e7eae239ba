//! What the binaries say of other variables, and the simpler terms that follow from it.

use ep_core::internal::formula::{Formula, Graph, NodeId};
use ep_core::internal::presolve::Row;

use crate::tuned::model::Model;

/// The most binaries of a choice that is looked into.
const MOST_OPTIONS: usize = 128;
/// Bounds that differ by this share of their size leave one value.
const ROUNDING: f64 = 1e-9;

/// A sum, as a constant and weighted nodes.
type Parts = (f64, Vec<(NodeId, f64)>);

/// Binaries of which exactly one is 1.
struct Choice {
    options: Vec<usize>,
    /// The variables that the choice decides, with their value under each option.
    decided: Vec<(usize, Vec<f64>)>,
}

pub(super) struct Cases {
    /// For each variable, the binaries without which it is zero.
    switches: Vec<Vec<usize>>,
    choices: Vec<Choice>,
    /// For each variable, the choices that it is an option of or is decided by.
    choices_of: Vec<Vec<usize>>,
}

impl Cases {
    pub(super) fn new(model: &Model) -> Self {
        let mut switches = vec![Vec::new(); model.ranges.len()];
        for (row, sign) in model.rows.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            if let Some(switch) = switch_in(model, row, sign) {
                let flows = row.terms.iter().filter(|term| term.0 != switch);
                flows.for_each(|&(flow, _)| switches[flow].push(switch));
            }
        }
        let choices: Vec<_> = model.rows.iter().filter_map(|row| Choice::of(model, row)).collect();
        let mut choices_of = vec![Vec::new(); model.ranges.len()];
        for (index, Choice { options, decided }) in choices.iter().enumerate() {
            let variables = options.iter().chain(decided.iter().map(|it| &it.0));
            variables.for_each(|&variable| choices_of[variable].push(index));
        }
        Self { switches, choices, choices_of }
    }

    /// A binary without which all of a term's other variables are zero.
    pub(super) fn switch_of(&self, term: &Formula) -> Option<usize> {
        let shuts_all = |&binary: &usize| {
            term.variables().all(|j| j == binary || self.switches[j].contains(&binary))
        };
        term.variables().take(2).flat_map(|j| self.switches[j].iter().copied()).find(shuts_all)
    }

    /// For each variable that a choice decides, the equality that says so. Big-M rows say it weakly.
    pub(super) fn definitions(&self) -> impl Iterator<Item = Row> {
        self.choices.iter().flat_map(|choice| {
            choice.decided.iter().map(|(variable, values)| {
                let terms = choice.options.iter().copied().zip(values.iter().copied());
                Row { terms: terms.chain([(*variable, -1.0)]).collect(), lower: 0.0, upper: 0.0 }
            })
        })
    }

    /// A formula that is the same wherever the rows hold and the binaries are whole.
    pub(super) fn simplified(&self, formula: &Formula) -> Formula {
        let (terms, mut graph) = (formula.terms(), Graph::default());
        let (mut constant, mut parts) = (terms.constant, Vec::new());
        parts.extend(terms.linear.iter().map(|&(j, factor)| (graph.variable(j), factor)));
        for (node, weight) in terms.nonlinear {
            let term = formula.part(node);
            let (offset, own) = (self.by_options(&term, &mut graph))
                .or_else(|| self.switched_on(&term, &mut graph))
                .unwrap_or_else(|| (0.0, vec![(graph.inline(&term, Graph::variable), 1.0)]));
            constant += weight * offset;
            parts.extend(own.into_iter().map(|(part, factor)| (part, weight * factor)));
        }
        let sum = graph.weighted_sum(constant, &parts);
        graph.take_formula(sum)
    }

    /// A term that one choice decides is linear in its options.
    fn by_options(&self, term: &Formula, graph: &mut Graph) -> Option<Parts> {
        let decides_all =
            |index: &&usize| term.variables().all(|j| self.choices_of[j].contains(index));
        let choice =
            &self.choices[*self.choices_of[term.variables().next()?].iter().find(decides_all)?];
        let parts = choice.options.iter().enumerate().map(|(place, &option)| {
            let value = term.evaluate(|j| match choice.decided.iter().find(|it| it.0 == j) {
                Some((_, values)) => values[place],
                None => f64::from(j == option),
            });
            value.is_finite().then(|| (graph.variable(option), value))
        });
        Some((0.0, parts.collect::<Option<_>>()?))
    }

    /// A term such as `on*f(x)`, where `x` is zero unless `on` is 1, is `f(x) - f(0)*(1 - on)`.
    fn switched_on(&self, term: &Formula, graph: &mut Graph) -> Option<Parts> {
        let switch = self.switch_of(term).filter(|&it| term.variables().any(|j| j == it))?;
        let jump = term.evaluate(|j| f64::from(j == switch)) - term.evaluate(|_| 0.0);
        let held = |graph: &mut Graph, j| match j == switch {
            true => graph.constant(1.0),
            false => graph.variable(j),
        };
        jump.is_finite()
            .then(|| (-jump, vec![(graph.inline(term, held), 1.0), (graph.variable(switch), jump)]))
    }
}

/// The binary, if `sign` times the row reads `Σ factor·flow <= M·binary`, of flows that start at zero.
fn switch_in(model: &Model, row: &Row, sign: f64) -> Option<usize> {
    let is_flow =
        |&&(j, factor): &&(usize, f64)| sign * factor > 0.0 && model.ranges[j].lower >= 0.0;
    let mut others = row.terms.iter().filter(|term| !is_flow(term));
    let (&(switch, _), None) = (others.next()?, others.next()) else { return None };
    let limit = if sign > 0.0 { row.upper } else { row.lower };
    (limit == 0.0 && model.is_binary(switch)).then_some(switch)
}

impl Choice {
    fn of(model: &Model, row: &Row) -> Option<Self> {
        let is_option = |&(j, factor): &(usize, f64)| model.is_binary(j) && factor == row.lower;
        if row.lower != row.upper
            || row.terms.len() > MOST_OPTIONS
            || !row.terms.iter().all(is_option)
        {
            return None;
        }
        let options: Vec<usize> = row.terms.iter().map(|term| term.0).collect();
        // The rows that hold options and just one other variable, by that variable.
        let mut ties: Vec<((usize, f64), usize)> = Vec::new();
        for &(index, _) in options.iter().flat_map(|&option| &model.columns[option]) {
            let mut others = model.rows[index].terms.iter().filter(|it| !options.contains(&it.0));
            if let (Some(&only), None) = (others.next(), others.next()) {
                ties.push((only, index));
            }
        }
        ties.sort_by_key(|&((variable, _), index)| (variable, index));
        ties.dedup();
        let decide = |ties: &[((usize, f64), usize)]| {
            let variable = ties[0].0.0;
            let value = |&option: &usize| {
                let (mut low, mut high) =
                    (model.ranges[variable].lower, model.ranges[variable].upper);
                for &((_, factor), index) in ties {
                    let row = &model.rows[index];
                    let held = row.terms.iter().find(|it| it.0 == option).map_or(0.0, |it| it.1);
                    let [a, b] = [row.lower, row.upper].map(|side| (side - held) / factor);
                    (low, high) = (low.max(a.min(b)), high.min(a.max(b)));
                }
                (low.is_finite() && (high - low).abs() <= ROUNDING * low.abs()).then_some(low)
            };
            Some((variable, options.iter().map(value).collect::<Option<_>>()?))
        };
        let decided = ties.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(decide).collect();
        Some(Self { options, decided })
    }
}
