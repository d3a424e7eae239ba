//! A submatrix, lifted out of a plan to be filled afresh.

use ep_core::{Clock, Transport};

/// What is left of a site's sum is rounding error if it is below this share of the site's amount.
const ROUNDING: f64 = 1e-14;
/// The lane of a cell in the column of spare supply, which a matrix does not store.
const SPARE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    lane: u32,
    row: u32,
    column: u32,
    pub(super) flow: f64,
    pub(super) capacity: f64,
}

impl Cell {
    pub(super) fn ends(&self) -> [usize; 2] {
        [self.row as usize, self.column as usize]
    }
}

/// The working space of the operators on one problem, which allocate nothing once it has grown.
///
/// A matrix is the flows of the open lanes, in their order. Sites are numbered rows first, then
/// columns, with a last column for spare supply if there is any.
pub struct Tableau<'a> {
    pub(super) transport: &'a Transport,
    pub(super) clock: Option<Clock>,
    pub(super) chosen: Vec<bool>,
    pub(super) cells: Vec<Cell>,
    /// What each site has still to place.
    pub(super) left: Vec<f64>,
    pub(super) unvisited: Vec<u32>,
    /// The cell by which a search for a path reached each site.
    pub(super) reached_by: Vec<usize>,
    pub(super) rounding: Vec<f64>,
    /// Where each row's lanes begin.
    row_starts: Vec<usize>,
}

impl<'a> Tableau<'a> {
    /// An operator that the clock interrupts leaves its matrix as it was.
    pub fn new(transport: &'a Transport, clock: Option<Clock>) -> Self {
        let (supply, demand, lanes) = (transport.supply(), transport.demand(), transport.lanes());
        let total: f64 = demand.iter().sum();
        let spare = (!transport.is_balanced()).then_some(&total);
        let amounts = supply.iter().chain(demand).chain(spare);
        let rounding: Vec<f64> = amounts.map(|amount| ROUNDING * amount.min(total)).collect();
        let sites = rounding.len();
        let start = |row| lanes.partition_point(|lane| lane.from() < row);
        Self {
            transport,
            clock,
            chosen: vec![false; sites],
            cells: Vec::with_capacity(lanes.len() + supply.len()),
            left: vec![0.0; sites],
            unvisited: vec![0; sites],
            reached_by: vec![0; sites],
            rounding,
            row_starts: (0..=supply.len()).map(start).collect(),
        }
    }

    /// Takes the chosen rows' and columns' cells, emptied, and notes their marginal sums.
    pub(super) fn lift(&mut self, matrix: &[f64]) {
        let (supply, lanes) = (self.transport.supply(), self.transport.lanes());
        let spare = supply.len() + self.transport.demand().len();
        self.cells.clear();
        self.left.fill(0.0);
        self.unvisited.fill(0);
        let mut take = |lane: u32, row: usize, column: usize, flow: f64, capacity: f64| {
            let cell = Cell { lane, row: row as u32, column: column as u32, flow: 0.0, capacity };
            self.cells.push(cell);
            for site in [row, column] {
                self.left[site] += flow;
                self.unvisited[site] += 1;
            }
        };
        for row in (0..supply.len()).filter(|&row| self.chosen[row]) {
            let own = self.row_starts[row]..self.row_starts[row + 1];
            for lane in own.clone() {
                let column = supply.len() + lanes[lane].to();
                if self.chosen[column] {
                    take(lane as u32, row, column, matrix[lane], lanes[lane].capacity());
                }
            }
            if self.chosen.get(spare) == Some(&true) {
                let usable = supply[row].min(self.rounding[spare] / ROUNDING);
                let kept = usable - matrix[own].iter().sum::<f64>();
                let kept = if kept > self.rounding[row] { kept } else { 0.0 };
                take(SPARE, row, spare, kept, f64::INFINITY);
            }
        }
    }

    /// Adds to a cell this share of the most that it can take.
    #[inline]
    pub(super) fn pour(&mut self, index: usize, share: f64) {
        let cell = &mut self.cells[index];
        let [row, column] = cell.ends();
        let amount = share * self.left[row].min(self.left[column]).min(cell.capacity - cell.flow);
        cell.flow = (cell.flow + amount).min(cell.capacity);
        self.settle([row, column], amount);
    }

    /// Notes that two sites have placed an amount.
    #[inline]
    pub(super) fn settle(&mut self, sites: [usize; 2], amount: f64) {
        for site in sites {
            let left = self.left[site] - amount;
            self.left[site] = if left > self.rounding[site] { left } else { 0.0 };
        }
    }

    pub(super) fn put_back(&self, matrix: &mut [f64]) {
        for cell in self.cells.iter().filter(|cell| cell.lane != SPARE) {
            matrix[cell.lane as usize] = cell.flow;
        }
    }
}
