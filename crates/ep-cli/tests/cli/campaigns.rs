//! Campaigns that are killed, resumed, and spread over processes.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{EP, Folder, Ran, wait_until};

const CAMPAIGN: &str = "compare fixtures/p.json fixtures/can.json --runs 4 --evaluations 400";

/// The printed runs, without their times.
fn runs(ran: Ran) -> Vec<Value> {
    let mut runs = ran.exits(0).json()["runs"].as_array().unwrap().clone();
    for run in &mut runs {
        run["seconds"].take();
        run["trace"].as_array_mut().unwrap().iter_mut().for_each(|step| drop(step[1].take()));
    }
    runs
}

/// Runs three shards at once: by GNU parallel where there is one, and otherwise by hand.
fn run_shards(folder: &Folder) {
    let shard = format!("{CAMPAIGN} --shard {{}}/3 --results part-{{}}.jsonl");
    let version = Command::new("parallel").arg("--version").stdin(Stdio::null()).output();
    if version.is_ok_and(|version| version.stdout.starts_with(b"GNU parallel")) {
        let mut parallel = Command::new("parallel");
        parallel.current_dir(folder.path("")).env("PARALLEL_HOME", folder.path(""));
        parallel.args(["--jobs", "3", "--quote", EP]).args(shard.split(' '));
        let output = parallel.args([":::", "1", "2", "3"]).stdin(Stdio::null()).output().unwrap();
        Ran::from(output).exits(0).prints("Shard 3/3");
    } else {
        let start = |index| folder.command(&shard.replace("{}", index)).spawn().unwrap();
        for child in ["1", "2", "3"].map(start) {
            Ran::from(child.wait_with_output().unwrap()).exits(0).prints("Shard");
        }
    }
}

#[test]
fn shards_give_what_one_process_gives() {
    let folder = Folder::new();
    run_shards(&folder);
    let whole = runs(folder.ep(&format!("{CAMPAIGN} --json")));
    assert_eq!(whole.len(), 4 * (5 + 2));
    assert_eq!(runs(folder.ep("merge part-3.jsonl part-1.jsonl part-2.jsonl --json")), whole);

    let partial = folder.ep("merge part-1.jsonl part-3.jsonl --results all.jsonl");
    partial.exits(1).prints("Incomplete").complains("missing: matrix on `p.json`, 1 seed: 2");
    assert_eq!(runs(folder.ep(&format!("{CAMPAIGN} --results all.jsonl --json"))), whole);

    folder.ep(&format!("{CAMPAIGN} --seed 9 --shard 2/3 --results odd.jsonl")).exits(0);
    let mismatch = folder.ep("merge part-1.jsonl odd.jsonl");
    mismatch.exits(2).complains("odd.jsonl").complains("the first seed is 9, not 1");
}

#[test]
fn a_killed_campaign_resumes() {
    let folder = Folder::new();
    let campaign =
        "compare fixtures/dice.json --solver es --preset paper --evaluations 2000 --json";
    let endless = format!("{campaign} --runs 100000 --threads 1 --results runs.jsonl");
    let mut child = folder.command(&endless).spawn().unwrap();
    let lines = || folder.read("runs.jsonl").lines().count();
    wait_until(|| folder.path("runs.jsonl").exists() && lines() > 3);
    child.kill().unwrap();
    child.wait().unwrap();

    let before = folder.read("runs.jsonl");
    let campaign = format!("{campaign} --runs {}", lines() + 2);
    let resumed = runs(folder.ep(&format!("{campaign} --results runs.jsonl")));
    assert_eq!(resumed, runs(folder.ep(&campaign)));
    assert!(folder.read("runs.jsonl").starts_with(before.rsplit_once('\n').unwrap().0));
    assert_eq!(lines(), 1 + resumed.len());
}
