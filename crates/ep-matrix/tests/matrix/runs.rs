//! Budgets, threads, starts and settings, and problems too large to enumerate.

use ep_matrix::{Matrix, Options, Problem, Solver, Status, Stop, Transport};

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
    // The third can never be proved, and the last is large enough to be searched in regions.
    for (sites, cost, budget) in [
        (21, "c*x", 700_000),
        (8, "c*ceil(x/4)", 150_000),
        (8, "c*x + 5*sin(x)", 150_000),
        (280, "c*sqrt(x)", 300_000),
    ] {
        for seed in [0, 1] {
            let instance = Instance::new(sites, sites + 3, 40, seed);
            let problem = instance.with_charges(cost);
            let [one, three] = [1, 3].map(|threads| {
                let options = Options::new().evaluations(budget).threads(threads);
                Matrix::default().solve(&problem, &options).unwrap()
            });
            instance.assert_feasible(&problem, one.point(), 1e-9);
            assert_eq!((one.point(), one.evaluations()), (three.point(), three.evaluations()));
            match one.status() {
                Status::Optimal => assert!(one.evaluations() <= budget),
                _ => assert_eq!(one.evaluations(), budget),
            }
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

#[test]
fn other_units_change_neither_verdict_nor_answer() {
    for (seed, cost, has_charges) in
        [(0, "c*x/u", false), (1, "c*(x/u)^2", false), (2, "c*x/u", true), (3, "c*sqrt(x/u)", true)]
    {
        let solve = |unit: f64, money: f64| {
            let instance = Instance::new(3, 4, 9, seed).scaled(unit);
            let scale =
                |row: &Vec<f64>| row.iter().map(|it| it * money * f64::from(has_charges)).collect();
            let charges: Vec<Vec<f64>> = instance.charges.iter().map(scale).collect();
            let builder =
                instance.builder().parameter("u", unit).parameter("m", money).fixed(charges);
            let problem = builder.cost(format!("m*{cost}")).build().unwrap();
            let outcome = Matrix::default()
                .with("branch", false)
                .unwrap()
                .solve(&problem, &Options::new().evaluations(20_000))
                .unwrap();
            (outcome.status(), outcome.objective().unwrap() / money)
        };
        let (status, objective) = solve(1.0, 1.0);
        for (unit, money) in [(1e-12, 1.0), (1e12, 1.0), (1.0, 1e-12), (1.0, 1e12), (3.7e-7, 1e9)] {
            let other = solve(unit, money);
            assert_eq!(other.0, status, "{cost} in {unit} and {money}");
            let is_same = (other.1 - objective).abs() <= 1e-7 * objective;
            assert!(is_same, "{cost} in {unit} and {money}: {other:?}, not {objective}");
        }
    }
}

#[test]
fn convex_freight_with_much_spare_supply_is_proved() {
    let rates: Vec<Vec<f64>> = (0..20)
        .map(|from| (0..20).map(|to| f64::from(1 + (from * 37 + to * to * 11) % 97)).collect())
        .collect();
    // Powers need no series of linear programs.
    for (cost, budget) in [("c*x^2", 4), ("c*x + x^1.5", 200), ("c*(exp(x/50) - 1)", 200)] {
        let builder = Transport::builder([1000.0; 20], [111.0; 20]).parameter("c", rates.clone());
        let problem = builder.cost(cost).build().unwrap();
        let outcome =
            Matrix::default().solve(&problem, &Options::new().evaluations(budget)).unwrap();
        assert_eq!(outcome.status(), Status::Optimal, "{cost}");
    }
}

#[test]
fn a_linear_problem_has_duals() {
    // The cheap source is used up. One more unit there would save 2, where the dear one serves now.
    let builder =
        Transport::builder([10.0, 50.0], [8.0, 12.0]).parameter("c", [[1.0, 2.0], [5.0, 4.0]]);
    let outcome =
        Matrix::default().solve(&builder.cost("c*x").build().unwrap(), &Options::new()).unwrap();
    approx::assert_abs_diff_eq!(
        outcome.duals().unwrap(),
        &[-2.0, 0.0, 3.0, 4.0][..],
        epsilon = 1e-9
    );
}
