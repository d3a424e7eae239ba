//! Runs the commands and the problem files that the manual shows. Its Rust is tested from `xtask`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{EP, Folder, Ran, repository};

fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let pages = entries.flat_map(|path| if path.is_dir() { pages_in(&path) } else { vec![path] });
    pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// Each page's path and text.
fn pages() -> Vec<(PathBuf, String)> {
    let paths =
        pages_in(&repository().join("docs")).into_iter().chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[cfg(unix)]
#[test]
fn every_command_works_and_prints_the_lines_shown() {
    let ours = Path::new(EP).parent().unwrap().display();
    let search_path = format!("{ours}:{}", std::env::var("PATH").unwrap_or_default());
    let mut count = 0;
    for (path, page) in pages() {
        // Only the pages on the algorithms and their figures may take a clone for granted.
        let is_for_a_clone = path.components().any(|part| part.as_os_str() == "algorithms")
            || ["benchmarks.md", "proofs.md"].iter().any(|name| path.ends_with(name));
        let folder = if is_for_a_clone { Folder::new() } else { Folder::empty() };
        let mut lines = blocks(&page, "console").flat_map(str::lines).peekable();
        while let Some(line) = lines.next() {
            let Some(line) = line.strip_prefix("$ ").filter(|line| line.starts_with("ep ")) else {
                continue;
            };
            let mut shell = Command::new("sh");
            shell.args(["-c", line]).current_dir(folder.path("")).env("PATH", &search_path);
            let ran = Ran::from(shell.output().unwrap());
            assert_eq!(ran.code, Some(0), "{}: {line}\n{}", path.display(), ran.stderr);
            let mut printed = ran.stdout.lines();
            let shown = std::iter::from_fn(|| lines.next_if(|next| !next.starts_with('$')));
            for shown in shown.filter(|shown| !shown.contains('…')) {
                assert!(printed.any(|it| it == shown), "{}: {line}\n{shown}", path.display());
            }
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn every_problem_is_solved() {
    let (folder, mut count) = (Folder::new(), 0);
    for (_, page) in pages() {
        let is_problem =
            |text: &&str| text.contains("\"variables\": [") || text.contains("\"supply\":");
        for problem in blocks(&page, "json").filter(is_problem) {
            folder.write("shown.json", problem);
            let verb = if problem.contains("\"command\"") { "check" } else { "solve" };
            folder.ep(&format!("{verb} shown.json")).exits(0);
            count += 1;
        }
    }
    assert!(count >= 2);
}

/// The anchor of each heading, as GitHub makes it.
fn anchors(page: &str) -> Vec<String> {
    let prose = page.split("```").step_by(2).flat_map(str::lines);
    let headings = prose.filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_somewhere_and_every_rust_example_is_a_doctest() {
    let doctests = fs::read_to_string(repository().join("xtask/src/manual.rs")).unwrap();
    for (path, page) in pages() {
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = |text: String| anchors(&text).iter().any(|it| it == anchor);
            let is_there = match anchor {
                "" => target.exists(),
                _ => fs::read_to_string(target).is_ok_and(has_anchor),
            };
            assert!(is_there, "{}: {link}", path.display());
        }
        let name =
            path.strip_prefix(repository()).unwrap().display().to_string().replace('\\', "/");
        assert!(!page.contains("```rust") || doctests.contains(&format!("/{name}\"")), "{name}");
    }
}
