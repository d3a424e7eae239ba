//! Charges alone, between many small supplies and demands, against every set of lanes.

use ep_matrix::internal::Stream;
use ep_matrix::{Network, NetworkSolver, Options, Problem, Site, Solver, Status, Table};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const SITES: usize = 6;
const LANES: usize = 14;

struct Lane {
    ends: (usize, usize),
    capacity: i32,
    charge: i32,
}

struct Design {
    /// A supply is negative.
    demands: Vec<i32>,
    lanes: Vec<Lane>,
}

impl Design {
    fn new(seed: u64) -> Self {
        let mut rng = Stream::seed_from_u64(seed);
        let mut demands: Vec<i32> = (0..SITES).map(|_| rng.random_range(-9..=9)).collect();
        demands[0] -= demands.iter().sum::<i32>() + seed as i32 % 3;
        let pairs = (0..SITES).flat_map(|from| (0..SITES).map(move |to| (from, to)));
        let pairs: Vec<_> = pairs.filter(|(from, to)| from != to).collect();
        let ends: Vec<_> = pairs.sample(&mut rng, LANES).copied().collect();
        let capacity = [100, 9][seed as usize % 2];
        let lane = |ends| Lane { ends, capacity, charge: rng.random_range(0..=60) };
        Self { demands, lanes: ends.into_iter().map(lane).collect() }
    }

    fn problem(&self, unit: f64) -> Problem {
        let site = |(index, &demand): (usize, &i32)| match Site::new(format!("s{index}")) {
            site if demand < 0 => site.supply(f64::from(-demand) * unit),
            site => site.demand(f64::from(demand) * unit),
        };
        let column = |value: &dyn Fn(&Lane) -> f64| Table::per_lane(self.lanes.iter().map(value));
        Network::builder()
            .sites(self.demands.iter().enumerate().map(site))
            .lanes(self.lanes.iter().map(|lane| lane.ends))
            .cost("0*x")
            .fixed(column(&|lane| f64::from(lane.charge)))
            .capacity(column(&|lane| f64::from(lane.capacity) * unit))
            .build()
            .unwrap()
    }

    /// By Gale's theorem, lanes suffice if they can bring each set of sites what it lacks.
    fn optimum(&self) -> Option<f64> {
        let has = |set: u32, index: usize| set >> index & 1 == 1;
        let open = |set: u32| (0..LANES).filter(move |&it| has(set, it)).map(|it| &self.lanes[it]);
        let suffices = |lanes: u32| {
            (1..1 << SITES).all(|sites| {
                let entering =
                    open(lanes).filter(|it| !has(sites, it.ends.0) && has(sites, it.ends.1));
                let needs = (0..SITES).filter(|&site| has(sites, site)).map(|it| self.demands[it]);
                entering.map(|lane| lane.capacity).sum::<i32>() >= needs.sum()
            })
        };
        let mut best = None;
        for lanes in 0..1 << LANES {
            let cost = open(lanes).map(|lane| lane.charge).sum::<i32>();
            if best.is_none_or(|best| cost < best) && suffices(lanes) {
                best = Some(cost);
            }
        }
        best.map(f64::from)
    }
}

#[test]
fn the_root_bound_is_true_and_close_and_the_tree_proves_the_rest() {
    let (mut gaps, options) = (Vec::new(), Options::new().evaluations(300_000).threads(1));
    let root = NetworkSolver::default().with("branch", "false").unwrap();
    for seed in 0..36 {
        let design = Design::new(seed);
        let Some(optimum) = design.optimum() else { continue };
        let problem = design.problem([1.0, 0.1, 1e9 / 7.0][seed as usize / 6 % 3]);
        let bound =
            root.solve(&problem, &options.clone().evaluations(60_000)).unwrap().bound().unwrap();
        assert!(bound <= optimum + 1e-9, "seed {seed}: {bound} > {optimum}");
        gaps.push((optimum - bound) / optimum.max(1.0));
        let outcome = NetworkSolver::default().solve(&problem, &options).unwrap();
        assert_eq!(
            (outcome.status(), outcome.objective()),
            (Status::Optimal, Some(optimum)),
            "{seed}"
        );
    }
    let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
    assert!(gaps.len() >= 15 && mean < 0.05, "{gaps:?}");
}
