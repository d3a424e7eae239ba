//! Follows the best point where the region has no end, and tells when the cost has none either.

use ep_core::Halt;
use ep_core::internal::presolve::Region;

use super::Space;
use crate::vector::along;

/// A point this many first working ranges out has left behind every scale that the problem states.
const FAR: f64 = 1e18;
/// A cost that keeps this share of its pace from one quadrupling to the next is not levelling off.
/// A logarithm keeps all of it.
const STEADY: f64 = 0.97;

/// Each coordinate's first working range, which is the problem's own sense of distance.
pub(super) struct Horizon {
    widths: Vec<f64>,
}

impl Horizon {
    pub(super) fn of(region: &Region) -> Self {
        Self { widths: (0..region.dimension()).map(|k| region.width(k)).collect() }
    }

    /// The direction in which `z` has run off, if it is beyond the horizon.
    fn escape(&self, region: &Region, z: &[f64]) -> Option<Vec<f64>> {
        let distance = |k: usize| {
            let side = if z[k] > 0.0 { region.upper()[k] } else { region.lower()[k] };
            if side.is_finite() { 0.0 } else { (z[k] - region.centre()[k]).abs() / self.widths[k] }
        };
        let farthest = (0..z.len()).map(distance).fold(0.0, f64::max);
        let part = |k: usize| if distance(k) > 1e-12 * farthest { z[k] } else { 0.0 };
        (farthest > FAR).then(|| (0..z.len()).map(part).collect())
    }
}

impl Space<'_, '_> {
    /// Widens the working range around a new best point, and halts if the cost falls without limit.
    pub(super) fn follow_best(&mut self) -> Result<(), Halt> {
        self.region.grow(&self.best.z);
        let Some(ray) = self.horizon.escape(&self.region, &self.best.z) else { return Ok(()) };
        let origin = self.best.clone();
        let mut costs = [0.0; 2];
        for (step, cost) in [3.0, 15.0].into_iter().zip(costs.chunks_mut(1)) {
            let mut z = along(&origin.z, step, &ray);
            self.region.pull_inside(&mut z);
            self.measure(&z, cost)?;
        }
        let (first, second) = (origin.cost - costs[0], costs[0] - costs[1]);
        if first > 1e-9 * origin.cost.abs() && second >= STEADY * first {
            return Err(self.run.unbounded());
        }
        Ok(())
    }
}
