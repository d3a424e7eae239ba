//! The tuned strategy: covariance adaptation, refined restarts and refined mutations share a budget.

mod adaptation;
mod hopping;
mod lagrangian;
mod ledger;
mod settings;

pub(crate) use settings::Settings;

use crate::space::Space;
use adaptation::Restart;
use ep_core::internal::numeric::{Point, Polytope, Sqp};
use ep_core::{Halt, Run};
use ledger::{Ledger, Standing};
use rand::{Rng, RngExt};

/// The relative gain at which a refinement stops while it is only exploring.
const ROUGH: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    /// Refinement of a random point.
    Restart,
    /// Refinement of a mutant of a local optimum.
    Hop,
    /// A run of covariance adaptation.
    Adapt,
}

pub(crate) fn search(settings: &Settings, space: Space, run: &mut Run) -> Result<(), Halt> {
    let (rng, polytope) = (run.rng(0), Polytope::of(&space.region));
    let ledger = Ledger::new(space, run);
    let parent = ledger.best.clone();
    let mut search =
        Search { settings, polytope, ledger, rng, parent, failed_hops: 0, adaptations: 0 };
    search.begin()?;

    // Each method's evaluations, divided by its share at the time. Smooth problems are usually
    // solved before covariance adaptation has its first turn.
    let n = search.polytope.dimension() as f64;
    let mut accounts = [(Method::Restart, 0.0), (Method::Hop, 10.0 * n), (Method::Adapt, 40.0 * n)];
    let mut leader = Method::Restart;
    loop {
        accounts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let overdue = search.adaptations == 0 && search.ledger.run.progress() > 0.25;
        let method = if overdue || !settings.refine { Method::Adapt } else { accounts[0].0 };
        let (evaluations, standing) = (search.ledger.evaluations, search.ledger.standing);
        search.take_turn(method)?;
        if search.ledger.standing.clearly_beats(standing) {
            leader = method;
            search.consolidate()?;
        }
        let share = match (method, method == leader) {
            (Method::Adapt, true) => 8.0,
            (Method::Hop, true) => 3.0,
            _ => 1.0,
        };
        for (_, account) in accounts.iter_mut().filter(|account| account.0 == method) {
            *account += (search.ledger.evaluations - evaluations + 1) as f64 / share;
        }
    }
}

struct Search<'a, 'r, R> {
    settings: &'a Settings,
    polytope: Polytope,
    ledger: Ledger<'a, 'r>,
    rng: R,
    /// The local optimum that hops start from.
    parent: Point,
    failed_hops: usize,
    adaptations: u32,
}

impl<R: Rng> Search<'_, '_, R> {
    fn begin(&mut self) -> Result<(), Halt> {
        let given = self.ledger.space.start.take();
        let first_step = if given.is_some() { 0.05 } else { 0.5 };
        let start = match given {
            Some(start) => self.evaluate(start)?,
            None => {
                let start = self.random_point();
                self.evaluate(start)?
            }
        };
        self.refine(start, first_step)?;
        self.consolidate()
    }

    fn take_turn(&mut self, method: Method) -> Result<(), Halt> {
        match method {
            Method::Restart => self.restart(),
            Method::Hop => self.hop(),
            Method::Adapt => self.adapt(),
        }
    }

    fn restart(&mut self) -> Result<(), Halt> {
        let mut x = self.random_point();
        // Generous bounds often hide an optimum at values that are orders of magnitude smaller.
        let small = self.rng.random_bool(0.3);
        if small {
            let decades = self.rng.random_range(0.0..4.0);
            x.iter_mut()
                .for_each(|x| *x *= 0.1_f64.powf(decades * self.rng.random_range(0.5..1.5)));
            if !self.polytope.project(&mut x) {
                self.ledger.space.region.pull_inside(&mut x);
            }
        }
        let start = self.evaluate(x)?;
        let found = if small {
            self.refine_nearby(start, Some(ROUGH))?
        } else {
            let first_step = 0.02_f64.powf(self.rng.random());
            self.refine(start, first_step)?
        };
        self.offer_parent(found);
        self.ledger.run.next_generation()
    }

    fn hop(&mut self) -> Result<(), Halt> {
        self.failed_hops += 1;
        if let Some(mutant) =
            hopping::hop(&self.parent, &self.polytope, &mut self.ledger, &mut self.rng)?
        {
            let found = self.refine(mutant, 0.05)?;
            if self.ledger.standing_of(&found).clearly_beats(self.ledger.standing_of(&self.parent))
            {
                (self.parent, self.failed_hops) = (found, 0);
            }
        }
        self.ledger.run.next_generation()
    }

    fn adapt(&mut self) -> Result<(), Halt> {
        let restart = Restart::plan(self.adaptations, self.settings, &self.ledger, &mut self.rng);
        self.adaptations = self.adaptations.saturating_add(1);
        let mut end = restart.run(&self.polytope, &mut self.ledger, &mut self.rng)?;
        self.ledger.space.region.pull_inside(&mut end);
        let end = self.evaluate(end)?;
        let found = self.refine(end, 1e-3)?;
        self.offer_parent(found);
        Ok(())
    }

    /// Lets `found` take over from a parent that is worse, or whose neighbourhood is exhausted.
    fn offer_parent(&mut self, found: Point) {
        let standing = self.ledger.standing_of(&found);
        let exhausted = self.failed_hops > 20 + 5 * found.x.len() && standing != Standing::WORST;
        if exhausted || standing.clearly_beats(self.ledger.standing_of(&self.parent)) {
            (self.parent, self.failed_hops) = (found, 0);
        }
    }

    /// Refines a new best point to full precision, and widens the ranges if it presses against them.
    fn consolidate(&mut self) -> Result<(), Halt> {
        if self.ledger.space.region.grow(&self.ledger.best.x) {
            self.polytope = Polytope::of(&self.ledger.space.region);
        }
        self.refine_nearby(self.ledger.best.clone(), None)?;
        (self.parent, self.failed_hops) = (self.ledger.best.clone(), 0);
        Ok(())
    }

    fn random_point(&mut self) -> Vec<f64> {
        let mut x = vec![0.0; self.polytope.dimension()];
        self.ledger.space.region.random_point(&mut self.rng, &mut x);
        x
    }

    fn evaluate(&mut self, x: Vec<f64>) -> Result<Point, Halt> {
        let constraints = self.ledger.space.ranges.len();
        Point::evaluate(x, constraints, &mut |x: &_, costs: &mut _, values: &mut _| {
            self.ledger.evaluate(x, costs, values)
        })
    }

    fn refine(&mut self, start: Point, first_step: f64) -> Result<Point, Halt> {
        if !self.settings.refine {
            return Ok(start);
        }
        let ranges = self.ledger.space.ranges.clone();
        let sqp = Sqp::new(&self.polytope, &ranges).first_step(first_step).tolerance(ROUGH);
        sqp.refine_from(start, |x, costs, values| self.ledger.evaluate(x, costs, values))
    }

    /// Refines with each variable scaled by its own size instead of its range.
    fn refine_nearby(&mut self, start: Point, tolerance: Option<f64>) -> Result<Point, Halt> {
        if !self.settings.refine {
            return Ok(start);
        }
        let ranges = self.ledger.space.ranges.clone();
        let sizes = start.x.iter().zip(self.polytope.scale());
        let polytope = self.polytope.rescaled(
            sizes.map(|(x, &scale)| (10.0 * x.abs()).clamp(1e-3 * scale, scale)).collect(),
        );
        let sqp =
            Sqp::new(&polytope, &ranges).first_step(0.05).tolerance(tolerance.unwrap_or(1e-12));
        sqp.refine_from(start, |x, costs, values| self.ledger.evaluate(x, costs, values))
    }
}
