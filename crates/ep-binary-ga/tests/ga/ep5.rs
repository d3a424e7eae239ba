use ep_binary_ga::internal::paper::{problem_p, thirteen_variables};
use ep_binary_ga::{Ep5, Options, Problem, Solver, Transport};

/// P with its first and last sources swapped, and its fixed charge inside the formula.
fn rewritten_p(last_rate: f64, demand: [f64; 4]) -> Problem {
    let rates = [[50.0, 17.0, 0.0, 60.0], [21.0, 0.0, 17.0, 54.0], [0.0, 21.0, 50.0, last_rate]];
    let builder = Transport::builder([20.0, 15.0, 10.0], demand).parameter("k", rates);
    builder.name("freight").cost("if(x > 0, 5 + k*x^0.5, 0)").build().unwrap()
}

#[test]
fn p_is_known_by_its_content() {
    let refusal = |problem| Ep5::default().accepts(&problem).unwrap_err().to_string();
    assert!(refusal(rewritten_p(63.0, [3.0, 20.0, 5.0, 17.0])).contains("cost differs"));
    assert!(refusal(rewritten_p(62.0, [4.0, 19.0, 5.0, 17.0])).contains("demand differs"));
    assert!(refusal(thirteen_variables()).contains("not the paper's problem P"));

    let cost = |problem| {
        let outcome = Ep5::default().solve(&problem, &Options::new().generations(20)).unwrap();
        assert!(outcome.is_feasible());
        outcome.objective().unwrap()
    };
    let rewritten = cost(rewritten_p(62.0, [3.0, 20.0, 5.0, 17.0]));
    approx::assert_relative_eq!(rewritten, cost(problem_p()), max_relative = 1e-9);
}

#[test]
fn heavier_weights_keep_the_search_among_feasible_plans() {
    let mean = |solver: Ep5| {
        let run = |seed| solver.solve(&problem_p(), &Options::new().seed(seed).generations(300));
        (0..5).map(|seed| run(seed).unwrap().objective().unwrap()).sum::<f64>() / 5.0
    };
    let weighted = |weight| {
        (1..=6).fold(Ep5::default(), |solver, i| solver.with(&format!("w{i}"), weight).unwrap())
    };
    let (light, heavy) = (mean(weighted(0)), mean(weighted(1_000)));
    assert!(356.98 < heavy && heavy < light, "{heavy} against {light}");
}
