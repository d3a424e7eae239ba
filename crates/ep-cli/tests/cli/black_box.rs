//! Objectives that a program computes: its failures, its lifetime, and the journal.

use std::collections::HashSet;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, Ran, repository, wait_until};

const SOLVE: &str = "solve box.json --allow-command --json --evaluations 150";

/// A problem whose optimum is 0 at (17, 5), and a worker that runs `trouble` before each answer.
fn folder_with(trouble: &str) -> Folder {
    let folder = Folder::new();
    let variable = |name| json!({"name": name, "lower": 0, "upper": 40, "type": "integer"});
    let objective = json!({"command": ["sh", "worker.sh", "$(touch shell) *"]});
    let problem = json!({"variables": [variable("a"), variable("b")], "objective": objective});
    folder.write("box.json", problem.to_string());
    let worker = format!(
        r#"echo $$ "$1" >> started
        while IFS=':,}}' read -r _ _ a _ b _; do
            echo $a $b >> calls
            {trouble}
            echo $(((a - 17)*(a - 17) + (b - 5)*(b - 5)))
        done"#
    );
    folder.write("worker.sh", worker);
    folder
}

fn lines(folder: &Folder, name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(folder.path(name)).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

fn is_running(process: &str) -> bool {
    if cfg!(target_os = "linux") {
        // An orphan that has ended may never be reaped in a container.
        return std::fs::read_to_string(format!("/proc/{process}/stat"))
            .is_ok_and(|stat| !stat.contains(") Z"));
    }
    Command::new("sh")
        .args(["-c", &format!("kill -0 {process}")])
        .output()
        .unwrap()
        .status
        .success()
}

fn without_time(ran: Ran) -> Value {
    let mut result = ran.exits(0).json();
    result["seconds"].take();
    result
}

#[test]
fn nothing_runs_without_leave() {
    let folder = folder_with("");
    folder.ep("solve box.json").exits(2).complains("worker.sh").complains("--allow-command");
    folder.ep("compare box.json").exits(2).complains("--allow-command");
    folder.ep("check box.json").exits(0);
    assert!(!folder.path("started").exists());
}

#[test]
fn workers_live_long_get_their_arguments_as_written_and_every_call_is_counted() {
    let results = [1, 3].map(|threads| {
        let folder = folder_with("");
        let result = without_time(folder.ep(&format!("{SOLVE} --threads {threads}")));
        let started = lines(&folder, "started");
        assert!((1..=threads).contains(&started.len()));
        assert!(started[0].ends_with(" $(touch shell) *") && !folder.path("shell").exists());
        assert_eq!(result["evaluations"], lines(&folder, "calls").len());
        result
    });
    assert_eq!(results[0]["x"], json!({"a": 17.0, "b": 5.0}));
    assert_eq!(results[0], results[1]);
}

#[test]
fn a_crash_a_hang_or_nonsense_costs_one_evaluation() {
    for (trouble, warning) in [
        ("exit 3", "exit status: 3"),
        ("printf 1; kill -9 $$", "signal: 9"),
        ("sleep 600", "no answer within 2 s"),
        ("echo ready; sleep 600", "printed `ready`"),
    ] {
        let folder = folder_with(&format!("if [ $(wc -l < calls) = 9 ]; then {trouble}; fi"));
        let ran = folder.ep(&format!("{SOLVE} --threads 1 --evaluation-timeout 2"));
        let result = ran.exits(0).complains(warning).json();
        assert_eq!((&result["failed_evaluations"], &result["objective"]), (&json!(1), &json!(0.0)));
        assert_eq!(lines(&folder, "started").len(), 2);
    }
}

#[test]
fn an_undefined_point_needs_no_restart_and_a_program_may_answer_once() {
    let folder = folder_with("if [ $a -gt 25 ]; then echo NaN; continue; fi");
    let result = folder.ep(&format!("{SOLVE} --threads 1")).exits(0).json();
    assert!(result["failed_evaluations"].as_u64() > Some(0) && result["objective"] == 0.0);
    assert_eq!(lines(&folder, "started").len(), 1);

    let result = folder_with("echo $((a + b)); exit").ep(SOLVE).exits(0).json();
    assert_eq!((&result["failed_evaluations"], &result["objective"]), (&json!(0), &json!(0.0)));
}

#[test]
fn a_program_that_never_works_is_an_error() {
    for budget in ["3", "1e6"] {
        let ran = folder_with("exit 7")
            .ep(&format!("solve box.json --allow-command --evaluations {budget}"));
        ran.exits(2).complains("never worked").complains("exit status: 7");
    }
    let folder = folder_with("printf '1\\n2\\n'; sleep 0.05");
    folder.ep(SOLVE).exits(2).complains("more than one answer");
    folder.write("box.json", folder.read("box.json").replace("\"sh\"", "\"./absent\""));
    folder.ep(SOLVE).exits(2).complains("`./absent` cannot be started");
}

#[test]
fn a_stray_number_is_caught_and_no_value_of_that_run_is_kept() {
    let stray = |call| format!("if [ $(wc -l < calls) = {call} ]; then echo -99; sleep 0.05; fi");
    for (trouble, budget) in [
        (stray(1) + "; sleep 0.02", 150),
        (stray(5), 150),
        // Nothing is asked after the stray line, and the true answer is late.
        (stray(12), 12),
        // The program answers once and ends.
        (stray(3) + "; echo 7; exit", 150),
        // The true answer comes after a line that costs a restart.
        ("if [ $(wc -l < calls) = 4 ]; then echo -99; echo done; fi".to_owned(), 150),
    ] {
        let folder = folder_with(&trouble);
        let flags = "--allow-command --threads 1 --journal log.jsonl --output best.json";
        let ran = folder.ep(&format!("solve box.json {flags} --evaluations {budget}"));
        assert_eq!(ran.exits(2).complains("more than one answer").stdout, "", "{trouble}");
        assert_eq!(lines(&folder, "log.jsonl").len(), 1, "{trouble}");
        assert!(!folder.path("best.json").exists(), "{trouble}");
    }
}

#[test]
fn a_number_printed_as_the_input_closes_is_no_answer_and_hides_no_stray_one() {
    let with_a_count = |trouble| {
        let folder = folder_with(trouble);
        folder.write("worker.sh", folder.read("worker.sh") + "; wc -l < calls");
        folder
    };
    let folder = with_a_count("");
    let ran =
        folder.ep(&format!("{SOLVE} --threads 2")).exits(0).complains("when its input closes");
    assert_eq!(ran.json()["objective"], 0.0);
    assert_eq!(ran.json()["evaluations"], folder.read("calls").lines().count());

    let folder = folder_with("asked=1");
    folder.write("worker.sh", folder.read("worker.sh") + "; [ -z $asked ] || echo 7");
    folder.ep(SOLVE).exits(0).complains("beyond the budget").complains("when its input closes");

    let late = "if [ $(wc -l < calls) = 12 ]; then echo -99; sleep 0.05; fi";
    let solve = "solve box.json --allow-command --threads 1 --evaluations 12";
    with_a_count(late).ep(solve).exits(2).complains("more than one answer");
    // Every copy is one answer behind, as would be the one that rehearses.
    let solve = solve.replace("12", "1");
    folder_with("echo -99; sleep 0.2").ep(&solve).exits(2).complains("more than one answer");
}

#[test]
fn with_ids_stray_lines_do_no_harm() {
    let folder = folder_with("");
    folder.write(
        "box.json",
        folder.read("box.json").replace(r#""command""#, r#""id":true,"command""#),
    );
    folder
        .ep(SOLVE.replace("150", "3 --evaluation-timeout 0.2").as_str())
        .exits(2)
        .complains("`id`");
    let worker = r#"while IFS=':,}' read -r _ _ a _ b _ _ id _; do
            echo -99
            answer="{\"id\": $id, \"objective\": $(((a - 17)*(a - 17) + (b - 5)*(b - 5)))}"
            echo "$answer"; echo "$answer"
        done"#;
    folder.write("worker.sh", worker);
    let result = folder.ep(SOLVE).exits(0).complains("passed over").json();
    assert_eq!((&result["failed_evaluations"], &result["objective"]), (&json!(0), &json!(0.0)));
}

#[test]
fn a_programs_own_error_is_shown() {
    let refuse = r#"echo '{"error": "no licence"}'; continue"#;
    let result = folder_with(refuse).ep(SOLVE).exits(1).json();
    assert!(result["message"].as_str().unwrap().contains("no licence"), "{result}");
    let ran = folder_with(&format!("if [ $a -gt 25 ]; then {refuse}; fi")).ep(SOLVE).exits(0);
    assert_eq!(ran.stderr.matches("no licence").count(), 1, "{}", ran.stderr);
}

#[test]
fn nothing_that_a_worker_started_outlives_ep() {
    for signal in ["TERM", "KILL"] {
        let folder = folder_with("sleep 600 & echo $! >> busy; echo $$ >> busy; wait");
        let mut ep = folder.command(&format!("{SOLVE} --threads 1")).spawn().unwrap();
        wait_until(|| lines(&folder, "busy").len() == 2);
        assert!(lines(&folder, "busy").iter().all(|process| is_running(process)));
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", ep.id())]).status().unwrap();
        ep.wait().unwrap();
        wait_until(|| !lines(&folder, "busy").iter().any(|process| is_running(process)));
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_result_and_pays_for_nothing_twice() {
    let trouble = "if [ $((a % 7)) = 0 ]; then exit 1; fi";
    let unbroken = without_time(folder_with(trouble).ep(SOLVE));

    let pause = "if [ $(wc -l < calls) = 60 ]; then sleep 600; fi";
    let folder = folder_with(&format!("{pause}; {trouble}"));
    let solve = format!("{SOLVE} --journal log.jsonl");
    let mut ep = folder.command(&format!("{solve} --threads 1")).spawn().unwrap();
    wait_until(|| lines(&folder, "calls").len() == 60);
    folder.ep(&solve).exits(2).complains("another run is writing it");
    ep.kill().unwrap();
    ep.wait().unwrap();
    folder.write("log.jsonl", folder.read("log.jsonl") + r#"{"x":[17.0,5.0],"values":[-9"#);

    for _ in 0..2 {
        assert_eq!(without_time(folder.ep(&format!("{solve} --threads 2"))), unbroken);
        let calls = lines(&folder, "calls");
        // Only the call that the kill cut short is made again.
        assert_eq!(calls.iter().collect::<HashSet<_>>().len(), calls.len() - 1);
        assert_eq!(lines(&folder, "log.jsonl").len(), calls.len());
    }
}

#[test]
fn a_journal_of_anything_else_is_refused_and_left_alone() {
    let folder = folder_with("");
    folder.ep(&format!("{SOLVE} --journal log.jsonl")).exits(0);
    let (journal, problem) = (folder.read("log.jsonl"), folder.read("box.json"));
    folder.ep(&format!("{SOLVE} --journal box.json")).exits(2).complains("not a journal");
    assert_eq!(folder.read("box.json"), problem);
    folder.write("box.json", problem.replace("40", "41"));
    folder.ep(&format!("{SOLVE} --journal log.jsonl")).exits(2).complains("different `variables`");
    assert_eq!(folder.read("log.jsonl"), journal);
    folder.ep("solve fixtures/p.json --journal new.jsonl").exits(2).complains("is a command");
}

#[test]
fn the_failures_of_a_program_that_never_worked_are_not_replayed() {
    let folder = folder_with("if [ ! -e mended ]; then exit 1; fi");
    folder.ep(&format!("{SOLVE} --journal log.jsonl")).exits(2);
    folder.write("mended", "");
    let result = folder.ep(&format!("{SOLVE} --journal log.jsonl")).exits(0).json();
    assert_eq!(result["failed_evaluations"], 0);
}

#[test]
fn a_journal_of_format_1_opens() {
    let folder = folder_with("");
    let stored = repository().join("crates/ep-cli/tests/cli/stored/journal-1.jsonl");
    std::fs::copy(stored, folder.path("log.jsonl")).unwrap();
    folder.write("point.json", json!({"x": {"a": 20, "b": 9}}).to_string());
    let ran = folder
        .ep("check box.json --solution point.json --allow-command --journal log.jsonl --json");
    assert_eq!((ran.stderr.as_str(), &ran.json()["objective"]), ("", &json!(25.0)));
    assert!(!folder.path("started").exists());
}

#[test]
fn the_example_works_from_another_folder() {
    let folder = Folder::new();
    let written = folder.ep("init black-box new").exits(0);
    let result = folder
        .ep(&format!("{} --json", written.stdout.split_once("  ep ").unwrap().1))
        .exits(0)
        .json();
    // With 8 plies the depth needs a width of 70, and with 7 the stress needs one of 85.7.
    approx::assert_relative_eq!(result["objective"].as_f64().unwrap(), 35.28, max_relative = 1e-5);
}

#[test]
fn a_program_is_given_the_name_of_a_choice() {
    let folder = folder_with("");
    let variables = json!([{"name": "wood", "choices": ["ash", "oak", "elm"]}]);
    let command = [
        "sh",
        "-c",
        r#"while read -r line; do case $line in *'"oak"'*) echo 1;; *) echo 2;; esac; done"#,
    ];
    let problem = json!({"variables": variables, "objective": {"command": command}});
    folder.write("box.json", problem.to_string());
    assert_eq!(folder.ep(SOLVE).exits(0).json()["x"], json!({"wood": "oak"}));
}

#[test]
fn a_noisy_run_has_a_standard_error_and_replays_from_its_journal() {
    let folder = folder_with("b=$((b + $(wc -l < calls) % 3))");
    let solve = format!("{SOLVE} --noisy --batch 4 --threads 1 --journal log.jsonl");
    let first = without_time(folder.ep(&solve));
    assert!(first["standard_error"].as_f64() > Some(0.0), "{first}");
    let calls = lines(&folder, "calls");
    assert_eq!((without_time(folder.ep(&solve)), lines(&folder, "calls")), (first, calls));
    folder.ep("solve fixtures/p.json --noisy").exits(0).complains("no effect");
}
