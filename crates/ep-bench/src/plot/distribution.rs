//! Where each solver's runs ended.

use super::axis::Axis;
use super::svg::{Canvas, END, Figure, MIDDLE, START, fitted, text_width};
use super::{FAINT_INK, GRID, INK, WIDTH, colour};

const ROW: f64 = 58.0;
const RIGHT: f64 = WIDTH - 120.0;
/// Runs nearer than this many pixels share a dot.
const CROWDED: f64 = 15.0;

/// A figure from elsewhere, to be marked in a solver's row.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// Whose row.
    pub solver: &'a str,
    /// What it is, in a word.
    pub label: &'a str,
    /// The objective.
    pub value: f64,
}

/// One solver's row.
pub(crate) struct Strip<'a> {
    pub(crate) solver: &'a str,
    pub(crate) series: usize,
    pub(crate) runs: usize,
    pub(crate) feasible: Vec<f64>,
    pub(crate) repaired: Vec<f64>,
}

pub(crate) fn distribution(strips: &[Strip<'_>], marks: &[Reference<'_>], title: &str) -> Figure {
    let widest = strips.iter().map(|strip| text_width(strip.solver)).fold(0.0, f64::max);
    let left = widest.min(220.0) + 24.0;
    let values = strips.iter().flat_map(|strip| strip.feasible.iter().chain(&strip.repaired));
    let axis = Axis::holding(values.copied().chain(marks.iter().map(|it| it.value)), (left, RIGHT));
    let row_height = if marks.is_empty() { 0.65 * ROW } else { ROW };
    let bottom = row_height * strips.len() as f64 + 4.0;

    let mut canvas = Canvas::default();
    for (at, label) in axis.ticks() {
        canvas.line(&[(at, 0.0), (at, bottom)], GRID, 1.0);
        canvas.text((at, bottom + 14.0), &label, FAINT_INK, MIDDLE);
    }
    canvas.line(&[(left, bottom), (RIGHT, bottom)], FAINT_INK, 1.0);
    canvas.text(((left + RIGHT) / 2.0, bottom + 36.0), &axis.title(title), INK, MIDDLE);
    for (row, strip) in strips.iter().enumerate() {
        let (y, colour) = (row_height * row as f64 + 20.0, colour(strip.series));
        canvas.line(&[(left, y), (RIGHT, y)], GRID, 1.0);
        canvas.text((left - 16.0, y), &fitted(strip.solver, 220.0), INK, END);
        let feasible = format!("{}/{} feasible", strip.feasible.len(), strip.runs);
        canvas.text((RIGHT + 16.0, y), &feasible, FAINT_INK, START);
        let at = |values: &[f64]| values.iter().map(|&value| axis.at(value)).collect();
        dots(&mut canvas, at(&strip.repaired), y, ("#fff", colour));
        dots(&mut canvas, at(&strip.feasible), y, (colour, "#fff"));
        let own = marks.iter().filter(|mark| mark.solver == strip.solver);
        triangles(&mut canvas, &own.map(|it| (axis.at(it.value), it.label)).collect::<Vec<_>>(), y);
    }
    canvas.finish(bottom + 50.0, &format!("Each run's final {title}"))
}

/// Labelled marks under a row. A label turns away from a near neighbour.
fn triangles(canvas: &mut Canvas, marks: &[(f64, &str)], y: f64) {
    for &(x, label) in marks {
        canvas.area(&[(x, y + 12.0), (x - 5.0, y + 20.0), (x + 5.0, y + 20.0)], INK, 1.0);
        let mut gaps = marks.iter().map(|other| other.0 - x);
        let (shift, anchor) = match gaps.find(|gap| *gap != 0.0 && gap.abs() < 40.0) {
            Some(gap) if gap > 0.0 => (1.0, END),
            Some(_) => (-1.0, START),
            None => (0.0, MIDDLE),
        };
        canvas.text((x + shift, y + 27.0), label, INK, &format!(r#"{anchor} font-size="11""#));
    }
}

/// A dot for each run; where runs crowd, one larger dot that counts them.
fn dots(canvas: &mut Canvas, mut positions: Vec<f64>, y: f64, (fill, ink): (&str, &str)) {
    positions.sort_by(f64::total_cmp);
    let mut rest = &positions[..];
    while let Some(&first) = rest.first() {
        let (crowd, others) = rest.split_at(rest.partition_point(|&x| x <= first + CROWDED).max(1));
        let centre = (crowd[crowd.len() / 2], y);
        let label = crowd.len().to_string();
        let radius = if crowd.len() == 1 { 4.5 } else { 5.0 + 3.0 * label.len() as f64 };
        canvas.circle(centre, radius, fill, ink);
        if crowd.len() > 1 {
            let style = format!(r#"{MIDDLE} font-size="11" font-weight="bold""#);
            canvas.text((centre.0, y - 0.5), &label, ink, &style);
        }
        rest = others;
    }
}
