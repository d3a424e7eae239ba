//! `ep check`.

use approx::assert_abs_diff_eq;
use serde_json::json;

use crate::support::Folder;

#[test]
fn it_gives_the_class_and_each_solvers_answer() {
    let folder = Folder::new();
    let ran = folder.ep("check fixtures/can.json").exits(0).prints("Class: continuous");
    ran.prints("genocop    refuses: the constraint").prints("es         accepts, and is what auto");
    let findings = folder.ep("check fixtures/knapsack.json --json").exits(0).json();
    assert_eq!(findings["class"], "general");
    let solvers = findings["solvers"].as_array().unwrap().iter();
    let accepting: Vec<_> = solvers.filter(|s| s["accepts"] == true).map(|s| &s["name"]).collect();
    assert_eq!(accepting, ["binary-ga"]);
}

#[test]
fn an_impossible_problem_exits_1() {
    let folder = Folder::new();
    folder.write("short.json", r#"{"supply": [3, 4], "demand": [9], "cost": "x"}"#);
    folder.ep("check short.json").exits(1).prints("Infeasible").prints("7").prints("9");
    let rows = r#"{"variables": [{"name": "x"}], "objective": "x^2", "constraints": ["x >= 2", "x <= 1"]}"#;
    folder.write("rows.json", rows);
    folder.ep("check rows.json").exits(1).prints("`x >= 2` and `x <= 1`");
}

#[test]
fn it_recosts_the_papers_plan_for_minos() {
    let folder = Folder::new();
    let flows = [(1, 1, 3), (1, 4, 7), (2, 2, 5), (2, 4, 10), (3, 2, 15), (3, 3, 5)].map(
        |(i, j, amount)| json!({"from": format!("S{i}"), "to": format!("D{j}"), "amount": amount}),
    );
    folder.write("plan.json", json!({ "flows": flows }).to_string());
    let findings = folder.ep("check fixtures/p.json --solution plan.json --json").exits(0).json();
    assert_abs_diff_eq!(findings["objective"].as_f64().unwrap(), 430.6403, epsilon = 1e-4);
}

#[test]
fn it_names_what_a_solution_breaks() {
    let folder = Folder::new();
    folder.write("x.json", r#"{"x": {"a": -0.25, "n": 0.5}}"#);
    let ran = folder.ep("check fixtures/blend.json --solution x.json").exits(1);
    ran.prints("missed by 1.5").prints("below its least, 0").prints("not a whole number");
}
