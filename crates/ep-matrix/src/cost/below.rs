//! What is proved to lie below a lane's cost, with rounding allowed for. Bounds are built from it.

use super::form::{Form, Span};
use super::pieces::Reader;
use super::{Costs, Curve, Statement, Terms};

/// The relative error allowed for in a cost that is computed from its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The same for a formula of many steps.
const FORMULA_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A golden section ends once it knows the least value to this share of the cost's size, which is
/// far inside the gap that counts as closed.
const PRECISION: f64 = 1e-11;
/// The smaller part of a golden section.
const GOLDEN: f64 = 0.382;
/// A convex piece is cut into this many parts, each with its own line. The first are the shortest,
/// or every idle lane would seem to earn a little.
const CONVEX_PARTS: u32 = 8;
/// A piece's cost at an end is read this share of the piece inside it, as the end may be a jump.
const INSIDE: f64 = 1e-12;

/// `intercept + slope * amount`, for the amounts from `from` to `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) intercept: f64,
    pub(crate) slope: f64,
    /// The line is the cost itself between the ends.
    pub(crate) exact: bool,
}

/// Where a function is least.
struct Minimum {
    flow: i64,
    value: f64,
    /// If the function is convex, it is nowhere below this.
    floor: f64,
}

impl Costs<'_> {
    /// No more than the least that `cost - price * flow` can be on a lane, empty or not. Minus
    /// infinity if its formula cannot be read.
    pub(crate) fn least_net_cost(&self, lane: u32, price: f64) -> f64 {
        let most = self.tariff.most(lane);
        if most == 0 {
            return 0.0;
        }
        if !self.is_proved {
            return self.least_over_pieces(lane, price / self.unit);
        }
        let net = |flow: i64| self.of(lane, flow) - price * flow as f64;
        let (flow, least) = match self.is_convex(lane).then(|| self.flow_at_slope(lane, price)) {
            None => (most, net(most)),
            Some(Some(flow)) => (flow.min(most), net(flow.min(most))),
            Some(None) => {
                let size = |flow: i64| (price * flow as f64).abs();
                let lowest = golden_section(net, size, (self.units.dust + 1).min(most), most);
                (lowest.flow, lowest.floor)
            }
        };
        let Terms { charge, rate, coefficient } = self.terms(lane);
        let size = least.abs() + charge + (price.abs() + rate.abs()) * flow as f64;
        let error = match self.curve {
            Curve::Any => FORMULA_ROUNDING * (size + coefficient.abs()),
            _ => ROUNDING * size,
        };
        (least - error).min(0.0)
    }

    /// `price` is for each amount.
    fn least_over_pieces(&self, lane: u32, price: f64) -> f64 {
        let Some(pieces) = self.pieces(lane) else { return f64::NEG_INFINITY };
        let at = |piece: &Piece, amount: f64| {
            let size = piece.intercept.abs() + (piece.slope.abs() + price.abs()) * amount;
            piece.intercept + (piece.slope - price) * amount - FORMULA_ROUNDING * size
        };
        pieces
            .iter()
            .flat_map(|piece| [at(piece, piece.from), at(piece, piece.to)])
            .fold(0.0, f64::min)
    }

    /// The flow at which a convex lane's cost has this slope, where there is a formula for it.
    pub(crate) fn flow_at_slope(&self, lane: u32, slope: f64) -> Option<i64> {
        let Terms { rate, coefficient, .. } = self.terms(lane);
        let ratio = ((slope - rate) / self.unit / coefficient).max(0.0);
        let amount = match self.curve {
            Curve::Square => ratio / 2.0,
            Curve::Power(exponent) if exponent > 1.0 => {
                (ratio / exponent).powf(1.0 / (exponent - 1.0))
            }
            _ => return None,
        };
        Some(self.units.of(amount))
    }

    /// The flow at which a convex lane with a charge is cheapest for each unit, and that cost.
    pub(crate) fn least_mean_cost(&self, lane: u32) -> (i64, f64) {
        let (mean, most) = (|flow: i64| self.of(lane, flow) / flow as f64, self.tariff.most(lane));
        let lowest = golden_section(mean, |_| 0.0, (self.units.dust + 1).min(most), most);
        (lowest.flow, lowest.value)
    }

    /// Lines under what a used lane costs more than an empty one, in order. Every amount above zero
    /// and up to the most lies in a piece, ends included, whose line is not above its cost. `None`
    /// if the formula cannot be read.
    pub(crate) fn pieces(&self, lane: u32) -> Option<Vec<Piece>> {
        let (tariff, flow) = (self.tariff, self.tariff.most(lane));
        let line = |(from, to), intercept, slope| Piece { from, to, intercept, slope, exact: true };
        if lane as usize >= self.charged_lanes {
            return Some(vec![line((0.0, self.units.amount(flow)), 0.0, 0.0)]);
        }
        let (most, empty) = (tariff.amount(lane, flow), tariff.cost(lane, 0.0));
        let charge = tariff.fixed(lane) - empty;
        let (formula, values) = match tariff.statement(lane) {
            Statement::Formula(formula, values) => (formula, values),
            Statement::Rate(rate) => {
                return Some(vec![line((0.0, most), charge, rate / self.unit)]);
            }
            Statement::Closure => return None,
        };
        let cost = |amount: f64| tariff.cost(lane, amount) - empty;
        let mut pieces = Vec::new();
        for &(span, form) in Reader::default().pieces(formula, values, most) {
            match form.as_line() {
                Some((constant, rate)) => pieces.push(line(span, charge + constant, rate)),
                None => lines_under(form, span, charge, cost, &mut pieces),
            }
            // The end itself may belong to a cheaper branch.
            let (last, at_end) = (*pieces.last()?, cost(span.1));
            let size = last.intercept.abs() + (last.slope * span.1).abs();
            if at_end < last.intercept + last.slope * span.1 - FORMULA_ROUNDING * size {
                pieces.push(line((span.1, span.1), at_end, 0.0));
            }
        }
        let is_finite = |piece: &Piece| piece.intercept.is_finite() && piece.slope.is_finite();
        pieces.iter().all(is_finite).then_some(pieces)
    }
}

/// Adds lines under a curved piece, whose `form` leaves out `charge`.
fn lines_under(
    form: Form,
    span: Span,
    charge: f64,
    cost: impl Fn(f64) -> f64,
    lines: &mut Vec<Piece>,
) {
    if !(form.convex || form.concave) {
        let (from, to) = span;
        return lines.push(Piece {
            from,
            to,
            intercept: charge + form.low,
            slope: 0.0,
            exact: false,
        });
    }
    let inside = |amount: f64| match amount {
        0.0 => cost(f64::MIN_POSITIVE),
        _ if amount == span.0 => cost(amount * (1.0 + INSIDE)),
        _ => cost(amount * (1.0 - INSIDE)),
    };
    let parts = if form.concave { 1 } else { CONVEX_PARTS };
    let end = |part: u32| match part == parts {
        true => span.1,
        false => span.0 + (span.1 - span.0) * (f64::from(part) / f64::from(parts)).powi(2),
    };
    for (from, to) in (0..parts).map(|part| (end(part), end(part + 1))) {
        let (first, last) = (inside(from), inside(to));
        let slope = (last - first) / (to - from);
        // A convex function is nowhere further below its chord than twice as far as at the middle.
        let sag = 2.0 * (first.midpoint(last) - cost(from.midpoint(to))).max(0.0);
        let error =
            f64::from(4 * parts * parts) * INSIDE * (first.abs() + last.abs() + slope.abs() * to);
        lines.push(Piece {
            from,
            to,
            intercept: first - slope * from - sag - error,
            slope,
            exact: false,
        });
    }
}

/// The lowest point from `low` to `high` of a function that falls and then rises. `size` gives the
/// size of the terms that cancel in its value.
fn golden_section(
    function: impl Fn(i64) -> f64,
    size: impl Fn(i64) -> f64,
    low: i64,
    high: i64,
) -> Minimum {
    let at = |flow: i64| (flow, function(flow));
    let (mut low, mut high) = (at(low), at(high));
    let mut inner = at(low.0 + (GOLDEN * (high.0 - low.0) as f64).round() as i64);
    loop {
        let (flow, value) =
            [low, high].into_iter().fold(inner, |a, b| if b.1 < a.1 { b } else { a });
        let (left, right) = (inner.0 - low.0, high.0 - inner.0);
        if left + right <= 2 {
            return Minimum { flow, value, floor: value };
        }
        // A convex function lies above each of its secants, outside the secant's own two points.
        let floor = value
            .min(inner.1 + (inner.1 - low.1) * right as f64 / left.max(1) as f64)
            .min(inner.1 + (inner.1 - high.1) * left as f64 / right.max(1) as f64);
        if value - floor <= PRECISION * (value.abs() + size(flow)) {
            return Minimum { flow, value, floor };
        }
        let wider = if right > left { right } else { -left };
        let probe = at(inner.0 + (GOLDEN * wider as f64).round() as i64);
        let worse = if probe.1 < inner.1 { std::mem::replace(&mut inner, probe) } else { probe };
        if worse.0 > inner.0 { high = worse } else { low = worse }
    }
}
