//! What `ep solve` chooses, prints and exits with.

use approx::assert_relative_eq;
use serde_json::json;

use crate::support::{Folder, Ran};

#[test]
fn auto_takes_the_strongest_solver_and_finds_each_fixtures_optimum() {
    let folder = Folder::new();
    for (name, solver, optimum) in [
        ("p", "matrix", 356.9887),
        ("cannery", "matrix", 153.675),
        ("depots", "matrix", 1190.0),
        ("thirteen", "genocop", -15.0),
        ("workshop", "genocop", 4100.0),
        ("dice", "genocop", 1.613581),
        ("can", "es", 264.3568),
        ("circle", "es", -std::f64::consts::SQRT_2),
        ("knapsack", "binary-ga", 28.0),
        ("blend", "binary-ga", 0.2025),
    ] {
        let result = folder.ep(&format!("solve fixtures/{name}.json --json")).exits(0).json();
        assert_eq!(result["solver"], solver, "{name}");
        assert_relative_eq!(result["objective"].as_f64().unwrap(), optimum, max_relative = 1e-6);
    }
}

#[test]
fn json_has_the_keys_of_format_1() {
    let folder = Folder::new();
    let result = folder.ep("solve fixtures/can.json --json --seed 4 --evaluations 2e3").json();
    let expected = json!({
        "format": 1, "status": "feasible", "solver": "es", "preset": "tuned", "seed": 4,
        "stop": "evaluations", "evaluations": 2000, "bound": null, "gap": null, "saving": null,
        "message": null, "failed_evaluations": 0,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(result.get(key), Some(value), "{key}");
    }
    for key in ["/objective", "/violation", "/seconds", "/generations", "/x/radius"] {
        assert!(result.pointer(key).unwrap().is_number(), "{key}");
    }
    assert!(result["reason"].as_str().unwrap().contains("is not linear"));
}

#[test]
fn a_count_budget_gives_one_answer_on_any_number_of_threads() {
    let folder = Folder::new();
    for solver in ["matrix", "genocop", "es", "binary-ga", "gradient"] {
        for preset in ["tuned", "paper"] {
            let [one, three] = [1, 3].map(|threads| {
                let flags = format!("--solver {solver} --preset {preset} --threads {threads}");
                let mut result = folder
                    .ep(&format!("solve fixtures/depots.json --json --evaluations 5000 {flags}"))
                    .json();
                result["seconds"].take();
                result
            });
            assert_eq!(one, three);
            assert!(one["evaluations"].as_u64().unwrap() <= 5000, "{one}");
        }
    }
}

#[test]
fn a_small_plan_is_a_tableau_under_the_verdict() {
    let ran = Folder::new().ep("solve fixtures/cannery.json").exits(0);
    assert!(ran.stdout.starts_with("Optimal: cost 153.675"), "{}", ran.stdout);
    assert!(ran.stderr.is_empty() && !ran.stdout.contains('\x1b'));
    ran.prints("matrix (tuned): the strongest")
        .prints("New York  Chicago  Topeka  shipped  supply");
}

#[test]
fn a_large_plan_is_a_lane_list() {
    let folder = Folder::new();
    let problem = json!({"supply": [99], "demand": vec![2; 30], "cost": "3*x"});
    folder.write("wide.json", problem.to_string());
    folder
        .ep("solve wide.json")
        .exits(0)
        .prints("30 lanes in use")
        .prints("S1    D30       2     6");
}

#[test]
fn variables_come_with_the_binding_constraints() {
    let ran = Folder::new().ep("solve fixtures/blend.json").exits(0).prints("a  0.75");
    ran.prints("Binding constraints (1 of 1):\n  2*a + n >= 1.5");
}

#[test]
fn names_cannot_steer_the_terminal() {
    let folder = Folder::new();
    let name = "a\u{1b}[2J\u{202e}\nOptimal";
    let problem =
        json!({"supply": [1], "demand": [1], "sources": [name], "cost": "x", "name": name});
    folder.write("odd.json", problem.to_string());
    folder.write("bad.json", json!({"supply": [1], name: 1}).to_string());
    for line in ["solve odd.json", "check odd.json", "solve bad.json"] {
        let Ran { stdout, stderr, .. } = folder.ep(line);
        let all = stdout + &stderr;
        assert!(all.contains("[2J") && !all.contains(['\u{1b}', '\u{202e}']), "{all}");
        assert!(!all.contains("\nOptimal"), "{all}");
    }
}

#[test]
fn no_answer_exits_1() {
    let folder = Folder::new();
    let with = |constraints| json!({"variables": [{"name": "x"}], "objective": "x^2", "constraints": constraints});
    folder.write("empty.json", with(json!(["x >= 2", "x <= 1"])).to_string());
    folder.write("curved.json", with(json!(["sin(x) >= 2"])).to_string());
    folder
        .ep("solve empty.json")
        .exits(1)
        .prints("Infeasible")
        .prints("`x >= 2`")
        .prints("`x <= 1`");
    folder.ep("solve curved.json").exits(1).prints("Not found").prints("sin(x) >= 2  missed by 1");
    folder.ep("solve curved.json --output x.csv").exits(1).complains("is not feasible");
    folder.write("undefined.json", r#"{"supply": [5], "demand": [3], "cost": "log(x - 10)"}"#);
    folder.ep("solve undefined.json").exits(1).prints("the objective is undefined");
}

#[test]
fn bad_usage_exits_2_and_names_the_cause() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--solver matrix", "matrix cannot take this problem"),
        ("--solver genocop", "is not linear"),
        ("--solver simplex", "possible values"),
        ("--set no-such=1", "no such setting"),
        ("--set population", "KEY=VALUE"),
        ("--time -1", "seconds above 0"),
        ("--time nan", "seconds above 0"),
        ("--evaluations 0", "1 or more"),
        ("--start absent.json", "absent.json"),
    ] {
        let ran = folder.ep(&format!("solve fixtures/can.json {flags}")).exits(2).complains(cause);
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn a_negative_target_ends_the_run() {
    let result = Folder::new().ep("solve fixtures/thirteen.json --json --target -1.4e1").json();
    assert_eq!(result["stop"], "target");
    assert!(result["objective"].as_f64().unwrap() <= -14.0);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let ran = Ran::from(folder.command("solve fixtures/p.json").stdout(writer).output().unwrap());
    assert_eq!(ran.exits(0).stderr, "");
}

#[test]
fn every_listed_setting_can_be_set_to_its_default() {
    let folder = Folder::new();
    let (mut solver, mut preset, mut flags) = ("", "", Vec::<(String, String)>::new());
    let listing = folder.ep("solvers").exits(0).stdout;
    for line in listing.lines().filter(|line| !line.is_empty()) {
        let mut words = line.split_whitespace();
        if !line.starts_with(' ') {
            solver = words.next().unwrap().trim_end_matches(':');
            continue;
        }
        let setting = words.next_back().unwrap();
        if let Some(next) = words.next() {
            preset = next;
            flags.push((format!("--solver {solver} --preset {preset}"), String::new()));
        }
        flags.last_mut().unwrap().1 += &format!(" --set {setting}");
    }
    assert!(flags.len() >= 8 && !preset.is_empty(), "{listing}");
    for (choice, settings) in flags {
        let [plain, set] = ["", &settings].map(|settings| {
            folder
                .ep(&format!("solve fixtures/p.json --json --evaluations 500 {choice} {settings}"))
                .json()
        });
        assert_eq!(plain["flows"], set["flows"], "{choice}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        Folder::new().ep(&format!("completions {shell}")).exits(0).prints("evaluations");
    }
}
