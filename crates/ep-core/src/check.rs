//! The one checker. It reads the problem as it was stated, and shares nothing with the searches:
//! no compiled program, no extracted row, no presolve.

use crate::problem::{Form, Model, Source};
use crate::run::Outputs;
use crate::text::counted;
use crate::{Clock, Error, Problem, Transport};

/// The largest relative violation of a constraint that still counts as feasible.
pub const TOLERANCE: f64 = 1e-6;

/// What a point is worth, and how well it keeps each constraint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Check {
    objective: f64,
    violation: f64,
    strays: Vec<usize>,
    constraints: Vec<ConstraintCheck>,
    totals: Vec<f64>,
}

/// One constraint at one point. Where the right side varies, the value is the left side minus the
/// right, and the limits are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConstraintCheck {
    /// The constrained quantity.
    pub value: f64,
    /// Its lower limit, or minus infinity.
    pub lower: f64,
    /// Its upper limit, or infinity.
    pub upper: f64,
    /// How far it lies outside, relative to max(1, |right side|); infinite if it is undefined.
    pub violation: f64,
}

impl ConstraintCheck {
    /// The distance to the nearer limit; negative outside.
    pub fn slack(&self) -> f64 {
        (self.value - self.lower).min(self.upper - self.value)
    }

    /// Whether the constraint holds, with no room to spare.
    pub fn is_binding(&self) -> bool {
        self.violation <= TOLERANCE && self.slack() <= TOLERANCE * self.value.abs().max(1.0)
    }
}

impl Check {
    /// The objective in the problem's own sense, unless it is undefined or infinite at the point.
    pub fn objective(&self) -> Option<f64> {
        self.objective.is_finite().then_some(self.objective)
    }

    /// The worst relative violation of a constraint, a bound or integrality.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// Whether the objective is defined, bounds and integrality hold exactly, and the constraints
    /// hold within [`TOLERANCE`].
    pub fn is_feasible(&self) -> bool {
        self.objective.is_finite() && self.strays.is_empty() && self.violation <= TOLERANCE
    }

    /// Every constraint, in the order of [`Problem::constraint_label`].
    pub fn constraints(&self) -> &[ConstraintCheck] {
        &self.constraints
    }

    /// The variables that are outside their bounds or should be whole and are not.
    pub fn stray_variables(&self) -> &[usize] {
        &self.strays
    }

    /// Checks a point, given what the problem's closures or evaluator returned there.
    pub(crate) fn redo(&mut self, problem: &Problem, point: &[f64], outputs: &[f64]) {
        self.violation = 0.0;
        self.strays.clear();
        self.constraints.clear();
        match problem.form() {
            Form::Model(model) => {
                for (variable, &value) in point.iter().enumerate() {
                    let range = (problem.lower()[variable], problem.upper()[variable]);
                    self.variable(variable, value, range, model.integer[variable]);
                }
                self.model(model, point, outputs);
            }
            Form::Transport(transport) => self.plan(transport, point),
        }
        self.violation =
            self.constraints.iter().map(|c| c.violation).fold(self.violation, f64::max);
    }

    #[inline]
    fn variable(&mut self, variable: usize, value: f64, (lower, upper): (f64, f64), whole: bool) {
        let fraction = if whole { (value - value.round()).abs() } else { 0.0 };
        if !(lower <= value && value <= upper && value.is_finite() && fraction == 0.0) {
            self.strays.push(variable);
            self.violation = self.violation.max(outside(value, (lower, upper))).max(fraction);
        }
    }

    fn model(&mut self, model: &Model, point: &[f64], outputs: &[f64]) {
        let input = |i: usize| point.get(i).copied().unwrap_or_else(|| outputs[i - point.len()]);
        self.objective = model.objective.evaluate(input);
        self.constraints.extend(model.constraints.iter().map(|constraint| {
            let value = match &constraint.source {
                Source::Row(row) => model.rows[*row].value(point),
                Source::Formula(formula) => formula.evaluate(input),
            };
            let (lower, upper) = (constraint.lower, constraint.upper);
            let violation = constraint.violation(lower - value, value - upper, input);
            ConstraintCheck { value, lower, upper, violation }
        }));
    }

    fn plan(&mut self, transport: &Transport, flows: &[f64]) {
        for (index, (lane, &flow)) in transport.lanes().iter().zip(flows).enumerate() {
            self.variable(index, flow, (0.0, lane.capacity()), false);
        }
        self.objective = transport.total(flows);
        transport.site_totals(flows, &mut self.totals);
        let site = |(&value, (lower, upper))| ConstraintCheck {
            value,
            lower,
            upper,
            violation: outside(value, (lower, upper)),
        };
        self.constraints.extend(self.totals.iter().zip(transport.ranges()).map(site));
    }
}

/// How far a value lies outside a range, relative to max(1, |the limit that it passes|).
#[inline]
pub(crate) fn outside(value: f64, (lower, upper): (f64, f64)) -> f64 {
    match value {
        _ if !value.is_finite() => f64::INFINITY,
        _ if value < lower => (lower - value) / lower.abs().max(1.0),
        _ if value > upper => (value - upper) / upper.abs().max(1.0),
        _ => 0.0,
    }
}

impl Problem {
    /// Recomputes the objective and every constraint at a point. It calls any closure or evaluator.
    pub fn check(&self, point: &[f64]) -> Result<Check, Error> {
        self.expect_point("point", point)?;
        let mut outputs = Outputs::new(1);
        if let Some(model) = self.model() {
            outputs.compute(model, point, &Clock::unlimited())?;
        }
        let mut check = Check::default();
        check.redo(self, point, outputs.of(0));
        Ok(check)
    }

    pub(crate) fn expect_point(&self, place: &str, point: &[f64]) -> Result<(), Error> {
        if point.len() != self.dimension() {
            let found = counted(point.len(), "value");
            let wanted = counted(self.dimension(), "variable");
            return Err(Error::input(place, format!("{found} for {wanted}")));
        }
        match point.iter().position(|value| !value.is_finite()) {
            Some(variable) => {
                let name = self.variable_name(variable);
                Err(Error::input(place, format!("`{name}` is not a finite number")))
            }
            None => Ok(()),
        }
    }
}
