//! The knapsack relaxation: with balances, side rows and dicuts priced instead of kept, each arc alone
//! decides which commodities to carry. Whatever the prices, no plan costs less than the total.

use super::commodities::{Commodities, HUB, Strand};
use super::dicuts::Dicut;
use super::instance::Instance;
use super::volume::Dual;
use crate::cost::Piece;

/// Pricing this many strands takes about as long as trying one pivot.
pub(super) const STRANDS_A_MOVE: usize = 10;
/// What an arc and a balance count in strands.
const ARC_WORK: usize = 4;
const BALANCE_WORK: usize = 2;
/// Strands that together fall short of a lot by no more than this share may still make it.
const ROUNDING: f64 = 1e-12;

/// One side of a side row: `sign * value <= limit`.
struct Side {
    row: usize,
    sign: f64,
    limit: f64,
}

/// An arc at its best, if it is used at all.
struct Use {
    /// Its index among the commodities' arcs.
    index: usize,
    net_cost: f64,
    /// Its part of `carried`.
    strands: std::ops::Range<usize>,
}

/// The prices are those of the balances, then of the sides, and then of the dicuts.
pub(super) struct Lagrangian<'a> {
    instance: &'a Instance<'a>,
    pub(super) commodities: Commodities,
    sides: Vec<Side>,
    pub(super) dicuts: Vec<Dicut>,
    /// For each of the commodities' arcs, what the dicuts pay for its use.
    rebates: Vec<f64>,
    /// For each of the commodities' arcs, by how much the last bound would rise if it had to be used.
    pub(super) reduced_costs: Vec<f64>,
    /// The present arc's strands, each with what an amount earns on it.
    offers: Vec<(f64, u32)>,
    /// Strands with their amounts.
    carried: Vec<(u32, f64)>,
    /// By product, what the side rows add to the present arc's rate.
    surcharges: Vec<f64>,
    /// The size of the terms in the present bound.
    size: f64,
}

impl<'a> Lagrangian<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, commodities: Commodities) -> Self {
        let sides = instance.rows.iter().enumerate().flat_map(|(row, limits)| {
            [
                Side { row, sign: 1.0, limit: limits.upper },
                Side { row, sign: -1.0, limit: -limits.lower },
            ]
        });
        Self {
            instance,
            sides: sides.filter(|side| side.limit.is_finite()).collect(),
            dicuts: Vec::new(),
            rebates: vec![0.0; commodities.arcs.len()],
            reduced_costs: vec![0.0; commodities.arcs.len()],
            commodities,
            offers: Vec::new(),
            carried: Vec::new(),
            surcharges: vec![0.0; instance.products],
            size: 0.0,
        }
    }

    /// What one bound counts.
    pub(super) fn moves(&self) -> u64 {
        let Commodities { balances, strands, arcs, .. } = &self.commodities;
        let work = strands.len() + ARC_WORK * arcs.len() + BALANCE_WORK * balances.len();
        ((work + self.dicut_entries()) / STRANDS_A_MOVE + 1) as u64
    }

    pub(super) fn dicut_entries(&self) -> usize {
        self.dicuts.iter().map(|dicut| dicut.places.len()).sum()
    }

    /// For each price, the usual size of the miss that it is paid on. The sides are last.
    pub(super) fn sizes(&self) -> (Vec<f64>, usize) {
        let balances = &self.commodities.balances;
        let usual = balances.iter().map(|it| it.size).sum::<f64>() / balances.len() as f64;
        // A row sums many flows, whose errors add up like a random walk.
        let spread =
            usual * (balances.iter().filter(|it| it.demand > 0.0).count().max(1) as f64).sqrt();
        let of_sides = self.sides.iter().map(|side| spread * self.instance.rows[side.row].typical);
        (balances.iter().map(|it| it.size).chain(of_sides).collect(), balances.len())
    }

    /// The bound at these prices. It also sets the reduced costs.
    pub(super) fn bound(&mut self, prices: &[f64]) -> f64 {
        self.evaluate(prices, &mut vec![0.0; prices.len()], &mut Vec::new())
    }

    /// The least net cost of using an arc. If that is negative, its amounts are added to `carried`.
    #[inline]
    fn best_use(&mut self, index: usize, prices: &[f64]) -> f64 {
        let (arc, range) = self.commodities.arcs[index].clone();
        let (pieces, strands) = (self.instance.pieces(arc), &self.commodities.strands);
        // Without lots or steps, a commodity that earns less than the rate is never carried.
        let floor = match pieces {
            [only] if only.from == 0.0 => only.slope,
            _ => f64::NEG_INFINITY,
        };
        let mut offered = 0.0;
        self.offers.clear();
        for (strand, &Strand { tail, head, product, most }) in
            (range.start as u32..).zip(&strands[range])
        {
            let gain =
                prices[head as usize] - prices[tail as usize] - self.surcharges[product as usize];
            if gain > floor {
                self.offers.push((gain, strand));
                offered += most;
            }
        }
        if floor == f64::NEG_INFINITY || offered > pieces[0].to {
            self.offers.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
        // The best commodities first, for as long as they pay or the piece's least amount needs them.
        let fill = |piece: &Piece| {
            let (mut total, offers) = (0.0, &self.offers);
            let piece = *piece;
            offers.iter().map_while(move |&(gain, strand)| {
                let room = if gain > piece.slope { piece.to } else { piece.from } - total;
                let amount = room.min(strands[strand as usize].most);
                total += amount;
                (room > 0.0).then_some((strand, amount, (piece.slope - gain) * amount))
            })
        };
        let (mut best, mut least) = (None, f64::INFINITY);
        for piece in pieces.iter().filter(|piece| piece.from <= offered * (1.0 + ROUNDING)) {
            let net_cost = piece.intercept - self.rebates[index]
                + fill(piece).map(|(.., cost)| cost).sum::<f64>();
            if net_cost < least {
                (best, least) = (Some(piece), net_cost);
            }
        }
        if let Some(piece) = best.filter(|_| least < 0.0) {
            self.size += 2.0 * (piece.intercept.abs() + self.rebates[index])
                + piece.slope.abs() * offered.min(piece.to)
                - least;
            self.carried.extend(fill(piece).map(|(strand, amount, _)| (strand, amount)));
        }
        least
    }

    /// Leaves only the best arcs of each group in use, and makes the others' reduced costs say so.
    fn keep_groups(&mut self, uses: &mut Vec<Use>) {
        let (instance, arcs) = (self.instance, &self.commodities.arcs);
        let group = |index: usize| instance.group(arcs[index].0);
        let mut grouped: Vec<Use> = uses.extract_if(.., |it| group(it.index).is_some()).collect();
        if grouped.is_empty() {
            return;
        }
        grouped.sort_unstable_by(|a, b| a.net_cost.total_cmp(&b.net_cost));
        // For each group, how many arcs it has in use, and if it is full, the net cost of the last.
        let mut taken = vec![(0, 0.0); instance.groups()];
        for candidate in grouped {
            let Some(group) = group(candidate.index) else { continue };
            let (count, last) = &mut taken[group as usize];
            if *count < instance.most_used(group) {
                *count += 1;
                *last = if *count == instance.most_used(group) { candidate.net_cost } else { 0.0 };
                uses.push(candidate);
            }
        }
        for (index, reduced_cost) in self.reduced_costs.iter_mut().enumerate() {
            *reduced_cost -= group(index).map_or(0.0, |group| taken[group as usize].1);
        }
    }
}

impl Dual for Lagrangian<'_> {
    fn evaluate(&mut self, prices: &[f64], misses: &mut [f64], used: &mut Vec<u32>) -> f64 {
        let (instance, first_side) = (self.instance, self.commodities.balances.len());
        let mut bound = 0.0;
        self.size = 0.0;
        for ((balance, miss), price) in
            self.commodities.balances.iter().zip(&mut *misses).zip(prices)
        {
            *miss = balance.demand;
            bound += price * balance.demand;
            self.size += (price * balance.demand).abs();
        }
        let mut row_prices = vec![0.0; instance.rows.len()];
        for (side, price) in self.sides.iter().zip(&prices[first_side..]) {
            row_prices[side.row] += side.sign * price;
            bound -= price * side.limit;
            self.size += (price * side.limit).abs();
        }
        let first_dicut = first_side + self.sides.len();
        self.rebates.fill(0.0);
        for (dicut, &price) in
            self.dicuts.iter().zip(&prices[first_dicut..]).filter(|it| *it.1 > 0.0)
        {
            dicut.places.iter().for_each(|&place| self.rebates[place as usize] += price);
            bound += price * f64::from(dicut.least);
            self.size += price * f64::from(dicut.least);
        }
        let mut uses = Vec::new();
        self.carried.clear();
        for index in 0..self.commodities.arcs.len() {
            let (terms, first) =
                (instance.terms(self.commodities.arcs[index].0), self.carried.len());
            for term in terms {
                self.surcharges[term.product as usize] +=
                    row_prices[term.row as usize] * term.coefficient;
            }
            let net_cost = self.best_use(index, prices);
            terms.iter().for_each(|term| self.surcharges[term.product as usize] = 0.0);
            self.reduced_costs[index] = net_cost;
            if net_cost < 0.0 {
                uses.push(Use { index, net_cost, strands: first..self.carried.len() });
            }
        }
        self.keep_groups(&mut uses);
        let mut row_values = vec![0.0; instance.rows.len()];
        let (mut is_used, sums) =
            (vec![false; self.rebates.len()], uses.len() + self.carried.len() + prices.len());
        for Use { index, net_cost, strands } in uses {
            bound += net_cost;
            used.push(index as u32);
            is_used[index] = true;
            let terms = instance.terms(self.commodities.arcs[index].0);
            for &(strand, amount) in &self.carried[strands] {
                let Strand { tail, head, product, .. } = self.commodities.strands[strand as usize];
                misses[tail as usize] += amount;
                misses[head as usize] -= amount;
                for term in terms.iter().filter(|term| term.product == product) {
                    row_values[term.row as usize] += term.coefficient * amount;
                }
            }
        }
        misses[HUB as usize] = 0.0;
        for (side, miss) in self.sides.iter().zip(&mut misses[first_side..]) {
            *miss = side.sign * row_values[side.row] - side.limit;
        }
        for (dicut, miss) in self.dicuts.iter().zip(&mut misses[first_dicut..]) {
            let count = dicut.places.iter().filter(|&&place| is_used[place as usize]).count();
            *miss = f64::from(dicut.least) - count as f64;
        }
        // Each of the sums may be off by one rounding for each of its terms.
        bound - f64::EPSILON * sums as f64 * self.size
    }
}
