//! Maps values to positions, and chooses round ticks.

use ep_core::internal::text::{count, number};

/// Positive values that span more than this factor are given a logarithmic axis.
const WIDE_SPAN: f64 = 30.0;
/// Larger values are drawn as this, so that no difference of two overflows.
const LARGEST: f64 = 1e300;

pub(super) struct Axis {
    /// The ends, as logarithms if `is_log`.
    low: f64,
    high: f64,
    is_log: bool,
    pixels: (f64, f64),
}

impl Axis {
    /// An axis that holds the finite ones of `values`, with a margin.
    pub(super) fn holding(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let values = values.filter(|value| value.is_finite()).map(|it| it.clamp(-LARGEST, LARGEST));
        let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (least, most) = ends.unwrap_or((0.0, 1.0));
        let is_log = least > 0.0 && most > WIDE_SPAN * least;
        let (low, high) = if is_log { (least.log10(), most.log10()) } else { (least, most) };
        let margin = match high - low {
            span if span > 1e-7 * high.abs().max(1e-200) => 0.04 * span,
            _ if high == 0.0 => 1.0,
            _ => 0.01 * high.abs().max(1e-200),
        };
        Self { low: low - margin, high: high + margin, is_log, pixels }
    }

    /// The position of a value; one beyond an end is put on it.
    pub(super) fn at(&self, value: f64) -> f64 {
        let value = if self.is_log { value.max(0.0).log10() } else { value };
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    /// `quantity`, with a warning if the axis is logarithmic.
    pub(super) fn title(&self, quantity: &str) -> String {
        if self.is_log { format!("{quantity} (log scale)") } else { quantity.to_owned() }
    }

    /// Each tick's position and label.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / 7.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
        let step = if self.is_log { step.max(1.0) } else { step };
        let marks = (0..9).map(|tick| ((self.low / step).ceil() + f64::from(tick)) * step);
        let values = marks.filter(|&mark| mark <= self.high);
        let values = values.map(|mark| if self.is_log { 10_f64.powf(mark) } else { mark });
        values.map(|value| (self.at(value), label(value))).collect()
    }
}

fn label(value: f64) -> String {
    match value.abs() {
        size if (1e3..1e9).contains(&size) && (size - size.round()).abs() < 1e-6 => {
            format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64))
        }
        size if (1e9..1e15).contains(&size) => format!("{}e9", number(value / 1e9, 10)),
        _ => number(value, 10),
    }
}
