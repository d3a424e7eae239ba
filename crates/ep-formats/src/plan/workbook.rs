//! A result as a workbook that can be forwarded.

use ep_core::{Error, Outcome};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use super::rows::{Rows, Value};
use super::sheets;
use crate::account::Account;

/// In characters. A longer text wraps, or runs on into the empty cells beside it.
const WIDEST_COLUMN: usize = 60;
/// Room for a filter's button.
const PADDING: usize = 4;

/// A result as an `.xlsx` file, which [`Reader::point`](crate::Reader::point) reads back.
///
/// A plan has sheets for its summary, its lanes, its sites and any unmet demand. Any other point has
/// a summary and its variables.
/// Amounts are numbers with all their digits, and names are text, never formulas.
pub fn xlsx(outcome: &Outcome) -> Result<Vec<u8>, Error> {
    explained_xlsx(outcome, &Account::default(), None)
}

/// As [`xlsx`], with the cells that were read and the changes from the plan `start`.
pub fn explained_xlsx(
    outcome: &Outcome,
    account: &Account,
    start: Option<&[f64]>,
) -> Result<Vec<u8>, Error> {
    let write = || {
        let mut workbook = Workbook::new();
        for (name, tables) in sheets::of(outcome, account, start) {
            fill(workbook.add_worksheet().set_name(name)?, &tables)?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(|error: XlsxError| {
        Error::input("the workbook", format!("{error} A .csv or .json file has no such limit."))
    })
}

fn fill(sheet: &mut Worksheet, tables: &[Rows]) -> Result<(), XlsxError> {
    let is_list = tables.len() == 1;
    // In a summary, numbers and texts share a column.
    let plain = if is_list {
        Format::new()
    } else {
        Format::new().set_align(FormatAlign::Left).set_text_wrap()
    };
    let plain = plain.set_align(FormatAlign::Top);
    let heading = plain.clone().set_bold().set_border_bottom(FormatBorder::Thin);
    let text = plain.clone().set_num_format("@");
    let [whole, fraction] = ["#,##0", "#,##0.00"].map(|code| plain.clone().set_num_format(code));
    let (mut row, mut widths) = (0, Vec::new());
    for (header, rows) in tables {
        widths.resize(widths.len().max(header.len()), 0);
        for (at, label) in header.iter().enumerate() {
            let (first, rest) = label.split_at(label.len().min(1));
            sheet.write_string_with_format(
                row,
                at as u16,
                first.to_uppercase() + rest,
                &heading,
            )?;
            widths[at] = widths[at].max(label.len());
            let numbers = || {
                rows.iter().filter_map(|cells| {
                    if let Value::Number(it) = cells[at] { Some(it) } else { None }
                })
            };
            let has_fractions = numbers().any(|number| number.fract() != 0.0);
            for (row, cells) in (row + 1..).zip(rows) {
                let width = match &cells[at] {
                    Value::Empty => continue,
                    Value::Text(name) => {
                        sheet.write_string_with_format(row, at as u16, name, &text)?;
                        name.chars().count()
                    }
                    &Value::Number(number) => {
                        // Two decimals would hide a very small number.
                        let format = match number.abs() {
                            size if size != 0.0 && !(0.1..1e15).contains(&size) => &plain,
                            _ if has_fractions && is_list || number.fract() != 0.0 => &fraction,
                            _ => &whole,
                        };
                        sheet.write_number_with_format(row, at as u16, number, format)?;
                        format!("{number:.2}").len() * 4 / 3
                    }
                };
                widths[at] = widths[at].max(width);
            }
        }
        if is_list && !rows.is_empty() {
            sheet.set_freeze_panes(1, 0)?.autofilter(
                0,
                0,
                rows.len() as u32,
                header.len() as u16 - 1,
            )?;
        }
        row += rows.len() as u32 + 2;
    }
    for (at, width) in widths.into_iter().enumerate() {
        sheet.set_column_width(at as u16, (width.min(WIDEST_COLUMN) + PADDING) as f64)?;
    }
    sheet.set_print_fit_to_pages(1, 0);
    Ok(())
}
