//! The uses of the local method: quick ones that explore, and a thorough one for the best point.

use ep_core::Halt;
use ep_core::internal::Stream;
use ep_core::internal::numeric::{Differences, LocalMinimum, Point, Sqp};
use ep_core::internal::search::Space;
use rand::RngExt;

/// The relative gains at which a refinement stops.
const ROUGH: f64 = 1e-6;
const THOROUGH: f64 = 1e-12;
/// The first step where each variable is scaled by its value.
pub(super) const STEP_BY_VALUE: f64 = 0.05;
/// A polish begins near its end, and gets this many iterations beyond one a variable.
const POLISH_ITERATIONS: usize = 40;
/// Relative steps for differences that reach across noise and rounding, and the iterations in which
/// each may prove its worth.
const WIDE_STEPS: [f64; 2] = [3e-3, 0.05];
const WIDE_ITERATIONS: usize = 12;
/// Once wide differences have done better, this share of the refinements uses them.
const WIDE_SHARE: f64 = 0.7;
/// Stepping onto the nonlinear constraints costs about as much as this many iterations.
const LANDING_ITERATIONS: u64 = 2;

/// What a refinement measures its steps against.
#[derive(Clone, Copy)]
pub(super) enum Scaling {
    ByRange,
    ByValue,
}

#[derive(Default)]
pub(super) struct Refiner {
    /// The wide differences that last did better than narrow ones.
    wide: Option<Differences>,
}

impl Refiner {
    pub(super) fn explore(
        &self,
        sqp: Sqp,
        start: Point,
        scaling: Scaling,
        space: &mut Space,
        rng: &mut Stream,
    ) -> Result<LocalMinimum, Halt> {
        let differences =
            self.wide.filter(|_| rng.random_bool(WIDE_SHARE)).unwrap_or(sqp.differences);
        refine(Sqp { tolerance: ROUGH, differences, ..sqp }, start, scaling, space)
    }

    /// Refines the best point to full precision, and learns whether the objective is rough there.
    pub(super) fn polish(&mut self, space: &mut Space) -> Result<LocalMinimum, Halt> {
        let n = space.dimension();
        let usual = Sqp { first_step: STEP_BY_VALUE, ..Sqp::new(n) };
        let thorough = Sqp { iterations: POLISH_ITERATIONS + n, tolerance: THOROUGH, ..usual };
        let found = refine(thorough, space.best().clone(), Scaling::ByValue, space)?;
        for differences in WIDE_STEPS.map(Differences::Over) {
            let before = space.best_standing();
            let wide = Sqp { iterations: WIDE_ITERATIONS, tolerance: ROUGH, differences, ..usual };
            let other = refine(wide, space.best().clone(), Scaling::ByRange, space)?;
            if space.standing(other.point.cost, &other.point.values).clearly_beats(before) {
                self.wide = Some(differences);
                return Ok(other);
            }
        }
        Ok(found)
    }
}

fn refine(
    mut sqp: Sqp,
    start: Point,
    scaling: Scaling,
    space: &mut Space,
) -> Result<LocalMinimum, Halt> {
    // While no feasible point is known, enough of the budget is left to end on the constraints.
    if space.best_standing().feasible_cost().is_none() {
        let affordable = space.run.evaluations_left() / (space.dimension() as u64 + 2);
        let affordable = affordable.saturating_sub(LANDING_ITERATIONS);
        sqp.iterations = sqp.iterations.min(affordable.try_into().unwrap_or(usize::MAX));
    }
    match scaling {
        Scaling::ByRange => sqp.refine(&space.polytope(), start, space),
        Scaling::ByValue => sqp.refine_by_value(&space.polytope(), start, space),
    }
}
