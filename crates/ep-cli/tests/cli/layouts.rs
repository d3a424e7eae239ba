//! Tables as people lay them out, each with its best plan's cost or the words of its refusal.
//!
//! A file in `layouts/` is a run of cases. Each starts with `== NAME ; FLAGS => RESULT`, and is one
//! CSV file, or else parts that start with `-- sheet NAME` or `-- file NAME`. Most are one small
//! problem: Ash (30) and Birch (45) serve Kent (20), Luton (25) and Mold (15) for 250.

use std::fs;

use rust_xlsxwriter::Workbook;

use crate::support::{Folder, Ran, repository};

/// A line's cells, or a command's words, where quotes keep a separator inside one.
fn split(line: &str, separator: char, quote: char) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.split(|c| {
        is_quoted ^= c == quote;
        c == separator && !is_quoted
    });
    parts.map(|part| part.replace(quote, "")).collect()
}

/// Writes a case's files, and gives the arguments that name them.
pub(crate) fn write(folder: &Folder, case: &str) -> String {
    let (mut names, mut workbook) = (Vec::new(), Workbook::new());
    let case = if case.starts_with("-- ") {
        format!("\n{case}")
    } else {
        format!("\n-- file t.csv\n{case}")
    };
    for part in case.split("\n-- ").skip(1) {
        let (head, text) = part.split_once('\n').unwrap();
        let Some(name) = head.strip_prefix("sheet ") else {
            names.push(head.strip_prefix("file ").unwrap());
            folder.write(names.last().unwrap(), text);
            continue;
        };
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (0..).zip(split(line, ',', '"')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write_number(row, column, number),
                    Err(_) => sheet.write_string(row, column, cell),
                }
                .unwrap();
            }
        }
        names.extend((!names.contains(&"t.xlsx")).then_some("t.xlsx"));
    }
    if names.contains(&"t.xlsx") {
        workbook.save(folder.path("t.xlsx")).unwrap();
    }
    names.join(" --sites ")
}

fn all_are_right(file: &str) {
    let path = repository().join("crates/ep-cli/tests/cli/layouts").join(file);
    let (folder, text) = (Folder::new(), format!("\n{}", fs::read_to_string(path).unwrap()));
    let mut wrong = Vec::new();
    for case in text.split("\n== ").skip(1) {
        let (head, body) = case.split_once('\n').unwrap();
        let (name, expected) = head.rsplit_once(" => ").unwrap();
        let flags = name.split_once(" ; ").map(|(_, flags)| split(flags, ' ', '\''));
        let mut command = folder.command(&format!("solve {} --json", write(&folder, body)));
        let ran = Ran::from(command.args(flags.unwrap_or_default()).output().unwrap());
        let is_right = match expected.parse::<f64>() {
            Ok(best) => {
                ran.code == Some(0)
                    && (ran.json()["objective"].as_f64().unwrap() - best).abs() < 1e-6 * best
            }
            Err(_) => ran.code == Some(2) && ran.stderr.contains(expected),
        };
        wrong.extend((!is_right).then(|| format!("{head}\n{}{}", ran.stderr, ran.stdout)));
    }
    assert!(text.contains("\n== ") && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn in_the_manner_of_course_material() {
    all_are_right("courses.txt");
}

#[test]
fn in_the_manner_of_tutorials() {
    all_are_right("tutorials.txt");
}

#[test]
fn in_the_manner_of_exercises() {
    all_are_right("exercises.txt");
}

#[test]
fn flags_name_any_role_and_doubts_are_refused() {
    all_are_right("forms.txt");
}

/// The costs come from a MILP with a binary for each whole amount on each lane, or by hand.
#[test]
fn each_recipe_for_planners_costs_what_the_manual_says() {
    let (folder, page) =
        (Folder::empty(), fs::read_to_string(repository().join("docs/planners.md")).unwrap());
    folder.ep("init recipes").exits(0);
    for file in fs::read_dir(folder.path("")).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(page.contains(&format!("```csv\n{text}```")), "the page does not show:\n{text}");
    }
    let commands: Vec<_> =
        page.lines().filter_map(|line| line.strip_prefix("$ ep ")?.split_once("  # ")).collect();
    for (command, cost) in &commands {
        let ran = Ran::from(
            folder.command("").args(split(command, ' ', '\'')).arg("--json").output().unwrap(),
        )
        .exits(0);
        let found = ran.json()["objective"].as_f64().unwrap();
        assert!((found - cost.parse::<f64>().unwrap()).abs() < 1e-3, "{command}: {found}");
    }
    assert!(commands.len() > 10);
}

#[test]
fn a_solver_models_plan_is_the_start_and_every_range_is_accounted_for() {
    let folder = Folder::new();
    let model = "Unit cost,Kent,Luton,,Age\nAsh,4,6,,12\nBirch,7,5,,3\n\n\
                 Shipments,Kent,Luton,Total,Supply\nAsh,5,25,30,30\nBirch,15,0,15,45\nDemand,20,25,,\n";
    let ran = folder.ep(&format!("solve {} --json", write(&folder, model))).exits(0);
    assert_eq!(ran.json()["objective"], 205.0);
    assert_eq!(ran.json()["saving"], 70.0);
    ran.complains("rates         B2:C3 (Unit cost)\nsupply        E6:E7 (Supply)\ndemand        B8:C8 (Demand)\n")
        .complains("current plan  B6:C7 (Shipments)\nnot used      E2:E3 (Age), D6:D7 (Total)\n")
        .complains("warning: t.csv: line 1, column E: `Age` is passed over");
}

#[test]
fn a_plan_reads_back_with_its_products_and_parallel_lanes() {
    let folder = Folder::new();
    let tables = "from,to,carrier,rate,capacity\n@Ash,007,Rail,1,4\n@Ash,007,,2,3\n@Ash,007,,3,\n\n\
                  name,product,supply,demand\n@Ash,bolts,9,\n@Ash,nuts,2,\n007,bolts,,8\n007,nuts,,3\n";
    let problem = write(&folder, tables) + " --sites p.csv";
    folder.write("p.csv", "name,shortage\n007,50\n");
    for plan in ["plan.csv", "plan.xlsx"] {
        assert_eq!(
            folder.ep(&format!("solve {problem} --json --output {plan}")).exits(0).json()["objective"],
            69.0
        );
        assert_eq!(
            folder.ep(&format!("check {problem} --json --solution {plan}")).exits(0).json()["objective"],
            69.0
        );
    }
    assert!(
        folder.read("plan.csv").starts_with("from,to,product,carrier,amount,cost,lane\n'@Ash,007,")
    );
}

#[test]
fn odd_names_and_spacing_do_not_mislead() {
    all_are_right("oddities.txt");
}

#[test]
fn a_supply_that_products_share_counts_once() {
    let folder = Folder::new();
    let sites = "Site,Product,Supply,Demand\nAsh,,30,\nBirch,,50,\nKent,bolts,,20\nKent,nuts,,25\n";
    folder.write("shared.csv", format!("{sites}\nCost,Kent\nAsh,4\nBirch,7\n"));
    let ran =
        folder.ep("solve shared.csv").exits(0).prints("cost 225").prints("supply 80, demand 45");
    let margin = ran.stdout.lines().find(|line| line.contains("supply at Ash"));
    assert!(margin.is_some_and(|line| line.ends_with(" 3")), "{}", ran.stdout);
    assert!(!ran.stdout.contains("capacity"), "{}", ran.stdout);
}
