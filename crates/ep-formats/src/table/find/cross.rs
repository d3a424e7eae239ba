//! Any table that is not a lane list: which of its rows and columns are names, and which are keys.

use rustc_hash::FxHashSet;

use super::columns::{Column, Mentions};
use super::pointers::{Pointer, Pointers};
use super::table::{COLUMNS, Line, ROWS, Table, Title};
use super::weigh::{set_aside, split, weigh_headings, weigh_totals};
use crate::table::cells::area::Area;
use crate::table::cells::kind::Kind;
use crate::table::words::lexicon::*;
use crate::table::words::{Meaning, Role, SITE, is_heading, without_direction, word};

pub(super) fn read(
    table: &mut Table<'_>,
    columns: &[Column],
    mentions: &Mentions,
    pointers: &Pointers,
) {
    let Some(labels) = label_column(table, columns, mentions) else { return };
    let product = columns.iter().find(|it| it.at != labels && lists_products(table, it));
    let product = product.map(|column| column.at);
    let mut lines = [
        rows(table, labels, product, mentions, pointers),
        self::columns(table, columns, [Some(labels), product], mentions),
    ];
    // `Supply \ Demand` heads both its row and the column that it stands in.
    let [down, across] = &mut lines;
    for corner in down.iter().filter(|line| line.is(Role::Balance)) {
        for line in across.iter_mut().filter(|it| it.at == corner.cell.1 && it.label.is_empty()) {
            line.role = corner.role;
        }
    }
    let is_list = lines[COLUMNS].iter().all(|line| line.role.is_some());
    for line in lines[ROWS].iter_mut().filter(|line| is_list && !line.is_flagged) {
        // In a list, `Stock` is a place.
        line.role = line.role.filter(|role| role.is_computed() || *role == Role::MaxOpen);
    }
    for axis in [COLUMNS, ROWS, COLUMNS] {
        let (own, other) = split(&mut lines, axis);
        weigh_headings(table, axis, own, other);
    }
    for axis in [ROWS, COLUMNS] {
        weigh_totals(&mut lines[axis], !is_list);
    }
    set_aside(table, &mut lines, mentions);
    for (axis, lines) in lines.into_iter().enumerate() {
        (table.names[axis], table.keys[axis]) = lines.into_iter().partition(|it| it.role.is_none());
        let names = &mut table.names[axis];
        if names.iter().all(|line| without_direction(&line.label) != line.label) {
            names
                .iter_mut()
                .for_each(|line| line.label = without_direction(&line.label).to_owned());
        }
        table.is_shared[axis] = table.names[axis].iter().any(|it| mentions.is_shared(&it.label));
    }
    let corner = columns.iter().filter(|column| column.at <= labels && !column.heading.is_empty());
    let corner = corner.filter(|column| column.at == labels || column.numbers == 0);
    table.titles.extend(corner.rev().map(|column| Title::new(&column.heading, false)));
    // A title may stand beside the first row.
    let beside = columns.iter().filter(|it| it.at < labels && it.words == 1 && it.numbers == 0);
    let texts = beside.filter_map(|it| Some(table.grid.text(*table.block.body.first()?, it.at)));
    let titles: Vec<_> =
        texts.filter(|it| !it.is_empty()).map(|it| Title::new(&it, false)).collect();
    table.titles.extend(titles);
}

fn lists_products(table: &Table<'_>, column: &Column) -> bool {
    let mut cells = table.block.sample().map(|row| table.grid.text(row, column.at));
    let is_headed = column.meaning.has(PRODUCT) && column.may_name();
    let starts = column.is_text() && cells.next().is_some_and(|it| Meaning::of(&it).has(PRODUCT));
    column.flagged.map_or(is_headed || starts, |role| role == Role::Product)
}

/// The column that names the rows.
fn label_column(table: &Table<'_>, columns: &[Column], mentions: &Mentions) -> Option<usize> {
    let (block, grid) = (&table.block, table.grid);
    let candidates = columns.iter().enumerate().filter(|(position, column)| {
        let is_first = *position == 0 && column.flagged.is_none() && !block.has_index(columns);
        column.may_name()
            || is_first && (columns.len() > 1 || column.numbers == 0) && {
                column.meaning.role().is_none() || !columns.iter().any(Column::may_name)
            }
    });
    let likelihood = |column: &&Column| {
        let texts: FxHashSet<_> = block.sample().map(|row| grid.text(row, column.at)).collect();
        // A column that only says `From`, or each site's type, names nothing.
        let names = texts.iter().filter(|text| !text.is_empty() && !is_heading(text));
        // A remark that two tables repeat is no name.
        let is_remark = texts.len() == 1 && block.body.len() > 1 && column.at > columns[0].at;
        let shared = names.clone().filter(|name| !is_remark && mentions.is_shared(name)).count();
        let is_flagged = column.flagged == Some(Role::Name);
        let is_named = ["name", "site", "location"].contains(&&*word(&column.heading));
        // Under such a heading, even `Plant Jan` is a name.
        let is_sites =
            !lists_products(table, column) && (is_named || names.clone().next().is_some());
        (
            is_flagged,
            is_sites,
            shared,
            column.words > column.numbers,
            is_named,
            texts.len() - usize::from(texts.contains("")),
        )
    };
    candidates.map(|it| it.1).rev().max_by_key(likelihood).map(|column| column.at)
}

/// The body's rows, each with the role that its label plainly has.
fn rows(
    table: &Table<'_>,
    labels: usize,
    product: Option<usize>,
    mentions: &Mentions,
    pointers: &Pointers,
) -> Vec<Line> {
    let (grid, strip) = (table.grid, &table.block.strip);
    let (mut lines, mut signs) = (Vec::<Line>::new(), None);
    for &row in &table.block.body {
        let has_numbers = strip.with(row, Kind::Number).any(|at| at != labels);
        if !has_numbers && strip.cells(row).any(|cell| cell.1.is_sign()) {
            signs = Some(row);
            lines
                .last_mut()
                .into_iter()
                .for_each(|total| _ = total.role.get_or_insert(Role::Total));
            continue;
        }
        let mut line = Line::new(row, grid.text(row, labels).into(), (row, labels));
        line.product =
            product.map(|at| grid.text(row, at).into()).filter(|it: &String| !it.is_empty());
        let before = strip.cells(row).take_while(|cell| cell.1 != Kind::Number);
        let beside = before.filter(|cell| cell.1 == Kind::Word).map(|cell| cell.0);
        let margin = beside.map(|at| Line::new(row, grid.text(row, at).into(), (row, at)));
        match (margin.filter(|it| it.meaning.role().is_some()).last(), lines.last()) {
            _ if !line.label.is_empty() => {}
            (Some(margin), _) if Some(margin.cell.1) != product => {
                line = Line { product: line.product, ..margin }
            }
            // A name is written once for all its products.
            (_, Some(last)) if line.product.is_some() => {
                line = Line { at: row, product: line.product, role: None, ..last.clone() };
            }
            _ => {}
        }
        let area = Area { rows: grid.number(row)..grid.number(row) + 1, ..table.area.clone() };
        let is_left_out = |pointer: &Pointer, range: &Area| {
            pointer.role == Role::Ignored && range.rows == area.rows && range.meets(&area)
        };
        let flag = pointers.at_text(&line.label, |it| !it.is_for_lanes && !it.role.is_text());
        let flag = flag.or_else(|| pointers.at_range(table.sheet, is_left_out));
        (line.is_flagged, line.signs) = (flag.is_some(), signs.take());
        line.role =
            flag.map(|it| it.1.role).or(line.meaning.role().filter(|_| line.meaning.is_plain()));
        let is_note = !has_numbers
            && line.role != Some(Role::Single)
            && (line.role.is_some()
                || line.label.starts_with('#')
                || line.label.is_empty()
                || !mentions.is_shared(&line.label)
                    && strip.with(row, Kind::Mark).next().is_none());
        lines.extend((!is_note).then_some(line));
    }
    lines
}

/// The columns of numbers, each with the role that its heading plainly has.
fn columns(
    table: &mut Table<'_>,
    columns: &[Column],
    named: [Option<usize>; 2],
    mentions: &Mentions,
) -> Vec<Line> {
    let (mut lines, mut signs) = (Vec::<Line>::new(), None);
    // `C` is as a rule a site, but not where all other headings are known words in capitals.
    let is_capital_word =
        |it: &&Column| it.meaning.is_plain() && !it.heading.contains(char::is_lowercase);
    let c_is_a_site = columns.iter().filter(is_capital_word).count() + 1 < columns.len().max(4)
        || mentions.is_shared("C");
    for column in columns.iter().filter(|column| !named.contains(&Some(column.at))) {
        if column.signs > 0 && column.numbers == 0 {
            signs = Some(column.at);
            lines.last_mut().into_iter().for_each(|total| total.role = Some(Role::Total));
            continue;
        }
        let (mut line, meaning) = (Line::of_column(column), &column.meaning);
        line.signs = signs.take();
        let is_code =
            meaning.is_only(SITE) && meaning.has(NAME) && !mentions.is_shared(&line.label)
                || Some(column.at) < named[0] && line.label.is_empty();
        let plain = match meaning.role().filter(|_| meaning.is_plain()) {
            // What a site costs each year, it costs for being open.
            Some(Role::Rate) if meaning.has(PERIOD) && !meaning.has(UNIT | VARIABLE) => {
                Some(Role::Fixed)
            }
            None if word(&line.label) == "c" && !(line.label == "C" && c_is_a_site) => {
                Some(Role::Rate)
            }
            None if is_code => Some(Role::Derived),
            role => role,
        };
        line.role = line.role.or(plain);
        // `Cost from Hull` heads the rates of Hull.
        if meaning.has(COST | DISTANCE)
            && line.role.is_none()
            && !meaning.is_plain()
            && mentions.has(&meaning.unknown)
        {
            line = Line::new(line.at, meaning.unknown.clone(), line.cell);
        }
        let is_closed = column.words == 0 && line.role.is_none() && mentions.is_shared(&line.label);
        let is_value = line.role.is_some_and(|role| role.at_site().is_some());
        if column.numbers > 0 || is_closed || is_value {
            lines.push(line);
        } else if column.words > 0 {
            table.texts.push(column.at);
        }
    }
    lines
}
