//! Mutations that carry a local optimum into a neighbouring valley.

use ep_core::internal::Stream;
use ep_core::internal::numeric::{add_scaled, fill_normal};
use ep_core::internal::presolve::Region;
use rand::RngExt;

/// Those of single variables work on positions within the ranges, so that units do not matter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mutation {
    /// Two variables trade positions.
    Swap,
    /// One variable takes another's position.
    Copy,
    /// One variable goes to the further end of its range.
    Flip,
    /// One variable goes anywhere in its range.
    Reset,
    /// One variable moves by up to a fifth of its range.
    Nudge,
    /// Every variable takes a normal step.
    Shake,
    /// A step between two local optima is taken again, either way: landscapes often repeat.
    Stride,
}

impl Mutation {
    pub(super) fn random(rng: &mut Stream) -> Self {
        use Mutation::{Copy, Flip, Nudge, Reset, Shake, Stride, Swap};
        let kinds = [Swap, Swap, Copy, Copy, Flip, Reset, Nudge, Shake, Stride, Stride];
        kinds[rng.random_range(0..kinds.len())]
    }

    pub(super) fn apply(
        self,
        x: &mut [f64],
        strides: &[Vec<f64>],
        region: &Region,
        rng: &mut Stream,
    ) {
        let [i, j] = [(); 2].map(|()| rng.random_range(0..x.len()));
        let [own, other] = [i, j].map(|k| {
            let (low, high) = region.working_range(k);
            if high > low { (x[k] - low) / (high - low) } else { 0.0 }
        });
        let mut place = |k: usize, position: f64| {
            let (low, high) = region.working_range(k);
            x[k] = low + position * (high - low);
        };
        match self {
            Self::Swap => {
                place(i, other);
                place(j, own);
            }
            Self::Copy => place(i, other),
            Self::Flip => place(i, if own < 0.5 { 1.0 } else { 0.0 }),
            Self::Reset => place(i, rng.random()),
            Self::Nudge => place(i, own + rng.random_range(-0.2..0.2)),
            Self::Stride if !strides.is_empty() => {
                let stride = &strides[rng.random_range(0..strides.len())];
                add_scaled(x, if rng.random() { 1.0 } else { -1.0 }, stride);
            }
            Self::Shake | Self::Stride => shake(x, region, rng),
        }
    }
}

fn shake(x: &mut [f64], region: &Region, rng: &mut Stream) {
    let sigma = 0.5 * 0.1_f64.powf(rng.random()) / (x.len() as f64).sqrt();
    let mut normals = vec![0.0; x.len()];
    fill_normal(&mut normals, rng);
    for (k, (x, normal)) in x.iter_mut().zip(normals).enumerate() {
        let (low, high) = region.working_range(k);
        *x += sigma * (high - low) * normal;
    }
}
