//! A term that seems convex, and the tangents that lie under it.

use ep_core::internal::formula::{Formula, Tape};

use super::Affine;

/// A tangent may pass a term, or fall short of it, by this share of their sizes.
const ROUNDING: f64 = 1e-8;
/// Fewer samples than this at which a term is defined say nothing of its shape.
const FEWEST_SAMPLES: usize = 4;
/// The samples whose tangents a term starts with.
const FIRST_TANGENTS: usize = 3;
/// A term keeps this many tangents, and as many again for each variable up to the limit.
const TANGENTS_EACH: usize = 6;
const MOST_TANGENTS: usize = 80;
/// Where a term has no tangent, as at the edge of its domain, one is taken this far inside.
const INWARD: [f64; 3] = [0.0, 1e-3, 0.1];
/// A binary below this counts as off.
const LEAST_ON: f64 = 1e-4;

pub(super) struct Convex {
    formula: Formula,
    /// 1, or -1 where it is the formula's negative that is convex.
    sign: f64,
    /// The one that was last of use comes last.
    tangents: Vec<Affine>,
    /// A value for each of its variables at which it is smooth.
    inside: Vec<(usize, f64)>,
    /// A binary without which all its variables are zero, and the term's value then.
    switch: Option<(usize, f64)>,
}

impl Convex {
    /// The term, if its tangent at each sample lies under it at all the others. With a `switch`, a
    /// tangent need hold only where that is on, which makes it a perspective cut.
    pub(super) fn new(
        formula: Formula,
        sign: f64,
        switch: Option<usize>,
        samples: &[Vec<f64>],
    ) -> Option<Self> {
        let mut tape = Tape::default();
        let touch = |x| Some((x, Affine::tangent(&formula, sign, x, &mut tape)?));
        let touching: Vec<(&[f64], Affine)> =
            samples.iter().map(Vec::as_slice).filter_map(touch).collect();
        let lies_under = |(x, own): &(&[f64], Affine)| {
            let value = own.at(x);
            touching.iter().all(|(_, other)| !exceeds(other.at(x), value, other))
        };
        if touching.len() < FEWEST_SAMPLES || !touching.iter().all(lies_under) {
            return None;
        }
        let inside =
            formula.variables().map(|variable| (variable, touching[0].0[variable])).collect();
        let off = sign * formula.evaluate(|_| 0.0);
        let switch = switch.filter(|_| off.is_finite()).map(|binary| (binary, off));
        let first = touching.into_iter().take(FIRST_TANGENTS);
        let tangents = first.map(|it| in_perspective(it.1, switch)).collect();
        Some(Self { formula, sign, tangents, inside, switch })
    }

    /// Its tangents, without any that `x` shows to be false.
    pub(super) fn tangents_under(&self, x: &[f64]) -> impl Iterator<Item = &Affine> {
        let value = self.sign * self.formula.evaluate(|variable| x[variable]);
        self.tangents.iter().filter(move |tangent| !exceeds(tangent.at(x), value, tangent))
    }

    /// The tangent that is highest at `x`.
    pub(super) fn tangent(&self, x: &[f64], tape: &mut Tape) -> Option<Affine> {
        let on = self.switch.map(|it| x[it.0]).filter(|&on| on > LEAST_ON).unwrap_or(1.0);
        let tangent = INWARD.into_iter().find_map(|share| {
            if share == 0.0 && on == 1.0 {
                return Affine::tangent(&self.formula, self.sign, x, tape);
            }
            let mut moved = x.to_vec();
            for &(variable, inside) in &self.inside {
                moved[variable] = (1.0 - share) * x[variable] / on + share * inside;
            }
            Affine::tangent(&self.formula, self.sign, &moved, tape)
        })?;
        Some(in_perspective(tangent, self.switch))
    }

    /// Keeps a tangent for later master problems, unless one is as high at `x`.
    pub(super) fn keep(&mut self, new: Affine, x: &[f64]) {
        let heights = self.tangents.iter().map(|tangent| tangent.at(x)).enumerate();
        let (highest, height) = heights.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::MIN));
        self.tangents[highest..].rotate_left(1);
        if exceeds(new.at(x), height, &new) {
            if self.tangents.len() >= MOST_TANGENTS.min(TANGENTS_EACH * (1 + self.inside.len())) {
                self.tangents.remove(0);
            }
            self.tangents.push(new);
        }
    }
}

/// Raises a tangent to the term's own value where the switch is off.
fn in_perspective(mut tangent: Affine, switch: Option<(usize, f64)>) -> Affine {
    if let Some((binary, off)) = switch {
        tangent.terms.push((binary, std::mem::replace(&mut tangent.constant, off) - off));
    }
    tangent
}

/// Whether `a` is above `b` by more than the rounding in the value of this tangent.
fn exceeds(a: f64, b: f64, tangent: &Affine) -> bool {
    a - b > ROUNDING * (a.abs() + b.abs() + tangent.constant.abs())
}
