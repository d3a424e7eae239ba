//! A linear program: scaled, handed to the simplex method, and judged by certificates.

use super::certificate::{self, Bound, cost_of};
use super::examine::Finding;
use super::limits::{Meter, Stopped};
use super::simplex::{Data, End, Simplex};
use super::sparse::Compressed;
use super::sum::Sum;
use super::{CLOSED_GAP, Effort, Limits, Solution, Verdict, scaling};
use crate::numeric::propagation::Ranges;
use crate::presolve::{Row, System, UNTIMED, power_of_two};

/// The simplex method is taken to be cycling after this many pivots for each row and variable.
const PIVOTS_EACH: usize = 40;
/// A point may miss a row by this share of its terms, and by this share of the row's unit.
const MISS_OF_TERMS: f64 = 1e-11;
const MISS_OF_UNIT: f64 = 1e-11;
/// Rounding may excuse a gap of at most this share of the cost, and this share of the cost's terms.
const EXCUSED_OF_COST: f64 = 5e-7;
const EXCUSED_OF_TERMS: f64 = 1e-11;

/// A system with a cost to minimise, and integrality ignored. It keeps its basis, so a solve after
/// a small change is quick, and one that was stopped goes on where it was.
#[derive(Clone, Debug)]
pub struct LinearProgram {
    pub(super) system: System,
    pub(super) cost: Vec<f64>,
    /// The unit of each variable and row, and of the cost, in which the simplex method works.
    pub(super) units: Vec<f64>,
    pub(super) cost_unit: f64,
    pub(super) simplex: Simplex,
    /// The latest point, which need not be feasible.
    pub(super) values: Vec<f64>,
    /// The multipliers behind the latest finding, and the [slopes](certificate::bound) of its bound.
    pub(super) multipliers: Vec<Sum>,
    pub(super) slopes: Vec<f64>,
}

impl LinearProgram {
    /// Variables past the end of `cost` cost nothing.
    pub fn new(system: &System, cost: &[f64]) -> Self {
        let (system, units) = (system.clone(), scaling::units(system));
        let n = system.variables();
        let mut rows = Compressed::new();
        for (row, unit) in system.rows.iter().zip(&units[n..]) {
            rows.push(row.terms.iter().map(|&(j, a)| (j, a * units[j] / unit)));
        }
        let scaled = |bounds: &[f64], side: fn(&Row) -> f64| {
            let ends = bounds.iter().copied().chain(system.rows.iter().map(side));
            ends.zip(&units).map(|(end, unit)| end / unit).collect()
        };
        let data = Data {
            lower: scaled(&system.lower, |row| row.lower),
            upper: scaled(&system.upper, |row| row.upper),
            cost: vec![0.0; units.len()],
        };
        let mut program = Self {
            simplex: Simplex::new(rows, data),
            system,
            cost: Vec::new(),
            units,
            cost_unit: 1.0,
            values: vec![0.0; n],
            multipliers: Vec::new(),
            slopes: Vec::new(),
        };
        program.set_cost(cost);
        program
    }

    /// Replaces the cost. Variables past its end cost nothing.
    pub fn set_cost(&mut self, cost: &[f64]) {
        self.cost = cost.to_vec();
        self.cost.resize(self.system.variables(), 0.0);
        self.cost_unit = scaling::cost_unit(&self.cost, &self.units);
        for (j, cost) in self.cost.iter().enumerate() {
            self.simplex.stated.cost[j] = cost * self.units[j] / self.cost_unit;
        }
    }

    /// A variable's bounds.
    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        (self.system.lower[variable], self.system.upper[variable])
    }

    /// Replaces a variable's bounds.
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        (self.system.lower[variable], self.system.upper[variable]) = (lower, upper);
        self.set_scaled(variable, lower, upper);
    }

    /// Replaces a row's sides.
    pub fn set_sides(&mut self, row: usize, lower: f64, upper: f64) {
        (self.system.rows[row].lower, self.system.rows[row].upper) = (lower, upper);
        self.set_scaled(self.system.variables() + row, lower, upper);
    }

    /// Adds rows and keeps the basis, in which their sums are basic.
    pub fn add_rows(&mut self, rows: Vec<Row>) {
        let mut scaled = Vec::with_capacity(rows.len());
        for row in rows {
            let sizes = row.terms.iter().map(|&(j, a)| (a * self.units[j]).abs());
            let unit = power_of_two(sizes.fold(0.0, f64::max));
            let terms = row.terms.iter().map(|&(j, a)| (j, a * self.units[j] / unit)).collect();
            scaled.push(Row { terms, lower: row.lower / unit, upper: row.upper / unit });
            self.units.push(unit);
            self.system.add_row(row);
        }
        self.simplex.add_rows(scaled);
    }

    fn set_scaled(&mut self, k: usize, lower: f64, upper: f64) {
        self.simplex.stated.lower[k] = lower / self.units[k];
        self.simplex.stated.upper[k] = upper / self.units[k];
    }

    /// Minimises the cost, by the dual simplex method. If that is stopped, there is a bound but no
    /// point.
    pub fn solve(&mut self, limits: Limits) -> Solution {
        let mut meter = Meter::new(limits);
        self.try_solve(&mut meter).unwrap_or_else(|Stopped| self.stopped(&mut meter))
    }

    /// The optimum within the simplex method's tolerances, if it finds one. It proves nothing, and
    /// is quick after a change of cost.
    pub fn approximate(&mut self, limits: Limits) -> (Option<Vec<f64>>, Effort) {
        let mut meter = Meter::new(limits);
        let end = self.simplex.reoptimise(self.most_pivots(), &mut meter);
        (matches!(end, Ok(End::Optimal)).then(|| self.read_values().values.clone()), meter.effort)
    }

    /// Makes for any feasible point from the present basis, and proves nothing.
    pub fn find_point(&mut self, limits: Limits) -> Option<Vec<f64>> {
        let mut meter = Meter::new(limits);
        let end = self.simplex.find_feasible(self.most_pivots(), &mut meter);
        if end.ok()? == End::Optimal { self.settled_point() } else { None }
    }

    /// Like [`solve`](Self::solve), but by the primal method, from a basis that
    /// [`find_point`](Self::find_point) has left. That is slower on the whole, and leaves a point
    /// if it is stopped.
    pub fn descend(&mut self, limits: Limits) -> Solution {
        let mut meter = Meter::new(limits);
        let end = self.simplex.descend(self.most_pivots(), &mut meter);
        let point = self.settled_point();
        let solution = end.and_then(|_| self.try_solve(&mut meter));
        let solution = solution.unwrap_or_else(|Stopped| self.stopped(&mut meter));
        Solution { point: solution.point.or(point), ..solution }
    }

    /// This takes only a few solves, so the clock is no reason to lose the ground gained.
    fn settled_point(&mut self) -> Option<Vec<f64>> {
        self.simplex.settle(&mut Meter::new(Limits::new(UNTIMED))).ok()?;
        self.read_values().feasible_point()
    }

    pub(super) fn try_solve(&mut self, meter: &mut Meter) -> Result<Solution, Stopped> {
        meter.check_clock()?;
        let mut solution = self.solution(Verdict::Infeasible, f64::INFINITY, meter);
        if self.system.has_crossed_ends() {
            return Ok(Solution { duals: vec![0.0; self.system.rows.len()], ..solution });
        }
        let mut finding = self.examine_closely(&Ranges::of(&self.system), meter)?;
        let point = self.feasible_point();
        let cost = point.as_ref().map(|x| cost_of(&self.cost, x).0);
        let is_closed = |this: &Self, bound| {
            cost.is_some_and(|cost| {
                this.all_but_reaches(bound, cost - CLOSED_GAP * cost.abs(), cost)
            })
        };
        if let Finding::Bounded(bound) = finding
            && !is_closed(self, bound)
        {
            let implied = Ranges::implied(&self.system);
            finding = Finding::Bounded(self.precise_bound(&implied, f64::INFINITY, meter));
        }
        solution = match finding {
            Finding::Infeasible => {
                return Ok(self.solution(Verdict::Infeasible, f64::INFINITY, meter));
            }
            Finding::Ray if point.is_some() => {
                self.solution(Verdict::Unbounded, f64::NEG_INFINITY, meter)
            }
            Finding::Ray => self.solution(Verdict::Open, f64::NEG_INFINITY, meter),
            Finding::Bounded(bound) => {
                let verdict = if is_closed(self, bound) { Verdict::Optimal } else { Verdict::Open };
                self.solution(verdict, bound.value, meter)
            }
        };
        Ok(Solution { point, ..solution })
    }

    /// What the multipliers of an unfinished solve prove.
    fn stopped(&mut self, meter: &mut Meter) -> Solution {
        let stated = Ranges::of(&self.system);
        let mut bound = self.read_values().quick_bound(&stated, meter);
        if !bound.value.is_finite() && meter.effort.pivots > 0 {
            bound = self.quick_bound(&Ranges::implied(&self.system), meter);
        }
        self.solution(Verdict::Open, bound.value, meter)
    }

    fn solution(&self, verdict: Verdict, bound: f64, meter: &Meter) -> Solution {
        let duals = self.multipliers.iter().map(|y| y.value() + 0.0).collect();
        Solution { verdict, point: None, bound, duals, effort: meter.effort }
    }

    pub(super) fn most_pivots(&self) -> usize {
        PIVOTS_EACH * (self.units.len() + 10)
    }

    pub(super) fn read_values(&mut self) -> &mut Self {
        for (j, scaled) in self.simplex.values().iter().enumerate() {
            self.values[j] = scaled * self.units[j] + 0.0;
        }
        self
    }

    fn feasible_point(&self) -> Option<Vec<f64>> {
        let units = &self.units[self.values.len()..];
        let allowed = |i: usize, size: f64| {
            MISS_OF_TERMS * size + MISS_OF_UNIT * units[i] + self.system.leeway[i]
        };
        certificate::is_feasible(&self.system, &self.values, allowed).then(|| self.values.clone())
    }

    /// Whether only rounding keeps `bound` from `goal`, by little against the `total` cost.
    pub(super) fn all_but_reaches(&self, bound: Bound, goal: f64, total: f64) -> bool {
        let gap = goal - bound.value;
        let terms = || self.cost_unit + cost_of(&self.cost, &self.values).1;
        gap <= 0.0
            || gap <= 3.0 * bound.rounding
                && gap <= EXCUSED_OF_COST * total.abs() + EXCUSED_OF_TERMS * terms()
    }
}
