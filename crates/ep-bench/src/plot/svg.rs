//! The few SVG shapes that the pictures are made of. All text passes through [`escaped`].

use ep_core::internal::text::{abridged, printable};
use unicode_width::UnicodeWidthStr;

use super::{INK, WIDTH};

pub(super) type Point = (f64, f64);

/// A finished picture.
#[derive(Clone, Debug)]
pub struct Figure(String);

impl Figure {
    /// The SVG text, which stands alone or inside a page.
    pub fn svg(&self) -> &str {
        &self.0
    }
}

/// `text` as it must be written to stay text in HTML or SVG.
pub(crate) fn escaped(text: &str) -> String {
    let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    entities.iter().fold(printable(text), |text, (sign, entity)| text.replace(sign, entity))
}

/// A generous guess at how wide text is set.
pub(super) fn text_width(text: &str) -> f64 {
    7.4 * printable(text).width() as f64
}

/// `text`, shortened until it is no wider than `width`.
pub(super) fn fitted(text: &str, width: f64) -> String {
    let lengths = (2..=(width / 7.4) as usize).rev();
    let mut attempts = lengths.map(|length| abridged(text, length));
    attempts.find(|attempt| text_width(attempt) <= width).unwrap_or_else(|| "…".to_owned())
}

pub(super) const START: &str = "";
pub(super) const MIDDLE: &str = r#"text-anchor="middle""#;
pub(super) const END: &str = r#"text-anchor="end""#;

/// In each method, `style` is attributes of our own, never a user's text.
#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    /// Text whose middle is level with `y`.
    pub(super) fn text(&mut self, (x, y): Point, text: &str, fill: &str, style: &str) {
        let (y, text) = (y + 4.5, escaped(text));
        self.0 += &format!(r#"<text x="{x:.1}" y="{y:.1}" fill="{fill}" {style}>{text}</text>"#);
    }

    /// Text that rises from `start` at `degrees`.
    pub(super) fn slanted_text(&mut self, start: Point, degrees: f64, text: &str, style: &str) {
        let turn = format!(r#"transform="rotate(-{degrees} {:.1} {:.1})""#, start.0, start.1);
        self.text(start, text, INK, &format!("{turn} {style}"));
    }

    pub(super) fn line(&mut self, points: &[Point], stroke: &str, width: f64) {
        let style = format!(r#"fill="none" stroke="{stroke}" stroke-width="{width}""#);
        self.0 += &format!(r#"<polyline points="{}" {style}/>"#, list(points));
    }

    pub(super) fn area(&mut self, points: &[Point], fill: &str, opacity: f64) {
        let points = list(points);
        self.0 += &format!(r#"<polygon points="{points}" fill="{fill}" opacity="{opacity}"/>"#);
    }

    pub(super) fn circle(&mut self, (x, y): Point, radius: f64, fill: &str, stroke: &str) {
        let style = format!(r#"fill="{fill}" stroke="{stroke}" stroke-width="1.5""#);
        self.0 += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {style}/>"#);
    }

    /// A rectangle, with the text that appears when it is pointed at.
    pub(super) fn rectangle(&mut self, (x, y): Point, size: Point, style: &str, tip: &str) {
        let place =
            format!(r#"x="{x:.1}" y="{y:.1}" width="{:.1}" height="{:.1}""#, size.0, size.1);
        self.0 += &match tip {
            "" => format!("<rect {place} {style}/>"),
            tip => format!("<rect {place} {style}><title>{}</title></rect>", escaped(tip)),
        };
    }

    pub(super) fn finish(self, height: f64, description: &str) -> Figure {
        Figure(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height:.0}\" \
             width=\"{WIDTH}\" role=\"img\" aria-label=\"{}\" font-size=\"13\" \
             font-family=\"Helvetica, Arial, sans-serif\">\n\
             <rect width=\"100%\" height=\"100%\" rx=\"14\" fill=\"#fff\"/>\n{}\n</svg>\n",
            escaped(description),
            self.0.replace("><", ">\n<"),
        ))
    }
}

fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
