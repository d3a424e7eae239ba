//! The tangents that cut off a point of a master problem.

use ep_core::internal::numeric::dot;
use ep_core::internal::presolve::Row;

use super::master::free_row;
use super::{Affine, Approximation, Master};
use crate::tuned::model::SLACK;

/// The cost may be too low by this share of itself.
const TOLERANCE: f64 = 1e-6;
/// A term gets a tangent if it makes up this much of an even share of its sum's shortfall.
const NOTABLE: f64 = 0.1;

impl Approximation<'_> {
    /// Of the tangents at `x`, those that show the master's `point` to break a side or to cost more
    /// than it seems. Later master problems start with them.
    pub(in crate::tuned) fn cuts(&mut self, master: &Master, point: &[f64], x: &[f64]) -> Vec<Row> {
        let touch = |(term, above): (&super::Convex, &Option<usize>)| {
            let (above, tangent) = ((*above)?, term.tangent(x, &mut self.tape)?);
            Some((tangent.at(point) - point[above], above, tangent))
        };
        let mut tangents: Vec<Option<(f64, usize, Affine)>> =
            self.convex.iter().zip(&master.convex).map(touch).collect();
        let rooms = (self.sides.iter().zip(&master.sides))
            .map(|(side, row)| (side, SLACK * side.size - row.at(point)));
        let cost = master.constant + dot(&master.costs, point);
        let mut is_needed = vec![false; tangents.len()];
        for (sum, room) in rooms.chain([(&self.cost, TOLERANCE * cost.abs())]) {
            let shortfall = |&(term, weight): &(usize, f64)| {
                tangents[term].as_ref().map_or(0.0, |it| weight * it.0.max(0.0))
            };
            let total: f64 = sum.convex.iter().map(shortfall).sum();
            for term in sum.convex.iter().filter(|_| total > room) {
                is_needed[term.0] |= shortfall(term) > NOTABLE * total / sum.convex.len() as f64;
            }
        }
        let mut rows = Vec::new();
        for term in (0..tangents.len()).filter(|&term| is_needed[term]) {
            let Some((_, above, tangent)) = tangents[term].take() else { continue };
            let (terms, sides) = tangent.under(above);
            rows.extend(free_row(&master.bounds, terms, sides));
            self.convex[term].keep(tangent, x);
        }
        rows
    }
}
