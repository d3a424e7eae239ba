//! A plan's amounts, from lane lists and matrices over the sites of a problem that is known.

use ep_core::{Error, Problem};
use rustc_hash::FxHashMap;

use super::cells::grid::{Cell, Grid};
use super::cells::kind::is_unlimited;
use super::cells::numbers::{Numbers, glance};
use super::find::{self, COLUMNS, Line, Mentions, Pointers, ROWS, Table, misspelt};
use super::words::{Names, Role, destination_half, fold, word};
use crate::flags::Decimal;
use crate::message::quoted;

/// What the sites at a lane's two ends are called.
pub(super) const ENDS: [&str; 2] = ["source", "destination"];

/// Reads the plan in a file: on the sheet `plan`, or in the tables that say that they hold one, or
/// else in the first.
pub(crate) fn find(
    grids: &[Grid],
    problem: &Problem,
    mark: Option<Decimal>,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>, Error> {
    let plan = Plan::new(problem);
    let named = grids.iter().position(|grid| grid.sheet().is_some_and(|name| word(name) == "plan"));
    let grids = named.map_or(grids, |sheet| &grids[sheet..=sheet]);
    let mentions = Mentions::of(plan.names.iter().flat_map(|names| &names.list));
    let tables = find::tables(grids, &Pointers::default(), mentions)?;
    let fitting: Vec<&Table<'_>> =
        tables.iter().filter(|it| it.list.is_some() || plan.axes(it).is_some()).collect();
    let is_stated = |table: &&Table<'_>| match table.list {
        Some(_) => amounts(table).is_some(),
        None => table.kind().is_some_and(|it| it.0 == Role::Flow),
    };
    let mut chosen: Vec<&Table<'_>> = fitting.iter().copied().filter(is_stated).collect();
    if chosen.is_empty() {
        let Some(&first) = fitting.first() else {
            let cause = "expected a plan: columns `from`, `to` and `amount`, or a tableau of amounts \
                         with the problem's sources down and destinations across";
            return Err(
                misspelt(&grids[0], &["from", "to"]).unwrap_or_else(|| grids[0].error(cause))
            );
        };
        chosen.push(first);
    }
    for other in fitting.iter().filter(|it| !chosen.iter().any(|own| std::ptr::eq(*own, **it))) {
        if !is_stated(&chosen[0]) {
            let cause =
                format!("{} is not taken for the plan, as no title says `plan`", other.matrix());
            warnings.push(other.grid.error(cause).to_string());
        }
    }
    plan.read(&chosen, mark, warnings)
}

/// A lane list's column of amounts.
pub(super) fn amounts<'t>(table: &'t Table<'_>) -> Option<&'t Line> {
    const PREFERRED: [&str; 3] = ["amount", "flow", "quantity"];
    let keys = || table.keys[COLUMNS].iter().filter(|key| key.is(Role::Flow));
    let preferred = PREFERRED.iter().find_map(|name| keys().find(|key| word(&key.label) == *name));
    keys().find(|key| key.is_flagged).or(preferred).or(keys().next())
}

/// An amount between two sites, by their indices.
struct Shipment {
    ends: [usize; 2],
    product: Option<String>,
    carrier: Option<String>,
    lane: Option<usize>,
    cell: (usize, usize),
}

pub(super) struct Plan<'a> {
    problem: &'a Problem,
    /// Of the sites at each end.
    names: [Names; 2],
}

impl<'a> Plan<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let sites = || {
            Names::of(problem.network().into_iter().flat_map(|it| it.sites()).map(|it| &it.name))
        };
        let names = match problem.transport() {
            Some(transport) => [transport.sources(), transport.destinations()].map(Names::of),
            None => [sites(), sites()],
        };
        Self { problem, names }
    }

    fn site(&self, end: usize, name: &str) -> Option<usize> {
        let half = (end == 1 && self.problem.network().is_some()).then(|| destination_half(name));
        half.and_then(|half| self.names[end].find(&half)).or_else(|| self.names[end].find(name))
    }

    /// The axes of a matrix that have the sources and the destinations, if it has any.
    fn axes(&self, table: &Table<'_>) -> Option<[usize; 2]> {
        let sites = |end, axis: usize| {
            table.names[axis].iter().filter_map(move |it| self.site(end, &it.label))
        };
        let fit = |axes: &[usize; 2]| match self.problem.network() {
            Some(network) => {
                let [from, to] =
                    [0, 1].map(|end| sites(end, axes[end]).collect::<rustc_hash::FxHashSet<_>>());
                network
                    .lanes()
                    .iter()
                    .filter(|it| from.contains(&it.from()) && to.contains(&it.to()))
                    .count()
            }
            None => sites(0, axes[0]).count() * sites(1, axes[1]).count(),
        };
        [[COLUMNS, ROWS], [ROWS, COLUMNS]].into_iter().filter(|axes| fit(axes) > 0).max_by_key(fit)
    }

    /// The point with the amounts of these tables. Amounts on one lane add up.
    pub(super) fn read(
        &self,
        tables: &[&Table<'_>],
        mark: Option<Decimal>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>, Error> {
        let mut point = vec![0.0; self.problem.dimension()];
        let mut lanes: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
        for (index, lane) in
            self.problem.network().into_iter().flat_map(|it| it.lanes()).enumerate()
        {
            lanes.entry([lane.from(), lane.to()]).or_default().push(index);
        }
        for table in tables {
            let mut numbers = Numbers::of_plan(table.grid, mark, warnings);
            for shipment in self.shipments(table)? {
                let (row, column) = shipment.cell;
                if let Cell::Text(text) = table.grid.cell(row, column)
                    && is_unlimited(text)
                    && !text.eq_ignore_ascii_case("none")
                {
                    let cause = format!("{} is not an amount that can be shipped", quoted(text));
                    return Err(table.grid.error_at(row, column, cause));
                }
                let Some(amount) = numbers.unless_marked(row, column)?.filter(|&it| it != 0.0)
                else {
                    continue;
                };
                let flow = self
                    .flow(&shipment, lanes.get(&shipment.ends).map_or(&[], |it| it))
                    .map_err(|cause| {
                        let [from, to] =
                            [0, 1].map(|end| quoted(&self.names[end].list[shipment.ends[end]]));
                        table.grid.error_at(
                            row,
                            column,
                            format!("the lane from {from} to {to} {cause}"),
                        )
                    })?;
                point[flow] += amount;
            }
        }
        Ok(point)
    }

    fn shipments(&self, table: &Table<'_>) -> Result<Vec<Shipment>, Error> {
        let grid = table.grid;
        let site = |end: usize, name: &str, (row, column): (usize, usize)| {
            self.site(end, name)
                .ok_or_else(|| grid.error_at(row, column, self.names[end].unknown(ENDS[end], name)))
        };
        let mut shipments = Vec::new();
        if let Some(list) = &table.list {
            let Some(amount) = amounts(table).map(|key| key.at) else {
                let lacks = || {
                    misspelt(grid, &["amount"])
                        .unwrap_or_else(|| grid.error("there is no column `amount`"))
                };
                return if table.block.body.is_empty() { Ok(shipments) } else { Err(lacks()) };
            };
            table.check_alignment(amount)?;
            let lane = table.keys[COLUMNS].iter().find(|key| word(&key.label) == "lane");
            for &row in &table.block.body {
                let end = |end: usize| site(end, &list.name(grid, row, end), (row, list.ends[end]));
                let text = |column: Option<usize>| {
                    column.map(|at| grid.text(row, at).into()).filter(|it: &String| !it.is_empty())
                };
                shipments.push(Shipment {
                    ends: [end(0)?, end(1)?],
                    product: text(list.product),
                    carrier: text(list.carrier),
                    lane: lane
                        .and_then(|key| glance(grid, (row, key.at)))
                        .map(|index| index as usize),
                    cell: (row, amount),
                });
            }
            return Ok(shipments);
        }
        table.check_alignment(0)?;
        let axes = self.axes(table).unwrap_or([ROWS, COLUMNS]);
        let sites = |axis: usize| -> Result<Vec<usize>, Error> {
            table.names[axis]
                .iter()
                .map(|line| site(usize::from(axes[1] == axis), &line.label, line.cell))
                .collect()
        };
        let (down, across) = (sites(ROWS)?, sites(COLUMNS)?);
        let mut products =
            self.problem.network().into_iter().flat_map(|network| network.products());
        let titled = products
            .find(|name| table.titles.iter().any(|it| fold(&it.text).contains(&fold(name))));
        for (row, &down) in table.names[ROWS].iter().zip(&down) {
            for (column, &across) in
                table.names[COLUMNS].iter().zip(&across).take(grid.width(row.at))
            {
                let ends = if axes[0] == ROWS { [down, across] } else { [across, down] };
                let product = row.product.as_ref().or(titled).cloned();
                shipments.push(Shipment {
                    ends,
                    product,
                    carrier: None,
                    lane: None,
                    cell: (row.at, column.at),
                });
            }
        }
        Ok(shipments)
    }

    /// Where a point has this shipment, given the network's lanes between its sites. The error
    /// completes a sentence on the lane.
    fn flow(&self, shipment: &Shipment, lanes: &[usize]) -> Result<usize, String> {
        let [from, to] = shipment.ends;
        let Some(network) = self.problem.network() else {
            let lane = self.problem.transport().and_then(|it| it.lane_between(from, to));
            return lane.ok_or_else(|| "is closed".to_owned());
        };
        let is_named = |name: &str, written: &str| {
            name == written.strip_prefix('\'').unwrap_or(written) || fold(name) == fold(written)
        };
        let product = match &shipment.product {
            _ if network.product_count() == 1 => None,
            Some(name) => {
                let found = network.products().iter().position(|own| is_named(own, name));
                Some(
                    found
                        .ok_or_else(|| format!("carries {}, which is no product", quoted(name)))?,
                )
            }
            None => None,
        };
        let mut flows: Vec<(usize, usize)> = Vec::new();
        for &lane in lanes {
            let carried =
                network.products_on(lane).filter(|&own| product.is_none_or(|it| it == own));
            flows.extend(carried.filter_map(|own| Some((lane, network.flow_index(lane, own)?))));
        }
        // A carrier outlasts changes to the problem's file, and so comes before an index.
        let is_carrier = |lane| {
            network
                .lane_name(lane)
                .zip(shipment.carrier.as_ref())
                .is_some_and(|it| is_named(it.0, it.1))
        };
        for test in [&is_carrier as &dyn Fn(usize) -> bool, &|lane| shipment.lane == Some(lane)] {
            if flows.iter().any(|flow| test(flow.0)) {
                flows.retain(|flow| test(flow.0));
            }
        }
        Err(match flows[..] {
            [(_, flow)] => return Ok(flow),
            [] => "is closed",
            [first, second, ..]
                if first.0 == second.0 || product.is_none() && network.product_count() > 1 =>
            {
                "needs a `product`"
            }
            _ => "is one of several, so it needs a `carrier`",
        }
        .to_owned())
    }
}
