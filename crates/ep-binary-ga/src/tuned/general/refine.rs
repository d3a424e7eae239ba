//! Improves the continuous variables while the integers stay as they are.

use std::rc::Rc;

use ep_core::internal::numeric::{Cma, Limit, Objective, Polytope, Sqp};
use ep_core::internal::search::Newton;
use ep_core::{Halt, Run};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Breeder;
use crate::tuned::model::Part;
use crate::tuned::ranking::{Member, Rank};

/// The dense methods take this many variables at a time; of more, a random choice moves.
const MOST_VARIABLES: usize = 80;
pub(super) const ITERATIONS: usize = 40;
/// Up to this many variables, finite differences and dense algebra are quicker than sparse.
const FEW_VARIABLES: usize = 12;
/// The interior-point method's iterations, and the barriers at which it starts: one that keeps it
/// near its start, and one that lets it find another basin.
const NEWTON_ITERATIONS: usize = 100;
const BARRIERS: [f64; 2] = [1e-3, 0.1];
/// The work of each evaluation that it counts, as a share of that of an iteration.
const NEWTON_WORK: f64 = 0.5;
/// Covariance adaptation gets this many evaluations for each variable.
const POLISH_EVALUATIONS: usize = 500;
/// The first steps of the two methods, as shares of the ranges.
const FIRST_STEP: f64 = 0.2;
const POLISH_STEP: f64 = 0.01;

impl Breeder<'_> {
    /// [Optimises](Self::optimise) the continuous variables.
    pub(super) fn refine(&mut self, run: &mut Run<'_>, x: &[f64]) -> Result<Option<Member>, Halt> {
        if let Some(found) = self.optimise_sparsely(run, x, &self.model.continuous)? {
            return self.ranker.member(run, found.x).map(Some);
        }
        let mut x = x.to_vec();
        let Some(part) = self.continuous_part(&mut x) else { return Ok(None) };
        self.optimise(run, x, &part, ITERATIONS)
    }

    /// The better of `x` and its refinement.
    pub(super) fn refined_or_plain(
        &mut self,
        run: &mut Run<'_>,
        x: Vec<f64>,
    ) -> Result<Member, Halt> {
        let plain = self.ranker.member(run, x)?;
        Ok(self.refine(run, &plain.x)?.filter(|refined| refined.rank < plain.rank).unwrap_or(plain))
    }

    /// Where the interior-point method takes the `free` variables, if it suits them. The point has
    /// not been offered to the run, and its rank tells only whether it is feasible.
    pub(super) fn optimise_sparsely(
        &mut self,
        run: &mut Run<'_>,
        x: &[f64],
        free: &[usize],
    ) -> Result<Option<Member>, Halt> {
        let Some(interior) = self.interior.as_mut().filter(|_| free.len() > FEW_VARIABLES) else {
            return Ok(None);
        };
        let (problem, mut lower, mut upper) = (run.problem(), x.to_vec(), x.to_vec());
        for &j in free {
            (lower[j], upper[j]) = (problem.lower()[j], problem.upper()[j]);
        }
        let barrier = BARRIERS[self.rng.random_range(0..BARRIERS.len())];
        let settings = Newton { iterations: NEWTON_ITERATIONS, barrier, ..Newton::default() };
        let before = run.evaluations();
        let found = interior.refine(run, x, (&lower, &upper), settings)?;
        let each = NEWTON_WORK * interior.work() as f64 - self.work_of_evaluation;
        self.work += each * (run.evaluations() - before) as f64;
        let rank = Rank { rows: f64::from(!found.is_feasible), nonlinear: 0.0, cost: found.cost };
        Ok(Some(Member { x: found.x, rank }))
    }

    /// Sequential quadratic programming on a part of `x`, which first moves it onto the linear
    /// rows. `None` if the other variables leave no way to keep them.
    pub(super) fn optimise(
        &self,
        run: &mut Run<'_>,
        mut x: Vec<f64>,
        part: &Part,
        iterations: usize,
    ) -> Result<Option<Member>, Halt> {
        let polytope = self.polytope(part, &x);
        let mut values = part.gather(&x);
        if !polytope.project(&mut values, &mut || run.poll())? {
            return Ok(None);
        }
        part.scatter(&values, &mut x);
        if self.model.total_miss(&x) > 0.0 {
            return Ok(None);
        }
        let limits = &self.model.limits;
        let mut objective = OverPart { run, part, rest: &x, limits, points: Vec::new() };
        let sqp = Sqp { iterations, first_step: FIRST_STEP, ..Sqp::new(values.len()) };
        let found = sqp.refine(&polytope, objective.point(values)?, &mut objective)?.point;
        part.scatter(&found.x, &mut x);
        let rank = Rank::new(self.model.total_miss(&x), found.cost, &found.values, limits);
        Ok(Some(Member { x, rank }))
    }

    /// Covariance adaptation around a feasible point, for the kinks and steps that stop `refine`.
    /// The run keeps what it finds.
    pub(super) fn polish(&mut self, run: &mut Run<'_>, mut x: Vec<f64>) -> Result<(), Halt> {
        let Some(part) = self.continuous_part(&mut x) else { return Ok(()) };
        let polytope = self.polytope(&part, &x);
        let (size, mut points) = (Cma::default_population(part.variables.len()), Vec::new());
        let mut cma = Cma::new(Rc::new(polytope), part.gather(&x), POLISH_STEP, size);
        for _ in 0..POLISH_EVALUATIONS * part.variables.len() / size {
            expand(&part, cma.ask(&mut self.rng, || run.poll())?, &x, &mut points);
            let misses = points.chunks(x.len()).map(|point| self.model.total_miss(point));
            let mut ranks: Vec<Rank> = misses.map(Rank::unevaluated).collect();
            self.ranker.complete(run, &points, &mut ranks)?;
            let feasible = ranks.iter().filter(|rank| rank.is_feasible());
            let worst = feasible.map(|rank| rank.cost).reduce(f64::max).unwrap_or(0.0);
            let score = |rank: &Rank| match rank.is_feasible() {
                true => rank.cost,
                false => worst + (1.0 + worst.abs()) * (rank.rows + rank.nonlinear),
            };
            cma.tell(&ranks.iter().map(score).collect::<Vec<_>>());
            if cma.has_converged() {
                break;
            }
        }
        Ok(())
    }

    fn continuous_part(&mut self, x: &mut [f64]) -> Option<Part> {
        let model = self.model;
        if model.continuous.is_empty() {
            return None;
        }
        let mut part = model.part(x, model.continuous.iter().copied());
        if part.variables.len() > MOST_VARIABLES {
            let chosen = part.variables.sample(&mut self.rng, MOST_VARIABLES);
            part = model.part(x, chosen.copied());
        }
        (!part.variables.is_empty()).then_some(part)
    }

    fn polytope(&self, part: &Part, x: &[f64]) -> Polytope {
        let scale = part.variables.iter().enumerate().map(|(k, &j)| {
            let reach = self.model.ranges[j].width().max(x[j].abs());
            reach.min(part.upper[k] - part.lower[k])
        });
        let mut polytope = Polytope::new(part.lower.clone(), part.upper.clone(), scale.collect());
        part.rows.iter().for_each(|row| polytope.push_row(&row.terms, row.lower, row.upper));
        polytope
    }
}

/// The problem over a part's variables, with the others held as in `rest`.
struct OverPart<'a, 'r> {
    run: &'a mut Run<'r>,
    part: &'a Part,
    rest: &'a [f64],
    limits: &'a [Limit],
    points: Vec<f64>,
}

impl Objective<Halt> for OverPart<'_, '_> {
    fn evaluate(
        &mut self,
        points: &[f64],
        costs: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Halt> {
        expand(self.part, points, self.rest, &mut self.points);
        self.run.evaluate_constrained(&self.points, costs, values)
    }

    fn limits(&self) -> &[Limit] {
        self.limits
    }

    fn batch(&self) -> usize {
        self.run.batch()
    }
}

/// Writes a full point for each of the part's, with the other variables as in `x`.
fn expand(part: &Part, values: &[f64], x: &[f64], points: &mut Vec<f64>) {
    points.clear();
    for values in values.chunks(part.variables.len()) {
        let start = points.len();
        points.extend_from_slice(x);
        part.scatter(values, &mut points[start..]);
    }
}
