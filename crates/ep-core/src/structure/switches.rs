//! Fixed charges written as a binary and a big-M row.

use super::divided;
use super::reduce::{Reduced, Row};

/// A binary that must be on, at a price, for a flow to leave the value `shut_at`.
#[derive(Clone, Copy)]
pub(super) struct Switch {
    pub(super) variable: usize,
    pub(super) on: f64,
    pub(super) charge: f64,
    pub(super) shut_at: f64,
    /// Whether values above 1 would allow more flow, as a number of lorries does.
    pub(super) counts_loads: bool,
}

impl Reduced<'_> {
    /// Turns a row that ties one flow to one binary into a capacity and a fixed charge.
    pub(super) fn take_switch(&mut self, row: &Row<'_>) -> Result<bool, String> {
        let may_switch = |variable: usize| {
            let (lower, upper) = self.variables[variable].range;
            self.problem.is_integer(variable)
                && self.variables[variable].rows == 1
                && self.variables[variable].switch.is_none()
                && (lower == 0.0 || (lower, upper) == (1.0, 1.0))
                && self.objective.is_linear_in(variable)
        };
        let ((flow, factor), (binary, big)) = match row.terms[..] {
            [flow, binary] | [binary, flow] if may_switch(binary.0) => (flow, binary),
            _ => return Ok(false),
        };
        let (lowest, highest) = self.variables[binary].range;
        let allowed = |value: f64| {
            let limits = divided((row.range.0 - big * value, row.range.1 - big * value), factor);
            self.narrowed(flow, limits).filter(|_| (lowest..=highest).contains(&value))
        };
        let within =
            |inner: (f64, f64), outer: (f64, f64)| outer.0 <= inner.0 && inner.1 <= outer.1;
        let (on, open, shut) = match (allowed(0.0), allowed(1.0)) {
            (Some(shut), Some(open)) if within(shut, open) => (1.0, open, Some(shut)),
            (Some(open), Some(shut)) if within(shut, open) => (0.0, open, Some(shut)),
            (None, Some(open)) => (1.0, open, None),
            (Some(open), None) => (0.0, open, None),
            _ => return self.no_switch(row, flow, binary),
        };
        let off = 1.0 - on;
        let charge = self.objective.rates[binary] * (on - off);
        let counts_loads = highest > 1.0 && open != self.variables[flow].range;
        let has_switch = self.variables[flow].switch.is_some();
        if has_switch || highest > 1.0 && (on == 0.0 || charge < 0.0) {
            return self.no_switch(row, flow, binary);
        }
        let value = match shut {
            Some(shut) if shut == open && charge >= 0.0 && !counts_loads => off,
            Some((shut_at, end)) if shut_at == end && charge >= 0.0 => {
                let switch = Switch { variable: binary, on, charge, shut_at, counts_loads };
                self.variables[flow].switch = Some(switch);
                off
            }
            _ if (shut.is_none() || charge <= 0.0) && !counts_loads => on,
            _ => return self.no_switch(row, flow, binary),
        };
        self.variables[binary].settled = Some(value);
        self.variables[flow].range = open;
        Ok(true)
    }

    /// Two whole flows may still be a site's row; an integer beside a continuous flow is not.
    fn no_switch(&self, row: &Row<'_>, flow: usize, binary: usize) -> Result<bool, String> {
        if self.problem.is_integer(flow) {
            return Ok(false);
        }
        let (row, flow, binary) = (self.label(row), self.name(flow), self.name(binary));
        Err(format!("the constraint {row} does not make {binary} the one on-off switch of {flow}"))
    }
}
