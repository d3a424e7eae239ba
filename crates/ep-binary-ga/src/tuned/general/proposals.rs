//! The search of one master problem, in a single tree (Quesada and Grossmann). Each point that
//! branch and bound proposes is cut off by tangents, or refined into a child.

use ep_core::internal::presolve::{BranchAndBound, Limits, Row, share_of, time_left};
use ep_core::{Halt, Run};

use super::outer::Outer;
use super::{Breeder, LEAST_GAIN};
use crate::tuned::approximation::Master;
use crate::tuned::linear::{SETUP_WORK, TIME_SHARE};
use crate::tuned::ranking::{Member, Rank, fingerprint};

/// The most rounds of tangents at the root's fractional points.
const ROOT_ROUNDS: usize = 12;
/// Tangents are cheaper than a refinement, so a setting of the integers first has to survive some
/// rounds of them. After the second number of rounds it is given up.
const ROUNDS: (usize, usize) = (3, 12);
/// The most refinements for one child: under a convex model, and under one that may mislead.
const MOST_REFINEMENTS: (usize, usize) = (5, 2);
/// The most settings of the integers that are remembered.
const MEMORY: usize = 1 << 16;

pub(super) struct Search {
    master: Master,
    tree: BranchAndBound,
    /// Whether it holds some continuous variables near a parent's, so that a setting of the integers
    /// may lead to another point than it did before.
    is_narrowed: bool,
    is_unbounded: bool,
    root_rounds: usize,
    /// The latest setting, how often in a row it has come, and whether it has been refined.
    latest: (u64, usize, bool),
}

impl Search {
    /// From now on, looks only for points that rank higher.
    pub(super) fn beat(&mut self, rank: Rank) {
        if let Some(cost) = self.master.cost_of(rank) {
            let size = if rank.is_feasible() { rank.cost.abs() } else { cost };
            self.tree.beat(cost - LEAST_GAIN * size);
        }
    }

    pub(super) fn size(&self) -> f64 {
        self.master.size as f64
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.tree.is_exhausted() || self.is_unbounded
    }
}

impl Breeder<'_> {
    pub(super) fn new_search(&mut self, master: Master, is_narrowed: bool) -> Search {
        self.work += SETUP_WORK * master.size as f64;
        let tree = BranchAndBound::new(&master.system, &master.costs);
        Search {
            master,
            tree,
            is_narrowed,
            is_unbounded: false,
            root_rounds: 0,
            latest: (0, 0, false),
        }
    }

    /// Goes on with a search for so much work and so many nodes, and returns its best child.
    pub(super) fn pursue(
        &mut self,
        run: &mut Run<'_>,
        outer: &mut Outer<'_>,
        search: &mut Search,
        (work, mut nodes): (f64, u64),
    ) -> Result<Option<Member>, Halt> {
        let (end, mut best, mut refinements) = (self.work_done(run) + work, None::<Member>, 0);
        let most =
            if outer.approximation.is_convex() { MOST_REFINEMENTS.0 } else { MOST_REFINEMENTS.1 };
        while refinements < most {
            let work = (end - self.work_done(run)) as u64;
            let most_nodes = nodes.min(run.evaluations_left().div_ceil(2));
            let proposal = search.tree.propose(
                Limits::new(&share_of(&time_left(run), TIME_SHARE)).nodes(most_nodes).work(work),
            );
            self.charge(run, proposal.effort)?;
            nodes -= proposal.effort.nodes.saturating_sub(1);
            let Some(point) = proposal.point else { break };
            outer.needs_box |= proposal.is_unbounded;
            search.is_unbounded = proposal.is_unbounded;
            let rows = if proposal.is_whole {
                let (rows, child) = self.judge(run, outer, search, &point)?;
                refinements += usize::from(child.is_some());
                best = best.into_iter().chain(child).min_by(|a, b| a.rank.order(&b.rank));
                rows
            } else if search.root_rounds < ROOT_ROUNDS {
                search.root_rounds += 1;
                outer.approximation.cuts(&search.master, &point, &point)
            } else {
                Vec::new()
            };
            search.tree.answer(rows);
        }
        Ok(best)
    }

    /// The rows against a point with whole integers, and its child if it was time for one.
    fn judge(
        &mut self,
        run: &mut Run<'_>,
        outer: &mut Outer<'_>,
        search: &mut Search,
        point: &[f64],
    ) -> Result<(Vec<Row>, Option<Member>), Halt> {
        let model = self.model;
        let x = model.admissible_point(&point[..model.ranges.len()]);
        let setting = fingerprint(&model.integers.iter().map(|&j| x[j]).collect::<Vec<_>>());
        if search.latest.0 != setting {
            search.latest = (setting, 0, !search.is_narrowed && outer.refined.contains(&setting));
        }
        search.latest.1 += 1;
        let (_, round, is_refined) = search.latest;
        let mut rows = outer.approximation.cuts(&search.master, point, point);
        let mut child = None;
        if !is_refined && (rows.is_empty() || round > ROUNDS.0 || model.continuous.is_empty()) {
            let found = child.insert(self.refined_or_plain(run, x.clone())?);
            if found.x != x {
                rows.extend(outer.approximation.cuts(&search.master, point, &found.x));
            }
            outer.approximation.tighten(&found.x);
            search.beat(found.rank);
            search.latest.2 = true;
            if outer.refined.len() == MEMORY {
                outer.refined.clear();
            }
            outer.refined.insert(setting);
        } else if rows.is_empty() && round > 1 {
            // Tangents can reach a point that refinement misses, where the region has no interior.
            let plain = self.ranker.member(run, x.clone())?;
            search.beat(plain.rank);
            child = Some(plain);
        }
        if rows.is_empty() || round > ROUNDS.1 {
            // A convex model is exact, so nothing in the node is better than its optimum.
            let is_settled = rows.is_empty() && outer.approximation.is_convex();
            rows = Vec::from_iter(self.exclusion(&x).filter(|_| !is_settled));
        }
        Ok((rows, child))
    }

    /// The row that rules out this setting of the integers, if they are all binaries.
    fn exclusion(&self, x: &[f64]) -> Option<Row> {
        let integers = &self.model.integers;
        integers.iter().all(|&j| self.model.is_binary(j)).then(|| Row {
            terms: integers.iter().map(|&j| (j, 1.0 - 2.0 * x[j])).collect(),
            lower: 1.0 - integers.iter().map(|&j| x[j]).sum::<f64>(),
            upper: f64::INFINITY,
        })
    }
}
