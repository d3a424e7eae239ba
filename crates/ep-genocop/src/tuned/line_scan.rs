//! A global search along one line at a time. Where the objective is nearly a sum over its
//! variables, this finds each one's best valley in a few dozen evaluations.

use ep_core::Halt;
use ep_core::internal::numeric::{Objective, Point, along};
use ep_core::internal::search::Space;
use rand::seq::IteratorRandom;
use rand::{Rng, RngExt};

use super::conjugate::{self, conjugate_directions};
use super::variation::room_along;
use crate::tableau::Tableau;

/// The share of the turns that follow conjugate directions. The others follow the columns, which
/// also lead off the bounds.
const CONJUGATE_SHARE: f64 = 0.8;
/// The most columns of one turn, and the points that are spread along each.
const MOST_COLUMNS: usize = 12;
const SAMPLES: usize = 14;
/// They cover the whole line, or a window down to this share of it.
const NARROWEST_WINDOW: f64 = 0.02;
/// The lowest few valleys among them are each narrowed down in this many rounds.
const VALLEYS: usize = 2;
const ROUNDS: usize = 4;
/// The golden section, for a step that a parabola does not give.
const GOLDEN: f64 = 0.382;

/// Moves the best point to the lowest valley that is found along each of some lines through it.
pub(super) fn scan_lines(
    space: &mut Space,
    tableau: &mut Tableau,
    rng: &mut impl Rng,
) -> Result<(), Halt> {
    tableau.restart_at(space.region(), &space.best().x);
    if space.dimension() <= conjugate::LARGEST && rng.random_bool(CONJUGATE_SHARE) {
        let directions = conjugate_directions(space, tableau)?;
        if !directions.is_empty() {
            return scan_directions(space, directions, rng);
        }
    }
    let mut cost = space.best().cost;
    for column in (0..tableau.columns()).sample(rng, MOST_COLUMNS) {
        let room = room_along(space.region(), tableau, column);
        let line = |step: f64, x: &mut [f64]| {
            x.copy_from_slice(tableau.point());
            tableau.add_edge(column, step, x);
        };
        if let Some((step, reached)) = scan(space, line, cost, room, rng)? {
            tableau.slide(column, step);
            cost = reached;
        }
    }
    Ok(())
}

fn scan_directions(
    space: &mut Space,
    directions: Vec<Vec<f64>>,
    rng: &mut impl Rng,
) -> Result<(), Halt> {
    let polytope = space.polytope();
    for direction in directions.into_iter().sample(rng, MOST_COLUMNS) {
        let Point { x: origin, cost, .. } = space.best().clone();
        let widths =
            polytope.scale().iter().zip(&direction).map(|(width, rate)| width / rate.abs());
        let width = widths.fold(f64::MAX, f64::min);
        let back: Vec<f64> = direction.iter().map(|rate| -rate).collect();
        let room = [&back, &direction].map(|it| space.region().reach(&origin, it).min(width));
        let line = |step: f64, x: &mut [f64]| x.copy_from_slice(&along(&origin, step, &direction));
        scan(space, line, cost, room, rng)?;
    }
    Ok(())
}

/// The lowest step that is found along a `line` and its cost, if that is below the `cost` at step
/// zero. `line` writes the point for a step.
fn scan(
    space: &mut Space,
    line: impl Fn(f64, &mut [f64]),
    cost: f64,
    [down, up]: [f64; 2],
    rng: &mut impl Rng,
) -> Result<Option<(f64, f64)>, Halt> {
    let window = (down + up) * NARROWEST_WINDOW.powf(rng.random());
    let (low, high) = (-down.min(window), up.min(window));
    let count = SAMPLES.next_multiple_of(space.batch());
    let place = |k: usize| low + (high - low) * (k as f64 + rng.random::<f64>()) / count as f64;
    let mut steps: Vec<f64> = (0..count).take_while(|_| low < high).map(place).collect();
    let mut seen = vec![(0.0, cost)];
    for _ in 0..=ROUNDS {
        let costs = space.costs(steps.len(), |index, x| line(steps[index], x))?;
        seen.extend(steps.into_iter().zip(costs));
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        steps = next_steps(&seen, VALLEYS.max(space.batch()));
    }
    Ok(seen.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|lowest| lowest.1 < cost))
}

/// A step into each of the lowest valleys of the `line`, other than the one that it started in.
fn next_steps(line: &[(f64, f64)], count: usize) -> Vec<f64> {
    let is_valley = |it: &&[(f64, f64)]| it[1].0 != 0.0 && it[1].1 < it[0].1.min(it[2].1);
    let mut valleys: Vec<_> = line.windows(3).filter(is_valley).collect();
    valleys.sort_by(|a, b| a[1].1.total_cmp(&b[1].1));
    let step = |valley: &[(f64, f64)]| {
        let (middle, cost) = valley[1];
        let [(left, left_rise), (right, right_rise)] =
            [valley[0], valley[2]].map(|it| (it.0 - middle, it.1 - cost));
        let vertex = 0.5 * (left * left * right_rise - right * right * left_rise)
            / (left * right_rise - right * left_rise);
        let wider = if -left > right { left } else { right };
        // A parabola through lopsided points creeps towards the minimum.
        let is_lopsided = GOLDEN * GOLDEN * wider.abs() > right.min(-left);
        middle + if vertex.is_finite() && !is_lopsided { vertex } else { GOLDEN * wider }
    };
    valleys.into_iter().take(count).map(step).collect()
}
