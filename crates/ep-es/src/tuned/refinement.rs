//! The uses of the local method: quick ones that explore, and a thorough one for the best point.

use super::ledger::Ledger;
use ep_core::Halt;
use ep_core::internal::Stream;
use ep_core::internal::numeric::{Point, Sqp};
use rand::RngExt;
use std::rc::Rc;

/// The relative gains at which a refinement stops.
const ROUGH: f64 = 1e-6;
const THOROUGH: f64 = 1e-12;
/// Relative steps for finite differences that reach across noise and rounding in the objective.
const COARSE_STEPS: [f64; 2] = [3e-3, 0.05];
/// Stepping onto the nonlinear constraints costs about as much as this many iterations.
const LANDING_ITERATIONS: u64 = 2;

/// Where a refinement ended.
pub(super) struct Optimum {
    pub(super) point: Point,
    /// What each nonlinear constraint's last unit costs there; zero where it does not bind.
    pub(super) prices: Vec<f64>,
}

/// Where and how a refinement begins.
pub(super) struct Start<'a> {
    point: Point,
    first_step: f64,
    by_size: bool,
    rival: Option<&'a Point>,
    iterations: usize,
}

impl<'a> Start<'a> {
    /// `first_step` is a share of the variables' ranges.
    pub(super) fn new(point: Point, first_step: f64) -> Self {
        let iterations = 100 + 4 * point.x.len();
        Self { point, first_step, by_size: false, rival: None, iterations }
    }

    /// Scales each variable by its own size instead of its range.
    pub(super) fn by_size(point: Point) -> Self {
        Self { by_size: true, ..Self::new(point, 0.05) }
    }

    /// Gives up once it is clearly not going to beat `rival`.
    pub(super) fn against(self, rival: Option<&'a Point>) -> Self {
        Self { rival, ..self }
    }

    fn refine(
        self,
        tolerance: f64,
        coarse: Option<f64>,
        ledger: &mut Ledger,
    ) -> Result<Optimum, Halt> {
        let (mut polytope, ranges) = (Rc::clone(&ledger.polytope), ledger.space.ranges.clone());
        if self.by_size {
            let size = |(x, &scale): (&f64, &f64)| (10.0 * x.abs()).clamp(1e-3 * scale, scale);
            polytope = Rc::new(
                polytope.rescaled(self.point.x.iter().zip(polytope.scale()).map(size).collect()),
            );
        }
        let (point, prices) = Sqp::new(&polytope, &ranges)
            .iterations(self.iterations.min(affordable_iterations(ledger)))
            .first_step(self.first_step)
            .tolerance(tolerance)
            .rival(self.rival)
            .coarse_differences(coarse)
            .refine_with_prices(self.point, |x, costs, values| ledger.evaluate(x, costs, values))?;
        Ok(Optimum { point, prices })
    }
}

/// While no feasible point is known, the iterations that leave enough of the budget to end on the
/// nonlinear constraints.
fn affordable_iterations(ledger: &Ledger) -> usize {
    if ledger.standing.violation == 0.0 {
        return usize::MAX;
    }
    let each = ledger.space.dimension() as u64 + 2;
    let iterations = (ledger.run.evaluations_left() / each).saturating_sub(LANDING_ITERATIONS);
    usize::try_from(iterations).unwrap_or(usize::MAX)
}

#[derive(Default)]
pub(super) struct Refiner {
    /// The coarse step that last did better than fine differences.
    coarse: Option<f64>,
}

impl Refiner {
    pub(super) fn explore(
        &self,
        start: Start,
        ledger: &mut Ledger,
        rng: &mut Stream,
    ) -> Result<Optimum, Halt> {
        start.refine(ROUGH, self.coarse.filter(|_| rng.random_bool(0.7)), ledger)
    }

    /// Refines the best point to full precision, and learns whether the objective is rough there.
    pub(super) fn polish(&mut self, ledger: &mut Ledger) -> Result<Optimum, Halt> {
        let n = ledger.space.dimension();
        let start = Start { iterations: 40 + n, ..Start::by_size(ledger.best.clone()) };
        let mut found = start.refine(THOROUGH, None, ledger)?;
        for step in COARSE_STEPS {
            let before = ledger.standing;
            let start = Start { iterations: 12, ..Start::new(ledger.best.clone(), 0.05) };
            let coarse = start.refine(ROUGH, Some(step), ledger)?;
            if ledger.standing_of(&coarse.point).clearly_beats(before) {
                (found, self.coarse) = (coarse, Some(step));
                break;
            }
        }
        Ok(found)
    }
}
