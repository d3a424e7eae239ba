//! Files as each release wrote or read them. Add new samples, and never edit these.

use std::path::Path;

use approx::assert_relative_eq;

use crate::support::{Folder, repository};

fn assert_checks(folder: &Folder, stored: &Path, (problem, answer): (&str, &str), objective: f64) {
    for name in [problem, answer] {
        std::fs::copy(stored.join(name), folder.path(name)).unwrap();
    }
    let found = folder.ep(&format!("check {problem} --solution {answer} --json")).exits(0).json();
    assert_relative_eq!(found["objective"].as_f64().unwrap(), objective, max_relative = 1e-6);
}

#[test]
fn problems_and_answers_of_format_1_still_open() {
    let (folder, stored) = (Folder::new(), repository().join("crates/ep-cli/tests/cli/stored"));
    for (problem, answer, objective) in [
        ("general-1.json", "result-1.json", 0.45 * 0.45),
        ("general-1.json", "point-1.csv", 0.45 * 0.45),
        ("transport-1.json", "result-flows-1.json", (2.0 + 5.0) + (7.0 * 4.0 + 5.0)),
        ("transport-1.json", "plan-1.csv", (2.0 + 5.0) + (7.0 * 4.0 + 5.0)),
    ] {
        assert_checks(&folder, &stored, (problem, answer), objective);
    }
}

#[test]
fn plans_of_networks_and_workbooks_still_open() {
    let (folder, stored) = (Folder::new(), repository().join("crates/ep-cli/tests/cli/stored"));
    // Ten units cost 19 to the hub, 10 onwards and 10 for the hub, and one goes short at 50.
    for (problem, answer, objective) in [
        ("network-tables-1.csv", "plan-network-1.csv", 89.0),
        ("network-tables-1.csv", "plan-network-1.xlsx", 89.0),
        ("general-1.json", "point-1.xlsx", 0.45 * 0.45),
    ] {
        assert_checks(&folder, &stored, (problem, answer), objective);
    }
}

#[test]
fn whole_results_of_networks_and_of_each_kind_of_constraint_still_open() {
    let (folder, stored) = (Folder::new(), repository().join("crates/ep-cli/tests/cli/stored"));
    // Six units go by road and four by air, along one degree of the equator.
    let profit = 6.0 * 9.0 + 4.0 * 7.0 - 10.0 * 0.01 * 6371.0088 * 1_f64.to_radians();
    for (problem, answer, objective) in [
        ("network-columns-1.json", "result-network-1.json", profit),
        ("logic-1.json", "result-logic-1.json", 2.0 * 3.0 + 4.0 * 5.0),
        ("linear-1.json", "result-duals-1.json", 2.0 * 2.0 + 3.0 * 3.0),
    ] {
        assert_checks(&folder, &stored, (problem, answer), objective);
    }

    std::fs::copy(stored.join("results-network-1.jsonl"), folder.path("runs.jsonl")).unwrap();
    let merged = folder.ep("merge runs.jsonl --json").exits(0).json();
    assert_eq!(merged["campaign"]["problems"][0]["class"], "network");
    assert_relative_eq!(merged["runs"][1]["objective"].as_f64().unwrap(), profit, epsilon = 1e-9);
}
