//! The commands, on small budgets.

use std::fs;
use std::process::{Command, Output};

use ep_core::Problem;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) fn output_of(folder: &TempDir, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(arguments.split(' ')).current_dir(folder).output().unwrap()
}

/// Runs a command that must succeed in `folder`, and returns what it printed.
pub(crate) fn xtask(folder: &TempDir, arguments: &str) -> String {
    let output = output_of(folder, arguments);
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{stdout}{stderr}");
    stdout
}

#[test]
fn compare_gives_every_programs_runs_and_each_plan_rechecks() {
    let folder = TempDir::new().unwrap();
    let printed = xtask(&folder, "compare --json --runs 3 --generations 200 --report page.html");
    let found: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!((&found["format"], &found["inclusions"]["hold"]), (&1.into(), &true.into()));
    let programs = found["programs"].as_array().unwrap();
    let names: Vec<&Value> = programs.iter().map(|program| &program["name"]).collect();
    assert_eq!(names, ["EP1-linear", "EP1-squared", "EP2", "EP3", "EP4", "EP5", "Q"]);

    let p = Problem::from_json(include_str!("../../../fixtures/p.json")).unwrap();
    for program in programs {
        let runs = program["runs"].as_array().unwrap();
        assert_eq!(runs.iter().map(|run| &run["seed"]).collect::<Vec<_>>(), [1, 2, 3]);
        for run in runs {
            let check = p.check(&p.point_from_json(&run.to_string()).unwrap()).unwrap();
            assert_eq!(check.objective(), run["objective"].as_f64());
            assert_eq!(check.is_feasible(), run["status"] != "not-found");
            let feasible_cost = if check.is_feasible() { "objective" } else { "repaired" };
            assert!(run[feasible_cost].as_f64().unwrap() > 356.988, "{run}");
        }
    }
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert_eq!(page.matches("<svg").count(), 3);
    // Three runs a side can never reach significance, and the page must own up to it.
    assert!(page.contains("our runs do not support EP1-linear ≺ EP2"));
}

#[test]
fn sizes_has_a_cell_for_every_shape_and_size() {
    let folder = TempDir::new().unwrap();
    let printed =
        xtask(&folder, "compare --sizes 2x3,4x4 --runs 2 --generations 5 --report p.html");
    let rows: Vec<&str> = printed.lines().filter(|line| line.starts_with("  wavy")).collect();
    assert_eq!(rows.len(), 3, "{printed}");
    assert_eq!(rows[2].matches('%').count(), 2, "{printed}");
}

#[test]
fn the_inclusions_hold_and_the_readmes_picture_is_current() {
    let folder = TempDir::new().unwrap();
    let printed = xtask(&folder, "inclusions --picture hierarchy.svg");
    assert_eq!(printed.matches(" holds.").count(), 2, "{printed}");
    assert_eq!(
        fs::read_to_string(folder.path().join("hierarchy.svg")).unwrap(),
        include_str!("../../../docs/hierarchy.svg"),
        "run `cargo xtask inclusions --picture docs/hierarchy.svg`"
    );
}

#[test]
fn generate_writes_the_files_that_it_names() {
    let folder = TempDir::new().unwrap();
    let printed =
        xtask(&folder, "generate transport 3x4 2x6 --shape wavy,convex --count 2 --out p");
    assert_eq!(printed.lines().count(), 8);
    for path in printed.lines() {
        let text = fs::read_to_string(folder.path().join(path)).unwrap();
        assert_eq!(Problem::from_json(&text).unwrap().dimension(), 12);
    }
}

#[test]
fn growth_reaches_the_optimum_of_every_model() {
    let printed = xtask(&TempDir::new().unwrap(), "growth 400");
    assert_eq!(printed.matches(" 400 ").count(), 4, "{printed}");
    assert!(!printed.contains("missed"), "{printed}");
}
