//! Tables, and how they are set as plain text.

use std::fmt;

use ep_core::internal::text::abridged;

use super::{Grid, wrapped};

const LONGEST_CELL: usize = 500;
/// In plain text, a longer remark at the end of a row goes on below.
const LONGEST_REMARK: usize = 64;

/// What a table holds in one place.
#[derive(Clone, Debug)]
pub enum Cell {
    /// Text.
    Text(String),
    /// Text that tells of a fault.
    Alert(String),
    /// A bar of this length, from 0 to 1. Only a page shows it.
    Bar(f64),
    /// A mark at this place on a track, from 0 to 1. Only a page shows it.
    Position(f64),
}

impl<S: Into<String>> From<S> for Cell {
    fn from(text: S) -> Self {
        Self::Text(abridged(&text.into(), LONGEST_CELL))
    }
}

/// Rows under headers.
#[derive(Clone, Debug)]
pub struct Table {
    /// Each column's header, and whether it is set flush right.
    pub(super) columns: Vec<(String, bool)>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these headers. One that begins with `>` heads a column of figures, set flush
    /// right; if all are empty, there is no row of headers.
    pub fn new<S: AsRef<str>>(headers: impl IntoIterator<Item = S>) -> Self {
        let column = |header: S| match header.as_ref().strip_prefix('>') {
            Some(header) => (header.to_owned(), true),
            None => (header.as_ref().to_owned(), false),
        };
        Self { columns: headers.into_iter().map(column).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn row<C: Into<Cell>>(&mut self, cells: impl IntoIterator<Item = C>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub(super) fn has_headers(&self) -> bool {
        self.columns.iter().any(|(header, _)| !header.is_empty())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |cell: &Cell| match cell {
            Cell::Text(text) | Cell::Alert(text) => text.clone(),
            Cell::Bar(_) | Cell::Position(_) => String::new(),
        };
        let letters = self.columns.iter().map(|&(_, is_figure)| if is_figure { 'r' } else { 'l' });
        let mut grid = Grid::new(&letters.collect::<String>());
        if self.has_headers() {
            grid.row(self.columns.iter().map(|(header, _)| header));
        }
        for row in &self.rows {
            let mut cells: Vec<String> = row.iter().map(text).collect();
            for line in wrapped(&cells.pop().unwrap_or_default(), LONGEST_REMARK) {
                grid.row(cells.iter_mut().map(std::mem::take).chain([line]));
            }
        }
        formatter.write_str(&grid.text())
    }
}
