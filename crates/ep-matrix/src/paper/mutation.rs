//! Initialisation and the two mutations, which all fill part of a matrix afresh.

use ep_core::internal::Stream;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Tableau;

/// The paper's two mutations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutation {
    /// Mutation-1 gives each cell all that it can take, and so leaves many zeros.
    One,
    /// Mutation-2 gives each cell a random part of that, and so leaves few.
    Two,
}

impl Tableau<'_> {
    /// Replaces a feasible matrix by a random vertex.
    pub fn initialise(&mut self, matrix: &mut [f64], rng: &mut Stream) {
        self.chosen.fill(true);
        self.refill(matrix, Mutation::One, rng);
    }

    /// Fills a random submatrix, of at least two rows and columns, afresh with the same sums.
    pub fn mutate(&mut self, matrix: &mut [f64], mutation: Mutation, rng: &mut Stream) {
        let (rows, columns) = self.chosen.split_at_mut(self.transport.supply().len());
        choose(rows, rng);
        choose(columns, rng);
        self.refill(matrix, mutation, rng);
    }

    pub(super) fn refill(&mut self, matrix: &mut [f64], mutation: Mutation, rng: &mut Stream) {
        self.lift(matrix);
        self.cells.shuffle(rng);
        if mutation == Mutation::Two {
            for index in 0..self.cells.len() {
                let ends = self.cells[index].ends();
                ends.into_iter().for_each(|site| self.unvisited[site] -= 1);
                let is_last = ends.into_iter().any(|site| self.unvisited[site] == 0);
                self.pour(index, if is_last { 1.0 } else { rng.random() });
            }
        }
        // For mutation-2 this is a second pass: as printed, it can leave sums unmet.
        (0..self.cells.len()).for_each(|index| self.pour(index, 1.0));
        if self.place_remainder() {
            self.put_back(matrix);
        }
    }
}

/// Marks a random number of the places, two or more, each set of that size being equally likely.
fn choose(places: &mut [bool], rng: &mut Stream) {
    let count = places.len() as u32;
    let mut wanted = rng.random_range(count.min(2)..=count);
    for (place, left) in places.iter_mut().zip((1..=count).rev()) {
        *place = rng.random_range(0..left) < wanted;
        wanted -= u32::from(*place);
    }
}
