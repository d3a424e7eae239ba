//! The reduced-gradient method.

use approx::assert_abs_diff_eq;
use ep_genocop::{Gradient, Options, Solver, Stop};

use crate::problems::{Planted, planted, xyz};

#[test]
fn it_ends_by_itself_at_a_constrained_minimum() {
    let problem = xyz(0.0, 9.0, "(x - 3)^2 + (y - 4)^2 + (z + 1)^2", &["x + y + z <= 5"]);
    let outcome = Gradient::default().solve(&problem, &Options::new()).unwrap();
    assert_eq!(outcome.stop(), Some(Stop::Finished));
    assert!(outcome.evaluations() < 60);
    assert_abs_diff_eq!(outcome.point(), &[2.0, 3.0, 0.0][..], epsilon = 1e-7);
}

#[test]
fn it_follows_a_curved_valley() {
    let problem = xyz(-5.0, 5.0, "100*(y - x^2)^2 + (1 - x)^2", &["x + y + z = 3"]);
    let outcome =
        Gradient::default().solve(&problem, &Options::new().start([-1.2, 1.0, 3.2])).unwrap();
    assert_abs_diff_eq!(outcome.point(), &[1.0; 3][..], epsilon = 1e-5);
}

#[test]
fn it_stays_in_the_valley_of_its_start() {
    let problem = xyz(-3.0, 3.0, "(x^2 - 1)^2 + 0.1*x + y^2 + z^2", &[]);
    for side in [-1.0, 1.0] {
        let outcome = Gradient::default()
            .solve(&problem, &Options::new().start([1.2 * side, 0.0, 0.0]))
            .unwrap();
        assert_abs_diff_eq!(outcome.point()[0], side, epsilon = 0.05);
    }
}

#[test]
fn it_leaves_a_degenerate_vertex() {
    let sides = ["x + y <= z", "x - y <= z", "y - x <= z", "-x - y <= z"];
    let problem = xyz(-5.0, 5.0, "(x - 1)^2 + y^2 + z^2", &sides);
    let outcome = Gradient::default().solve(&problem, &Options::new().start([0.0; 3])).unwrap();
    assert_abs_diff_eq!(outcome.point(), &[0.5, 0.0, 0.5][..], epsilon = 1e-5);
}

#[test]
fn it_finds_a_planted_minimum_in_any_region() {
    for seed in 0..300 {
        let Planted { builder, point, units } = planted(seed);
        let distance = move |x: &[f64]| {
            (0..x.len()).map(|j| ((x[j] - point[j]) / units[j]).powi(2)).sum::<f64>()
        };
        let outcome = Gradient::default()
            .solve(&builder.minimize_fn(distance).build().unwrap(), &Options::new())
            .unwrap();
        assert!(outcome.objective().unwrap() < 1e-7, "seed {seed}: {outcome:?}");
    }
}
