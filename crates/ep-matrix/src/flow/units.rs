//! Flows as whole numbers of one small unit, so that sums are exact and ties are seen.

/// The total demand is at most `10^DECIMAL_DIGITS` units where the data are short decimals. A
/// float then holds every flow exactly, and converts back to the decimal that the user would write.
const DECIMAL_DIGITS: f64 = 14.0;
/// The same for other data: finer than a float, with room left for sums.
const FINEST_DIGITS: f64 = 17.0;
/// The relative error of a decimal that was read as a float and scaled.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Dust is at most this share of the smallest amount, so that dropping it stays far inside the
/// checker's tolerance.
const DUST_SHARE: f64 = 1e-9;
/// Ten to this power is still a float, with room for products.
const LARGEST_EXPONENT: f64 = 300.0;

/// The greatest common divisor of two flows.
pub(crate) fn divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { divisor(b, a % b) }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    per_amount: f64,
    /// Up to this many units are only the data's rounding error. Zero for short decimals.
    pub(crate) dust: i64,
    are_decimal: bool,
}

impl Units {
    /// Units for `amounts`, none of which exceeds `total`.
    pub(crate) fn new(total: f64, sites: usize, amounts: impl Iterator<Item = f64>) -> Self {
        let magnitude = if total > 0.0 { total.log10().ceil() } else { 0.0 };
        let scale = |digits: f64| 10f64.powi((digits - magnitude).min(LARGEST_EXPONENT) as i32);
        let decimal = scale(DECIMAL_DIGITS);
        let is_whole = |units: f64| (units - units.round()).abs() <= ROUNDING * units;
        // One digit to spare, or a rounded third would now and then pass for a short decimal.
        let (mut are_decimals, mut smallest) = (decimal >= 10.0, total);
        for amount in amounts.filter(|&amount| amount > 0.0) {
            are_decimals &= is_whole(amount * decimal / 10.0);
            smallest = smallest.min(amount);
        }
        if are_decimals {
            return Self { per_amount: decimal, dust: 0, are_decimal: true };
        }
        let per_amount = scale(FINEST_DIGITS);
        let rounding = ROUNDING * total * per_amount + sites as f64;
        let dust = rounding.min(DUST_SHARE * smallest * per_amount) as i64;
        Self { per_amount, dust, are_decimal: false }
    }

    /// Whether every amount is a whole number of units, with no rounding.
    pub(crate) fn are_decimal(self) -> bool {
        self.are_decimal
    }

    pub(crate) fn of(self, amount: f64) -> i64 {
        (amount * self.per_amount).round() as i64
    }

    #[inline]
    pub(crate) fn amount(self, units: i64) -> f64 {
        units as f64 / self.per_amount
    }

    /// The amount in one unit.
    pub(crate) fn size(self) -> f64 {
        1.0 / self.per_amount
    }
}
