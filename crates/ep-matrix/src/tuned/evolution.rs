//! The population: its first members, their children, and who survives.

use ep_core::{Halt, Run};
use rand::RngExt;

use super::search::Search;
use super::walk::{Annealed, Annealing, MOST_SITES};
use super::{Settings, knob};
use crate::network::Shipment;

struct Member {
    plan: Vec<Shipment>,
    cost: f64,
}

/// The population that the budget can carry.
pub(super) fn size(settings: &Settings, search: &Search<'_>, run: &Run<'_>) -> usize {
    let sites = search.sites() as f64;
    let effort = search.moves_left(run) / sites;
    match settings.population {
        _ if search.sites() > MOST_SITES => 1,
        Some(size) => size,
        None if effort < 100.0 * sites => 1,
        None => (knob("pop", 16.0) as usize).next_multiple_of(2),
    }
}

pub(super) fn evolve(size: usize, search: &mut Search<'_>, run: &mut Run<'_>) -> Result<(), Halt> {
    let network = search.costs.network;
    let moves = search.moves_left(run) / knob("gens", 60.0);
    let (hot, cold) = (knob("hot", 0.4) * search.scale, knob("cold", 0.04) * search.scale);
    let (warm, breadth, cb) =
        (knob("warm", 0.2) * search.scale, knob("breadth", 5.0), knob("cb", 2.0));
    run.next_generation()?;
    let founders = search.in_parallel(
        vec![(); size],
        (moves * knob("found", 3.0)) as u64 + 1,
        run,
        |search, (), moves, rng, clock| {
            let shipments =
                network.with_lanes(&search.best.plan, search.candidates.draw(breadth, rng));
            Annealing { shipments, moves, temperatures: (hot, cold), forgotten: 0.5 }.run(
                search.costs,
                rng,
                clock,
            )
        },
    );
    let mut members = Vec::new();
    admit(&mut members, founders, search, run)?;
    let spread = (1..size)
        .map(|index| distance(&members[index - 1].plan, &members[index].plan))
        .sum::<usize>() as f64
        / (size - 1) as f64;
    let mut shown = 0.0;
    loop {
        run.next_generation()?;
        let pair =
            |index| (&members[index], &members[(index + search.rng.random_range(1..size)) % size]);
        let pairs: Vec<(&Member, &Member)> = (0..size).map(pair).collect();
        let moves = moves.min(search.moves_left(run)).max(100.0) as u64;
        let children =
            search.in_parallel(pairs, moves, run, |search, (mother, father), moves, rng, clock| {
                let mut lanes = search.candidates.draw(cb, rng);
                lanes.extend(father.plan.iter().map(|&(lane, _)| lane));
                let shipments = network.with_lanes(&mother.plan, lanes);
                Annealing { shipments, moves, temperatures: (warm, cold), forgotten: 0.3 }.run(
                    search.costs,
                    rng,
                    clock,
                )
            });
        let mean = children.iter().map(|c| search.costs.total(&c.plan)).sum::<f64>() / size as f64;
        let far =
            children.iter().zip(&members).map(|(c, m)| distance(&c.plan, &m.plan)).sum::<usize>()
                / size;
        admit(&mut members, children, search, run)?;
        members = survivors(members, size, knob("div", 0.5) * spread * (1.0 - run.progress()));
        if knob("v", 0.0) > 0.0 && run.progress() > shown {
            shown += 0.1;
            eprintln!(
                "{:.2} best {:.0} ({} lanes) median {:.0} child {mean:.0} moved {far} apart {} of {spread:.0}",
                run.progress(),
                members[0].cost,
                members[0].plan.len(),
                members[size / 2].cost,
                distance(&members[0].plan, &members[size / 2].plan)
            );
        }
    }
}

fn admit(
    members: &mut Vec<Member>,
    children: Vec<Annealed>,
    search: &mut Search<'_>,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let first = members.len();
    members.extend(
        children
            .into_iter()
            .map(|child| Member { cost: search.costs.total(&child.plan), plan: child.plan }),
    );
    if let Some(best) = members[first..].iter_mut().min_by(|a, b| a.cost.total_cmp(&b.cost)) {
        search.polish(&mut best.plan, run)?;
        best.cost = search.costs.total(&best.plan);
    }
    Ok(())
}

/// The cheapest that are at least `spacing` from each other, and then the most remote.
fn survivors(members: Vec<Member>, size: usize, spacing: f64) -> Vec<Member> {
    let mut waiting: Vec<(Member, usize)> =
        members.into_iter().map(|member| (member, usize::MAX)).collect();
    waiting.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let mut chosen: Vec<Member> = Vec::with_capacity(size);
    while chosen.len() < size {
        let spaced = waiting.iter().position(|&(_, nearest)| nearest as f64 > spacing);
        let remote = || (0..waiting.len()).rev().max_by_key(|&index| waiting[index].1);
        let Some(index) = spaced.or_else(remote) else { break };
        let (member, _) = waiting.remove(index);
        for (other, nearest) in &mut waiting {
            *nearest = distance(&member.plan, &other.plan).min(*nearest);
        }
        chosen.push(member);
    }
    chosen
}

/// How many lanes one plan uses and the other does not.
fn distance(one: &[Shipment], other: &[Shipment]) -> usize {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while let (Some(a), Some(b)) = (one.get(i), other.get(j)) {
        shared += usize::from(a.0 == b.0);
        i += usize::from(a.0 <= b.0);
        j += usize::from(b.0 <= a.0);
    }
    one.len() + other.len() - 2 * shared
}
