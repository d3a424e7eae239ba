//! Ranks points by feasibility, and never pays twice for one of an all-integer problem.

use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hasher};

use ep_core::internal::numeric::Limit;
use ep_core::{Halt, Run};
use rustc_hash::FxHashMap;

use super::model::{Model, SLACK};

/// The most ranks that are remembered.
const MEMORY: usize = 1 << 20;

/// Smaller is better, field by field, so no weight sets a violation against a cost.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank {
    /// The total miss of the linear rows.
    pub(super) rows: f64,
    /// The total violation of the other constraints; infinite where the objective is undefined.
    pub(super) nonlinear: f64,
    pub(super) cost: f64,
}

impl Rank {
    pub(super) fn new(rows: f64, cost: f64, values: &[f64], limits: &[Limit]) -> Self {
        let each = values.iter().zip(limits).map(|(&value, limit)| limit.violation(value));
        let nonlinear = each.filter(|&violation| violation > SLACK).sum();
        Self { rows, nonlinear: if cost.is_finite() { nonlinear } else { f64::INFINITY }, cost }
    }

    /// The rank of a point that breaks the rows and is not worth an evaluation.
    pub(super) fn unevaluated(rows: f64) -> Self {
        Self::new(rows, f64::INFINITY, &[], &[])
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.rows == 0.0 && self.nonlinear == 0.0
    }

    /// Whether it is better than `other` by more than this fraction.
    pub(super) fn beats(&self, other: &Self, margin: f64) -> bool {
        let raised = |value: f64| value + margin * value.abs();
        let Self { rows, nonlinear, cost } = *self;
        Self { rows: raised(rows), nonlinear: raised(nonlinear), cost: raised(cost) } < *other
    }

    pub(super) fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) x: Vec<f64>,
    pub(super) rank: Rank,
}

pub(super) struct Ranker<'a> {
    model: &'a Model,
    /// Ranks by the hash of their point. Continuous values seldom recur, and are not kept.
    known: FxHashMap<u64, Rank>,
    /// Until a point keeps the rows, those that break them are evaluated: one may be the answer.
    rows_were_met: bool,
    fresh: Vec<(usize, u64)>,
    points: Vec<f64>,
    costs: Vec<f64>,
    values: Vec<f64>,
}

impl<'a> Ranker<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self {
            model,
            known: FxHashMap::default(),
            rows_were_met: false,
            fresh: Vec::new(),
            points: Vec::new(),
            costs: Vec::new(),
            values: Vec::new(),
        }
    }

    pub(super) fn rows_were_met(&self) -> bool {
        self.rows_were_met
    }

    pub(super) fn member(&mut self, run: &mut Run<'_>, x: Vec<f64>) -> Result<Member, Halt> {
        let mut rank = [Rank::unevaluated(self.model.total_miss(&x))];
        self.complete(run, &x, &mut rank)?;
        Ok(Member { x, rank: rank[0] })
    }

    /// Completes the [unevaluated](Rank::unevaluated) ranks of points that are laid end to end.
    pub(super) fn complete(
        &mut self,
        run: &mut Run<'_>,
        points: &[f64],
        ranks: &mut [Rank],
    ) -> Result<(), Halt> {
        let (dimension, remembers) = (self.model.ranges.len(), self.model.continuous.is_empty());
        self.rows_were_met |= ranks.iter().any(|rank| rank.rows == 0.0);
        self.fresh.clear();
        self.points.clear();
        for (index, rank) in ranks.iter_mut().enumerate() {
            let point = &points[index * dimension..][..dimension];
            let key = if remembers { fingerprint(point) } else { index as u64 };
            if let Some(&known) = self.known.get(&key) {
                *rank = known;
            } else if (rank.rows == 0.0 || !self.rows_were_met)
                && self.fresh.iter().all(|&(_, earlier)| earlier != key)
            {
                self.fresh.push((index, key));
                self.points.extend_from_slice(point);
            }
        }
        let limits = &self.model.limits;
        self.costs.resize(self.fresh.len(), 0.0);
        self.values.resize(self.fresh.len() * limits.len(), 0.0);
        run.evaluate_constrained(&self.points, &mut self.costs, &mut self.values)?;
        if self.known.len() > MEMORY {
            self.known.clear();
        }
        for (position, (&(index, key), &cost)) in self.fresh.iter().zip(&self.costs).enumerate() {
            let values = &self.values[position * limits.len()..];
            ranks[index] = Rank::new(ranks[index].rows, cost, values, limits);
            if remembers {
                self.known.insert(key, ranks[index]);
            }
        }
        Ok(())
    }
}

/// A proof by enumeration rests on this, so it is a strong hash. Zeros, the common case, are free.
pub(super) fn fingerprint(point: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for (variable, value) in point.iter().enumerate().filter(|(_, value)| **value != 0.0) {
        hasher.write_u128(u128::from(value.to_bits()) << 64 | variable as u128);
    }
    hasher.finish()
}
