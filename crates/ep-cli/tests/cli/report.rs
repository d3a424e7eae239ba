//! `ep solve --report`.

use crate::support::Folder;

#[test]
fn the_page_has_the_verdict_and_the_answer() {
    let folder = Folder::new();
    folder.ep("solve fixtures/depots.json --report plan.html").exits(0).prints("1190");
    let page = folder.read("plan.html");
    assert!(["cost 1190", "<svg", "Bristol", "Dearest lanes"].iter().all(|it| page.contains(it)));

    folder.ep("solve fixtures/workshop.json --report plan.html").exits(0);
    assert!(folder.read("plan.html").contains("0 violated, 2 binding"));
}

#[test]
fn a_page_replaces_nothing_but_a_page() {
    let folder = Folder::new();
    let problem = folder.read("fixtures/p.json");
    folder.ep("solve --report fixtures/p.json fixtures/can.json").exits(2).complains(".html");
    folder.ep("compare --report fixtures/p.json fixtures/can.json").exits(2).complains(".html");
    folder.ep("solve fixtures/p.json --report nowhere/p.html").exits(2).complains("no folder");
    assert_eq!(folder.read("fixtures/p.json"), problem);
}
