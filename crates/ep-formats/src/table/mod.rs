//! Networks and transport problems from tables. A file becomes grids of [`cells`], tables are
//! [found](find) in those by their [`words`], and the tables are [`read`].

pub(crate) mod cells;
pub(crate) mod find;
pub(crate) mod flows;
mod read;
pub(crate) mod words;

use ep_core::{Error, Problem};

use crate::account::Account;
use crate::file::File;
use crate::flags::{Flags, PerLane, with_value};
use cells::grids;
use find::{Mentions, Pointers};
use words::{Role, canonical};

pub(crate) fn problem(
    flags: &Flags,
    file: &File<'_>,
    warnings: &mut Vec<String>,
) -> Result<(Problem, Account), Error> {
    let mut all = grids(flags, file, warnings)?;
    let own = all.len();
    for path in &flags.sites {
        all.extend(grids(flags, &File::open(path)?, warnings)?);
    }
    let mut pointers = Pointers::new(flags, &all, own)?;
    // The index of each grid that a flag gives whole, and that of the flag.
    let mut given = Vec::new();
    for (index, (name, values)) in flags.given.iter().enumerate() {
        let PerLane::Tableau(path) = values else { continue };
        let place = path.to_string_lossy();
        if !path.exists() && (path.extension().is_none() || place.contains('!')) {
            let flag = with_value(name, &place);
            pointers.add(flags, (&all, own), flag, (Role::Given(index), true), &place)?;
            continue;
        }
        let mut sheets = grids(flags, &File::open(path)?, warnings)?;
        let named = sheets.iter().position(|sheet| canonical(sheet.label()) == canonical(name));
        given.push((all.len(), index));
        all.push(sheets.swap_remove(named.unwrap_or(0)));
    }
    let mut tables = find::tables(&all, &pointers, Mentions::default())?;
    pointers.expect_found(&all)?;
    for (sheet, index) in given {
        let own = tables.iter_mut().filter(|table| table.sheet == sheet);
        own.for_each(|table| table.flagged = Some((Role::Given(index), 0)));
    }
    read::problem(read::Book::new(flags, (&all, own), &tables, &pointers), file, warnings)
}
