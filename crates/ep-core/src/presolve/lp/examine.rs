//! Turns the way in which the simplex method ended into a finding that a certificate supports.

use super::certificate::{self, Bound, Scope, cost_of};
use super::limits::{Meter, Stopped};
use super::simplex::{End, Place};
use super::sum::Sum;
use super::{CLOSED_GAP, LinearProgram};
use crate::numeric::propagation::Ranges;

/// How often the quick method and polishing may take turns.
const ATTEMPTS: usize = 3;
/// Rows give way by this many times their miss, and by at least a share of their leeway that starts
/// here and grows with each conflict, so that it ends.
const GIVE_BY_MISS: f64 = 2.0;
const LEAST_GIVE: f64 = 1e-9;

/// What a certificate has shown.
#[derive(Clone, Copy, Debug)]
pub(super) enum Finding {
    Infeasible,
    /// There is a ray along which the cost falls. There may be no point to start it from.
    Ray,
    Bounded(Bound),
}

/// The `ranges` must hold at every point that matters.
impl LinearProgram {
    /// The cost of the latest basis, unproved.
    pub(super) fn objective(&self) -> f64 {
        self.simplex.objective() * self.cost_unit
    }

    /// The cost of the values that were last read.
    pub(super) fn cost_of_values(&self) -> f64 {
        cost_of(&self.cost, &self.values).0
    }

    pub(super) fn basis(&self) -> &[Place] {
        self.simplex.places()
    }

    pub(super) fn set_basis(&mut self, places: &[Place]) {
        self.simplex.set_places(places);
    }

    /// The weights of the rows whose sum is a basic variable's row of the tableau.
    pub(super) fn tableau_weights(
        &mut self,
        variable: usize,
        meter: &mut Meter,
    ) -> Vec<(usize, Sum)> {
        let weights =
            self.simplex.precise_row(variable, 1.0, meter).cleaned().into_iter().enumerate();
        let factor = |i: usize| self.units[variable] / self.units[self.values.len() + i];
        weights.filter(|(_, y)| y.value() != 0.0).map(|(i, y)| (i, y.scaled(factor(i)))).collect()
    }

    /// An unproved estimate of the least cost from a few pivots; infinite if it passes `cutoff`.
    pub(super) fn estimate(
        &mut self,
        cutoff: f64,
        pivots: usize,
        meter: &mut Meter,
    ) -> Result<f64, Stopped> {
        Ok(match self.simplex.optimise(cutoff / self.cost_unit, pivots, meter)? {
            End::Infeasible { .. } | End::CutOff => f64::INFINITY,
            _ => self.objective(),
        })
    }

    /// Solves within the simplex method's tolerances, or until the bound passes `cutoff`.
    pub(super) fn examine(
        &mut self,
        ranges: &Ranges,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Finding, Stopped> {
        let end = self.simplex.optimise(cutoff / self.cost_unit, self.most_pivots(), meter)?;
        self.read_values();
        match end {
            End::Optimal | End::CutOff => {
                let mut bound = self.quick_bound(ranges, meter);
                if bound.value < cutoff && (self.objective() >= cutoff || !bound.value.is_finite())
                {
                    bound = self.precise_bound(ranges, cutoff, meter);
                }
                if end == End::Optimal && bound.value.is_finite() || bound.value >= cutoff {
                    return Ok(Finding::Bounded(bound));
                }
            }
            End::Infeasible { sign, .. } => {
                let row = self.simplex.last_inverse_row().iter().map(|y| Sum::from(sign * y));
                if self.certify(ranges, row.collect(), false, meter).value
                    > self.leeway_of_conflict()
                {
                    return Ok(Finding::Infeasible);
                }
            }
            End::Unbounded { .. } | End::Unfinished => {}
        }
        self.examine_closely(ranges, meter)
    }

    /// Solves to full precision.
    pub(super) fn examine_closely(
        &mut self,
        ranges: &Ranges,
        meter: &mut Meter,
    ) -> Result<Finding, Stopped> {
        let (mut attempts, mut least_share) = (0, LEAST_GIVE);
        while attempts < ATTEMPTS {
            let mut end = self.simplex.optimise(f64::INFINITY, self.most_pivots(), meter)?;
            let mut conflict = self.read_values().conflict(ranges, end, meter);
            if conflict.is_none() {
                end = self.simplex.polish(meter)?;
                conflict = self.read_values().conflict(ranges, end, meter);
            }
            match (conflict, end) {
                (Some(miss), _) if miss >= self.leeway_of_conflict() => {
                    return Ok(Finding::Infeasible);
                }
                (Some(miss), _) => {
                    self.give_way(
                        (GIVE_BY_MISS * miss / self.leeway_of_conflict()).max(least_share).min(1.0),
                    );
                    least_share *= GIVE_BY_MISS;
                }
                (_, End::Unbounded { variable, sign }) if self.is_ray(variable, sign, meter) => {
                    return Ok(Finding::Ray);
                }
                (_, End::Unfinished) => attempts += 1,
                _ => break,
            }
        }
        let cost = self.objective();
        Ok(Finding::Bounded(self.precise_bound(ranges, cost - CLOSED_GAP * cost.abs(), meter)))
    }

    /// If the method ended at a conflict that a certificate confirms, by how much the rows miss,
    /// weighted by its multipliers.
    fn conflict(&mut self, ranges: &Ranges, end: End, meter: &mut Meter) -> Option<f64> {
        let End::Infeasible { variable, sign } = end else { return None };
        let row = self.simplex.precise_row(variable, sign, meter);
        let mut miss = |multipliers| {
            Some(self.certify(ranges, multipliers, false, meter).value).filter(|&miss| miss > 0.0)
        };
        miss(row.cleaned()).or_else(|| miss(row.uncleaned()))
    }

    /// The most of such a miss that the rows' leeway could make up.
    fn leeway_of_conflict(&self) -> f64 {
        self.multipliers
            .iter()
            .zip(&self.system.leeway)
            .map(|(y, leeway)| y.value().abs() * leeway)
            .sum()
    }

    /// Widens the rows of the latest conflict by this share of the leeway that they have left.
    fn give_way(&mut self, share: f64) {
        for i in 0..self.system.rows.len() {
            if self.multipliers[i].value() != 0.0 {
                let (row, give) = (&self.system.rows[i], share * self.system.leeway[i]);
                self.set_sides(i, row.lower - give, row.upper + give);
                self.system.leeway[i] -= give;
            }
        }
    }

    fn is_ray(&mut self, variable: usize, sign: f64, meter: &mut Meter) -> bool {
        let edge = self.simplex.precise_edge(variable, sign, meter);
        let ray: Vec<f64> = (0..self.values.len()).map(|j| edge[j] * self.units[j]).collect();
        certificate::is_descending_ray(&self.system, &self.cost, &ray)
    }

    pub(super) fn quick_bound(&mut self, ranges: &Ranges, meter: &mut Meter) -> Bound {
        self.certify(ranges, self.simplex.duals().map(Sum::from).collect(), true, meter)
    }

    /// The bound from refined multipliers. If it is below `wanted`, a second form of them is tried.
    pub(super) fn precise_bound(
        &mut self,
        ranges: &Ranges,
        wanted: f64,
        meter: &mut Meter,
    ) -> Bound {
        let duals = self.simplex.precise_duals(meter);
        let first = self.certify(ranges, duals.cleaned(), true, meter);
        if first.value >= wanted {
            return first;
        }
        let kept = (std::mem::take(&mut self.multipliers), std::mem::take(&mut self.slopes));
        let second = self.certify(ranges, duals.uncleaned(), true, meter);
        if second.value > first.value + first.rounding {
            return second;
        }
        (self.multipliers, self.slopes) = kept;
        first
    }

    /// The bound that scaled multipliers give on the cost, or else on zero.
    fn certify(
        &mut self,
        ranges: &Ranges,
        mut scaled: Vec<Sum>,
        has_cost: bool,
        meter: &mut Meter,
    ) -> Bound {
        let (units, row_units) = self.units.split_at(self.values.len());
        let (cost, cost_unit) =
            if has_cost { (&self.cost[..], self.cost_unit) } else { (&[][..], 1.0) };
        for ((y, unit), row) in scaled.iter_mut().zip(row_units).zip(&self.system.rows) {
            *y = y.scaled(cost_unit / unit);
            meter.add(if y.value() == 0.0 { 1 } else { 3 * row.terms.len() });
        }
        meter.add(3 * units.len());
        self.multipliers = scaled;
        let scope = Scope { rows: &self.system.rows, ranges, typical: &self.values, units };
        certificate::bound(scope, cost, &self.multipliers, &mut self.slopes)
    }
}
