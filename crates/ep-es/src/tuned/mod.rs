//! The tuned strategy: covariance adaptation, refined restarts and refined mutations share a budget.

mod adaptation;
mod hopping;
mod lagrangian;
mod ledger;
mod mutation;
mod refinement;
mod schedule;
mod settings;
mod standing;

pub(crate) use settings::Settings;

use crate::space::Space;
use adaptation::Adaptation;
use ep_core::internal::Stream;
use ep_core::{Halt, Run};
use hopping::Hopping;
use ledger::Ledger;
use rand::RngExt;
use refinement::{Optimum, Refiner, Start};
use schedule::{Gain, Method, Schedule};

/// Above this many coordinates the refinement's square matrices take too much memory and time.
const LARGEST_REFINED: usize = 2000;

pub(crate) fn search(settings: &Settings, space: Space, run: &mut Run) -> Result<(), Halt> {
    let (n, mut rng) = (space.dimension(), run.rng(0));
    let mut ledger = Ledger::new(space, run);
    let mut adaptation = Adaptation::new(settings);
    if !settings.refine || n > LARGEST_REFINED {
        loop {
            adaptation.advance(&mut ledger, &mut rng)?;
            ledger.widen();
        }
    }
    let hopping = Hopping::new(ledger.best.clone());
    let mut search = Search { ledger, rng, adaptation, hopping, refiner: Refiner::default() };
    let mut schedule = Schedule::new(n);
    search.begin()?;
    loop {
        search.ledger.widen();
        let method = schedule.next(search.ledger.run.progress());
        let (evaluations, standing) = (search.ledger.run.evaluations(), search.ledger.standing);
        let before = search.ledger.best.x.clone();
        search.take_turn(method)?;
        let gain = match search.ledger.standing.clearly_beats(standing) {
            false => Gain::None,
            true if search.ledger.are_apart(&before, &search.ledger.best.x) => Gain::NewValley,
            true => Gain::SameValley,
        };
        schedule.charge(method, search.ledger.run.evaluations() - evaluations, gain);
    }
}

struct Search<'a, 'r> {
    ledger: Ledger<'a, 'r>,
    rng: Stream,
    adaptation: Adaptation<'a>,
    hopping: Hopping,
    refiner: Refiner,
}

impl Search<'_, '_> {
    fn begin(&mut self) -> Result<(), Halt> {
        self.ledger.run.next_generation()?;
        let (x, first_step) = match self.ledger.space.start.take() {
            Some(given) => (given, 0.05),
            None => (self.ledger.random_point(&mut self.rng), 0.5),
        };
        let start = Start::new(self.ledger.evaluate_point(x)?, first_step);
        let found = self.refiner.explore(start, &mut self.ledger, &mut self.rng)?;
        self.hopping.offer(found, &self.ledger);
        Ok(())
    }

    fn take_turn(&mut self, method: Method) -> Result<(), Halt> {
        self.ledger.run.next_generation()?;
        let found = match method {
            Method::Restart => self.restart()?,
            Method::Adapt => self.adapt()?,
            Method::Polish => self.refiner.polish(&mut self.ledger)?,
            Method::Hop => return self.hopping.hop(&self.refiner, &mut self.ledger, &mut self.rng),
        };
        self.hopping.offer(found, &self.ledger);
        Ok(())
    }

    fn restart(&mut self) -> Result<Optimum, Halt> {
        let rng = &mut self.rng;
        let mut x = self.ledger.random_point(rng);
        // Generous bounds often hide an optimum at values that are orders of magnitude smaller.
        let small = rng.random_bool(0.3);
        if small {
            let decades = rng.random_range(0.0..4.0);
            x.iter_mut().for_each(|x| *x *= 0.1_f64.powf(decades * rng.random_range(0.5..1.5)));
            self.ledger.move_inside(&mut x);
        }
        let point = self.ledger.evaluate_point(x)?;
        let start = if small {
            Start::by_size(point)
        } else {
            Start::new(point, 0.02_f64.powf(rng.random()))
        };
        let rival = self.hopping.rival(&self.ledger);
        self.refiner.explore(start.against(rival), &mut self.ledger, rng)
    }

    fn adapt(&mut self) -> Result<Optimum, Halt> {
        let mut mean = self.adaptation.advance(&mut self.ledger, &mut self.rng)?;
        self.ledger.move_inside(&mut mean);
        let start = Start::new(self.ledger.evaluate_point(mean)?, 0.01);
        let rival = self.hopping.rival(&self.ledger);
        self.refiner.explore(start.against(rival), &mut self.ledger, &mut self.rng)
    }
}
