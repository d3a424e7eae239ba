//! The hierarchy, as domains inside one another.

use super::svg::{Canvas, END, Figure, START, fitted};
use super::{FAINT_INK, INK, WIDTH};

const BAND: f64 = 54.0;
const INSET: f64 = 26.0;
const FOOT: f64 = 9.0;

/// One program's box.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The program.
    pub title: String,
    /// What it accepts.
    pub accepts: String,
    /// What lies in this box, and outside the next.
    pub witness: String,
}

/// Nested boxes, the widest domain first.
pub fn domains(domains: &[Domain]) -> Figure {
    let height = (BAND + FOOT) * domains.len() as f64 + 4.0;
    let mut canvas = Canvas::default();
    for (depth, domain) in domains.iter().enumerate() {
        let depth = depth as f64;
        let (x, y) = (2.0 + INSET * depth, 2.0 + BAND * depth);
        let size = (WIDTH - x - 2.0 - FOOT * depth, height - 4.0 - (BAND + FOOT) * depth);
        let style = r##"rx="12" fill="#0072b2" fill-opacity="0.06" stroke="#0072b2""##;
        canvas.rectangle((x, y), size, style, "");
        canvas.text(
            (x + 14.0, y + 18.0),
            &domain.title,
            INK,
            r#"font-size="15" font-weight="bold""#,
        );
        canvas.text((x + 14.0, y + 38.0), &domain.accepts, INK, START);
        if !domain.witness.is_empty() {
            let witness = fitted(&domain.witness, 0.62 * size.0);
            canvas.text((x + size.0 - 14.0, y + 18.0), &witness, FAINT_INK, END);
        }
    }
    canvas.finish(height, "The programs' domains, each inside the one before")
}
