//! Boundary mutation along the region's edges, which leads from a vertex to its neighbours.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use ep_core::Halt;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::space::{Point, Space};
use crate::tableau::{Limit, Tableau};

/// The most costs remembered at once.
const MEMORY: usize = 200_000;

/// A search over vertices that pays for each only once.
#[derive(Default)]
pub(super) struct Vertices {
    costs: HashMap<u64, f64>,
}

impl Vertices {
    /// From the tableau's point, moves to the far end of an edge for as long as one is better.
    pub(super) fn climb(
        &mut self,
        space: &mut Space,
        tableau: &mut Tableau,
        cost: Option<f64>,
        rng: &mut impl Rng,
    ) -> Result<Point, Halt> {
        let mut cost = match cost {
            Some(cost) => cost,
            None => self.cost(space, tableau.point())?,
        };
        let mut order: Vec<usize> = (0..tableau.columns()).collect();
        let mut z = vec![0.0; order.len()];
        // A degenerate vertex has edges that one basis hides, so it gets more than one look.
        let mut looks_left = 2;
        loop {
            space.check_clock()?;
            order.shuffle(rng);
            let (mut moved, mut blocked) = (false, Vec::new());
            for &column in &order {
                for sign in [1.0, -1.0] {
                    let limit = tableau.limit(column, sign);
                    if limit.step == 0.0 && limit.row.is_some() {
                        blocked.push((column, sign));
                    } else if limit.step > 0.0 && limit.step.is_finite() {
                        z.copy_from_slice(tableau.point());
                        tableau.add_edge(column, sign * limit.step, &mut z);
                        let there = self.cost(space, &z)?;
                        if there < cost - 1e-13 * there.abs() {
                            tableau.follow(column, sign, limit);
                            (cost, moved) = (there, true);
                            break;
                        }
                    }
                }
            }
            if moved {
                z.copy_from_slice(tableau.point());
                tableau.move_to(space.region(), &z);
            } else if blocked.is_empty() || looks_left == 0 {
                return Ok(Point { z: tableau.point().to_vec(), cost });
            } else {
                looks_left -= 1;
                for (column, sign) in blocked.into_iter().take(tableau.rows()) {
                    let limit = tableau.limit(column, sign);
                    if limit.step == 0.0 && is_sound(tableau, column, limit) {
                        tableau.follow(column, sign, limit);
                    }
                }
            }
        }
    }

    fn cost(&mut self, space: &mut Space, z: &[f64]) -> Result<f64, Halt> {
        let mut hasher = DefaultHasher::new();
        for (k, value) in z.iter().enumerate() {
            ((value / space.region().resolution(k) * 1e10).round() + 0.0)
                .to_bits()
                .hash(&mut hasher);
        }
        let key = hasher.finish();
        if let Some(&cost) = self.costs.get(&key) {
            return Ok(cost);
        }
        if self.costs.len() == MEMORY {
            self.costs.clear();
        }
        let cost = space.evaluate(z.to_vec())?.cost;
        self.costs.insert(key, cost);
        Ok(cost)
    }
}

/// Follows `count` random edges to their ends, without looking at the objective.
pub(super) fn wander(
    space: &mut Space,
    tableau: &mut Tableau,
    count: usize,
    rng: &mut impl Rng,
) -> Result<(), Halt> {
    let mut left = count;
    for _ in 0..4 * count {
        let column = rng.random_range(0..tableau.columns());
        left -= usize::from(follow_either_way(tableau, column, rng));
        space.check_clock()?;
        if left == 0 {
            break;
        }
    }
    Ok(())
}

/// Takes the tableau to a random vertex of the face that it is on, as far as the face has one.
pub(super) fn drift_to_vertex(
    space: &mut Space,
    tableau: &mut Tableau,
    rng: &mut impl Rng,
) -> Result<(), Halt> {
    let mut order: Vec<usize> = (0..tableau.columns()).collect();
    order.shuffle(rng);
    for column in order {
        if tableau.is_superbasic(column) {
            follow_either_way(tableau, column, rng);
            space.check_clock()?;
        }
    }
    Ok(())
}

/// Follows a column to an end, if it has one, and tells whether the point moved.
fn follow_either_way(tableau: &mut Tableau, column: usize, rng: &mut impl Rng) -> bool {
    let first = if rng.random() { 1.0 } else { -1.0 };
    for sign in [first, -first] {
        let limit = tableau.limit(column, sign);
        if tableau.own_room(column, sign) > 0.0 && is_sound(tableau, column, limit) {
            tableau.follow(column, sign, limit);
            return limit.step > 0.0;
        }
    }
    false
}

/// Whether a move that nothing requires has an end, and a pivot that keeps the tableau accurate.
fn is_sound(tableau: &Tableau, column: usize, limit: Limit) -> bool {
    limit.step.is_finite() && limit.row.is_none_or(|row| tableau.entry(row, column).abs() > 1e-6)
}
