//! The revised simplex method with bounded variables, on a scaled program.
//!
//! Each row has a variable of its own for its sum, so the constraints are `A x - s = 0` and
//! bounds. The [`dual`] method does most of the work and the [`primal`] one cleans up, both within
//! fixed tolerances. [`polish`] goes on from there until only rounding error is left.

mod dual;
mod factor;
mod markowitz;
mod polish;
mod primal;
mod refine;
mod tableau;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::limits::{Meter, Stopped};
use super::sparse::{Compressed, Scattered};
use crate::presolve::Row;
use factor::Factor;

/// How far a basic variable may pass a bound, and a reduced cost have the wrong sign.
const TOLERANCE: f64 = 1e-9;
/// A smaller entry is never a pivot, except in polishing.
const LEAST_PIVOT: f64 = 1e-9;
/// A bound beyond this is used only when a step reaches it, as it would swamp the other values.
const FAR: f64 = 1e7;
/// After this many pivots in a row that gain nothing, the program is perturbed.
const STALL: usize = 40;
/// The relative size of a perturbation: well above the tolerance, and too small to mislead.
const PERTURBATION: f64 = 5e-7;
/// How often the dual and the primal method may take turns.
const TURNS: usize = 8;

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Basic,
    Lower,
    Upper,
    /// Not basic, and at zero between bounds that are absent or far.
    Zero,
}

/// How the method ended. None of this is yet proved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Optimal,
    /// This basic variable cannot be brought within its bounds. It is above them if `sign` is 1.
    Infeasible {
        variable: usize,
        sign: f64,
    },
    /// Nothing stops this variable, which rises if `sign` is 1.
    Unbounded {
        variable: usize,
        sign: f64,
    },
    /// The cost has risen past the cutoff.
    CutOff,
    /// The pivots allowed are used up.
    Unfinished,
}

/// Bounds and costs of all the variables, the rows' own last.
#[derive(Clone, Debug)]
pub(super) struct Data {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) cost: Vec<f64>,
}

impl Data {
    /// A variable's bounds, with far ones made infinite.
    #[inline]
    fn near_bounds(&self, j: usize) -> (f64, f64) {
        let (lower, upper) = (self.lower[j], self.upper[j]);
        if upper - lower <= FAR {
            return (lower, upper);
        }
        (
            if lower < -FAR { f64::NEG_INFINITY } else { lower },
            if upper > FAR { f64::INFINITY } else { upper },
        )
    }
}

#[derive(Clone, Debug)]
pub(super) struct Simplex {
    rows: Compressed,
    columns: Compressed,
    pub(super) stated: Data,
    /// What the iterations see: the stated data, perturbed, or that of the first phase.
    working: Data,
    is_perturbed: bool,
    places: Vec<Place>,
    basis: Vec<usize>,
    factor: Factor,
    is_factored: bool,
    x: Vec<f64>,
    reduced: Vec<f64>,
    /// Whether `reduced` belongs to the basis and the working costs.
    has_reduced: bool,
    /// For each basic variable, the squared length of its row of the inverse.
    edge_weights: Vec<f64>,
    /// The positions whose variables may be out of bounds.
    suspects: Vec<usize>,
    is_suspect: Vec<bool>,
    /// The leaving row of the inverse, that row of the tableau, and the entering column.
    inverse_row: Scattered,
    pivot_row: Scattered,
    pivot_column: Scattered,
    spare: Scattered,
    breakpoints: Vec<dual::Breakpoint>,
    pivots_left: usize,
    rng: Pcg64Mcg,
}

impl Simplex {
    pub(super) fn new(rows: Compressed, stated: Data) -> Self {
        let (m, total) = (rows.lines(), stated.cost.len());
        let mut columns = rows.transposed(total - m);
        (0..m).for_each(|i| columns.push([(i, -1.0)]));
        let mut places = vec![Place::Zero; total - m];
        places.resize(total, Place::Basic);
        Self {
            rows,
            columns,
            working: stated.clone(),
            stated,
            is_perturbed: false,
            places,
            basis: (total - m..total).collect(),
            factor: Factor::new(),
            is_factored: false,
            x: vec![0.0; total],
            reduced: vec![0.0; total],
            has_reduced: false,
            edge_weights: vec![1.0; total],
            suspects: Vec::new(),
            is_suspect: vec![false; m],
            inverse_row: Scattered::zeros(m),
            pivot_row: Scattered::zeros(total),
            pivot_column: Scattered::zeros(m),
            spare: Scattered::zeros(m),
            breakpoints: Vec::new(),
            pivots_left: 0,
            rng: Pcg64Mcg::seed_from_u64(0),
        }
    }

    /// Adds scaled rows, whose own variables are basic.
    pub(super) fn add_rows(&mut self, added: Vec<Row>) {
        let mut rows = std::mem::replace(&mut self.rows, Compressed::new());
        let mut stated = self.stated.clone();
        for row in added {
            rows.push(row.terms);
            stated.lower.push(row.lower);
            stated.upper.push(row.upper);
            stated.cost.push(0.0);
        }
        let before = std::mem::replace(self, Self::new(rows, stated));
        self.edge_weights[..before.edge_weights.len()].copy_from_slice(&before.edge_weights);
        self.factor = before.factor;
        self.set_places(&before.places);
    }

    /// The number of variables that are not a row's own.
    fn structurals(&self) -> usize {
        self.places.len() - self.basis.len()
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.x[..self.structurals()]
    }

    pub(super) fn objective(&self) -> f64 {
        crate::numeric::dot(self.values(), &self.stated.cost[..self.structurals()])
    }

    /// The rows' multipliers as the iterations have left them.
    pub(super) fn duals(&self) -> impl Iterator<Item = f64> {
        (self.structurals()..self.x.len()).map(|j| self.reduced[j] - self.working.cost[j])
    }

    /// The row of the inverse on which the dual method ended as [`End::Infeasible`].
    pub(super) fn last_inverse_row(&self) -> &[f64] {
        &self.inverse_row.values
    }

    pub(super) fn places(&self) -> &[Place] {
        &self.places
    }

    /// Goes to a basis, which must have a basic variable for each row. The rows that were added
    /// since it was taken have their own.
    pub(super) fn set_places(&mut self, places: &[Place]) {
        self.places[..places.len()].copy_from_slice(places);
        self.places[places.len()..].fill(Place::Basic);
        if self.basis.iter().any(|&j| self.places[j] != Place::Basic) {
            self.basis.clear();
            self.basis.extend((0..self.places.len()).filter(|&j| self.places[j] == Place::Basic));
            debug_assert_eq!(self.basis.len(), self.rows.lines());
            (self.is_factored, self.has_reduced) = (false, false);
        }
    }

    /// Optimises from the present basis, in at most `pivots`, or until the cost passes `cutoff`.
    pub(super) fn optimise(
        &mut self,
        cutoff: f64,
        pivots: usize,
        meter: &mut Meter,
    ) -> Result<End, Stopped> {
        self.pivots_left = pivots;
        for turn in 0..TURNS {
            self.restore(meter)?;
            let is_dual_feasible = self.flip_to_dual_feasibility();
            self.compute_values(meter);
            let end = if !self.suspects.is_empty() {
                if !is_dual_feasible && turn == 0 {
                    self.first_phase(meter)?;
                }
                self.dual(if is_dual_feasible { cutoff } else { f64::INFINITY }, meter)?
            } else if is_dual_feasible {
                return Ok(End::Optimal);
            } else {
                self.primal(meter)?
            };
            match end {
                End::Optimal if self.is_perturbed => {}
                end => return Ok(end),
            }
            // The optimum for perturbed costs is feasible, and a few steps from the true one.
            self.restore(meter)?;
            self.compute_values(meter);
            if self.suspects.is_empty() {
                match self.primal(meter)? {
                    End::Optimal if self.is_perturbed => {}
                    end => return Ok(end),
                }
            }
        }
        Ok(End::Unfinished)
    }

    /// Optimises by the primal method if the basis is feasible, and else by the dual one.
    pub(super) fn reoptimise(&mut self, pivots: usize, meter: &mut Meter) -> Result<End, Stopped> {
        self.pivots_left = pivots;
        self.restore(meter)?;
        self.compute_values(meter);
        if self.suspects.is_empty() && self.primal(meter)? == End::Optimal && !self.is_perturbed {
            return Ok(End::Optimal);
        }
        self.optimise(f64::INFINITY, pivots, meter)
    }

    /// Makes for any feasible point, by the dual method with no costs but a perturbation.
    pub(super) fn find_feasible(
        &mut self,
        pivots: usize,
        meter: &mut Meter,
    ) -> Result<End, Stopped> {
        self.pivots_left = pivots;
        self.restore(meter)?;
        self.working.cost.fill(0.0);
        self.reduced.fill(0.0);
        self.perturb_costs();
        self.compute_values(meter);
        self.dual(f64::INFINITY, meter)
    }

    /// Optimises by the primal method alone, which stays feasible if it starts so.
    pub(super) fn descend(&mut self, pivots: usize, meter: &mut Meter) -> Result<End, Stopped> {
        self.pivots_left = pivots;
        self.restore(meter)?;
        self.compute_values(meter);
        self.primal(meter)
    }
}
