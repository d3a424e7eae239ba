use ep_core::Transport;
use ep_formats::{Decimal, Problem, Reader, csv};

use crate::books::xlsx;
use crate::support::*;

fn point(problem: &Problem, content: impl AsRef<[u8]>) -> Result<Vec<f64>, String> {
    let reading = Reader::new().point(Folder::new().file("plan", content), problem);
    reading.map(|reading| reading.value).map_err(|error| error.to_string())
}

const AWKWARD: [&str; 12] = [
    "=1+1",
    "+A",
    "-b",
    "@c",
    "'=1+1",
    "a, \"b\"; c",
    "two\nlines",
    "Köln",
    "köln",
    "Total",
    "#1",
    "7",
];

#[test]
fn a_plan_is_written_with_no_live_cell_and_read_back_exactly() {
    let flows: Vec<f64> = (0..144).map(|k| [0.0, 1.125, 0.1 + 0.2, 1e-30, 4e20][k % 5]).collect();
    let builder = Transport::builder([1.0; 12], [1.0; 12]).sources(AWKWARD).destinations(AWKWARD);
    let lanes = builder.parameter("c", 2.0).build().unwrap();
    let builder =
        AWKWARD.iter().fold(Problem::builder(), |builder, name| builder.variable(*name, ..));
    let variables = builder.minimize("0").build().unwrap();
    for (problem, values) in [(lanes, &flows[..]), (variables, &flows[..12])] {
        let text = csv(&problem, values);
        let mut cells = text.split([',', '\n']).map(|cell| cell.trim_start_matches('"'));
        assert!(!cells.any(|cell| cell.starts_with(['=', '+', '-', '@'])), "{text}");
        assert_eq!(point(&problem, &text).as_deref(), Ok(values));
    }
}

#[test]
fn our_own_plan_keeps_its_points_whatever_the_flag() {
    let (folder, problem) = (Folder::new(), problem("t.csv", TABLEAU));
    let path = folder.file("plan.csv", csv(&problem, &[0.0, 0.0, 1.125]));
    let reading = Reader::new().decimal(Decimal::Comma).point(path, &problem).unwrap();
    assert_eq!((reading.value, reading.warnings), (vec![0.0, 0.0, 1.125], vec![]));
}

#[test]
fn a_users_plan_is_a_lane_list_or_a_tableau() {
    let problem = problem("t.csv", TABLEAU);
    let amounts = "Current plan\n,York,Köln,Total\nsouth,20,3.5,23.5\nNorth,0,1.5,1.5\n,20,5,25";
    let json = r#"{"flows": [{"from": "North", "to": "Köln", "amount": 1.5},
        {"from": "South", "to": "Köln", "amount": 3.5}, {"from": "South", "to": "York", "amount": 20}]}"#;
    let plans: [Vec<u8>; 5] = [
        "To;From;Qty\nKöln;North;1,5\nKöln;South;3,5\nYork;South;15\nYork;South;5".into(),
        ",North,South\nKöln,1.5,3.5\nYork,-,20".into(),
        amounts.into(),
        xlsx(&[("rates", TABLEAU), ("Plan", amounts)]),
        json.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    plans.iter().for_each(|plan| assert_eq!(point(&problem, plan), Ok(vec![1.5, 3.5, 20.0])));
}

#[test]
fn a_plan_that_does_not_fit_is_refused() {
    let (lanes, model) = (problem("t.csv", TABLEAU), problem("m.lp", "min\nwidth + height\nend"));
    for (problem, plan, message) in [
        (
            &lanes,
            "from,to,amount\nNorth,York,1",
            "column C: the lane from `North` to `York` is closed",
        ),
        (&lanes, "from,to,amuont\nNorth,Köln,1", "did you mean `amount`?"),
        (&lanes, ",Köln,Yrok\nSouth,1,2", "line 1, column C: there is no destination `Yrok`"),
        (&lanes, "from,to,amount\nSouth,Köln,inf\nSouth,York,1", "line 2, column C: `inf` is not"),
        (&lanes, "name,value\nx,1", "expected a plan"),
        (&model, "name,value\nwidth,1", "`height` has no value"),
        (&model, "name,value\nwidth,1\nwidth,2", "line 3: `width` is given twice"),
        (&model, "name,value\nwidht,1", "did you mean `width`?"),
    ] {
        let error = point(problem, plan).expect_err(message);
        assert!(error.contains(message), "{error}");
    }
}
