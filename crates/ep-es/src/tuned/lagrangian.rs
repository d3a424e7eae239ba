//! An augmented Lagrangian whose coefficients are read off each generation's own spread.
//!
//! Each penalty is made about as steep, across the population, as the Lagrangian itself. It then
//! needs no tuning, does not depend on a constraint's units, and leaves no kink at the optimum.

/// The penalty's spread against the Lagrangian's.
const STIFFNESS: f64 = 1.0;
/// The share of the classical multiplier update that is made in one generation.
const LEARNING_RATE: f64 = 0.1;

pub(super) struct Lagrangian {
    ranges: Vec<(f64, f64)>,
    /// Positive where the upper limit binds, negative where the lower one does.
    multipliers: Vec<f64>,
    penalties: Vec<f64>,
}

impl Lagrangian {
    pub(super) fn new(ranges: &[(f64, f64)]) -> Self {
        Self {
            ranges: ranges.to_vec(),
            multipliers: vec![0.0; ranges.len()],
            penalties: vec![0.0; ranges.len()],
        }
    }

    /// Adds the constraints' terms to a generation's `costs`, and learns from its `values`.
    pub(super) fn apply(&mut self, costs: &mut [f64], values: &[f64]) {
        let m = self.ranges.len();
        if m == 0 {
            return;
        }
        let samples = values.chunks_exact(m);
        let plain = costs.iter().zip(samples.clone()).map(|(cost, values)| {
            cost + values
                .iter()
                .zip(&self.multipliers)
                .map(|(value, multiplier)| value * multiplier)
                .sum::<f64>()
        });
        let (_, spread) = centre_and_spread(plain);
        let spread = if spread > 0.0 {
            spread
        } else {
            1e-12 * (1.0 + centre_and_spread(costs.iter().copied()).0.abs())
        };

        for (k, &(lower, upper)) in self.ranges.iter().enumerate() {
            let (centre, width) = centre_and_spread(samples.clone().map(|values| values[k]));
            let (multiplier, penalty) = (&mut self.multipliers[k], &mut self.penalties[k]);
            let wanted = STIFFNESS * spread / (width * width);
            if wanted.is_normal() {
                *penalty =
                    if *penalty > 0.0 { *penalty * (wanted / *penalty).powf(0.3) } else { wanted };
            }
            let weight = if *penalty > 0.0 { *penalty } else { spread };
            // The distance from the limit that binds, or what releases the multiplier if none does.
            let residual =
                |value: f64| value - (value + *multiplier / weight).max(lower).min(upper);
            for (cost, values) in costs.iter_mut().zip(samples.clone()) {
                let residual = residual(values[k]);
                *cost += residual * (*multiplier + 0.5 * weight * residual);
            }
            let change =
                LEARNING_RATE * weight * residual(centre).max(-3.0 * width).min(3.0 * width);
            if change.is_finite() {
                *multiplier += change;
            }
        }
    }
}

/// The median of the finite values, and the distance between their quartiles.
fn centre_and_spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return (0.0, 0.0) };
    let quartiles = values[last - last / 4] - values[last / 4];
    let spread = if quartiles > 0.0 { quartiles } else { values[last] - values[0] };
    (values[last / 2].midpoint(values[last - last / 2]), spread)
}
