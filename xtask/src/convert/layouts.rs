//! The layouts of the public sets, each read into a problem file.

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::numbers::Numbers;

/// How a published problem departs from the file that it is made of.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Variant {
    pub(super) capacity: Option<f64>,
    pub(super) is_single_source: bool,
}

pub(super) fn fctp(numbers: &mut Numbers<'_>) -> Result<Value> {
    let (sources, destinations) = (numbers.size("sources")?, numbers.size("destinations")?);
    let supply = numbers.row(sources, "a supply")?;
    let demand = numbers.row(destinations, "a demand")?;
    let rates = numbers.rows(sources, destinations, "a rate")?;
    let fixed = numbers.rows(sources, destinations, "a fixed charge")?;
    Ok(json!({"supply": supply, "demand": demand, "parameters": {"c": rates}, "fixed": fixed}))
}

pub(super) fn or_library(numbers: &mut Numbers<'_>, variant: Variant) -> Result<Value> {
    let (sites, customers) = (numbers.size("sites")?, numbers.size("customers")?);
    let mut location = Location::default();
    for _ in 0..sites {
        // The largest files serve for several problems, and have this word for the number.
        if numbers.skip("capacity") {
            ensure!(variant.capacity.is_some(), "it leaves the capacity open; give --capacity");
            location.capacities.push(f64::INFINITY);
        } else {
            location.capacities.push(numbers.one("a capacity")?);
        }
        location.charges.push(numbers.one("a fixed charge")?);
    }
    for _ in 0..customers {
        location.demands.push(numbers.one("a demand")?);
        location.costs.push(numbers.row(sites, "a cost")?);
    }
    location.file(variant)
}

pub(super) fn or_datasets(numbers: &mut Numbers<'_>, variant: Variant) -> Result<Value> {
    let (sites, customers) = (numbers.size("sites")?, numbers.size("customers")?);
    let location = Location {
        capacities: numbers.row(sites, "a capacity")?,
        charges: numbers.row(sites, "a fixed charge")?,
        demands: numbers.row(customers, "a demand")?,
        costs: numbers.rows(customers, sites, "a cost")?,
    };
    location.file(variant)
}

pub(super) fn two_stage(numbers: &mut Numbers<'_>) -> Result<Value> {
    let sizes = [numbers.size("plants")?, numbers.size("depots")?, numbers.size("customers")?];
    let demands = numbers.row(sizes[2], "a demand")?;
    let (mut sites, mut lanes) = (Vec::new(), Vec::new());
    for (stage, (from, to, limit)) in
        [('P', 'W', "supply"), ('W', 'C', "capacity")].iter().enumerate()
    {
        for site in 0..sizes[stage] {
            let (most, fixed) = (numbers.one("a capacity")?, numbers.one("a fixed charge")?);
            sites.push(json!({"name": name(*from, site), *limit: most, "fixed": fixed}));
        }
        for site in 0..sizes[stage] {
            for next in 0..sizes[stage + 1] {
                lanes.push(lane(name(*from, site), name(*to, next), numbers.one("a rate")?));
            }
        }
    }
    sites.extend(customers(&demands));
    Ok(json!({"sites": sites, "lanes": lanes}))
}

pub(super) fn canad(numbers: &mut Numbers<'_>) -> Result<Value> {
    numbers.skip("MULTIGEN.DAT:");
    let (nodes, arcs) = (numbers.size("sites")?, numbers.size("lanes")?);
    let products: Vec<_> = (0..numbers.size("products")?).map(|it| name('k', it)).collect();
    let mut sites: Vec<_> = (0..nodes).map(|site| json!({"name": name('n', site)})).collect();
    let mut lanes = Vec::new();
    for _ in 0..arcs {
        let (from, to) = (numbers.site(nodes)?, numbers.site(nodes)?);
        let mut lane = lane(name('n', from), name('n', to), numbers.one("a rate")?);
        lane["capacity"] = numbers.one("a capacity")?.into();
        lane["fixed"] = numbers.one("a fixed charge")?.into();
        numbers.row(2, "one of the generator's two labels")?;
        lanes.push(lane);
    }
    for product in &products {
        let (from, to) = (numbers.site(nodes)?, numbers.site(nodes)?);
        let amount = numbers.one("a demand")?;
        sites[from]["supply"][product] = amount.into();
        sites[to]["demand"][product] = amount.into();
    }
    Ok(json!({"products": products, "sites": sites, "lanes": lanes}))
}

/// Sites to open, and their customers.
#[derive(Default)]
struct Location {
    capacities: Vec<f64>,
    charges: Vec<f64>,
    demands: Vec<f64>,
    /// For each customer, the cost of its whole demand from each site.
    costs: Vec<Vec<f64>>,
}

impl Location {
    fn file(self, variant: Variant) -> Result<Value> {
        ensure!(self.demands.iter().all(|&it| it > 0.0), "a demand is not above zero");
        let total: f64 = self.demands.iter().sum();
        let (mut sites, mut lanes) = (Vec::new(), Vec::new());
        for (site, (&own, fixed)) in self.capacities.iter().zip(self.charges).enumerate() {
            let capacity = variant.capacity.unwrap_or(own);
            let supply = if capacity == f64::INFINITY { total } else { capacity };
            sites.push(json!({"name": name('F', site), "supply": supply, "fixed": fixed}));
            for (customer, (costs, demand)) in self.costs.iter().zip(&self.demands).enumerate() {
                lanes.push(lane(name('F', site), name('C', customer), costs[site] / demand));
            }
        }
        for mut customer in customers(&self.demands) {
            customer["single"] = variant.is_single_source.into();
            sites.push(customer);
        }
        Ok(json!({"sites": sites, "lanes": lanes}))
    }
}

fn customers(demands: &[f64]) -> impl Iterator<Item = Value> {
    demands.iter().enumerate().map(|(it, demand)| json!({"name": name('C', it), "demand": demand}))
}

fn name(kind: char, index: usize) -> String {
    format!("{kind}{}", index + 1)
}

fn lane(from: String, to: String, rate: f64) -> Value {
    json!({"from": from, "to": to, "c": rate})
}
