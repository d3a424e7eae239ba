//! (μ+λ) and (μ,λ) selection.

use super::population::{Fitness, Population};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Selection {
    /// (μ+λ): the parents compete with their offspring.
    Plus,
    /// (μ,λ): parents survive only where too few offspring are legal.
    Comma,
}

/// Picks each generation's parents, without allocating after the first.
pub(super) struct Selector {
    selection: Selection,
    /// Fitness and index, the offspring before the parents so that they win ties.
    ranking: Vec<(Fitness, usize)>,
    survivors: Population,
}

impl Selector {
    pub(super) fn new(selection: Selection, parents: &Population, offspring: usize) -> Self {
        let ranking = Vec::with_capacity(parents.len() + offspring);
        Self { selection, ranking, survivors: parents.clone() }
    }

    /// Replaces `parents`, best first, choosing among them and the offspring listed in `legal`.
    pub(super) fn select(
        &mut self,
        parents: &mut Population,
        offspring: &Population,
        legal: &[usize],
    ) {
        let (mu, lambda) = (parents.len(), offspring.len());
        let (competing, bar) = match self.selection {
            Selection::Plus => (mu, parents.fitness[mu - 1]),
            Selection::Comma => (mu.saturating_sub(legal.len()), Fitness::WORST),
        };
        self.ranking.clear();
        self.ranking.extend(
            legal.iter().map(|&k| (offspring.fitness[k], k)).filter(|&(fitness, _)| fitness <= bar),
        );
        self.ranking.extend(parents.fitness[..competing].iter().copied().zip(lambda..));
        self.ranking.select_nth_unstable(mu - 1);
        self.ranking[..mu].sort_unstable();
        for (place, &(_, index)) in self.ranking[..mu].iter().enumerate() {
            match index.checked_sub(lambda) {
                Some(parent) => self.survivors.copy(place, parents, parent),
                None => self.survivors.copy(place, offspring, index),
            }
        }
        std::mem::swap(parents, &mut self.survivors);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The costs of two parents of costs 1 and 4 after meeting offspring of costs 5, 2 and 3.
    fn survivors(selection: Selection, legal: &[usize]) -> Vec<f64> {
        let population = |costs: &[f64]| {
            let mut population = Population::filled(costs.len(), &[0.0], &[1.0], Fitness::WORST);
            population.x = costs.to_vec();
            population.fitness = costs.iter().map(|&cost| Fitness::new(cost, 0.0)).collect();
            population
        };
        let mut parents = population(&[1.0, 4.0]);
        Selector::new(selection, &parents, 3).select(
            &mut parents,
            &population(&[5.0, 2.0, 3.0]),
            legal,
        );
        parents.x
    }

    #[test]
    fn only_plus_selection_keeps_a_better_parent() {
        assert_eq!(survivors(Selection::Plus, &[0, 1, 2]), [1.0, 2.0]);
        assert_eq!(survivors(Selection::Comma, &[0, 1, 2]), [2.0, 3.0]);
    }

    #[test]
    fn illegal_offspring_never_survive() {
        assert_eq!(survivors(Selection::Plus, &[0]), [1.0, 4.0]);
        assert_eq!(survivors(Selection::Comma, &[0]), [1.0, 5.0]);
    }
}
