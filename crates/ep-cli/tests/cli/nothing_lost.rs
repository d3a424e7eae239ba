//! Signals, `--output` and `--start`.

use serde_json::{Value, json};

use crate::support::Folder;

#[cfg(unix)]
mod signals {
    use std::process::{Child, Command};

    use super::*;
    use crate::support::{Ran, wait_until};

    /// A search that would last an hour, once it has saved a feasible answer.
    fn long_search(folder: &Folder) -> Child {
        let line = "solve fixtures/can.json --json --time 3600 --output best.json";
        let child = folder.command(line).spawn().unwrap();
        wait_until(|| {
            folder.path("best.json").exists() && folder.read("best.json").contains("\"feasible\"")
        });
        child
    }

    #[test]
    fn a_signal_prints_the_best_so_far_even_if_it_comes_twice() {
        for signal in ["INT", "TERM"] {
            let folder = Folder::new();
            let child = long_search(&folder);
            let twice = format!("kill -{signal} {0} {0}", child.id());
            assert!(Command::new("sh").args(["-c", &twice]).status().unwrap().success());
            let ran = Ran::from(child.wait_with_output().unwrap()).exits(0);
            assert_eq!(ran.json()["stop"], "cancelled");
            assert_eq!(folder.read("best.json"), ran.stdout);
        }
    }

    #[test]
    fn a_kill_leaves_a_whole_file() {
        let folder = Folder::new();
        let mut child = long_search(&folder);
        child.kill().unwrap();
        child.wait().unwrap();
        folder.ep("check fixtures/can.json --solution best.json").exits(0);
    }
}

#[test]
fn the_output_is_vetted_before_the_search() {
    let folder = Folder::new();
    folder.ep("solve fixtures/can.json --output first.json").exits(0);
    std::fs::hard_link(folder.path("fixtures/can.json"), folder.path("alias.json")).unwrap();
    let before = ["fixtures/can.json", "first.json"].map(|name| folder.read(name));
    for (output, cause) in [
        ("fixtures/../fixtures/can.json", "already uses"),
        ("first.json", "already uses"),
        #[cfg(unix)]
        ("alias.json", "already uses"),
        ("absent/out.json", "no folder absent"),
        ("fixtures", "is a folder"),
        ("out.txt", ".json or .csv"),
    ] {
        let line =
            format!("solve fixtures/can.json --time 3600 --start first.json --output {output}");
        folder.ep(&line).exits(2).complains(cause);
    }
    assert_eq!(before, ["fixtures/can.json", "first.json"].map(|name| folder.read(name)));
}

#[test]
fn bad_input_leaves_an_earlier_output_alone() {
    let folder = Folder::new();
    folder.write("out.json", "earlier");
    folder.write("bad.json", "{");
    folder.ep("solve bad.json --output out.json").exits(2).complains("bad.json");
    assert_eq!(folder.read("out.json"), "earlier");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_still_leaves_the_result_on_standard_output() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/full", folder.path("out.json")).unwrap();
    let ran = folder.ep("solve fixtures/p.json --output out.json").exits(2);
    ran.prints("356.9887").complains("cannot write out.json");
}

#[test]
fn no_solver_ends_worse_than_a_feasible_start() {
    let folder = Folder::new();
    folder.ep("solve fixtures/p.json --output best.json").exits(0);
    let best: Value = serde_json::from_str(&folder.read("best.json")).unwrap();
    for solver in ["matrix", "genocop", "es", "binary-ga", "gradient"] {
        for preset in ["tuned", "paper"] {
            let flags = format!("--solver {solver} --preset {preset} --evaluations 300 --json");
            let result = folder
                .ep(&format!("solve fixtures/p.json --start best.json {flags}"))
                .exits(0)
                .json();
            assert!(result["objective"].as_f64() <= best["objective"].as_f64(), "{result}");
        }
    }
}

#[test]
fn the_saving_is_reported_and_an_infeasible_start_is_called_so() {
    let folder = Folder::new();
    folder.write("dear.json", json!({"x": {"a": 0.3, "n": 4}}).to_string());
    folder.write("wrong.json", json!({"x": {"a": 0.3, "n": 0}}).to_string());
    folder
        .ep("solve fixtures/blend.json --start dear.json")
        .exits(0)
        .prints("saving 1.7975 (89.9%)");
    let ran = folder.ep("solve fixtures/blend.json --start wrong.json").exits(0).prints("0.2025");
    ran.complains("the start is infeasible: `2*a + n >= 1.5` is missed by 0.9");
}
