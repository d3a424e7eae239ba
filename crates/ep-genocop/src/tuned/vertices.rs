//! Boundary mutation along the region's edges, which leads from a vertex to its neighbours.

use std::hash::Hasher;

use ep_core::Halt;
use ep_core::internal::presolve::Region;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use rustc_hash::{FxHashMap, FxHasher};

use super::edges::{Edge, change_basis, edges, follow_either_way};
use crate::space::{Point, Space};
use crate::tableau::Tableau;

/// The most costs remembered at once.
const MEMORY: usize = 200_000;
/// Edges are tried in batches that grow to this size while none of them leads downhill.
const LARGEST_BATCH: usize = 16;
/// A random move takes the most promising of up to this many edges.
const MOST_RIVALS: usize = 4;

/// A search over vertices that pays for each only once, and learns which edges tend to be good.
pub(super) struct Vertices {
    costs: FxHashMap<u64, f64>,
    /// For each of the tableau's quantities, what moving it off its bound added to the cost lately.
    rises: Vec<f64>,
}

impl Vertices {
    pub(super) fn new(tableau: &Tableau) -> Self {
        Self { costs: FxHashMap::default(), rises: vec![0.0; tableau.columns() + tableau.rows()] }
    }

    /// From the tableau's point, moves to the far end of an edge for as long as one is better. While
    /// the cost is not below `bar`, only the more promising edges are tried.
    pub(super) fn climb(
        &mut self,
        space: &mut Space,
        tableau: &mut Tableau,
        cost: Option<f64>,
        bar: f64,
        rng: &mut impl Rng,
    ) -> Result<Point, Halt> {
        let mut cost = match cost {
            Some(cost) => cost,
            None => self.costs(space, 1, |_, z| z.copy_from_slice(tableau.point()))?[0],
        };
        let shortlist = (3.0 * (tableau.columns() as f64).sqrt()) as usize + 4;
        // A degenerate vertex has edges that one basis hides, so it gets more than one look.
        let mut looks_left = 2;
        loop {
            let (before, order) = (cost, self.by_promise(tableau, rng));
            let (open, blocked): (Vec<_>, Vec<_>) =
                order.iter().partition(|&&j| edges(tableau, j).any(|edge| edge.has_end()));
            let (likely, others) = open.split_at(shortlist.min(open.len()));
            cost = self.sweep(space, tableau, likely, cost)?;
            if cost == before && cost < bar {
                cost = self.sweep(space, tableau, others, cost)?;
            }
            let z = tableau.point().to_vec();
            if cost < before {
                tableau.move_to(space.region(), &z);
            } else if looks_left > 0 && cost < bar && change_basis(space, tableau, &blocked)? {
                looks_left -= 1;
            } else {
                return Ok(Point { z, cost });
            }
        }
    }

    /// Follows `count` random edges to their ends, with a bias towards the promising ones.
    pub(super) fn wander(
        &self,
        space: &mut Space,
        tableau: &mut Tableau,
        count: usize,
        rng: &mut impl Rng,
    ) -> Result<(), Halt> {
        let (mut left, rivals) = (count, rng.random_range(1..=MOST_RIVALS));
        for _ in 0..4 * count {
            let rise = |column: usize| self.rises[tableau.quantity(column)];
            let drawn = (0..rivals).map(|_| rng.random_range(0..tableau.columns()));
            let column = drawn.min_by(|&a, &b| rise(a).total_cmp(&rise(b))).unwrap_or(0);
            left -= usize::from(follow_either_way(tableau, column, rng));
            space.check_clock()?;
            if left == 0 {
                break;
            }
        }
        Ok(())
    }

    /// The columns, roughly from the least rise to the greatest.
    fn by_promise(&self, tableau: &Tableau, rng: &mut impl Rng) -> Vec<usize> {
        let blurred = |column| (self.rises[tableau.quantity(column)] * rng.random::<f64>(), column);
        let mut order: Vec<(f64, usize)> = (0..tableau.columns()).map(blurred).collect();
        order.shuffle(rng);
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order.into_iter().map(|(_, column)| column).collect()
    }

    /// Tries each column once, follows those that lead downhill, and returns the cost reached.
    fn sweep(
        &mut self,
        space: &mut Space,
        tableau: &mut Tableau,
        mut columns: &[usize],
        mut cost: f64,
    ) -> Result<f64, Halt> {
        let mut failures = 0;
        while !columns.is_empty() {
            let batch;
            (batch, columns) =
                columns.split_at((1 + failures / 4).min(LARGEST_BATCH).min(columns.len()));
            let mut edges: Vec<Edge> = batch.iter().flat_map(|&j| edges(tableau, j)).collect();
            edges.retain(Edge::has_end);
            let ends = self.costs(space, edges.len(), |i, z| edges[i].write_end(tableau, z))?;
            for (edge, end) in edges.iter().zip(&ends).filter(|_| cost.is_finite()) {
                let rise = &mut self.rises[tableau.quantity(edge.column)];
                *rise += 0.5 * ((end - cost).min(1e300) - *rise);
            }
            match edges.iter().zip(ends).min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((edge, end)) if end < cost - 1e-13 * end.abs() => {
                    tableau.follow(edge.column, edge.sign, edge.limit);
                    (cost, failures) = (end, 0);
                }
                _ => failures += batch.len(),
            }
        }
        Ok(cost)
    }

    /// The costs of the points that `write` gives, from memory where possible.
    fn costs(
        &mut self,
        space: &mut Space,
        count: usize,
        write: impl Fn(usize, &mut [f64]),
    ) -> Result<Vec<f64>, Halt> {
        if self.costs.len() >= MEMORY {
            self.costs.clear();
        }
        let mut z = vec![0.0; space.region().dimension()];
        let key = |index| {
            write(index, &mut z);
            fingerprint(space.region(), &z)
        };
        let keys: Vec<u64> = (0..count).map(key).collect();
        let new: Vec<usize> = (0..count).filter(|&i| !self.costs.contains_key(&keys[i])).collect();
        let found = space.evaluate_each(new.len(), |i, z| write(new[i], z))?;
        self.costs.extend(new.iter().map(|&i| keys[i]).zip(found));
        space.check_clock()?;
        Ok(keys.iter().map(|key| self.costs[key]).collect())
    }
}

/// The same number for points that differ by rounding alone, most of the time.
fn fingerprint(region: &Region, z: &[f64]) -> u64 {
    let mut hasher = FxHasher::default();
    for (k, value) in z.iter().enumerate() {
        let cell = value / region.resolution(k) * 1e10 + 0.5;
        hasher.write_u64(if cell.abs() < 1e15 { cell as i64 as u64 } else { cell.to_bits() });
    }
    hasher.finish()
}
