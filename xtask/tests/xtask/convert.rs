//! `convert`, on small files in the layouts of the public sets.

use std::fs;

use ep_core::{Options, Problem};
use tempfile::TempDir;

use crate::commands::{output_of, xtask};

/// Two sites and three customers. The first site alone is too small; the second alone costs 71.
const WAREHOUSES: &str = "2 3\n 5 10.\n 9 20.\n 2\n 2 20\n 4\n 4 28\n 3\n 30 3\n";

fn optimum(arguments: &str, text: &str) -> f64 {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("small.txt"), text).unwrap();
    let path = xtask(&folder, &format!("convert {arguments} small.txt --out ."));
    let json = fs::read_to_string(folder.path().join(path.trim())).unwrap();
    ep::solve(&Problem::from_json(&json).unwrap(), &Options::new()).unwrap().objective().unwrap()
}

#[test]
fn each_layout_gives_its_known_optimum() {
    let by_rows = "2 3\n5 9\n10 20\n2 4 3\n2 20\n4 28\n30 3\n";
    let open_capacity = WAREHOUSES.replace(" 5 1", "capacity 1").replace(" 9 2", "capacity 2");
    let two_stage = "1 2 2\n3\n4\n10 100\n1 2\n3 5\n9 6\n1 9\n4 2\n";
    let canad =
        "MULTIGEN.DAT:\n3 3 2\n1 3 1 5 2 1 1\n1 2 3 99 10 1 2\n2 3 4 99 20 1 3\n1 3 8\n2 3 6\n";
    for (arguments, text, best) in [
        ("fctp", "2 2\n5 7\n4 8\n1 2\n3 5\n10 20\n30 40\n", 4 + 2 + 7 * 5 + 10 + 20 + 40),
        ("or-library", WAREHOUSES, 30 + 2 + (3 + 7) + 3),
        ("or-library --single-source", WAREHOUSES, 30 + 20 + 4 + 3),
        ("or-library --capacity inf", &open_capacity, 30 + 2 + 4 + 3),
        ("or-datasets", by_rows, 30 + 2 + (3 + 7) + 3),
        ("two-stage", two_stage, 100 + 5 + 6 + 3 * (1 + 1) + 4 * (2 + 2)),
        ("canad", canad, 2 + 10 + 20 + 5 + 3 * (3 + 4) + 6 * 4),
    ] {
        assert!((optimum(arguments, text) - f64::from(best)).abs() < 1e-9, "{arguments}");
    }
}

#[test]
fn a_file_of_another_layout_is_refused_at_its_line() {
    let folder = TempDir::new().unwrap();
    for (text, complaint) in [
        (format!("{WAREHOUSES}7"), "small.txt: line 10: expected the end, and found `7`"),
        (WAREHOUSES.replace("28", "x"), "line 7: expected a cost, and found `x`"),
        (WAREHOUSES.replace("30 3", ""), "it ends before a cost"),
        (WAREHOUSES.replace(" 5 1", "capacity 1"), "give --capacity"),
    ] {
        fs::write(folder.path().join("small.txt"), text).unwrap();
        let output = output_of(&folder, "convert or-library small.txt --out .");
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && stderr.contains(complaint), "{stderr}");
    }
}
