//! Lists of values, choices, semi-continuous variables, and the constraints that choose a case.

use ep_core::{Class, Halt, Options, Problem, ProblemBuilder, Refusal, Run, Solver};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Tries every whole point of what it is handed, and sees only the rows and ranges of that.
struct Grid;

impl Solver for Grid {
    fn name(&self) -> &str {
        "grid"
    }

    fn accepts(&self, _: &Problem) -> Result<(), Refusal> {
        Ok(())
    }

    fn takes_switches(&self) -> bool {
        true
    }

    /// Proves the least cost that it meets, so the status is `optimal` only if the checker agrees.
    fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
        let (plain, mut least) = (run.problem(), f64::INFINITY);
        let within = |value: f64, (lower, upper)| (lower..=upper).contains(&value);
        for point in grid(plain.lower(), plain.upper()) {
            if plain
                .linear_rows()
                .iter()
                .all(|it| within(it.value(&point), (it.lower(), it.upper())))
            {
                let (mut cost, mut values) = ([0.0], vec![0.0; plain.nonlinear_ranges().len()]);
                run.evaluate_constrained(&point, &mut cost, &mut values)?;
                if values.iter().zip(plain.nonlinear_ranges()).all(|(&x, &range)| within(x, range))
                {
                    least = least.min(cost[0]);
                }
            }
        }
        run.prove_bound(least)
    }
}

fn grid(lower: &[f64], upper: &[f64]) -> Vec<Vec<f64>> {
    lower.iter().zip(upper).fold(vec![vec![]], |points, (&lower, &upper)| {
        let values = (0..=(upper - lower) as u32).map(|step| lower + f64::from(step));
        values.flat_map(|x| points.iter().map(move |point| [&point[..], &[x]].concat())).collect()
    })
}

type Case = (fn(ProblemBuilder) -> ProblemBuilder, fn(f64, f64, f64) -> bool);

fn plain(builder: ProblemBuilder) -> ProblemBuilder {
    builder.variable("a", 0.0..=4.0).variable("b", -2.0..=3.0).variable("c", 0.0..=4.0)
}

fn whole(builder: ProblemBuilder) -> ProblemBuilder {
    builder.integer("a", 0.0..=4.0).integer("b", -2.0..=3.0).integer("c", 0.0..=4.0)
}

fn nonzero(values: [f64; 3]) -> usize {
    values.iter().filter(|&&value| value != 0.0).count()
}

/// Each statement, and the same in Rust.
const CASES: [Case; 17] = [
    (|it| plain(it).constraint("a >= 3 or b <= -1"), |a, b, _| a >= 3.0 || b <= -1.0),
    (
        |it| plain(it).constraint("(a + c = 5) or(1 <= b <= 2) or a*c >= 12"),
        |a, b, c| a + c == 5.0 || (1.0..=2.0).contains(&b) || a * c >= 12.0,
    ),
    (|it| plain(it).constraint("nonzero(a, b, c) <= 2"), |a, b, c| nonzero([a, b, c]) <= 2),
    (|it| whole(it).constraint("nonzero(a, b, c) = 2"), |a, b, c| nonzero([a, b, c]) == 2),
    (|it| plain(it).constraint("if(a > 0, a, 3) >= 3"), |a, _, _| a == 0.0 || a >= 3.0),
    (
        |it| plain(it).constraint("if(a > 0, 2 + a, 0) + if(b != 0, 3, 0) + if(c = 0, 1, 4) <= 8"),
        |a, b, c| {
            a + [(a, 2.0), (b, 3.0), (c, 3.0)]
                .iter()
                .filter(|it| it.0 != 0.0)
                .map(|it| it.1)
                .sum::<f64>()
                <= 7.0
        },
    ),
    (
        |it| plain(it).constraint("if(a > 0, 1, 0)*(2 + a^2) + c*if(c = 0, 1, 2) <= 7"),
        |a, _, c| 2.0 * a.min(1.0) + a * a + 2.0 * c <= 7.0,
    ),
    (
        |it| whole(it).constraint("if(a >= 1, 3, 0) + if(b > 0.5, 2, 0) + if(c > 1, 2, 0) <= 3"),
        |a, b, c| 3 * u8::from(a > 0.0) + 2 * u8::from(b > 0.0) + 2 * u8::from(c > 1.0) <= 3,
    ),
    (
        |it| {
            let it = it.integer("a", 0.0..=1.0).variable("b", -2.0..=3.0);
            it.semicontinuous("c", 2.0..=4.0).constraint("if(a = 1, 2, -1) + if(c < 1, 0, 2) = b")
        },
        |a, b, c| a <= 1.0 && c != 1.0 && 3.0 * a - 1.0 + c.min(2.0) == b,
    ),
    (|it| plain(it).sos1("one", [0, 1, 2]), |a, b, c| nonzero([a, b, c]) <= 1),
    (|it| plain(it).sos2("two", [1, 0, 2]), |_, b, c| b == 0.0 || c == 0.0),
    (
        |it| whole(it).constraint("distinct(a, b + 1, c)"),
        |a, b, c| a != b + 1.0 && a != c && b + 1.0 != c,
    ),
    (
        |it| whole(it).constraint("b < a < c").constraint("a != 2"),
        |a, b, c| b < a && a < c && a != 2.0,
    ),
    (|it| whole(it).constraint("0.7*a + 0.1 > 0.8*c"), |a, _, c| 7.0 * a + 1.0 > 8.0 * c),
    (
        |it| {
            it.semicontinuous("a", 2.0..=4.0)
                .semi_integer("b", -2.5..=-1.5)
                .one_of("c", [4.0, 1.0, 3.0])
        },
        |a, b, c| a != 1.0 && [0.0, -2.0].contains(&b) && [1.0, 3.0, 4.0].contains(&c),
    ),
    (
        |it| {
            it.one_of("a", [0.0, 1.0, 4.0])
                .one_of("b", [-2.0, 1.0])
                .integer("c", 0.0..=4.0)
                .constraint("a != c")
                .constraint("b < c")
        },
        |a, b, c| [0.0, 1.0, 4.0].contains(&a) && [-2.0, 1.0].contains(&b) && a != c && b < c,
    ),
    (
        |it| {
            it.integer("a", 0.0..=1.0).variable("b", -2.0..=3.0).variable("c", 0.0..=4.0).indicator(
                "if",
                (0, false),
                [(1, 1.0), (2, -1.0)],
                1.0..=2.0,
            )
        },
        |a, b, c| a == 1.0 || a == 0.0 && (1.0..=2.0).contains(&(b - c)),
    ),
];

#[test]
fn the_checker_and_the_solvers_form_both_mean_what_was_stated() {
    let (mut rng, points) = (Pcg64::seed_from_u64(1), grid(&[0.0, -2.0, 0.0], &[4.0, 3.0, 4.0]));
    for (number, (state, holds)) in CASES.into_iter().enumerate() {
        for round in 0..12 {
            let w: [f64; 3] = [(); 3].map(|()| rng.random_range(-3.0..5.0));
            let curve = f64::from(round % 3 > 0);
            let cost = move |x: &[f64]| (0..3).map(|j| (curve * x[j] - w[j]) * x[j]).sum::<f64>();
            let terms =
                ["a", "b", "c"].iter().zip(w).map(|(x, w)| format!("({curve}*{x} - {w})*{x}"));
            let builder = match round % 3 {
                2 => state(Problem::builder()).minimize_fn(cost),
                _ => state(Problem::builder()).minimize(terms.collect::<Vec<_>>().join(" + ")),
            };
            let (problem, mut least) = (builder.build().unwrap(), f64::INFINITY);
            for x in &points {
                let is_feasible = problem.check(x).unwrap().is_feasible();
                assert_eq!(is_feasible, holds(x[0], x[1], x[2]), "case {number} at {x:?}");
                least = if is_feasible { least.min(cost(x)) } else { least };
            }
            let outcome = Grid.solve(&problem, &Options::new().evaluations(1 << 20)).unwrap();
            assert_eq!(outcome.status(), ep_core::Status::Optimal, "case {number}: {outcome}");
            assert!(
                (outcome.objective().unwrap() - least).abs() < 1e-9,
                "case {number}: {outcome}"
            );
        }
    }
}

/// The true optimum is -1e-6, just under the threshold, so no bound of 0 may be claimed.
#[test]
fn a_tiny_threshold_is_searched_as_zero_and_proves_nothing() {
    let problem = plain(Problem::builder()).minimize("if(a > 1e-6, 9, 0) - a").build().unwrap();
    let outcome = Grid.solve(&problem, &Options::new().evaluations(1 << 20)).unwrap();
    assert_eq!((outcome.objective(), outcome.bound()), (Some(0.0), None));
}

const BEAM: &str = include_str!("stored/kinds-1.json");

#[test]
fn a_choice_is_looked_up_compared_and_stored_by_its_name() {
    let problem = Problem::from_json(BEAM).unwrap();
    assert_eq!(problem.class(), Class::General);
    let outcome = Grid.solve(&problem, &Options::new().evaluations(1 << 20)).unwrap();
    // Oak is too weak at any size, and aluminium is ruled out without a coat.
    assert_eq!(
        (outcome.choice("material"), outcome.value("area")),
        (Some("aluminium"), Some(47.0))
    );
    assert_eq!((outcome.value("coat"), outcome.value("gap")), (Some(2.0), Some(0.001)));
    let stored = serde_json::to_string(&outcome).unwrap();
    assert!(stored.contains(r#""material":"aluminium""#), "{stored}");
    assert_eq!(problem.point_from_json(&stored).unwrap(), outcome.point());
    let released = problem.point_from_json(include_str!("stored/kinds-result-1.json"));
    assert_eq!(released.unwrap(), outcome.point());
}

#[test]
fn a_misuse_is_named() {
    for (right, wrong, cause) in [
        ("density[material]*area", "material*area", "`material` is a name, not a number"),
        ("density[material]*area", "density*area", "`density` is a table"),
        ("'aluminium'", "'aluminum'", "did you mean `aluminium`"),
        ("\"oak\": 700", "\"ash\": 700", "the table `density` has no `oak`"),
        ("coat >= 2", "coat > 2", "a strict inequality"),
        ("coat >= 2", "coat != 2", "`!=` needs separate values"),
        ("coat >= 2", "distinct(area, coat)", "`distinct` needs separate values"),
        ("\"lower\": 0.001", "\"lower\": 0", "a lower bound above zero"),
        ("[22, 47, 100]", "[]", "the list of values is empty"),
        ("[22, 47, 100]", "[22], \"lower\": 1", "no other key"),
    ] {
        assert!(BEAM.contains(right));
        let message = Problem::from_json(&BEAM.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(cause) && message.starts_with("line "), "{message}");
    }
}

#[test]
fn the_new_words_stay_free_as_names() {
    let problem = Problem::builder().variable("or", 0.0..=9.0).parameter("nonzero", 2.0);
    let problem =
        problem.minimize("or*nonzero").constraint("or >= nonzero or or <= 1").build().unwrap();
    let holds = |x| problem.check(&[x]).unwrap().is_feasible();
    assert!(holds(1.0) && !holds(1.5) && holds(2.0));
}

#[test]
fn pieces_in_bulk_are_the_same_as_one_by_one() {
    let problem = Problem::builder()
        .variables("x", [0.0..=4.0, 1.0..=5.0])
        .integers("n", [0.0..=3.0])
        .minimize("x[0] + x[ 1 ]*n[0]")
        .linear_constraints(
            "rows",
            [(1, 2, 3.0), (0, 0, 1.0), (0, 1, 2.0), (0, 0, 1.0)],
            [..=9.0, ..=6.0],
        )
        .constraints_fn("pair", |x, out| out.copy_from_slice(&[x[0] * x[1], x[2]]), [1.0.., 0.0..])
        .constraint_fn("last", |x| x[1], ..)
        .build()
        .unwrap();
    let check = problem.check(&[1.5, 3.0, 2.0]).unwrap();
    let values: Vec<f64> = check.constraints().iter().map(|it| it.value).collect();
    assert_eq!((check.objective(), values), (Some(7.5), vec![9.0, 6.0, 4.5, 2.0, 3.0]));
    assert_eq!(problem.constraint_label(3), "pair[1]");
}
