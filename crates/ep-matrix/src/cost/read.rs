//! Finds the costs' terms and shape: from the formulas where they can be read, and else by sampling.

use std::sync::OnceLock;

use ep_core::Clock;

use super::form::{Form, Power};
use super::pieces::{self, Reader};
use super::{Costs, Curve, Statement, Tariff, Terms, probe};
use crate::deadline::{Expired, check, poll};

/// How many lanes of unproved shape are sampled, at most and roughly.
const SAMPLED_LANES: usize = 2_000;
/// The shares of its range at which a lane's cost is sampled for its size.
const SAMPLED_SHARES: [f64; 3] = [0.0, 0.3, 1.0];
/// An undefined cost counts this many times what all lanes cost, so that no gain makes up for it.
const FORBIDDING: f64 = 1e3;
/// Sums of many costs of this size are still finite.
const LARGEST_COST: f64 = 1e290;
/// A charge that is negative by this share of the empty lane's cost is only rounding.
const ROUNDING: f64 = 1e-12;
/// What a root of the least positive float stays below: a cost this small is zero.
const VANISHING: f64 = 1e-100;

impl<'a> Costs<'a> {
    pub(crate) fn new(tariff: &'a dyn Tariff, clock: &Clock) -> Result<Self, Expired> {
        let lanes = tariff.lanes();
        let mut costs = Self {
            tariff,
            units: tariff.units(),
            terms: vec![Terms::default(); lanes],
            curve: Curve::None,
            convex: vec![false; lanes],
            is_proved: true,
            is_concave: true,
            is_piecewise_linear: false,
            unit: tariff.units().size(),
            charged_lanes: tariff.charged_lanes(),
            offset: tariff.constant(),
            forbidding: 0.0,
            breakpoints: Vec::new(),
            tables: Vec::new(),
        };
        costs.read_formulas(clock)?;
        if costs.curve == Curve::Any {
            costs.measure_lanes(clock)?;
        }
        if costs.curve == Curve::Any && !costs.is_concave {
            costs.breakpoints.resize_with(lanes, OnceLock::new);
            costs.is_piecewise_linear = costs.looks_piecewise_linear(clock)?;
            costs.allow_estimates();
        }
        Ok(costs)
    }

    fn read_formulas(&mut self, clock: &Clock) -> Result<(), Expired> {
        let (tariff, mut reader) = (self.tariff, Reader::default());
        for lane in 0..self.charged_lanes as u32 {
            poll(clock, lane as usize)?;
            let (empty, most, fixed) =
                (tariff.cost(lane, 0.0), tariff.most(lane), tariff.fixed(lane));
            self.offset += empty;
            if most == 0 {
                continue;
            }
            let cost = |amount| tariff.cost(lane, amount) - fixed;
            let form = match tariff.statement(lane) {
                Statement::Formula(formula, values) => {
                    pieces::whole(reader.pieces(formula, values, tariff.amount(lane, most)), cost)
                }
                Statement::Rate(rate) => {
                    self.terms[lane as usize] = Terms { charge: fixed, rate, coefficient: 0.0 };
                    continue;
                }
                Statement::Closure => Form::UNKNOWN,
            };
            let least = form.power.map_or_else(|| cost(f64::MIN_POSITIVE), |power| power.constant);
            let charge = fixed + (least - empty);
            if !((form.convex || form.concave) && charge >= -ROUNDING * empty.abs() - VANISHING) {
                (self.is_proved, self.curve) = (false, Curve::Any);
                return Ok(());
            }
            self.convex[lane as usize] = !form.concave;
            self.is_concave &= form.concave;
            self.adopt(lane as usize, charge.max(0.0), form.power);
        }
        Ok(())
    }

    /// Takes a lane's terms from its power, as long as all lanes have the same exponent.
    fn adopt(&mut self, lane: usize, charge: f64, power: Option<Power>) {
        let Some(Power { rate, weight, exponent, .. }) = power else {
            self.curve = Curve::Any;
            return;
        };
        let curve = match (weight, exponent) {
            (0.0, _) => self.curve,
            (_, 0.5) => Curve::Root,
            (_, 2.0) => Curve::Square,
            _ if exponent > 0.0 => Curve::Power(exponent),
            _ => Curve::Any,
        };
        self.curve = if [Curve::None, curve].contains(&self.curve) { curve } else { Curve::Any };
        self.terms[lane] = Terms { charge, rate: rate * self.unit, coefficient: weight };
    }

    /// Takes the terms from the costs' values, for `Curve::Any`.
    fn measure_lanes(&mut self, clock: &Clock) -> Result<(), Expired> {
        let tariff = self.tariff;
        let mut size = 0.0;
        for lane in self.sample_of_lanes(SAMPLED_LANES) {
            check(clock)?;
            let full = tariff.amount(lane, tariff.most(lane));
            let samples = SAMPLED_SHARES.map(|share| tariff.cost(lane, share * full).abs());
            size += samples.into_iter().filter(|cost| cost.is_finite()).sum::<f64>();
        }
        let forbidding = FORBIDDING * self.stride(SAMPLED_LANES) as f64 * size;
        self.forbidding = if size > 0.0 { forbidding.min(LARGEST_COST) } else { 1.0 };

        self.offset = tariff.constant();
        for lane in 0..self.charged_lanes {
            poll(clock, lane)?;
            let empty = self.defined(tariff.cost(lane as u32, 0.0));
            let least = tariff.cost(lane as u32, f64::MIN_POSITIVE);
            let least = if least.is_finite() && least >= empty { least } else { empty };
            self.terms[lane] = Terms { charge: least - empty, rate: 0.0, coefficient: least };
            self.offset += empty;
        }
        if !self.is_proved {
            self.convex.fill(false);
            for lane in self.sample_of_lanes(SAMPLED_LANES) {
                check(clock)?;
                self.is_concave = self.is_concave
                    && probe::looks_concave(|flow| self.of(lane, flow), tariff.most(lane));
                if !self.is_concave {
                    break;
                }
            }
        }
        Ok(())
    }

    /// About `count` of the charged lanes, evenly spread.
    pub(super) fn sample_of_lanes(&self, count: usize) -> impl Iterator<Item = u32> + use<> {
        (0..self.charged_lanes as u32).step_by(self.stride(count))
    }

    /// It is odd, so as seldom to keep to one column of a table.
    fn stride(&self, count: usize) -> usize {
        self.charged_lanes.div_ceil(count).max(1) | 1
    }
}
