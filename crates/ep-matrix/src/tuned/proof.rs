//! The branch and bound that suits a problem, run a slice at a time beside the search.

use ep_core::{Halt, Run};

use super::incumbent::Incumbent;
use super::patterns::Branching;
use super::switches::Switches;
use crate::flow::Shipment;

pub(super) enum Proof<'a> {
    Patterns(Box<Branching<'a>>),
    Switches(Box<Switches<'a>>),
}

impl Proof<'_> {
    pub(super) fn makes_headway(&self, cutoff: f64) -> bool {
        match self {
            Self::Patterns(tree) => tree.makes_headway(),
            Self::Switches(tree) => tree.makes_headway(cutoff),
        }
    }

    /// Makes about so many moves. Returns plans that are worth breeding from.
    pub(super) fn advance(
        &mut self,
        moves: u64,
        best: &mut Incumbent<'_>,
        run: &mut Run<'_>,
    ) -> Result<Vec<Vec<Shipment>>, Halt> {
        let moves = moves.min(run.evaluations_left());
        match self {
            Self::Patterns(tree) => tree.advance(moves, best, run),
            Self::Switches(tree) => tree.advance(moves, best, run).map(|()| Vec::new()),
        }
    }
}
