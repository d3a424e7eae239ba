//! Arithmetical crossover.

/// Replaces two matrices V1 and V2 by `q1 V1 + q2 V2` and `q2 V1 + q1 V2`, where `q2 = 1 - q1`.
pub fn arithmetical_crossover(first: &mut [f64], second: &mut [f64], q1: f64) {
    for (one, other) in first.iter_mut().zip(second) {
        // Rounding must not take a flow past a bound that both parents keep.
        let (low, high) = if *one < *other { (*one, *other) } else { (*other, *one) };
        let shift = q1 * (*one - *other);
        (*one, *other) = ((*other + shift).max(low).min(high), (*one - shift).max(low).min(high));
    }
}
