//! Estimates of smooth costs from a table, which are several times quicker than their formulas.

use std::sync::OnceLock;

use super::{Costs, Curve, Statement};

const CELLS: usize = 1024;
/// The tables of more lanes would not stay in the cache.
const MOST_LANES: usize = 400;

/// A used lane's cost at even steps up to its most.
pub(super) struct Table {
    cells_a_unit: f64,
    costs: Box<[f64]>,
}

impl Costs<'_> {
    /// Makes room for tables, if they pay. Each is filled when first needed.
    pub(super) fn allow_estimates(&mut self) {
        let lanes = self.tariff.lanes();
        if self.curve == Curve::Any && self.has_interior_optima() && lanes <= MOST_LANES {
            self.tables.resize_with(lanes, OnceLock::new);
        }
    }

    /// Near to `of`, for choosing which moves to price. `None` if the lane has no table.
    #[inline]
    pub(crate) fn estimate(&self, lane: u32, flow: i64) -> Option<f64> {
        let table = self.tables.get(lane as usize)?.get_or_init(|| self.table(lane)).as_ref()?;
        let place = flow as f64 * table.cells_a_unit;
        let (left, right) =
            (table.costs.get(place as usize)?, table.costs.get(place as usize + 1)?);
        let cost = left + (right - left) * (place - (place as usize) as f64);
        Some(if flow <= self.units.dust { 0.0 } else { cost })
    }

    /// Lines between samples would blur a step or a kink.
    #[cold]
    fn table(&self, lane: u32) -> Option<Table> {
        let most = self.tariff.most(lane);
        let is_smooth_formula = (lane as usize) < self.charged_lanes
            && matches!(self.tariff.statement(lane), Statement::Formula(..))
            && self.breakpoints_around(lane, 0, most) == (0, most);
        (is_smooth_formula && most >= CELLS as i64).then(|| {
            let flow = |cell: usize| (most as f64 * cell as f64 / CELLS as f64) as i64;
            let costs = (0..=CELLS).map(|cell| self.of(lane, flow(cell).max(self.units.dust + 1)));
            Table { cells_a_unit: CELLS as f64 / most as f64, costs: costs.collect() }
        })
    }
}
