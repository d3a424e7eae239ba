//! A problem with lanes, said back to its owner.

use ep_core::internal::text::{abridged, counted};
use ep_core::{Lane, Network, Problem, Sense, Site};

use crate::numbers::grouped;

/// Labels and their texts: the sites, what is minimised, and the rules. None for a problem stated
/// by variables.
pub fn statement(problem: &Problem) -> Vec<[String; 2]> {
    let (lanes, (mut parts, supply, demand)) = match (problem.network(), problem.transport()) {
        (Some(network), _) => (network.lanes(), sites_of(network)),
        (_, Some(transport)) => {
            let (supply, demand) = (transport.supply(), transport.demand());
            let sites = vec![counted(supply.len(), "source"), counted(demand.len(), "destination")];
            (transport.lanes(), (sites, supply.iter().sum(), demand.iter().sum()))
        }
        _ => return Vec::new(),
    };
    let open = || lanes.iter().filter(|lane| lane.capacity() > 0.0);
    parts.push(counted(open().count(), "lane"));
    let [supply, demand] = [supply, demand].map(|total| grouped(total, 12));
    let size = format!("{}; supply {supply}, demand {demand}", parts.join(", "));

    let formula =
        problem.cost_formula().map_or("a function of x".to_owned(), |it| abridged(it, 200));
    let (goal, joint) = match problem.sense() {
        Sense::Minimize => (format!("cost: {formula} on a lane that carries x"), "plus"),
        Sense::Maximize => (format!("profit: {formula} on a lane that carries x"), "less"),
    };
    let sites = problem.network().map_or(&[][..], Network::sites);
    let any = |has: fn(&Site) -> bool| sites.iter().any(has);
    let further = [
        (open().any(|lane| lane.fixed() != 0.0), "lane charges"),
        (
            any(|site| site.fixed.is_some_and(|charge| charge > 0.0) || site.rate != 0.0),
            "site costs",
        ),
        (any(|site| site.shortage.is_some()), "shortage"),
    ];
    let further: Vec<&str> = further.iter().filter(|it| it.0).map(|it| it.1).collect();
    let goal =
        if further.is_empty() { goal } else { format!("{goal}, {joint} {}", further.join(", ")) };
    let verb = if problem.sense() == Sense::Minimize { "minimises" } else { "maximises" };

    let rules = rules(problem.network(), lanes).join(", ");
    let facts = [("problem", size), (verb, goal), ("rules", rules)];
    facts
        .into_iter()
        .filter(|it| !it.1.is_empty())
        .map(|(label, text)| [label.to_owned(), text])
        .collect()
}

/// How many there are of each kind, the total supply and the total demand.
fn sites_of(network: &Network) -> (Vec<String>, f64, f64) {
    let (mut kinds, mut totals) = ([0; 4], (0.0, 0.0));
    for site in 0..network.sites().len() {
        let (supply, demand) = network.supply_and_demand(site);
        totals = (totals.0 + supply, totals.1 + demand);
        kinds[match (supply > 0.0, demand > 0.0) {
            (true, false) => 0,
            (false, false) => 1,
            (false, true) => 2,
            (true, true) => 3,
        }] += 1;
    }
    let parts = [
        (kinds[0], "source", ""),
        (kinds[1], "depot", ""),
        (kinds[2], "customer", ""),
        (kinds[3], "site", " with supply and demand"),
        (network.products().len(), "product", ""),
    ];
    let parts = parts.iter().filter(|part| part.0 > 0);
    (parts.map(|&(many, noun, rest)| counted(many, noun) + rest).collect(), totals.0, totals.1)
}

fn rules(network: Option<&Network>, lanes: &[Lane]) -> Vec<String> {
    let sites = network.map_or(&[][..], Network::sites);
    let with = |has: fn(&Site) -> bool| sites.iter().filter(|site| has(site)).count();
    let is_limited = |lane: &&Lane| lane.capacity() > 0.0 && lane.capacity().is_finite();
    let lots =
        network.map_or(0, |it| (0..lanes.len()).filter(|&lane| it.minimum(lane) > 0.0).count());
    let has_capacity = |&(index, site): &(usize, &Site)| {
        site.capacity.is_finite() && !network.is_some_and(|it| it.is_capacity_its_supply(index))
    };
    let tallies = [
        ("a capacity on ", lanes.iter().filter(is_limited).count(), "lane"),
        ("a minimum on ", lots, "lane"),
        ("a capacity at ", sites.iter().enumerate().filter(has_capacity).count(), "site"),
        ("a minimum at ", with(|site| site.minimum > 0.0), "site"),
        ("one supplier for each of ", with(|site| site.single), "site"),
        ("", network.map_or(0, |it| it.side_rows().len()), "further constraint"),
    ];
    let tallies = tallies.into_iter().filter(|tally| tally.1 > 0);
    let most_open = network.and_then(Network::max_open);
    let may_lack = network.is_some_and(Network::allows_shortage);
    (tallies.map(|(rule, many, noun)| format!("{rule}{}", counted(many, noun))))
        .chain(most_open.map(|most| format!("at most {} opened", counted(most, "site"))))
        .chain(may_lack.then(|| "as much demand met as can be".to_owned()))
        .collect()
}
