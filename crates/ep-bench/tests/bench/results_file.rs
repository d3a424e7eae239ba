use std::fs;
use std::path::PathBuf;

use ep_bench::{Campaign, Results, Shard};
use ep_core::Class;
use tempfile::TempDir;

use crate::support::{Random, campaign, essence, line};

fn file() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("runs.jsonl");
    (folder, path)
}

/// The results, and how many runs had to be made.
fn resume(campaign: Campaign, path: &PathBuf) -> (Results, usize) {
    let mut made = 0;
    let results = campaign.threads(1).results_file(path).run_watched(|_| made += 1).unwrap();
    (results, made)
}

#[test]
fn a_campaign_resumes_wherever_its_file_was_cut() {
    let (_folder, path) = file();
    let (whole, _) = resume(campaign(), &path);
    let bytes = fs::read(&path).unwrap();
    let line_ends: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] == b'\n').collect();
    let near_ends = line_ends.iter().flat_map(|&end| [end - 1, end, end + 1]);
    for cut in (0..bytes.len()).step_by(37).chain(near_ends) {
        fs::write(&path, &bytes[..cut]).unwrap();
        let (resumed, made) = resume(campaign(), &path);
        let kept = line_ends[1..].iter().filter(|&&end| end <= cut).count();
        assert_eq!((made, essence(&resumed)), (9 - kept, essence(&whole)), "cut at {cut}");
        let reread = Results::merge(&[&path]).unwrap();
        assert_eq!((essence(&reread), reread.warnings().len()), (essence(&whole), 0), "{cut}");
    }
}

#[test]
fn a_damaged_line_costs_one_run() {
    let (_folder, path) = file();
    resume(campaign(), &path);
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, text.replace(text.lines().nth(3).unwrap(), "\0\0\0")).unwrap();
    let (results, made) = resume(campaign(), &path);
    assert_eq!(made, 1);
    assert!(results.warnings()[0].contains("line 4"));
}

#[test]
fn a_campaign_can_be_lengthened_and_read_shorter() {
    let (_folder, path) = file();
    resume(campaign(), &path);
    let (longer, made) = resume(campaign().runs(5), &path);
    assert_eq!((made, essence(&longer)), (6, essence(&campaign().runs(5).run().unwrap())));
    let (shorter, made) = resume(campaign().runs(2), &path);
    assert_eq!((made, shorter.records().count()), (0, 6));
    assert_eq!(Results::merge(&[&path]).unwrap().records().count(), 15);
}

#[test]
fn any_other_file_is_refused_and_left_alone() {
    let (_folder, path) = file();
    let one = |constraint| {
        let campaign = Campaign::new().problem("p", line("x", constraint)).evaluations(5);
        campaign.solver("s", Box::new(Random(Class::General)))
    };
    let refuses = |campaign: Campaign, why: &str| {
        let before = fs::read(&path).unwrap();
        let error = campaign.results_file(&path).run().unwrap_err().to_string();
        assert!(error.contains(why) && error.contains("runs.jsonl"), "{error}");
        assert_eq!(fs::read(&path).unwrap(), before);
    };
    resume(one("x^2 <= 50"), &path);
    refuses(one("x^2 <= 51"), "`p` has other content");
    refuses(one("x^3 <= 50"), "`p` has other content");
    refuses(one("x^2 <= 50").seed(2), "the first seed is 1, not 2");
    refuses(one("x^2 <= 50").evaluations(6), "the budget is 5 evaluations, not 6");
    for (content, why) in [
        ("my notes", "not a results file"),
        (r#"{"format":1,"status":"feasible"}"#, "not a results file"),
        (r#"{"format":2,"campaign":7}"#, "format 1, not 2"),
    ] {
        fs::write(&path, content).unwrap();
        refuses(campaign(), why);
    }
}

#[test]
fn a_file_saved_again_on_windows_still_resumes() {
    let (_folder, path) = file();
    resume(campaign(), &path);
    let text = fs::read_to_string(&path).unwrap().replace('\n', "\r\n");
    fs::write(&path, format!("\u{feff}{text}")).unwrap();
    assert_eq!(resume(campaign(), &path).1, 0);
}

#[test]
fn two_campaigns_cannot_share_a_file() {
    let (_folder, path) = file();
    let second = |_: &ep_bench::Finished<'_>| {
        let error = campaign().results_file(&path).run().unwrap_err();
        assert!(error.to_string().contains("another process"));
    };
    assert_eq!(campaign().results_file(&path).run_watched(second).unwrap().records().count(), 9);
}

#[test]
fn shards_merge_into_the_whole_and_gaps_are_named() {
    let (folder, merged) = file();
    let whole = essence(&campaign().run().unwrap());
    for count in [1, 2, 4, 11] {
        let make = |index| {
            let path = folder.path().join(format!("{index}-of-{count}"));
            let (_, made) = resume(campaign().shard(Shard::new(index, count).unwrap()), &path);
            assert!((9 / count..=9_usize.div_ceil(count)).contains(&made));
            path
        };
        let paths: Vec<PathBuf> = (1..=count).rev().map(make).collect();
        assert_eq!(essence(&Results::merge(&paths).unwrap()), whole);
    }
    let half = Results::merge(&[folder.path().join("1-of-2")]).unwrap();
    assert_eq!(half.missing()[1], "wide on `straight`, 2 seeds: 1, 3");
    half.save(&merged).unwrap();
    half.save(&merged).unwrap();
    assert_eq!(fs::read_to_string(&merged).unwrap().lines().count(), 1 + 5);
    assert_eq!(resume(campaign(), &merged).1, 4);
}

#[test]
fn runs_that_disagree_are_named() {
    let (folder, path) = file();
    resume(campaign(), &path);
    let other = folder.path().join("other");
    let text = fs::read_to_string(&path).unwrap();
    let (plan, runs) = text.split_once('\n').unwrap();
    let runs = runs.replacen(r#""evaluations":5"#, r#""evaluations":4"#, 1);
    fs::write(&other, format!("{plan}\n{runs}")).unwrap();
    let error = Results::merge(&[path, other]).unwrap_err().to_string();
    assert!(error.contains("other: the run of narrow on `straight`, seed 1"), "{error}");
}

#[test]
fn the_first_format_is_still_read() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/stored/results-1.jsonl");
    let results = Results::merge(&[stored]).unwrap();
    assert_eq!((results.records().count(), results.warnings().len()), (4, 0));
    let best = results.summary("p.json", "matrix").unwrap().best.unwrap();
    assert!((best - 356.9887).abs() < 1e-4);
}
