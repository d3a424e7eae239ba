use ep_formats::Reader;

use crate::books::{ods, xlsx};
use crate::support::*;

#[test]
fn a_workbook_holds_a_tableau_or_lanes_and_sites() {
    for write in [xlsx, ods] {
        let titled = format!("Rates\n\n{TABLEAU}");
        for sheets in [
            &[("Notes", "Read me"), ("Sheet1", &*titled)][..],
            &[("Sites", SITES), ("Lanes", LANES)],
        ] {
            assert_eq!(stated(&problem("book", write(sheets))), STATED);
        }
        let sheets = [
            ("Fixed", ",Köln,York,supply\nNorth,10,-,10\nSouth,20,30,1500\ndemand,5,20"),
            ("km", ",York,Köln\nSouth,2,3\nNorth,1,2"),
            ("capacity", ",Köln,York\nNorth\nSouth,4"),
            ("2026", TABLEAU),
        ];
        let problem = read(&Reader::new().cost("c*km*x"), "book", write(&sheets)).value;
        assert!(stated(&problem).ends_with("Köln 2501+10, South>Köln 6+20<4, South>York 14+30"));
    }
}

#[test]
fn of_two_problems_one_must_be_chosen() {
    let book = xlsx(&[("May", &changed(TABLEAU, "7", "8")), ("June", TABLEAU)]);
    refused(
        &Reader::new(),
        "b.xlsx",
        &book,
        "`May`, `June` each hold a problem; choose with --sheet",
    );
    refused(&Reader::new().sheet("July"), "b.xlsx", &book, "no sheet `July`; it has `May`, `June`");
    assert_eq!(stated(&read(&Reader::new().sheet("june"), "b.xlsx", &book).value), STATED);
}

#[test]
fn a_fault_is_placed_by_sheet_and_cell() {
    let (formula, misspelt) =
        (changed(TABLEAU, ",7,", ",=B3*2,"), changed(TABLEAU, "demand", "demnd"));
    for (sheets, message) in [
        (&[("rates", &*formula)][..], "b.xlsx: sheet `rates`, cell C3: `=B3*2` is not a number"),
        (&[("rates", &misspelt), ("fixed", TABLEAU)], "sheet `rates`, cell A4: `demnd`"),
        (&[("rates", TABLEAU), ("fixd", TABLEAU)], "did you mean `fixed`?"),
        (&[("lanes", LANES)], "needs a sheet `sites` or --sites"),
        (&[("rates", "")], "the workbook is empty"),
    ] {
        refused(&Reader::new(), "b.xlsx", xlsx(sheets), message);
    }
    let book = xlsx(&[("rates", TABLEAU)]);
    refused(&Reader::new(), "b.xlsx", &book[..book.len() / 2], "damaged, cut off");
}
