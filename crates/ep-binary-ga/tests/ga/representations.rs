//! Subsets, permutations, catalogues and cases, against enumeration and closed forms.

use ep_binary_ga::{BinaryGa, Options, Outcome, Problem, ProblemBuilder, Solver, Status};
use rand::{RngExt, SeedableRng};

fn solve(builder: ProblemBuilder, evaluations: u64) -> Outcome {
    let options = Options::new().evaluations(evaluations);
    BinaryGa::default().solve(&builder.build().unwrap(), &options).unwrap()
}

/// Stops at the least cost, which is above zero.
fn solve_to(builder: ProblemBuilder, best: f64) -> Outcome {
    let options = Options::new().evaluations(30_000).target(best * (1.0 + 1e-6));
    BinaryGa::default().solve(&builder.build().unwrap(), &options).unwrap()
}

fn assert_reaches(outcome: &Outcome, best: f64) {
    let is_near = outcome.objective().is_some_and(|cost| (cost - best).abs() <= 1e-5 * best.abs());
    assert!(outcome.is_feasible() && is_near, "{outcome} against {best}");
}

fn joined(count: usize, separator: &str, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join(separator)
}

fn draws(seed: u64, count: usize) -> Vec<f64> {
    let mut rng = ep_binary_ga::internal::Stream::seed_from_u64(seed);
    (0..count).map(|_| rng.random_range(1.0..9.0)).collect()
}

/// The least of `Σ risk·x²` with `Σ x = 1` is `1/Σ(1/risk)`, so the best few are the least risky.
#[test]
fn a_count_of_nonzeros_is_kept_however_it_is_written() {
    let risks = draws(1, 20);
    let mut sorted = risks.clone();
    sorted.sort_by(f64::total_cmp);
    let best = sorted[..4].iter().map(|risk| risk.recip()).sum::<f64>().recip();
    let declared = format!("nonzero({}) <= 4", joined(20, ", ", |j| format!("x[{j}]")));
    let with_ifs = joined(20, " + ", |j| format!("if(x[{j}] > 0, 1, 0)")) + " <= 4";
    for count in [declared, with_ifs] {
        let builder = Problem::builder().variables("x", vec![0.0..=1.0; 20]).constraint(count);
        let builder = builder.linear_constraint("all", (0..20).map(|j| (j, 1.0)), 1.0..=1.0);
        let risk = joined(20, " + ", |j| format!("{}*x[{j}]^2", risks[j]));
        assert_reaches(&solve(builder.minimize(risk), 20_000), best);
    }
}

/// The shortest tour of points on a circle goes round it.
#[test]
fn a_users_code_sees_only_permutations() {
    const STOPS: usize = 16;
    let builder = Problem::builder().integers("x", vec![0.0..=15.0; STOPS]).minimize_fn(|x| {
        assert!((0..STOPS).all(|j| !x[..j].contains(&x[j])));
        let angle = |j: usize| x[j % STOPS] * 7.0 * std::f64::consts::TAU / STOPS as f64;
        (0..STOPS).map(|j| (0.5 * (angle(j + 1) - angle(j))).sin().abs()).sum::<f64>()
    });
    let all = format!("distinct({})", joined(STOPS, ", ", |j| format!("x[{j}]")));
    let best = STOPS as f64 * (std::f64::consts::PI / STOPS as f64).sin();
    assert_reaches(&solve(builder.constraint(all), 20_000), best);
}

#[test]
fn sizes_from_a_catalogue_are_traded_along_a_limit() {
    const SIZES: [f64; 5] = [1.0, 1.5, 2.2, 3.3, 4.7];
    const BARS: usize = 7;
    for seed in 0..3 {
        let (weights, loads) = (draws(seed, BARS), draws(seed + 9, BARS));
        let weight = joined(BARS, " + ", |j| format!("{}*a{j}", weights[j]));
        let sag = joined(BARS, " + ", |j| format!("{}/a{j}^2", loads[j])) + " <= 6";
        let weight_of = move |x: &[f64]| x.iter().zip(&weights).map(|(a, w)| a * w).sum::<f64>();
        let sag_of =
            move |x: &[f64]| x.iter().zip(&loads).map(|(a, load)| load / (a * a)).sum::<f64>();
        let design =
            |code: usize| (0..BARS as u32).map(|j| SIZES[code / 5_usize.pow(j) % 5]).collect();
        let designs =
            (0..5_usize.pow(BARS as u32)).map(design).filter(|x: &Vec<f64>| sag_of(x) <= 6.0);
        let best = designs.map(|x| weight_of(&x)).fold(f64::INFINITY, f64::min);
        let bars = || (0..BARS).fold(Problem::builder(), |it, j| it.one_of(format!("a{j}"), SIZES));
        assert_reaches(&solve(bars().minimize(weight).constraint(sag), 3_000), best);
        let opaque = bars().minimize_fn(weight_of).constraint_fn("sag", sag_of, ..=6.0);
        assert_reaches(&solve(opaque, 3_000), best);
    }
}

#[test]
fn a_linear_model_with_cases_is_proved() {
    let builder = Problem::builder().semicontinuous("a", 4.0..).one_of("b", [1.0, 2.5, 7.0]);
    let builder = builder.variable("c", 0.0..).constraint("a + b + c = 9.5");
    let outcome = solve(
        builder.constraint("c <= 1 or c >= 8").minimize("3*a + 2*b + if(c > 0, 5 + c, 0)"),
        9_999,
    );
    // Of b = 1 and c = 8.5, b = 2.5 and a = 7, and a = 6 beside b = 2.5 and c = 1.
    assert_eq!((outcome.status(), outcome.point()), (Status::Optimal, &[0.0, 1.0, 8.5][..]));
}

/// Each unit that is built makes `log(1 + x)` of its feed, so those built share the feed evenly.
#[test]
fn units_are_switched_on_where_they_pay() {
    const UNITS: usize = 30;
    let charges: Vec<f64> = draws(5, UNITS).iter().map(|draw| draw / 9.0).collect();
    let mut sorted = charges.clone();
    sorted.sort_by(f64::total_cmp);
    let profit =
        |n: usize| n as f64 * (1.0 + 40.0 / n as f64).ln() - sorted[..n].iter().sum::<f64>();
    let best = (1..=UNITS).map(profit).fold(0.0, f64::max);
    let mut builder =
        Problem::builder().variables("x", vec![0.0..; UNITS]).variables("y", vec![0.0..; UNITS]);
    builder = builder.integers("on", vec![0.0..=1.0; UNITS]);
    for j in 0..UNITS {
        builder = builder.constraint(format!("y[{j}] <= log(1 + x[{j}])"));
        builder = builder.constraint(format!("x[{j}] <= 40*on[{j}]"));
    }
    builder = builder.linear_constraint("feed", (0..UNITS).map(|j| (j, 1.0)), ..=40.0);
    let objective = joined(UNITS, " + ", |j| format!("y[{j}] - {}*on[{j}]", charges[j]));
    let options = Options::new().evaluations(30_000).target(best * (1.0 - 1e-6));
    assert_reaches(
        &BinaryGa::default()
            .solve(&builder.maximize(objective).build().unwrap(), &options)
            .unwrap(),
        best,
    );
}

/// Alike units share a demand evenly, so those that run are the ones with the least charges.
#[test]
fn a_charge_for_running_is_found_however_it_is_written() {
    const UNITS: usize = 40;
    let charges = draws(7, UNITS);
    let mut sorted = charges.clone();
    sorted.sort_by(f64::total_cmp);
    let cost = |n: usize| 900.0 / n as f64 + sorted[..n].iter().sum::<f64>();
    let best = (3..=UNITS).map(cost).fold(f64::INFINITY, f64::min);
    for form in [
        "if(X > 0, COST, 0)",
        "if(X > 1e-6, COST, 0)",
        "if(X = 0, 0, 1)*(COST)",
        "if(ON = 1, COST, 0)",
        "ON*(COST)",
    ] {
        let mut builder = Problem::builder().variables("x", vec![0.0..=10.0; UNITS]);
        builder = builder.linear_constraint("demand", (0..UNITS).map(|j| (j, 1.0)), 30.0..=30.0);
        if form.contains("ON") {
            builder = builder.integers("on", vec![0.0..=1.0; UNITS]);
            builder =
                (0..UNITS).fold(builder, |it, j| it.constraint(format!("x[{j}] <= 10*on[{j}]")));
        }
        let unit = |j: usize| {
            let text = form.replace("COST", &format!("{} + X^2", charges[j]));
            text.replace('X', &format!("x[{j}]")).replace("ON", &format!("on[{j}]"))
        };
        assert_reaches(&solve_to(builder.minimize(joined(UNITS, " + ", unit)), best), best);
    }
}

/// At a fixed price for sag, each bar has its own best size. With the limit set to the sag of those
/// sizes, no design is lighter.
#[test]
fn a_catalogue_is_found_behind_one_hot_binaries() {
    const SIZES: [f64; 5] = [1.0, 1.5, 2.2, 3.3, 4.7];
    const BARS: usize = 25;
    let (weights, loads) = (draws(3, BARS), draws(4, BARS));
    let size = |j: usize| {
        let priced = |size: &f64| weights[j] * size + 6.0 * loads[j] / (size * size);
        SIZES.into_iter().min_by(|a, b| priced(a).total_cmp(&priced(b))).unwrap()
    };
    let best = (0..BARS).map(|j| weights[j] * size(j)).sum::<f64>();
    let limit = (0..BARS).map(|j| loads[j] / size(j).powi(2)).sum::<f64>() + 1e-6;
    for has_big_m in [false, true] {
        let mut builder = Problem::builder().variables("a", vec![1.0..=5.0; BARS]);
        for j in 0..BARS {
            builder = builder.integers(&format!("z{j}"), vec![0.0..=1.0; SIZES.len()]);
            builder =
                builder.constraint(joined(SIZES.len(), " + ", |k| format!("z{j}[{k}]")) + " = 1");
            let chosen = joined(SIZES.len(), " + ", |k| format!("{}*z{j}[{k}]", SIZES[k]));
            let near = SIZES.iter().enumerate().flat_map(|(k, size)| {
                ["", "-"].map(|sign| format!("{sign}(a[{j}] - {size}) <= 10*(1 - z{j}[{k}])"))
            });
            let ties = if has_big_m { near.collect() } else { vec![format!("a[{j}] = {chosen}")] };
            builder = ties.into_iter().fold(builder, |it, tie| it.constraint(tie));
        }
        let sag = joined(BARS, " + ", |j| format!("{}/a[{j}]^2", loads[j]));
        let weight = joined(BARS, " + ", |j| format!("{}*a[{j}]", weights[j]));
        let builder = builder.constraint(format!("{sag} <= {limit}")).minimize(weight);
        assert_reaches(&solve_to(builder, best), best);
    }
}
