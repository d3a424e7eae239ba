//! The lanes' costs in the form that a search needs, chosen from the formulas' structure.

mod below;
mod breakpoints;
mod estimate;
mod form;
mod pieces;
mod probe;
mod read;
mod tariff;

pub(crate) use below::Piece;
pub(crate) use probe::roundest;
pub(crate) use tariff::{Statement, Tariff, TransportTariff};

use std::sync::OnceLock;

use crate::flow::{Shipment, Units};

/// A used lane costs `charge + rate * flow`, plus its curve, more than an empty one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    pub(crate) charge: f64,
    /// For each unit.
    pub(crate) rate: f64,
    /// What multiplies a power; under `Curve::Any`, the cost just above zero flow.
    coefficient: f64,
}

/// The nonlinear part that all lanes share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Curve {
    None,
    Root,
    Square,
    Power(f64),
    /// The problem's own formula or closure.
    Any,
}

pub(crate) struct Costs<'a> {
    pub(crate) tariff: &'a dyn Tariff,
    pub(crate) units: Units,
    terms: Vec<Terms>,
    pub(crate) curve: Curve,
    /// Which lanes are proved to be convex above zero flow, and not linear.
    convex: Vec<bool>,
    /// Every lane is proved to be concave or convex, so a bound can be proved too.
    pub(crate) is_proved: bool,
    /// Every lane is concave, or looks it, so that the best plan is a vertex.
    pub(crate) is_concave: bool,
    /// The costs look piecewise linear.
    pub(crate) is_piecewise_linear: bool,
    /// The amount in one unit of flow.
    unit: f64,
    charged_lanes: usize,
    /// The cost of sending nothing.
    pub(crate) offset: f64,
    /// Stands in for an undefined cost, and outweighs every plan without one.
    forbidding: f64,
    /// Each lane's breakpoints, found when first needed.
    breakpoints: Vec<OnceLock<Box<[i64]>>>,
    /// Empty unless costs may be estimated.
    tables: Vec<OnceLock<Option<estimate::Table>>>,
}

impl Costs<'_> {
    #[inline]
    pub(crate) fn terms(&self, lane: u32) -> Terms {
        self.terms[lane as usize]
    }

    /// Whether the best plan may lie off both the vertices and the breakpoints.
    pub(crate) fn has_interior_optima(&self) -> bool {
        !(self.is_concave || self.is_piecewise_linear)
    }

    pub(crate) fn is_convex(&self, lane: u32) -> bool {
        self.convex[lane as usize]
    }

    /// What a lane costs more than when it is empty.
    #[inline]
    pub(crate) fn of(&self, lane: u32, flow: i64) -> f64 {
        self.with_terms(lane, &self.terms[lane as usize], flow)
    }

    /// The same, for a caller that keeps the lane's terms at hand.
    #[inline(always)]
    pub(crate) fn with_terms(&self, lane: u32, terms: &Terms, flow: i64) -> f64 {
        if flow <= self.units.dust {
            return 0.0;
        }
        let amount = flow as f64 * self.unit;
        let curve = match self.curve {
            Curve::None => 0.0,
            Curve::Root => terms.coefficient * amount.sqrt(),
            Curve::Square => terms.coefficient * amount * amount,
            Curve::Power(exponent) => terms.coefficient * amount.powf(exponent),
            Curve::Any => self.as_stated(lane, flow) - terms.coefficient,
        };
        terms.charge + terms.rate * flow as f64 + curve
    }

    #[inline(never)]
    fn as_stated(&self, lane: u32, flow: i64) -> f64 {
        if lane as usize >= self.charged_lanes {
            return 0.0;
        }
        self.defined(self.tariff.cost(lane, self.tariff.amount(lane, flow)))
    }

    #[inline]
    fn defined(&self, cost: f64) -> f64 {
        if cost.is_finite() { cost } else { self.forbidding }
    }

    /// A usable lane's cost for each unit when it is full.
    pub(crate) fn chord(&self, lane: u32) -> f64 {
        let most = self.tariff.most(lane).max(1);
        self.of(lane, most) / most as f64
    }

    /// What a lane costs for being used at all: where the secant over the last tenth of its flow
    /// meets zero flow. With a fixed charge and a rate, that is the charge.
    pub(crate) fn secant_intercept(&self, lane: u32, flow: i64) -> f64 {
        10.0 * self.of(lane, flow - flow / 10) - 9.0 * self.of(lane, flow)
    }

    /// What a plan costs more than `offset`.
    pub(crate) fn total(&self, plan: &[Shipment]) -> f64 {
        plan.iter().map(|&(lane, flow)| self.of(lane, flow)).sum()
    }
}
