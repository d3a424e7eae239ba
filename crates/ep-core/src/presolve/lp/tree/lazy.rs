//! Rows that are too many to state, such as all the tangents of a curve. The search shows its points
//! to the caller, who answers with rows that they break. So one tree serves where each new row would
//! otherwise need another.

use super::BranchAndBound;
use super::nodes::Node;
use crate::presolve::Row;
use crate::presolve::lp::limits::{Meter, Stopped};
use crate::presolve::lp::{Effort, Limits};

/// The work of adding rows, for each entry of the program.
const ENTRY_WORK: usize = 4;

/// Where a search has stopped. Nothing in it is proved.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// The optimum of a node's relaxation, unless the tree or the limits are used up.
    pub point: Option<Vec<f64>>,
    /// Whether its integers are all but whole. Other points come only from the root.
    pub is_whole: bool,
    /// Whether the cost falls without limit, and is therefore ignored.
    pub is_unbounded: bool,
    /// What the search took.
    pub effort: Effort,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Turn {
    Searching,
    Waiting {
        is_whole: bool,
    },
    /// The caller has nothing against the root's fractional point.
    Accepted,
}

impl BranchAndBound {
    /// Searches up to the next point that needs an [`answer`](Self::answer). The search keeps no
    /// point itself: the caller tells it what to [`beat`](Self::beat).
    pub fn propose(&mut self, limits: Limits) -> Proposal {
        let mut meter = Meter::new(limits);
        if self.turn != Some(Turn::Accepted) {
            self.turn = Some(Turn::Searching);
            meter.add(ENTRY_WORK * self.relaxation.system.size());
        }
        let _ = self.search(&mut meter);
        self.earlier_work += meter.effort.work;
        let is_waiting = matches!(self.turn, Some(Turn::Waiting { .. }));
        Proposal {
            point: is_waiting.then(|| self.relaxation.values.clone()),
            is_whole: self.turn == Some(Turn::Waiting { is_whole: true }),
            is_unbounded: self.has_ray,
            effort: meter.effort,
        }
    }

    /// Adds rows that the proposed point breaks. With none, a whole point is taken to be the best of
    /// its node, which is dropped, and any other is branched on.
    pub fn answer(&mut self, rows: Vec<Row>) {
        match self.turn {
            Some(Turn::Waiting { .. }) if !rows.is_empty() => self.relaxation.add_rows(rows),
            Some(Turn::Waiting { is_whole: true }) => self.present = None,
            Some(Turn::Waiting { is_whole: false }) => self.turn = Some(Turn::Accepted),
            _ => {}
        }
    }

    pub(super) fn stop_to_propose(&mut self, node: &Node, is_whole: bool) -> Result<(), Stopped> {
        let Some(turn) = &mut self.turn else { return Ok(()) };
        if is_whole || node.depth == 0 && *turn != Turn::Accepted {
            *turn = Turn::Waiting { is_whole };
            return Err(Stopped);
        }
        *turn = Turn::Searching;
        Ok(())
    }
}
