//! Seeded problems with whole-number data, and the checks that every plan must pass.

use ep_matrix::internal::Stream;
use ep_matrix::{Problem, Transport, TransportBuilder};
use rand::{RngExt, SeedableRng};

/// A formula of `c` and `x`, and the same in Rust.
pub(crate) type Cost = (&'static str, fn(f64, f64) -> f64);

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) supply: Vec<f64>,
    pub(crate) demand: Vec<f64>,
    /// `None` closes a lane.
    pub(crate) rates: Vec<Vec<Option<f64>>>,
    pub(crate) charges: Vec<Vec<f64>>,
    pub(crate) capacities: Vec<Vec<Option<f64>>>,
}

impl Instance {
    /// Built around a plan with flows up to `most`. Odd seeds have spare supply, closed lanes and
    /// capacities.
    pub(crate) fn new(sources: usize, destinations: usize, most: u32, seed: u64) -> Self {
        let (mut rng, is_network) = (Stream::seed_from_u64(seed), seed % 2 == 1);
        let mut instance = Self {
            supply: vec![0.0; sources],
            demand: vec![0.0; destinations],
            rates: vec![vec![None; destinations]; sources],
            charges: vec![vec![0.0; destinations]; sources],
            capacities: vec![vec![None; destinations]; sources],
        };
        let used = 2.0 / sources.max(2) as f64;
        for from in 0..sources {
            for to in 0..destinations {
                let mut whole = |most: u32| f64::from(rng.random_range(0..=most));
                let (flow, rate, charge, room) = (whole(most), 1.0 + whole(8), whole(30), whole(2));
                let flow = if rng.random_bool(used) { flow } else { 0.0 };
                let [is_closed, is_limited] = [(); 2].map(|()| is_network && rng.random_bool(0.3));
                instance.supply[from] += flow;
                instance.demand[to] += flow;
                instance.rates[from][to] =
                    (flow > 0.0 || !is_closed || from + to == 0).then_some(rate);
                instance.charges[from][to] = charge;
                instance.capacities[from][to] = is_limited.then_some(flow + room);
            }
            instance.supply[from] +=
                if is_network { f64::from(rng.random_range(0..3u32)) } else { 0.0 };
        }
        instance
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        let capacities = self.capacities.iter_mut().flatten().flatten();
        self.supply
            .iter_mut()
            .chain(&mut self.demand)
            .chain(capacities)
            .for_each(|it| *it *= factor);
        self
    }

    pub(crate) fn builder(&self) -> TransportBuilder {
        Transport::builder(self.supply.clone(), self.demand.clone())
            .parameter("c", self.rates.clone())
            .capacity(self.capacities.clone())
    }

    pub(crate) fn with_charges(&self, cost: &str) -> Problem {
        self.builder().cost(cost).fixed(self.charges.clone()).build().unwrap()
    }

    /// The least cost of a whole-number plan, for a lane cost of `c` and `x`.
    pub(crate) fn cheapest(&self, cost: impl Fn(f64, f64) -> f64, is_charged: bool) -> f64 {
        let lane_cost = |from: usize, to: usize, flow: f64| {
            let charge = if is_charged && flow > 0.0 { self.charges[from][to] } else { 0.0 };
            charge + cost(self.rates[from][to].unwrap(), flow)
        };
        self.clone().fill(0, &lane_cost)
    }

    /// The least total of `cost(from, to, flow)`, filling the cells from `cell` on in every way.
    fn fill(&mut self, cell: usize, cost: &impl Fn(usize, usize, f64) -> f64) -> f64 {
        let (from, to) = (cell % self.supply.len(), cell / self.supply.len());
        if from == 0 && to > 0 && self.demand[to - 1] > 0.0 {
            return f64::INFINITY;
        }
        if to == self.demand.len() {
            return 0.0;
        }
        if self.rates[from][to].is_none() {
            return self.fill(cell + 1, cost);
        }
        let capacity = self.capacities[from][to].unwrap_or(f64::INFINITY);
        let most = self.supply[from].min(self.demand[to]).min(capacity);
        let try_flow = |flow: f64| {
            (self.supply[from], self.demand[to]) =
                (self.supply[from] - flow, self.demand[to] - flow);
            let total = cost(from, to, flow) + self.fill(cell + 1, cost);
            (self.supply[from], self.demand[to]) =
                (self.supply[from] + flow, self.demand[to] + flow);
            total
        };
        (0..=most as u32).map(f64::from).map(try_flow).fold(f64::INFINITY, f64::min)
    }

    /// Sums hold to 1e-9, capacities exactly, and no lane carries dust.
    #[track_caller]
    pub(crate) fn assert_feasible(&self, problem: &Problem, flows: &[f64], dust: f64) {
        let (mut left, mut unmet) = (self.supply.clone(), self.demand.clone());
        for (lane, &flow) in problem.transport().unwrap().lanes().iter().zip(flows) {
            let capacity = self.capacities[lane.from()][lane.to()].unwrap_or(f64::INFINITY);
            assert!((flow == 0.0 || flow > dust) && flow <= capacity, "{flow} in {self:?}");
            left[lane.from()] -= flow;
            unmet[lane.to()] -= flow;
        }
        assert!(left.iter().all(|&left| left > -1e-9), "{left:?} in {self:?}");
        assert!(unmet.iter().all(|unmet| unmet.abs() < 1e-9), "{unmet:?} in {self:?}");
    }
}
