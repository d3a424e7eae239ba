//! Lines over a horizontal axis: convergence, and trends.

use super::axis::Axis;
use super::svg::{Canvas, END, Figure, MIDDLE, Point, START, fitted, text_width};
use super::{FAINT_INK, GRID, INK, WIDTH, colour};
use crate::stats::quantile;

const SAMPLES: u32 = 400;
const PLOT_HEIGHT: f64 = 270.0;
const LEFT: f64 = 96.0;
const RIGHT: f64 = WIDTH - 30.0;

/// A named line.
#[derive(Clone, Debug)]
pub struct Curve {
    /// Its name in the legend.
    pub name: String,
    /// Which colour it has.
    pub series: usize,
    /// Its points from left to right. Those that are not finite are left out.
    pub points: Vec<(f64, f64)>,
}

/// A solver's colour and name, and each of its runs as steps of effort and cost.
pub(crate) type Descents<'a> = (usize, &'a str, Vec<Vec<Point>>);

/// Each solver's median best so far, in a band from the first to the third quartile. `sign` turns
/// costs into objectives, and `end` is the most effort that a run took.
pub(crate) fn convergence(
    solvers: &[Descents<'_>],
    end: f64,
    sign: f64,
    titles: [&str; 2],
) -> Figure {
    let firsts = solvers.iter().flat_map(|(.., runs)| runs).filter_map(|run| run.first());
    let begin = firsts.map(|&(effort, _)| effort).fold(end / 2.0, f64::min).max(end * 1e-9);
    let sample = |step| begin * (end / begin).powf(f64::from(step) / f64::from(SAMPLES));
    let efforts: Vec<f64> = (0..SAMPLES).map(sample).chain([end]).collect();
    let line = |runs: &[Vec<Point>], share: f64| {
        let best_at = |effort: f64, run: &Vec<Point>| {
            let reached = &run[..run.partition_point(|step| step.0 <= effort)];
            reached.last().map_or(f64::INFINITY, |step| step.1)
        };
        let at = |&effort: &f64| {
            let costs: Vec<f64> = runs.iter().map(|run| best_at(effort, run)).collect();
            (effort, sign * quantile(&costs, share))
        };
        efforts.iter().map(at).collect::<Vec<Point>>()
    };
    let median = |(series, name, runs): &Descents<'_>| {
        let points = line(runs, 0.5);
        let remark = if points.iter().any(is_drawn) { "" } else { " (not feasible)" };
        Curve { name: format!("{name}{remark}"), series: *series, points }
    };
    let medians: Vec<Curve> = solvers.iter().map(median).collect();
    let bands: Vec<_> = solvers.iter().map(|it| [0.25, 0.75].map(|q| line(&it.2, q))).collect();

    let lines = medians.iter().map(|curve| &curve.points).chain(bands.iter().flatten());
    let values = lines.flatten().map(|point| point.1);
    let mut frame = Frame::new(&medians, [begin, end].into_iter(), values, titles);
    for (median, [better, worse]) in medians.iter().zip(&bands) {
        let from = median.points.iter().position(is_drawn).unwrap_or(efforts.len());
        let outline = better[from..].iter().chain(worse[from..].iter().rev());
        let outline = frame.positions(outline);
        frame.canvas.area(&outline, colour(median.series), 0.14);
    }
    frame.draw(&medians, false)
}

/// Lines through marked points.
pub fn trend(curves: &[Curve], titles: [&str; 2]) -> Figure {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    Frame::new(curves, points().map(|it| it.0), points().map(|it| it.1), titles).draw(curves, true)
}

fn is_drawn(point: &Point) -> bool {
    point.1.is_finite()
}

/// Axes, grid and legend.
struct Frame {
    canvas: Canvas,
    x: Axis,
    y: Axis,
    bottom: f64,
    description: String,
}

impl Frame {
    fn new(
        curves: &[Curve],
        xs: impl Iterator<Item = f64>,
        ys: impl Iterator<Item = f64>,
        [x_title, y_title]: [&str; 2],
    ) -> Self {
        let mut canvas = Canvas::default();
        let top = if curves.len() > 1 { legend(&mut canvas, curves) } else { 12.0 };
        let bottom = top + PLOT_HEIGHT;
        let (x, y) = (Axis::holding(xs, (LEFT, RIGHT)), Axis::holding(ys, (bottom, top)));
        for (at, label) in x.ticks() {
            canvas.line(&[(at, top), (at, bottom)], GRID, 1.0);
            canvas.text((at, bottom + 14.0), &label, FAINT_INK, MIDDLE);
        }
        for (at, label) in y.ticks() {
            canvas.line(&[(LEFT, at), (RIGHT, at)], GRID, 1.0);
            canvas.text((LEFT - 6.0, at), &label, FAINT_INK, END);
        }
        canvas.line(&[(LEFT, top), (LEFT, bottom), (RIGHT, bottom)], FAINT_INK, 1.0);
        canvas.text(((LEFT + RIGHT) / 2.0, bottom + 36.0), &x.title(x_title), INK, MIDDLE);
        canvas.slanted_text((10.0, (top + bottom) / 2.0), 90.0, &y.title(y_title), MIDDLE);
        Self { canvas, x, y, bottom, description: format!("{y_title} against {x_title}") }
    }

    /// The points in pixels, without those in the middle of a level stretch.
    fn positions<'a>(&self, points: impl Iterator<Item = &'a Point>) -> Vec<Point> {
        let all: Vec<Point> = points.map(|&(x, y)| (self.x.at(x), self.y.at(y))).collect();
        let level = |a: &Point, b: &Point| a.1 == b.1;
        let ends = |stretch: &[Point]| [stretch[0], stretch[stretch.len() - 1]];
        let mut corners: Vec<Point> = all.chunk_by(level).flat_map(ends).collect();
        corners.dedup();
        corners
    }

    fn draw(mut self, curves: &[Curve], marks_every_point: bool) -> Figure {
        for curve in curves {
            let colour = colour(curve.series);
            let drawn = || curve.points.iter().filter(|point| is_drawn(point));
            let line = self.positions(drawn());
            self.canvas.line(&line, colour, 2.0);
            for &(x, y) in drawn().rev().take(if marks_every_point { usize::MAX } else { 1 }) {
                self.canvas.circle((self.x.at(x), self.y.at(y)), 3.5, colour, "#fff");
            }
        }
        self.canvas.finish(self.bottom + 50.0, &self.description)
    }
}

/// Draws the names in rows, and returns where the plot may begin.
fn legend(canvas: &mut Canvas, curves: &[Curve]) -> f64 {
    let (mut x, mut y) = (LEFT, 12.0);
    for curve in curves {
        let name = fitted(&curve.name, 340.0);
        let width = 36.0 + text_width(&name);
        if x + width > WIDTH {
            (x, y) = (LEFT, y + 20.0);
        }
        canvas.line(&[(x, y), (x + 18.0, y)], colour(curve.series), 3.0);
        canvas.text((x + 23.0, y), &name, INK, START);
        x += width;
    }
    y + 20.0
}
