//! Gradients by finite differences, from feasible points alone.

use ep_core::Halt;
use ep_core::internal::presolve::Region;

use crate::space::{Point, Space};
use crate::tableau::{Tableau, add_gradient};
use crate::vector::{along, difference};

/// Central differences take this much longer a step than forward ones.
const CENTRAL_STEP: f64 = 200.0;
/// How far towards the centre a point may be shifted to make room for a difference.
const LARGEST_SHIFT: f64 = 1e-3;

/// One difference: a signed step along a column, from the point or from its shifted copy.
#[derive(Clone, Copy)]
struct Probe {
    column: usize,
    step: f64,
    shifted: bool,
}

/// What the differences at one point show.
pub(super) struct Derivatives {
    pub(super) gradient: Vec<f64>,
    /// The second derivative along each column, where it was measured and is positive.
    pub(super) bends: Vec<Option<f64>>,
}

/// The derivatives at `point`, where the tableau stands. With `central`, they cost twice as much
/// and have no first-order error.
///
/// Differences follow the tableau's columns, which lead into the region. At a degenerate vertex
/// some columns are blocked both ways, and those are measured a little way towards the centre. A
/// column along which the objective is undefined counts as level.
pub(super) fn measure(
    space: &mut Space,
    tableau: &Tableau,
    point: &Point,
    central: bool,
) -> Result<Derivatives, Halt> {
    let region = space.region();
    let inwards = difference(region.centre(), &point.z);
    let mut probes = Vec::with_capacity(tableau.columns());
    let (mut shift, mut clearances) = (0.0_f64, None);
    for column in 0..tableau.columns() {
        let step = step_size(region, tableau, column);
        let (down, up) = (tableau.limit(column, -1.0).step, tableau.limit(column, 1.0).step);
        let mut add = |step, shifted| probes.push(Probe { column, step, shifted });
        if central && down.min(up) > step {
            let step = (CENTRAL_STEP * step).min(0.01 * down.min(up)).max(step);
            add(step, false);
            add(-step, false);
        } else if down.max(up) >= 0.01 * step {
            add(if up >= step || up >= down { step.min(up) } else { -step.min(down) }, false);
        } else {
            let clearances = clearances.get_or_insert_with(|| Clearances::of_centre(region));
            let room = clearances.along(tableau, column);
            let step = step.min(LARGEST_SHIFT * room);
            shift = shift.max(step / room);
            add(step, true);
        }
    }
    let mut shifted = Point { z: along(&point.z, shift, &inwards), cost: point.cost };
    if shift > 0.0 {
        shifted = space.evaluate(shifted.z)?;
    }

    let slopes_of = |space: &mut Space, probes: &[Probe]| -> Result<Vec<f64>, Halt> {
        let origin = |probe: &Probe| if probe.shifted { &shifted } else { point };
        let costs = space.evaluate_each(probes.len(), |index, z| {
            z.copy_from_slice(&origin(&probes[index]).z);
            tableau.add_edge(probes[index].column, probes[index].step, z);
        })?;
        Ok(costs
            .iter()
            .zip(probes)
            .map(|(cost, probe)| (cost - origin(probe).cost) / probe.step)
            .collect())
    };
    let mut bends = vec![None; tableau.columns()];
    let mut slopes = vec![f64::NAN; tableau.columns()];
    for (probe, slope) in
        probes.iter().zip(slopes_of(space, &probes)?).filter(|(_, slope)| slope.is_finite())
    {
        let known = &mut slopes[probe.column];
        let noise = 8.0 * f64::EPSILON * point.cost.abs() / probe.step.powi(2);
        let bend = (slope - *known) / probe.step;
        bends[probe.column] =
            Some(bend.max(noise)).filter(|&kept| bend > -noise && kept.is_normal());
        *known = if known.is_nan() { slope } else { known.midpoint(slope) };
    }
    probes.retain(|probe| {
        slopes[probe.column].is_nan()
            && tableau.limit(probe.column, -probe.step.signum()).step >= probe.step.abs()
    });
    probes.iter_mut().for_each(|probe| probe.step = -probe.step);
    for (probe, slope) in probes.iter().zip(slopes_of(space, &probes)?) {
        slopes[probe.column] = slope;
    }

    let mut gradient = vec![0.0; tableau.columns()];
    for (column, slope) in slopes.into_iter().enumerate().filter(|(_, slope)| slope.is_finite()) {
        add_gradient(space.region(), tableau.quantity(column), slope, &mut gradient);
    }
    Ok(Derivatives { gradient, bends })
}

/// The step along a column that balances truncation against rounding error.
fn step_size(region: &Region, tableau: &Tableau, column: usize) -> f64 {
    let steps = tableau.edge(column).map(|(k, rate)| {
        let (size, (low, high)) = (tableau.point()[k].abs(), region.working_range(k));
        let span = region.resolution(k).max(size).min(high - low);
        (f64::EPSILON * span * span.max(size)).sqrt() / rate.abs()
    });
    steps.fold(f64::MAX, f64::min)
}

/// Each quantity's distance from its nearer bound at the region's centre.
struct Clearances(Vec<f64>);

impl Clearances {
    fn of_centre(region: &Region) -> Self {
        let centre = region.centre();
        let coordinates =
            (0..centre.len()).map(|k| (region.lower()[k], centre[k], region.upper()[k]));
        let sums = region.rows().iter().map(|row| (row.lower, row.activity(centre), row.upper));
        Self(
            coordinates
                .chain(sums)
                .map(|(low, at, high)| (at - low).min(high - at).max(0.0))
                .collect(),
        )
    }

    /// How far the centre could move along a column.
    fn along(&self, tableau: &Tableau, column: usize) -> f64 {
        tableau
            .changes(column)
            .map(|(quantity, rate)| self.0[quantity] / rate.abs())
            .fold(f64::MAX, f64::min)
    }
}
