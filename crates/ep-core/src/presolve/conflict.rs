//! Proves that a system has no point, and finds the rows to blame.

use super::{Lp, Row, System, TimeLeft};

/// The checker's tolerance. A system is empty only if even that leaves it no point.
pub(super) const TOLERANCE: f64 = 1e-6;
/// The total size of the linear programs that may be spent on shortening a conflict.
const SHORTENING_WORK: usize = 2_000_000;

impl System {
    /// Rows that cannot hold together within the bounds, if that can be proved. Unless the system
    /// is very large or time runs out, each of them is needed for the conflict.
    pub fn conflict(&self, clock: TimeLeft) -> Option<Vec<usize>> {
        let mut blamed: Vec<usize> = (0..self.rows.len()).collect();
        let is_empty = |rows: &[usize]| self.tolerant(rows).minimise(&[], clock) == Lp::Infeasible;
        if !is_empty(&blamed) {
            return None;
        }
        let mut programs_left = SHORTENING_WORK / self.size().max(1) + 8;
        let mut block = blamed.len();
        while block > 1 {
            block = block.div_ceil(2);
            let mut first = 0;
            while first < blamed.len() && programs_left > 0 && !clock().is_zero() {
                programs_left -= 1;
                let mut rest = blamed.clone();
                rest.drain(first..blamed.len().min(first + block));
                if is_empty(&rest) {
                    blamed = rest;
                } else {
                    first += block;
                }
            }
        }
        Some(blamed)
    }

    /// The point whose worst violation is least, with integrality ignored.
    pub(super) fn least_violating(&self, clock: TimeLeft) -> Option<Vec<f64>> {
        let mut elastic = Self::new(self.lower.clone(), self.upper.clone(), Vec::new());
        let worst = elastic.add_variable(f64::INFINITY);
        for row in &self.rows {
            for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)] {
                if side.is_finite() {
                    let mut terms: Vec<_> = row.terms.iter().map(|&(j, a)| (j, sign * a)).collect();
                    terms.push((worst, -side.abs().max(1.0)));
                    elastic.rows.push(Row { terms, lower: f64::NEG_INFINITY, upper: sign * side });
                }
            }
        }
        let mut cost = vec![0.0; worst + 1];
        cost[worst] = 1.0;
        let mut x = elastic.minimise(&cost, clock).point()?;
        x.truncate(worst);
        Some(x)
    }

    /// The chosen rows alone, each widened by the checker's tolerance.
    fn tolerant(&self, rows: &[usize]) -> Self {
        let slack = |side: f64| TOLERANCE * side.abs().max(1.0);
        let rows = rows.iter().map(|&i| {
            let Row { terms, lower, upper } = self.rows[i].clone();
            Row { terms, lower: lower - slack(lower), upper: upper + slack(upper) }
        });
        Self::new(self.lower.clone(), self.upper.clone(), rows.collect())
            .with_integers(self.integers.clone(), self.node_limit)
    }
}
