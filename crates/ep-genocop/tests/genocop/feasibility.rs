//! The objective is never called outside the bounds and linear constraints.

use std::sync::{Arc, Mutex};

use ep_genocop::{Genocop, Gradient, Options, Solver};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::problems::{Planted, assert_inside, planted};

/// Smooth, kinked, stepped, many-valleyed, concave near the middle, and partly undefined.
const SHAPES: [fn(f64) -> f64; 6] = [
    |t| t * t,
    f64::abs,
    |t| (3.0 * t.abs()).floor(),
    |t| t * t - 5.0 * (6.0 * t).cos(),
    |t| (t * t - 25.0).powi(2),
    |t| t * t + (t + 2.0).sqrt(),
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_call_is_feasible_and_counted(seed: u64, shape in 0..SHAPES.len(), infeasible_start: bool) {
        let Planted { builder, point, units } = planted(seed);
        let start: Vec<f64> = units.iter().map(|unit| 7.0 * unit).collect();
        let calls = Arc::new(Mutex::new(Vec::new()));
        let record = Arc::clone(&calls);
        let objective = move |x: &[f64]| {
            record.lock().unwrap().push(x.to_vec());
            (0..x.len()).map(|j| SHAPES[shape]((x[j] - point[j]) / units[j] - 1.5)).sum::<f64>()
        };
        let problem = builder.minimize_fn(objective).build().unwrap();
        let options = Options::new().seed(seed).evaluations(1500).threads(1);
        let options = if infeasible_start { options.start(start) } else { options };

        for solver in [&Genocop::default() as &dyn Solver, &Genocop::paper(), &Gradient::default()] {
            let outcome = solver.solve(&problem, &options).unwrap();
            let calls = std::mem::take(&mut *calls.lock().unwrap());
            prop_assert_eq!(calls.len() as u64, outcome.evaluations());
            prop_assert!(!calls.is_empty(), "{:?}", outcome.message());
            calls.iter().for_each(|x| assert_inside(&problem, x));
        }
    }
}
