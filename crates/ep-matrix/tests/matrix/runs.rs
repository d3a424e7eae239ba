//! Budgets, threads, starts and settings, and problems too large to enumerate.

use ep_matrix::{Matrix, Options, Problem, Solver, Stop, Transport};

use crate::instance::Instance;

/// Groups of two sources and three destinations that balance, and whose own lanes are the
/// cheapest. No plan has fewer than one lane for each destination, so the optimum is known.
fn planted(groups: usize) -> (Problem, f64) {
    let amount = |site: usize| (10 + site * 7 % 13) as f64;
    let demand: Vec<f64> = (0..3 * groups).map(amount).collect();
    let supplier = |to: usize| to / 3 * 2 + usize::from(to % 3 == 2);
    let mut supply = vec![0.0; 2 * groups];
    demand.iter().enumerate().for_each(|(to, amount)| supply[supplier(to)] += amount);
    let charge = |from: usize, to: usize| match supplier(to) == from {
        true => 100.0,
        false => (101 + (from * 31 + to * 17) % 60) as f64,
    };
    let row = |from| (0..3 * groups).map(|to| charge(from, to)).collect::<Vec<_>>();
    let charges: Vec<_> = (0..2 * groups).map(row).collect();
    let problem = Transport::builder(supply, demand).cost("0*x").fixed(charges).build().unwrap();
    (problem, 300.0 * groups as f64)
}

#[test]
fn every_form_of_the_search_finds_a_planted_optimum() {
    let (problem, optimum) = planted(14);
    let forms = [
        ("population", "auto"),
        ("population", "1"),
        ("assemble", "false"),
        ("recombine", "false"),
    ];
    for (key, value) in forms {
        let options = Options::new().evaluations(600_000).target(optimum);
        let outcome =
            Matrix::default().with(key, value).unwrap().solve(&problem, &options).unwrap();
        assert_eq!(outcome.objective(), Some(optimum), "{key}={value}");
    }
}

#[test]
fn a_count_budget_is_kept_and_gives_one_plan_on_any_number_of_threads() {
    // The last is large enough to be searched in regions.
    for (sites, cost, budget) in
        [(14, "c*x", 700_000), (8, "c*ceil(x/4)", 150_000), (280, "c*sqrt(x)", 300_000)]
    {
        for seed in [0, 1] {
            let instance = Instance::new(sites, sites + 3, 40, seed);
            let problem = instance.with_charges(cost);
            let [one, three] = [1, 3].map(|threads| {
                let options = Options::new().evaluations(budget).threads(threads);
                Matrix::default().solve(&problem, &options).unwrap()
            });
            instance.assert_feasible(&problem, one.point(), 1e-9);
            assert_eq!((one.point(), one.evaluations()), (three.point(), budget));
        }
    }
}

#[test]
fn the_smallest_budgets_still_give_a_plan() {
    let problem = Instance::new(6, 7, 9, 1).with_charges("c*x + sin(x)");
    for count in [1, 2, 3, 10, 100] {
        let outcome =
            Matrix::default().solve(&problem, &Options::new().evaluations(count)).unwrap();
        assert!(outcome.is_feasible() && outcome.evaluations() <= count);
    }
    for count in [1, 2, 5] {
        let outcome =
            Matrix::default().solve(&problem, &Options::new().generations(count)).unwrap();
        assert_eq!((outcome.stop(), outcome.generations()), (Some(Stop::Generations), count));
    }
}

#[test]
fn a_start_is_never_lost() {
    let problem = Instance::new(12, 14, 40, 3).with_charges("c*x");
    let good = Matrix::default().solve(&problem, &Options::new().evaluations(200_000)).unwrap();
    for solver in [Matrix::default(), Matrix::paper()] {
        let options = Options::new().evaluations(500).start(good.point());
        assert!(solver.solve(&problem, &options).unwrap().objective() <= good.objective());
    }
}

#[test]
fn bad_settings_are_refused() {
    assert!(Matrix::default().with("population", 0).is_err());
    assert!(Matrix::paper().with("mutation-1", 0.9).is_err());
    assert!(Matrix::paper().with("assemble", false).is_err());
}
