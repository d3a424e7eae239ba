//! The population: its first members, their children, and who survives.

use ep_core::{Halt, Run};
use rand::RngExt;

use super::assembly::Pool;
use super::clusters::parts;
use super::search::Search;
use super::walk::{Annealed, Annealing, Harvest, MOST_SITES};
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
    let (costs, network) = (search.costs, search.costs.network);
    let total = search.moves_left(run);
    let moves = total / knob("gens", 100.0);
    let (hot, cold) = (knob("hot", 0.3) * search.scale, knob("cold", 0.08) * search.scale);
    let (warm, breadth, cb) =
        (knob("warm", 0.2) * search.scale, knob("breadth", 8.0), knob("cb", 3.0));
    let mut shares = vec![0.0; search.sites()];
    for &(lane, flow) in &search.best.plan {
        let route = network.routes[lane as usize];
        shares[route.from as usize] += costs.of(lane, flow) / 2.0;
        shares[route.to as usize] += costs.of(lane, flow) / 2.0;
    }
    let mut pool = Pool::new(shares, knob("soft", 0.1) * search.scale);
    let (largest, most) = (knob("largest", 24.0) as usize, knob("most", 5000.0) as usize);
    run.next_generation()?;
    let harvest = Some(Harvest { shares: &pool.shares, margin: f64::INFINITY, largest });
    let founders =
        search.in_parallel(
            vec![(); size],
            (total * knob("found", 0.1)) as u64 + 1,
            run,
            |search, (), moves, rng, clock| {
                let shipments =
                    network.with_lanes(&search.best.plan, search.candidates.draw(breadth, rng));
                Annealing { shipments, moves, temperatures: (hot, cold), forgotten: 0.5, harvest }
                    .run(search.costs, rng, clock)
            },
        );
    let mut members = Vec::new();
    admit(&mut members, founders, &mut pool, search, run)?;
    let spread = (1..size)
        .map(|index| distance(&members[index - 1].plan, &members[index].plan))
        .sum::<usize>() as f64
        / (size - 1) as f64;
    let mut shown = 0.0;
    let (asm, rest, keep, part) =
        (knob("asm", 0.7), knob("rest", 45.0), knob("keep", 0.0), knob("part", 0.6));
    let (rhot, rb, after) =
        (knob("rhot", 0.4) * search.scale, knob("rb", 6.0), knob("after", 0.18) * search.scale);
    loop {
        run.next_generation()?;
        let before = pool.clusters.all.len();
        members
            .iter()
            .flat_map(|member| parts(costs, &member.plan))
            .for_each(|part| pool.clusters.add(part));
        pool.refit(most, knob("sw", 20.0) as usize);
        let harvest = Some(Harvest {
            shares: &pool.shares,
            margin: if before > most { pool.margin() } else { f64::INFINITY },
            largest,
        });
        let pair = |index| {
            (index, &members[index], &members[(index + search.rng.random_range(1..size)) % size])
        };
        let pairs: Vec<(usize, &Member, &Member)> = (0..size).map(pair).collect();
        let moves = moves.min(search.moves_left(run)).max(100.0) as u64;
        let first = search.rng.random_range(0..size);
        let is_asm = |index: usize| (((index + first) % size) as f64) < asm * size as f64;
        let children = search.in_parallel(
            pairs,
            moves,
            run,
            |search, (index, mother, father), moves, rng, clock| {
                if is_asm(index) {
                    let own = parts(costs, &mother.plan);
                    let keep = keep * rng.random::<f64>();
                    let kept = own
                        .iter()
                        .filter(|part| part.sites.len() < largest && rng.random::<f64>() < keep)
                        .collect();
                    let rest = (rest * rng.random_range(0.6..1.4)) as usize;
                    let chosen = pool.assemble(kept, rest, rng);
                    let mut open = vec![true; network.sites()];
                    chosen
                        .iter()
                        .flat_map(|cluster| &cluster.sites)
                        .for_each(|&site| open[site as usize] = false);
                    let lanes = search.candidates.draw_among(|site| open[site as usize], rb, rng);
                    if let Some(plan) = network.plan_among(&open, &mother.plan, &lanes) {
                        let shipments = network.with_lanes(&plan, lanes);
                        let mut inner = Annealing {
                            shipments,
                            moves: (moves as f64 * part) as u64,
                            temperatures: (rhot, cold),
                            forgotten: 0.0,
                            harvest,
                        }
                        .run(costs, rng, clock);
                        inner.plan.extend(chosen.iter().flat_map(|cluster| &cluster.plan));
                        inner.plan.sort_unstable();
                        let shipments =
                            network.with_lanes(&inner.plan, search.candidates.draw(breadth, rng));
                        let mut outer = Annealing {
                            shipments,
                            moves: moves - inner.moves,
                            temperatures: (after, cold),
                            forgotten: 0.0,
                            harvest,
                        }
                        .run(costs, rng, clock);
                        outer.moves += inner.moves;
                        inner
                            .clusters
                            .all
                            .into_iter()
                            .for_each(|cluster| outer.clusters.add(cluster));
                        return outer;
                    }
                }
                let mut lanes = search.candidates.draw(cb, rng);
                lanes.extend(father.plan.iter().map(|&(lane, _)| lane));
                let shipments = network.with_lanes(&mother.plan, lanes);
                Annealing { shipments, moves, temperatures: (warm, cold), forgotten: 0.3, harvest }
                    .run(search.costs, rng, clock)
            },
        );
        let mean = |which| {
            let v: Vec<f64> = children
                .iter()
                .enumerate()
                .filter(|c| is_asm(c.0) == which)
                .map(|c| costs.total(&c.1.plan))
                .collect();
            v.iter().sum::<f64>() / v.len() as f64
        };
        let (ma, mu) = (mean(true), mean(false));
        admit(&mut members, children, &mut pool, search, run)?;
        members = survivors(members, size, knob("div", 0.4) * spread * (1.0 - run.progress()));
        if knob("v", 0.0) > 0.0 && run.progress() > shown {
            shown += 0.1;
            let mut sizes: Vec<usize> =
                parts(costs, &members[0].plan).iter().map(|p| p.sites.len()).collect();
            sizes.sort_unstable_by(|a, b| b.cmp(a));
            eprintln!(
                "{:.2} best {:.0} ({} {:?}) median {:.0} asm {ma:.0} union {mu:.0} pool {before} lp {:.0} apart {} of {spread:.0}",
                run.progress(),
                members[0].cost,
                sizes.len(),
                &sizes[..sizes.len().min(5)],
                members[size / 2].cost,
                pool.shares.iter().sum::<f64>(),
                distance(&members[0].plan, &members[size / 2].plan)
            );
        }
    }
}

fn admit(
    members: &mut Vec<Member>,
    children: Vec<Annealed>,
    pool: &mut Pool,
    search: &mut Search<'_>,
    run: &mut Run<'_>,
) -> Result<(), Halt> {
    let first = members.len();
    for child in children {
        child.clusters.all.into_iter().for_each(|cluster| pool.clusters.add(cluster));
        members.push(Member { cost: search.costs.total(&child.plan), plan: child.plan });
    }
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
