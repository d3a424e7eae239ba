//! Rounds of cutting planes at the root: Gomory's from rows of the tableau, and others from single
//! rows. They are made only for a tree that has not ended soon without them.

use super::nodes::{Frontier, Node};
use super::rounding::{Cut, Separator};
use super::{BranchAndBound, Loaded};
use crate::numeric::propagation::Propagator;
use crate::presolve::lp::LinearProgram;
use crate::presolve::lp::limits::{Meter, Stopped};
use crate::presolve::lp::simplex::Place;

/// The search begins again with cuts when it has split this many nodes.
pub(super) const SPLITS_BEFORE_CUTS: u64 = 200;
const MOST_ROUNDS: usize = 30;
/// The rounds end when the last few have brought less than this share of the whole gain.
const STALLED: (usize, f64) = (3, 0.02);
/// Rows of the tableau are tried for this many of the integers, if they are this far from whole.
const TABLEAU_ROWS: usize = 100;
const LEAST_FRACTION: f64 = 0.02;
/// A single row is divided by the coefficients of this many of its fractional integers in turn.
const DIVISORS: usize = 4;
/// A cut may have this many terms, and this share of the variables more. Dense ones slow each pivot.
const MOST_TERMS: (usize, f64) = (30, 0.1);
const LEAST_DEPTH: f64 = 1e-4;
/// A cut is left out if its angle with a deeper one has a larger cosine than this.
const PARALLEL: f64 = 0.9;
const MOST_CUTS_A_ROUND: usize = 100;
/// The work of a term of a cut, which goes through a sorted map.
const TERM_WORK: usize = 30;

impl BranchAndBound {
    /// Drops the tree, but keeps its bound and what it has learnt.
    pub(super) fn restart_with_cuts(&mut self, bound: f64) {
        let bound = bound.min(self.frontier.least_bound());
        self.frontier = Frontier::default();
        self.present = Some((Node { bound, ..Node::root() }, Loaded::Nothing));
        self.cut_bounds = Some(Vec::new());
    }

    /// Adds a round of cuts, given the bound so far, and tells whether the program has changed.
    pub(super) fn add_cuts(&mut self, bound: f64, meter: &mut Meter) -> Result<bool, Stopped> {
        let Some(bounds) = &self.cut_bounds else { return Ok(false) };
        let earlier = bounds.len().checked_sub(STALLED.0).map(|round| bounds[round]);
        let goes_on = bounds.len() < MOST_ROUNDS
            && earlier.is_none_or(|earlier| bound - earlier > STALLED.1 * (bound - bounds[0]));
        let cuts = if goes_on { self.separate(meter)? } else { Vec::new() };
        match &mut self.cut_bounds {
            Some(bounds) if !cuts.is_empty() => bounds.push(bound),
            _ => self.cut_bounds = None,
        }
        self.replace_cuts(cuts, meter);
        Ok(true)
    }

    fn separate(&mut self, meter: &mut Meter) -> Result<Vec<Cut>, Stopped> {
        let mut fractional = self.fractional(LEAST_FRACTION);
        let distance = |&(_, value): &(usize, f64)| (value - value.round()).abs();
        fractional.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        let mut cuts = Vec::new();
        for &(variable, _) in fractional.iter().take(TABLEAU_ROWS) {
            let weights = self.relaxation.tableau_weights(variable, meter);
            let rows = &self.relaxation.system.rows;
            meter.add(TERM_WORK * weights.iter().map(|&(i, _)| rows[i].terms.len()).sum::<usize>());
            cuts.extend(self.separator().cut(&weights));
            meter.check_clock()?;
        }
        let (separator, mut is_fractional) =
            (self.separator(), vec![false; self.stated.variables()]);
        fractional.iter().for_each(|&(j, _)| is_fractional[j] = true);
        for (i, row) in separator.system.rows.iter().enumerate().take(self.stated.rows.len()) {
            let sum = row.activity(separator.point);
            let sign = if row.upper - sum <= sum - row.lower { 1.0 } else { -1.0 };
            let divisors = row.terms.iter().filter(|term| is_fractional[term.0]).take(DIVISORS);
            let tried = divisors.filter_map(|(_, a)| {
                meter.add(TERM_WORK * row.terms.len());
                separator.cut(&[(i, (sign / a.abs()).into())])
            });
            cuts.extend(tried.max_by(|a, b| a.depth.total_cmp(&b.depth)));
            meter.check_clock()?;
        }
        Ok(deepest(cuts, separator.units))
    }

    fn separator(&self) -> Separator<'_> {
        let LinearProgram { system, values, units, .. } = &self.relaxation;
        Separator { system, ranges: &self.ranges, point: values, units: &units[..values.len()] }
    }

    /// Drops the cuts that have gone slack, and adds these.
    fn replace_cuts(&mut self, cuts: Vec<Cut>, meter: &mut Meter) {
        let (mut system, mut basis) =
            (self.relaxation.system.clone(), self.relaxation.basis().to_vec());
        let variables = system.variables();
        for i in (self.stated.rows.len()..system.rows.len()).rev() {
            if basis[variables + i] == Place::Basic {
                basis.swap_remove(variables + i);
                system.rows.swap_remove(i);
                system.leeway.swap_remove(i);
            }
        }
        for cut in cuts {
            basis.push(Place::Basic);
            system.rows.push(cut.row);
            system.leeway.push(cut.leeway);
        }
        meter.add(TERM_WORK * system.size());
        self.relaxation = LinearProgram::new(&system, &self.cost);
        self.relaxation.set_basis(&basis);
        self.propagator = Propagator::new(&system);
    }
}

/// The deepest of the sparse cuts, of which no two are nearly parallel.
fn deepest(mut cuts: Vec<Cut>, units: &[f64]) -> Vec<Cut> {
    let most_terms = MOST_TERMS.0 + (MOST_TERMS.1 * units.len() as f64) as usize;
    cuts.retain(|cut| cut.depth > LEAST_DEPTH && cut.row.terms.len() <= most_terms);
    cuts.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    let (mut chosen, mut direction) = (Vec::<Cut>::new(), vec![0.0; units.len()]);
    for cut in cuts {
        cut.row
            .terms
            .iter()
            .for_each(|&(j, a)| direction[j] = a * units[j] * units[j] / cut.length);
        let is_new =
            chosen.iter().all(|other| other.row.activity(&direction) <= PARALLEL * other.length);
        cut.row.terms.iter().for_each(|&(j, _)| direction[j] = 0.0);
        chosen.extend(is_new.then_some(cut));
        if chosen.len() == MOST_CUTS_A_ROUND {
            break;
        }
    }
    chosen
}
