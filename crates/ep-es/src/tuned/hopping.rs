//! A (1+λ) strategy over local optima: broods of mutants are screened, and one of them is refined.

use super::ledger::Ledger;
use super::mutation::Mutation;
use super::refinement::{Optimum, Refiner, Start};
use super::standing::Standing;
use ep_core::Halt;
use ep_core::internal::Stream;
use ep_core::internal::numeric::{Point, excess};
use rand::RngExt;

const LARGEST_BROOD: usize = 60;
const MOST_STRIDES: usize = 64;

pub(super) struct Hopping {
    parent: Optimum,
    /// The hops since the parent last changed.
    failures: usize,
    strides: Vec<Vec<f64>>,
}

impl Hopping {
    pub(super) fn new(point: Point) -> Self {
        let prices = vec![0.0; point.values.len()];
        Self { parent: Optimum { point, prices }, failures: 0, strides: Vec::new() }
    }

    fn is_exhausted(&self) -> bool {
        self.failures > 20 + 5 * self.parent.point.x.len()
    }

    /// The feasible point that another optimum must beat to become the parent.
    pub(super) fn rival(&self, ledger: &Ledger) -> Option<&Point> {
        let parent = &self.parent.point;
        (ledger.standing_of(parent).violation == 0.0 && !self.is_exhausted()).then_some(parent)
    }

    /// Lets `found` take over from a parent that is worse, or whose neighbourhood is exhausted.
    pub(super) fn offer(&mut self, found: Optimum, ledger: &Ledger) {
        let standing = ledger.standing_of(&found.point);
        if standing.clearly_beats(ledger.standing_of(&self.parent.point))
            || self.is_exhausted() && standing != Standing::WORST
        {
            (self.parent, self.failures) = (found, 0);
        }
    }

    pub(super) fn hop(
        &mut self,
        refiner: &Refiner,
        ledger: &mut Ledger,
        rng: &mut Stream,
    ) -> Result<(), Halt> {
        self.failures += 1;
        let Some(mutant) = self.choose(ledger, rng)? else { return Ok(()) };
        let found =
            refiner.explore(Start::new(mutant, 0.03).against(self.rival(ledger)), ledger, rng)?;
        if ledger.are_apart(&found.point.x, &self.parent.point.x) {
            if self.strides.len() == MOST_STRIDES {
                self.strides.swap_remove(rng.random_range(0..MOST_STRIDES));
            }
            self.strides
                .push(found.point.x.iter().zip(&self.parent.point.x).map(|(a, b)| a - b).collect());
        }
        self.offer(found, ledger);
        Ok(())
    }

    /// The mutant to refine. One that beats its parent outright breeds in its turn, as a brood is far
    /// cheaper than a refinement. Failing that, it is picked by a lot that favours the best.
    fn choose(&self, ledger: &mut Ledger, rng: &mut Stream) -> Result<Option<Point>, Halt> {
        let (mut winner, mut losers) = (None, Vec::new());
        let mut patience = rng.random_range(1..=4);
        let size = rng.random_range(1..=(3 * self.parent.point.x.len()).min(LARGEST_BROOD));
        for _ in 0..LARGEST_BROOD {
            let from = winner.as_ref().unwrap_or(&self.parent.point);
            let brood = self.breed(from, size, ledger, rng)?;
            let standing = |point: &&Point| ledger.standing_of(point);
            let better =
                brood.iter().filter(|mutant| standing(mutant).clearly_beats(standing(&from)));
            match better.min_by(|a, b| a.cost.total_cmp(&b.cost)) {
                Some(best) => winner = Some(best.clone()),
                None => patience -= 1,
            }
            losers = brood;
            if patience == 0 {
                break;
            }
        }
        if winner.is_some() {
            return Ok(winner);
        }
        // Prices hold near the parent only, so they are marked up by a varying amount.
        let markup = 8.0_f64.powf(rng.random());
        let mut ranked: Vec<_> = losers
            .into_iter()
            .map(|mutant| (mutant.cost + markup * self.debt(&mutant, ledger), mutant))
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let lot = (ranked.len() as f64 * rng.random::<f64>().powi(5)) as usize;
        Ok(ranked.into_iter().nth(lot).map(|(_, mutant)| mutant))
    }

    /// What it would cost to buy off a point's violations at the parent's prices.
    fn debt(&self, point: &Point, ledger: &Ledger) -> f64 {
        let priced = point.values.iter().zip(&ledger.space.ranges).zip(&self.parent.prices);
        priced.map(|((&value, &range), price)| price * excess(value, range)).sum()
    }

    /// Evaluates up to `size` mutants as one batch, and returns those that are defined.
    fn breed(
        &self,
        from: &Point,
        size: usize,
        ledger: &mut Ledger,
        rng: &mut Stream,
    ) -> Result<Vec<Point>, Halt> {
        let (kind, region) = (Mutation::random(rng), &ledger.space.region);
        let mutant = |_| {
            let mut x = from.x.clone();
            kind.apply(&mut x, &self.strides, region, rng);
            while rng.random_bool(0.2) {
                Mutation::random(rng).apply(&mut x, &self.strides, region, rng);
            }
            ledger.move_inside(&mut x);
            x
        };
        let brood: Vec<_> =
            (0..3 * size).map(mutant).filter(|x| ledger.are_apart(x, &from.x)).take(size).collect();
        let m = from.values.len();
        let (mut costs, mut values) = (vec![0.0; brood.len()], vec![0.0; brood.len() * m]);
        ledger.evaluate(&brood.concat(), &mut costs, &mut values)?;
        let point = |(k, x)| Point { x, cost: costs[k], values: values[k * m..][..m].to_vec() };
        Ok(brood.into_iter().enumerate().map(point).filter(Point::is_defined).collect())
    }
}
