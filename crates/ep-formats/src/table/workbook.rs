//! The sheets of xlsx, xls and ods files.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets};
use ep_core::Error;

use super::grid::{Cell, Grid, Origin};
use crate::file::File;

/// Whether the bytes start as a zip archive or one of Office's older containers does.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(super) fn read(file: &File<'_>) -> Result<Vec<Grid>, Error> {
    // The library may panic on a damaged file.
    catch_unwind(AssertUnwindSafe(|| sheets(file))).unwrap_or_else(|_| Err(unreadable(file)))
}

fn unreadable(file: &File<'_>) -> Error {
    file.error("this workbook cannot be read; is it damaged, cut off or locked by a password?")
}

fn sheets(file: &File<'_>) -> Result<Vec<Grid>, Error> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&file.bytes[..]))
        .map_err(|_| unreadable(file))?;
    let mut grids = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let is_hidden = sheet.visible != SheetVisible::Visible;
        let origin = Origin::Sheet { name: sheet.name.clone(), is_hidden };
        let mut filler = Filler { grid: Grid::new(file.name(), origin), row: 0 };
        if let Sheets::Xlsx(xlsx) = &mut workbook {
            // Cell by cell, as one stray cell far out would make a whole range enormous.
            let mut cells =
                xlsx.worksheet_cells_reader(&sheet.name).map_err(|_| unreadable(file))?;
            while let Some(cell) = cells.next_cell_with_formula().map_err(|_| unreadable(file))? {
                let position = (cell.pos.0 as usize, cell.pos.1 as usize);
                match (cell.value, cell.formula) {
                    (DataRef::SharedString(text), _) => filler.put(position, Cell::Text(text))?,
                    // A formula that no spreadsheet has computed must not pass for a closed lane.
                    (DataRef::Empty, Some(formula)) => {
                        filler.put(position, Cell::Text(&format!("={formula}")))?;
                    }
                    (value, _) => filler.put_data(position, &value.into())?,
                }
            }
        } else {
            let range = workbook.worksheet_range(&sheet.name).map_err(|_| unreadable(file))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                filler.put_data((top as usize + row, left as usize + column), value)?;
            }
        }
        filler.grid.end_row(filler.row + 1);
        grids.push(filler.grid);
    }
    grids.retain(|grid| grid.height() > 0);
    if grids.is_empty() { Err(file.error("the workbook is empty")) } else { Ok(grids) }
}

/// Takes a sheet's cells in reading order.
struct Filler {
    grid: Grid,
    row: usize,
}

impl Filler {
    fn put_data(&mut self, position: (usize, usize), value: &Data) -> Result<(), Error> {
        match value {
            Data::Empty => Ok(()),
            Data::Int(whole) => self.put(position, Cell::Number(*whole as f64)),
            Data::Float(real) if real.is_finite() => self.put(position, Cell::Number(*real)),
            Data::String(text) => self.put(position, Cell::Text(text)),
            Data::DateTime(date) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                self.put(position, Cell::Text(&format!("{year}-{month:02}-{day:02}")))
            }
            other => self.put(position, Cell::Text(&other.to_string())),
        }
    }

    fn put(&mut self, (row, column): (usize, usize), cell: Cell<'_>) -> Result<(), Error> {
        if (row, column) < (self.row, self.grid.pushed()) {
            return Err(self.grid.error("its cells are out of order; open it and save it again"));
        }
        if row > self.row {
            self.grid.end_row(self.row + 1);
            self.row = row;
        }
        (self.grid.pushed()..column).try_for_each(|_| self.grid.push(Cell::Empty))?;
        self.grid.push(cell)
    }
}
