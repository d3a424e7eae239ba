//! Quadratic lanes, against the closed form: a customer's demand splits in inverse proportion to the
//! lanes' coefficients.

use approx::assert_relative_eq;
use ep_matrix::internal::Stream;
use ep_matrix::{Network, NetworkSolver, Options, Outcome, Site, Solver, Status, Table};
use rand::{RngExt, SeedableRng};

const DEPOTS: usize = 5;
const CUSTOMERS: usize = 8;

/// A plant, depots that charge so much each, and customers that need `demand`. Returns the outcome
/// and the optimum.
fn solve(seed: u64, charge: f64, demand: f64) -> (Outcome, f64) {
    let mut rng = Stream::seed_from_u64(seed);
    let factors: Vec<f64> = (0..DEPOTS * CUSTOMERS).map(|_| rng.random_range(1.0..40.0)).collect();
    let depot = |index: usize| {
        let mut site = Site::new(format!("d{index}"));
        site.fixed = (charge > 0.0).then_some(charge);
        site
    };
    let customer = |index: usize| Site::new(format!("c{index}")).demand(demand);
    let outbound = (0..factors.len()).map(|it| (1 + it % DEPOTS, 1 + DEPOTS + it / DEPOTS));
    let problem = Network::builder()
        .site(Site::new("plant").supply(2.0 * demand * CUSTOMERS as f64))
        .sites((0..DEPOTS).map(depot).chain((0..CUSTOMERS).map(customer)))
        .lanes(outbound.chain((1..=DEPOTS).map(|depot| (0, depot))))
        .cost("c*(x/d)^2")
        .parameter("d", demand)
        .parameter("c", Table::per_lane(factors.iter().copied().chain([0.0; DEPOTS])))
        .build()
        .unwrap();
    let cost = |open: u32| {
        let served = |factors: &[f64]| {
            let own = (0..DEPOTS).filter(|depot| open >> depot & 1 == 1);
            own.map(|depot| factors[depot].recip()).sum::<f64>().recip()
        };
        charge * f64::from(open.count_ones()) + factors.chunks(DEPOTS).map(served).sum::<f64>()
    };
    let options = Options::new().evaluations(2_000_000).threads(1);
    let outcome = NetworkSolver::default().solve(&problem, &options).unwrap();
    (outcome, (1..1 << DEPOTS).map(cost).fold(f64::INFINITY, f64::min))
}

#[test]
fn convex_costs_are_proved() {
    for (seed, demand) in (0..).zip([1.0, 250.0, 1e-6, 1e9 / 7.0]) {
        let (outcome, optimum) = solve(seed, 0.0, demand);
        assert_eq!(outcome.status(), Status::Optimal, "{demand}: {:?}", outcome.gap());
        assert_relative_eq!(outcome.objective().unwrap(), optimum, max_relative = 1e-8);
    }
}

#[test]
fn with_charges_the_flows_are_exact_and_the_bound_is_true() {
    for seed in 0..4 {
        let (outcome, optimum) = solve(seed, 15.0, 10.0);
        assert_relative_eq!(outcome.objective().unwrap(), optimum, max_relative = 1e-8);
        let bound = outcome.bound().unwrap();
        assert!(0.3 * optimum < bound && bound <= optimum, "{bound} against {optimum}");
    }
}
