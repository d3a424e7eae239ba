//! One unknown of a barrier problem, with the multipliers of its bounds.

/// An unknown with one bound is drawn towards it by this share of the barrier's weight, or the
/// barrier alone would push it to infinity. It rests some thirty units away, well short of a drift.
const DAMPING: f64 = 0.03;
/// A bound's multiplier stays within this factor of its value on the central path.
const OFF_CENTRE: f64 = 1e10;

/// A variable, a constraint's slack, or the amount by which a constraint is missed on one side.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub(super) value: f64,
    /// The lower and the upper bound. They are equal if it is held.
    bounds: [f64; 2],
    /// Zero where there is no bound.
    multipliers: [f64; 2],
}

impl Unknown {
    pub(super) fn held(value: f64) -> Self {
        Self { value, bounds: [value; 2], multipliers: [0.0; 2] }
    }

    /// Starts at least `margin` inside its bounds, or that share of a narrower range, and on the
    /// central path of the barrier weight `mu`.
    pub(super) fn new(value: f64, lower: f64, upper: f64, margin: f64, mu: f64) -> Self {
        let margin = margin * (upper - lower).min(1.0);
        let value = value.max(lower + margin).min(upper - margin);
        let mut this = Self { value, bounds: [lower, upper], multipliers: [0.0; 2] };
        this.value = this.after(0.0);
        if !(lower < this.value && this.value < upper) {
            return Self::held(lower);
        }
        this.multipliers = this.gaps(this.value).map(|gap| mu / gap);
        this
    }

    pub(super) fn is_held(&self) -> bool {
        self.bounds[0] == self.bounds[1]
    }

    /// The distances of `value` from the bounds; infinite where there is none.
    fn gaps(&self, value: f64) -> [f64; 2] {
        [value - self.bounds[0], self.bounds[1] - value]
    }

    /// The value after a step, which rounding never puts on a bound.
    pub(super) fn after(&self, step: f64) -> f64 {
        let rounding = 2.0 * f64::EPSILON * self.value.abs();
        match self.is_held() {
            true => self.value,
            false => {
                (self.value + step).max(self.bounds[0] + rounding).min(self.bounds[1] - rounding)
            }
        }
    }

    /// Its term of the barrier at `value`, for a unit weight.
    pub(super) fn barrier(&self, value: f64) -> f64 {
        match self.gaps(value) {
            _ if self.is_held() => 0.0,
            [f64::INFINITY, f64::INFINITY] => 0.0,
            [gap, f64::INFINITY] | [f64::INFINITY, gap] => DAMPING * gap - gap.ln(),
            [below, above] => -(below * above).ln(),
        }
    }

    /// The derivative of that term.
    pub(super) fn barrier_slope(&self) -> f64 {
        let [below, above] = self.gaps(self.value);
        let pull = f64::from(below.is_finite()) - f64::from(above.is_finite());
        above.recip() - below.recip() + DAMPING * pull
    }

    /// The primal-dual second derivative of the barrier.
    pub(super) fn stiffness(&self) -> f64 {
        let [below, above] = self.gaps(self.value);
        self.multipliers[0] / below + self.multipliers[1] / above
    }

    /// The force with which the bounds push it up.
    pub(super) fn force(&self) -> f64 {
        self.multipliers[0] - self.multipliers[1]
    }

    /// Lets the lower bound bear so much more force.
    pub(super) fn press_down(&mut self, force: f64) {
        self.multipliers[0] += force;
    }

    /// How far the product of a gap and its multiplier is from `mu`.
    pub(super) fn complementarity(&self, mu: f64) -> f64 {
        let sides = self.gaps(self.value).into_iter().zip(self.multipliers);
        sides
            .filter(|side| side.0.is_finite())
            .map(|(gap, z)| (gap * z - mu).abs())
            .fold(0.0, f64::max)
    }

    /// The Newton steps of the multipliers that go with `step`.
    fn multiplier_steps(&self, step: f64, mu: f64) -> [f64; 2] {
        let ([below, above], [low, high]) = (self.gaps(self.value), self.multipliers);
        [(mu - low * step) / below - low, (mu + high * step) / above - high]
    }

    /// The multiples of `step` at which the value reaches a bound, and a multiplier reaches zero.
    pub(super) fn room(&self, step: f64, mu: f64) -> (f64, f64) {
        let until =
            |gap: f64, change: f64| if change < 0.0 { gap / -change } else { f64::INFINITY };
        let ([below, above], changes) = (self.gaps(self.value), self.multiplier_steps(step, mu));
        let dual =
            until(self.multipliers[0], changes[0]).min(until(self.multipliers[1], changes[1]));
        (until(below, step).min(until(above, -step)), dual)
    }

    /// Takes these shares of `step` and of its multipliers' steps.
    pub(super) fn advance(&mut self, step: f64, (primal, dual): (f64, f64), mu: f64) {
        let changes = self.multiplier_steps(step, mu);
        self.value = self.after(primal * step);
        for (side, gap) in self.gaps(self.value).into_iter().enumerate() {
            let moved = self.multipliers[side] + dual * changes[side];
            self.multipliers[side] = moved.max(mu / gap / OFF_CENTRE).min(mu / gap * OFF_CENTRE);
        }
    }
}
