//! Some of a network's arcs as a mixed-integer program. Its cost is nowhere above the network's.

use std::ops::Range;

use ep_core::internal::presolve::{Row, System};

use super::commodities::{Commodities, HUB};
use super::dicuts::Dicut;
use super::instance::Instance;

/// The first variables are the strands' amounts. An arc that has a charge, a lot, steps or a group
/// also has a switch for each piece of its cost.
pub(super) struct Formulation<'a> {
    instance: &'a Instance<'a>,
    commodities: &'a Commodities,
    /// The share by which every limit is eased.
    leeway: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    is_integer: Vec<bool>,
    cost: Vec<f64>,
    rows: Vec<Row>,
}

type Sum = Vec<(usize, f64)>;

impl<'a> Formulation<'a> {
    /// The system and its cost. The arcs that are `kept` stay open.
    pub(super) fn of(
        instance: &'a Instance<'a>,
        commodities: &'a Commodities,
        dicuts: &[Dicut],
        is_kept: impl Fn(u32) -> bool,
        leeway: f64,
    ) -> (System, Vec<f64>) {
        let (lower, upper, is_integer, cost, rows) = Default::default();
        let mut this = Self { instance, commodities, leeway, lower, upper, is_integer, cost, rows };
        for strand in &commodities.strands {
            this.variable(strand.most * (1.0 + leeway), 0.0, false);
        }
        this.add_balances();
        let (mut groups, mut sides) =
            (vec![Sum::new(); instance.groups()], vec![Sum::new(); instance.rows.len()]);
        let mut by_place = Vec::with_capacity(commodities.arcs.len());
        for (arc, strands) in commodities.arcs.iter().cloned() {
            let switches = this.add_arc(arc, strands.clone(), is_kept(arc));
            by_place.push(switches.clone());
            if let Some(group) = instance.group(arc) {
                groups[group as usize].extend(switches.map(|switch| (switch, 1.0)));
            }
            for term in instance.terms(arc) {
                let own = strands
                    .clone()
                    .filter(|&strand| commodities.strands[strand].product == term.product);
                sides[term.row as usize].extend(own.map(|strand| (strand, term.coefficient)));
            }
        }
        for Dicut { places, least } in dicuts {
            // An arc without a switch counts as used.
            let switches = || places.iter().map(|&place| by_place[place as usize].clone());
            let free = switches().filter(Range::is_empty).count();
            let terms = switches().flatten().map(|switch| (switch, -1.0)).collect();
            this.at_most(terms, free as f64 - f64::from(*least));
        }
        for (group, terms) in
            (0..).zip(groups).filter(|(group, terms)| terms.len() > instance.most_used(*group))
        {
            this.at_most(terms, instance.most_used(group) as f64);
        }
        for (row, terms) in instance.rows.iter().zip(sides) {
            let ease = leeway
                * terms.iter().map(|&(strand, it)| it.abs() * this.upper[strand]).sum::<f64>();
            this.rows.push(Row { terms, lower: row.lower - ease, upper: row.upper + ease });
        }
        (System::new(this.lower, this.upper, this.rows).with_integers(this.is_integer), this.cost)
    }

    fn variable(&mut self, upper: f64, cost: f64, is_integer: bool) -> usize {
        self.lower.push(0.0);
        self.upper.push(upper);
        self.cost.push(cost);
        self.is_integer.push(is_integer);
        self.cost.len() - 1
    }

    fn at_most(&mut self, terms: Sum, upper: f64) {
        self.rows.push(Row { terms, lower: f64::NEG_INFINITY, upper });
    }

    fn add_balances(&mut self) {
        let Commodities { balances, strands, .. } = self.commodities;
        let mut sums = vec![Sum::new(); balances.len()];
        for (index, strand) in strands.iter().enumerate() {
            sums[strand.head as usize].push((index, 1.0));
            sums[strand.tail as usize].push((index, -1.0));
        }
        let ease = self.leeway * balances.iter().map(|balance| balance.demand).sum::<f64>();
        for (terms, balance) in sums.into_iter().zip(balances).skip(HUB as usize + 1) {
            self.rows.push(Row {
                terms,
                lower: balance.demand - ease,
                upper: balance.demand + ease,
            });
        }
    }

    /// Returns the arc's switches.
    fn add_arc(&mut self, arc: u32, strands: Range<usize>, is_kept: bool) -> Range<usize> {
        let (instance, pieces) = (self.instance, self.instance.pieces(arc));
        let (raised, lowered, first) = (1.0 + self.leeway, 1.0 - self.leeway, self.cost.len());
        let total = |sign: f64| strands.clone().map(move |strand| (strand, sign));
        let most: f64 = self.upper[strands.clone()].iter().sum();
        let is_straight = pieces.iter().all(|piece| piece.slope == pieces[0].slope);
        if is_straight {
            self.cost[strands.clone()].fill(pieces[0].slope);
        }
        let is_continuous = pieces[0].from == 0.0
            && instance.costs.terms(arc).charge == 0.0
            && instance.group(arc).is_none();
        if let [only] = pieces
            && is_continuous
            && only.intercept == 0.0
        {
            if most > only.to * raised {
                self.at_most(total(1.0).collect(), only.to * raised);
            }
            return first..first;
        }
        // A mixture of a convex cost's pieces is no cheaper than the right one.
        let is_integer = !(is_continuous && instance.costs.is_convex(arc));
        for piece in pieces {
            self.variable(1.0, piece.intercept, is_integer);
        }
        let switches = first..self.cost.len();
        let switched = |by: f64| switches.clone().map(move |switch| (switch, by));
        if pieces.len() > 1 {
            self.rows.push(Row {
                terms: switched(1.0).collect(),
                lower: f64::from(is_kept),
                upper: 1.0,
            });
        } else {
            self.lower[first] = f64::from(is_kept);
        }
        let needs_links = !is_kept && is_integer;
        let top = pieces[pieces.len() - 1].to * raised;
        for strand in strands.clone().filter(|_| needs_links && strands.len() > 1) {
            if self.upper[strand] < top {
                self.at_most(switched(-self.upper[strand]).chain([(strand, 1.0)]).collect(), 0.0);
            }
        }
        let ends = switches.clone().zip(pieces);
        if is_straight {
            let tops = ends.clone().map(|(switch, piece)| (switch, -most.min(piece.to * raised)));
            if most >= top || pieces.len() > 1 || strands.len() == 1 || !is_integer {
                self.at_most(total(1.0).chain(tops).collect(), 0.0);
            }
            if pieces[0].from > 0.0
                || pieces.windows(2).any(|pair| pair[1].intercept < pair[0].intercept)
            {
                let lots = ends.map(|(switch, piece)| (switch, piece.from * lowered));
                self.at_most(total(-1.0).chain(lots).collect(), 0.0);
            }
            return switches;
        }
        let mut terms: Sum = total(1.0).collect();
        for (switch, piece) in ends {
            let amount = self.variable(piece.to * raised, piece.slope, false);
            self.at_most(vec![(amount, 1.0), (switch, -most.min(piece.to * raised))], 0.0);
            if piece.from > 0.0 {
                self.at_most(vec![(amount, -1.0), (switch, piece.from * lowered)], 0.0);
            }
            terms.push((amount, -1.0));
        }
        self.rows.push(Row { terms, lower: 0.0, upper: 0.0 });
        switches
    }
}
