//! The search under noise: CMA-ES alone, with a population that grows.
//!
//! Differences and the best of many draws both measure the noise, and not the objective. The mean of
//! a large population averages it out.

use rand::Rng;

use super::lagrangian::Lagrangian;
use super::{Space, affordable_population};
use crate::Halt;
use crate::numeric::{Cma, Objective, along, difference};

/// The first deviation, as a share of each range.
const INITIAL_STEP: f64 = 0.25;
/// The first population is this many times the usual one.
const FIRST_WIDENING: usize = 2;
/// Progress is judged over this many generations, and one more for each coordinate.
const WINDOW: usize = 8;
/// A doubled population must leave the budget for this many windows.
const WINDOWS_LEFT: usize = 2;
/// Where noise makes up more than this share of the differences between samples, their order says
/// little, and the step size grows by the factor.
const MOST_NOISE: f64 = 0.65;
const STEP_GROWTH: f64 = 2.0;
/// The average of the means reaches back over about one part in so many of the draws.
const RECENCY: f64 = 3.0;

/// Searches until a budget ends. It recommends each generation's mean to the run, and the average
/// of the latest means, in which their wandering cancels (Polyak averaging).
pub fn search_under_noise(space: &mut Space<'_, '_>, rng: &mut impl Rng) -> Result<(), Halt> {
    let mut mean = space.start().unwrap_or_else(|| space.region().centre().to_vec());
    let mut population = FIRST_WIDENING * Cma::default_population(mean.len());
    loop {
        let first = population.next_multiple_of(space.batch());
        let mut cma = Cma::new(space.polytope(), mean, INITIAL_STEP, first);
        average_out(&mut cma, space, rng)?;
        space.widen();
        // A run collapses only where the noise fades, and the next may find a lower valley.
        (mean, population) = (space.random_point(rng), cma.population());
    }
}

/// Doubles the population whenever a window's costs are no lower than those of the one before. Each
/// window's last generation is evaluated twice, to see whether noise drowns its differences.
fn average_out(cma: &mut Cma, space: &mut Space<'_, '_>, rng: &mut impl Rng) -> Result<(), Halt> {
    let (n, m, variables) = (space.dimension(), space.limits().len(), space.region().variables());
    let mut lagrangian = Lagrangian::new(space.limits());
    let mut before = f64::INFINITY;
    let (mut average, mut draws) = (cma.mean().to_vec(), 0);
    while !cma.has_collapsed() {
        let (population, window, mut total) = (cma.population(), WINDOW + n, 0.0);
        let (mut costs, mut values) = (vec![0.0; population], vec![0.0; population * m]);
        let mut is_drowned = false;
        for generation in 1..=window {
            space.next_generation()?;
            let points = cma.ask(rng, || space.poll())?;
            space.evaluate(points, &mut costs, &mut values)?;
            if generation == window {
                let mut again = vec![0.0; population];
                space.evaluate(points, &mut again, &mut values)?;
                is_drowned = noise_share(&costs, &again) > MOST_NOISE;
            }
            lagrangian.apply(&mut costs, &values);
            cma.tell(&costs);
            total += *costs.select_nth_unstable_by(population / 2, f64::total_cmp).1;
            let mut mean = cma.mean().to_vec();
            space.move_inside(&mut mean)?;
            space.run.recommend(&space.expanded(&mean));
            draws += population;
            let share = (RECENCY * population as f64 / draws as f64).min(1.0);
            average = along(&average, share, &difference(&mean, &average));
            space.move_inside(&mut average)?;
            space.run.recommend(&space.expanded(&average));
            if cma.has_collapsed() {
                return Ok(());
            }
        }
        let doubled = affordable_population(2 * population, 3 * n + m + variables);
        let is_affordable =
            (doubled * window * WINDOWS_LEFT) as u64 <= space.run.evaluations_left();
        if total >= before && is_affordable {
            cma.set_population(doubled);
        }
        before = total;
        if is_drowned && cma.spread() < INITIAL_STEP {
            cma.widen(STEP_GROWTH);
        }
    }
    Ok(())
}

/// How much two draws at one point differ, against draws at different points.
fn noise_share(first: &[f64], second: &[f64]) -> f64 {
    let distance = |shift: usize| -> f64 {
        let pairs = first.iter().zip(second.iter().cycle().skip(shift));
        pairs.map(|(a, b)| (a - b).abs()).filter(|it| it.is_finite()).sum()
    };
    2.0 * distance(0) / (distance(1) + distance(2))
}
