//! Takes out of a model what is neither a flow nor a site's row: fixed and idle variables, bounds
//! written as rows, totals that are given a name, and rows that are stated twice.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::objective::Objective;
use super::switches::Switch;
use super::{SAME, common, divided, row_name, same, variable_name};
use crate::problem::Model;
use crate::{LinearRow, Problem};

/// How many named totals may be built one on another.
const DEEPEST_DEFINITION: usize = 4;

pub(super) struct Reduced<'a> {
    pub(super) problem: &'a Problem,
    pub(super) objective: Objective<'a>,
    pub(super) variables: Vec<Variable>,
    /// The rows with two variables or more.
    pub(super) rows: Vec<Row<'a>>,
    pub(super) definitions: Vec<Definition>,
}

pub(super) struct Variable {
    pub(super) range: (f64, f64),
    /// The value of a variable that is not a flow, while the plan is empty.
    pub(super) settled: Option<f64>,
    /// In how many of the remaining rows it appears.
    pub(super) rows: u32,
    /// Whether a row bounds it alone, as that of a site with one lane does.
    pub(super) has_own_row: bool,
    pub(super) switch: Option<Switch>,
}

pub(super) struct Row<'a> {
    pub(super) constraint: usize,
    pub(super) terms: Cow<'a, [(usize, f64)]>,
    pub(super) range: (f64, f64),
}

/// A variable that an equality computes from others, such as a total cost.
pub(super) struct Definition {
    pub(super) variable: usize,
    constant: f64,
    terms: Vec<(usize, f64)>,
    range: (f64, f64),
}

impl Definition {
    pub(super) fn value(&self, point: &[f64]) -> f64 {
        let sum: f64 = self.terms.iter().map(|&(variable, factor)| factor * point[variable]).sum();
        (self.constant + sum).clamp(self.range.0, self.range.1)
    }
}

impl<'a> Reduced<'a> {
    pub(super) fn new(problem: &'a Problem, model: &'a Model) -> Result<Self, String> {
        let variable = |(&lower, &upper): (&f64, &f64)| Variable {
            range: (lower, upper),
            settled: (lower == upper).then_some(lower),
            rows: 0,
            has_own_row: false,
            switch: None,
        };
        let mut reduced = Self {
            problem,
            objective: Objective::separate(problem, &model.objective)?,
            variables: problem.lower().iter().zip(problem.upper()).map(variable).collect(),
            rows: Vec::new(),
            definitions: Vec::new(),
        };
        model.rows.iter().try_for_each(|row| reduced.add(row))?;
        for _ in 0..DEEPEST_DEFINITION {
            let known = reduced.definitions.len();
            reduced.take_rows(|reduced, row| Ok(reduced.define(row)))?;
            if reduced.definitions.len() == known {
                break;
            }
        }
        reduced.take_rows(Self::take_switch)?;
        reduced.merge_repeated_rows()?;
        reduced.settle_idle_variables()?;
        Ok(reduced)
    }

    pub(super) fn name(&self, variable: usize) -> String {
        variable_name(self.problem, variable)
    }

    pub(super) fn label(&self, row: &Row<'_>) -> String {
        row_name(self.problem, row.constraint)
    }

    pub(super) fn cannot_hold(&self, constraint: usize) -> String {
        format!("the constraint {} cannot hold", row_name(self.problem, constraint))
    }

    fn add(&mut self, row: &'a LinearRow) -> Result<(), String> {
        let fixed = |&(variable, coefficient): &(usize, f64)| {
            self.variables[variable].settled.map(|value| value * coefficient)
        };
        let (mut terms, mut shift) = (Cow::Borrowed(&row.terms[..]), 0.0);
        if terms.iter().any(|term| fixed(term).is_some()) {
            shift = terms.iter().filter_map(fixed).sum();
            terms.to_mut().retain(|term| fixed(term).is_none());
        }
        let (range, slack) = ((row.lower - shift, row.upper - shift), SAME * shift.abs());
        match terms[..] {
            _ if !shift.is_finite() => return Err(self.cannot_hold(row.constraint)),
            _ if range == (f64::NEG_INFINITY, f64::INFINITY) => {}
            [] if range.0 <= slack && range.1 >= -slack => {}
            [] => return Err(self.cannot_hold(row.constraint)),
            [(variable, coefficient)] => {
                let narrowed = self.narrowed(variable, divided(range, coefficient));
                self.variables[variable].range =
                    narrowed.ok_or_else(|| self.cannot_hold(row.constraint))?;
                self.variables[variable].has_own_row = true;
            }
            _ => {
                terms.iter().for_each(|&(variable, _)| self.variables[variable].rows += 1);
                self.rows.push(Row { constraint: row.constraint, terms, range });
            }
        }
        Ok(())
    }

    /// The part of a variable's range that lies within `limits`, if there is any.
    pub(super) fn narrowed(&self, variable: usize, limits: (f64, f64)) -> Option<(f64, f64)> {
        let range = self.variables[variable].range;
        let (lower, upper) = match self.problem.is_integer(variable) {
            true => common(range, (limits.0.ceil(), limits.1.floor())),
            false => common(range, limits),
        };
        let touching = lower.min(range.1);
        match () {
            () if lower == f64::INFINITY || upper == f64::NEG_INFINITY => None,
            () if lower <= upper => Some((lower, upper)),
            () => same(lower, upper).then_some((touching, touching)),
        }
    }

    /// Removes the rows for which `take` has found another form.
    fn take_rows(
        &mut self,
        mut take: impl FnMut(&mut Self, &Row<'a>) -> Result<bool, String>,
    ) -> Result<(), String> {
        for row in std::mem::take(&mut self.rows) {
            match take(self, &row)? {
                true => row.terms.iter().for_each(|term| self.variables[term.0].rows -= 1),
                false => self.rows.push(row),
            }
        }
        Ok(())
    }

    /// Moves the cost of a variable that the row only computes onto the row's other variables.
    fn define(&mut self, row: &Row<'_>) -> bool {
        let only_here = |&&(variable, _): &&(usize, f64)| {
            self.variables[variable].rows == 1
                && self.objective.rates[variable] != 0.0
                && !self.problem.is_integer(variable)
                && self.objective.is_linear_in(variable)
        };
        if row.range.0 != row.range.1 {
            return false;
        }
        let mut candidates = row.terms.iter().filter(only_here);
        let (Some(&(variable, own)), None) = (candidates.next(), candidates.next()) else {
            return false;
        };
        let others = row.terms.iter().filter(|term| term.0 != variable);
        let terms: Vec<_> = others.map(|&(other, factor)| (other, -factor / own)).collect();
        let constant = row.range.0 / own;
        let reach = terms.iter().fold((constant, constant), |(least, most), &(other, factor)| {
            let (lower, upper) = self.variables[other].range;
            let (a, b) = (factor * lower, factor * upper);
            (least + a.min(b), most + a.max(b))
        });
        let range = self.variables[variable].range;
        if !(range.0 <= reach.0 && reach.1 <= range.1) {
            return false;
        }
        let rate = std::mem::take(&mut self.objective.rates[variable]);
        self.objective.constant += rate * constant;
        terms.iter().for_each(|&(other, factor)| self.objective.rates[other] += rate * factor);
        self.variables[variable].settled = Some(0.0);
        self.definitions.push(Definition { variable, constant, terms, range });
        true
    }

    /// Joins rows that are multiples of each other, as the two halves of a range are.
    fn merge_repeated_rows(&mut self) -> Result<(), String> {
        let mut first_with = FxHashMap::default();
        self.take_rows(|reduced, row| {
            let mut variables = FxHasher::default();
            row.terms.iter().for_each(|term| term.0.hash(&mut variables));
            let first = match first_with.entry(variables.finish()) {
                Entry::Occupied(first) => &mut reduced.rows[*first.get()],
                Entry::Vacant(place) => {
                    place.insert(reduced.rows.len());
                    return Ok(false);
                }
            };
            let ratio = row.terms[0].1 / first.terms[0].1;
            let mut pairs = row.terms.iter().zip(first.terms.iter());
            if row.terms.len() != first.terms.len()
                || !pairs.all(|(a, b)| a.0 == b.0 && same(a.1, ratio * b.1))
            {
                return Ok(false);
            }
            first.range = match common(first.range, divided(row.range, ratio)) {
                (lower, upper) if same(lower, upper) => (lower, lower),
                (lower, upper) if lower < upper => (lower, upper),
                _ => return Err(reduced.cannot_hold(row.constraint)),
            };
            Ok(true)
        })
    }

    /// Gives each variable that is in no row its cheapest value.
    fn settle_idle_variables(&mut self) -> Result<(), String> {
        for index in 0..self.variables.len() {
            let Variable { range: (lower, upper), settled: None, rows: 0, switch, .. } =
                self.variables[index]
            else {
                continue;
            };
            let value = match self.objective.rates[index] {
                rate if rate > 0.0 => lower,
                rate if rate < 0.0 => upper,
                _ => 0.0_f64.clamp(lower, upper),
            };
            let is_plain = lower == upper || self.objective.is_linear_in(index);
            if !value.is_finite() || !is_plain || switch.is_some() {
                return Err(format!("{} is in no row of supply or demand", self.name(index)));
            }
            self.variables[index].settled = Some(value);
        }
        Ok(())
    }
}
