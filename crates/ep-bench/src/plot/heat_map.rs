//! A plan as a grid of sources by destinations. A large one is summed over blocks of neighbours.

use ep_core::Transport;
use ep_core::internal::text::number;

use super::svg::{Canvas, END, Figure, MIDDLE, START, fitted, text_width};
use super::{FAINT_INK, INK, WIDTH};

const MOST_BLOCKS: usize = 40;
const WIDEST_NAME: f64 = 170.0;
/// In narrower cells, figures run into one another.
const NARROWEST_LABELLED: f64 = 20.0;
const CLOSED: &str = "#b9c0c9";
const EMPTY: &str = "#f6f8fa";

/// The sites along one side, in blocks of equal length.
struct Side {
    per_block: usize,
    labels: Vec<String>,
    widest: f64,
}

impl Side {
    fn new(names: &[String]) -> Self {
        let per_block = names.len().div_ceil(MOST_BLOCKS).max(1);
        let label = |block: &[String]| match block {
            [first, .., last] => {
                [first, last].map(|name| fitted(name, WIDEST_NAME / 2.0 - 10.0)).join(" – ")
            }
            _ => block.concat(),
        };
        let labels: Vec<String> = names.chunks(per_block).map(label).collect();
        let widest = labels.iter().map(|label| text_width(label)).fold(0.0, f64::max);
        Self { per_block, labels, widest: widest.min(WIDEST_NAME) }
    }
}

/// The picture, and how many sources and destinations share a cell.
pub(crate) fn heat_map(transport: &Transport, flows: &[f64]) -> (Figure, [usize; 2]) {
    let (rows, columns) = (Side::new(transport.sources()), Side::new(transport.destinations()));
    let across = columns.labels.len().max(1);
    // `None` where every lane is closed.
    let mut amounts = vec![None; rows.labels.len() * across];
    for (lane, flow) in transport.lanes().iter().zip(flows) {
        let cell = lane.from() / rows.per_block * across + lane.to() / columns.per_block;
        *amounts[cell].get_or_insert(0.0) += flow;
    }
    let most = amounts.iter().flatten().fold(0.0, |most: f64, &amount| most.max(amount));

    let left = rows.widest + 14.0;
    let is_slanted = columns.widest + 6.0 > ((WIDTH - left) / across as f64).min(110.0);
    let overhang = if is_slanted { 0.5 * columns.widest } else { 0.0 };
    let width = ((WIDTH - left - overhang - 4.0) / across as f64).min(110.0);
    let size = (width, (520.0 / rows.labels.len() as f64).clamp(16.0, 44.0));
    let top = if is_slanted { 0.87 * columns.widest + 18.0 } else { 26.0 };

    let mut canvas = Canvas::default();
    for (column, label) in columns.labels.iter().enumerate() {
        let (x, label) = (left + width * (column as f64 + 0.5), fitted(label, WIDEST_NAME));
        match is_slanted {
            true => canvas.slanted_text((x, top - 6.0), 60.0, &label, r#"font-size="12""#),
            false => canvas.text((x, top - 12.0), &label, INK, MIDDLE),
        }
    }
    for (row, (from, amounts)) in rows.labels.iter().zip(amounts.chunks(across)).enumerate() {
        let y = top + size.1 * row as f64;
        canvas.text((left - 8.0, y + size.1 / 2.0), &fitted(from, WIDEST_NAME), INK, END);
        for (column, (to, amount)) in columns.labels.iter().zip(amounts).enumerate() {
            let corner = (left + width * column as f64, y);
            match *amount {
                None => canvas.rectangle(corner, size, &tile(CLOSED), ""),
                Some(0.0) => canvas.rectangle(corner, size, &tile(EMPTY), ""),
                Some(amount) => {
                    let tip = format!("{from} → {to}: {}", number(amount, 7));
                    used_cell(&mut canvas, (corner, size), amount, amount / most, &tip);
                }
            }
        }
    }
    let bottom = top + size.1 * rows.labels.len() as f64;
    key(&mut canvas, (left, bottom + 14.0), most, amounts.contains(&None));
    let figure = canvas.finish(bottom + 36.0, "The amounts shipped, by source and destination");
    (figure, [rows.per_block, columns.per_block])
}

type Place = ((f64, f64), (f64, f64));

fn used_cell(canvas: &mut Canvas, (corner, size): Place, amount: f64, share: f64, tip: &str) {
    canvas.rectangle(corner, size, &tile(&shade(share)), tip);
    let labels = [7, 4, 3, 2].map(|digits| number(amount, digits));
    let fits = |label: &&String| (text_width(label) + 2.0).max(NARROWEST_LABELLED) <= size.0;
    if let Some(label) = labels.iter().find(fits) {
        let centre = (corner.0 + size.0 / 2.0, corner.1 + size.1 / 2.0);
        let style = format!(r#"{MIDDLE} pointer-events="none""#);
        canvas.text(centre, label, if share > 0.55 { "#fff" } else { INK }, &style);
    }
}

fn key(canvas: &mut Canvas, (mut x, y): (f64, f64), most: f64, has_closed: bool) {
    let used = [0.1, 0.5, 1.0].map(|share| (shade(share), number(share * most, 3)));
    let entries = [(EMPTY.to_owned(), "unused".to_owned())].into_iter();
    let entries = entries.chain(used.into_iter().filter(|_| most > 0.0));
    for (fill, label) in entries.chain(has_closed.then(|| (CLOSED.into(), "closed".into()))) {
        canvas.rectangle((x, y), (14.0, 14.0), &format!(r#"fill="{fill}" stroke="{CLOSED}""#), "");
        canvas.text((x + 19.0, y + 7.0), &label, FAINT_INK, START);
        x += 36.0 + text_width(&label);
    }
}

fn tile(fill: &str) -> String {
    format!(r##"fill="{fill}" stroke="#fff""##)
}

/// From a light blue that still stands out from an empty cell, to a dark one.
fn shade(share: f64) -> String {
    let mix = |light: f64, dark: f64| (light + (dark - light) * share.clamp(0.0, 1.0)) as u8;
    format!("#{:02x}{:02x}{:02x}", mix(190.0, 6.0), mix(220.0, 62.0), mix(244.0, 128.0))
}
