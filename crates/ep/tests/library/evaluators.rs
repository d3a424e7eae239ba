//! The journal around a closure, and workers that are started by a program other than `ep`.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ep::{Batch, Error, Evaluator, Journal, Options, Outcome, Problem, Workers};

fn bowl(evaluator: impl Evaluator + 'static) -> Problem {
    let sides = Problem::builder().integer("a", 0.0..=40.0).integer("b", 0.0..=40.0);
    sides.minimize_with(evaluator, &[]).build().unwrap()
}

/// Solves with an evaluator that ends with `error` at its call number `last`, and counts its calls.
fn journaled(path: &Path, last: u64, error: Error) -> (Result<Outcome, Error>, u64) {
    let calls = Arc::new(AtomicU64::new(0));
    let counted = calls.clone();
    let evaluator = move |batch: &mut Batch<'_>| {
        for (index, x) in batch.points().enumerate() {
            if counted.load(Ordering::Relaxed) == last {
                return Err(error.clone());
            }
            counted.fetch_add(1, Ordering::Relaxed);
            batch.set(index, &[(x[0] - 17.0).powi(2) + (x[1] - 5.0).sqrt()]);
        }
        Ok(())
    };
    let problem = bowl(Journal::new(path, "bowl").wrap(evaluator).unwrap());
    (ep::solve(&problem, &Options::new().evaluations(120)), calls.load(Ordering::Relaxed))
}

#[test]
fn a_journal_resumes_any_evaluator_and_keeps_nothing_that_is_untrusted() {
    let (folder, broken) = (tempfile::tempdir().unwrap(), Error::Evaluator("power cut".into()));
    let (unbroken, all_calls) = journaled(&folder.path().join("a"), u64::MAX, broken.clone());

    let path = folder.path().join("b");
    assert_eq!(journaled(&path, 20, broken.clone()).0.unwrap_err(), broken);
    let trusted = std::fs::read(&path).unwrap();
    assert!(journaled(&path, 9, Error::Untrusted("drift".into())).0.is_err());
    assert_eq!(std::fs::read(&path).unwrap(), trusted);

    let (resumed, calls) = journaled(&path, u64::MAX, broken);
    assert_eq!(calls, all_calls - 20);
    assert_eq!(resumed.unwrap().point(), unbroken.unwrap().point());
    let other = Journal::new(&path, "dome").wrap(|_: &mut Batch<'_>| Ok(()));
    assert!(other.is_err_and(|error| error.to_string().contains("another problem's")));
}

#[test]
fn a_noisy_journal_replays_each_sample_once() {
    let folder = tempfile::tempdir().unwrap();
    let samples = |first: u64, count: usize| -> Vec<f64> {
        let next = AtomicU64::new(first);
        let draw = move |batch: &mut Batch<'_>| {
            batch.set(0, &[next.fetch_add(1, Ordering::Relaxed) as f64]);
            Ok(())
        };
        let problem = bowl(Journal::new(folder.path().join("a"), "").noisy().wrap(draw).unwrap());
        (0..count).map(|_| problem.check(&[1.0, 1.0]).unwrap().objective().unwrap()).collect()
    };
    assert_eq!(samples(10, 2), [10.0, 11.0]);
    assert_eq!(samples(20, 3), [10.0, 11.0, 20.0]);
}

#[cfg(unix)]
#[test]
fn workers_answer_a_library_caller() {
    let script = "while IFS=':,}' read -r _ _ a _ b _; do echo $(((a-17)*(a-17) + b)); done";
    let workers = Workers::new(["sh", "-c", script], ["a", "b"]).integer("a").integer("b");
    let outcome = ep::solve(&bowl(workers), &Options::new().evaluations(300).threads(2)).unwrap();
    assert_eq!((outcome.point(), outcome.failed_evaluations()), (&[17.0, 0.0][..], 0));

    let error = ep::solve(&bowl(Workers::new(["sh"], ["a"])), &Options::new()).unwrap_err();
    assert_eq!(error.to_string(), "workers: they name 1 variable; the problem has 2");
    let misspelt = Workers::new(["sh"], ["width", "depth"]).integer("dept");
    let error = ep::solve(&bowl(misspelt), &Options::new()).unwrap_err();
    assert_eq!(error.to_string(), "workers: they have no variable `dept`; did you mean `depth`?");
}

#[cfg(unix)]
#[test]
fn workers_with_ids_get_a_choice_by_its_name() {
    let script = r#"while IFS=':,}' read -r _ _ wood _ _ id _; do
        echo 99; echo "{\"id\": $id, \"objective\": ${#wood}}"; done"#;
    let woods = ["birch", "oak", "pine"];
    let workers = Workers::new(["sh", "-c", script], ["wood"]).choice("wood", woods).with_ids();
    let problem = Problem::builder().choice("wood", woods).minimize_with(workers, &[]).build();
    let outcome = ep::solve(&problem.unwrap(), &Options::new().evaluations(30)).unwrap();
    assert_eq!((outcome.choice("wood"), outcome.failed_evaluations()), (Some("oak"), 0));
}

/// Add new samples, and never edit this one.
#[test]
fn a_stored_journal_with_a_label_replays_its_samples() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.jsonl");
    std::fs::write(&path, include_str!("stored/journal-label-1.jsonl")).unwrap();
    let unused = |_: &mut Batch<'_>| Err(Error::Evaluator("it was called".into()));
    let problem = bowl(Journal::new(path, "bowl").noisy().wrap(unused).unwrap());
    let sample = || problem.check(&[1.0, 2.0]).unwrap().objective();
    assert_eq!([sample(), sample()], [Some(10.5), Some(11.0)]);
}
