//! Sparse `L D L'` factors of a symmetric matrix, a column at a time, in a fixed order.
//!
//! There is no pivoting, so the matrix should be quasi-definite, or nearly. In return the pattern is
//! analysed once, the signs of `D` give the inertia, and a long factorisation can be interrupted.
//!
//! Neighbouring columns with the same rows form a supernode. Their updates are summed densely, and
//! scattered once.

use super::vector::{add_scaled, vectorised};

/// Multiplications between two polls: a few milliseconds.
const POLL_WORK: usize = 1 << 22;
/// The most entries in the factor: 12 bytes each, and as much again outside supernodes.
const MOST_ENTRIES: usize = 20_000_000;

/// The columns of one supernode that have an entry in some row, and how many entries each has from
/// that row down.
#[derive(Clone, Copy)]
struct Update {
    first: u32,
    width: u32,
    height: u32,
}

pub(crate) struct Ldl {
    /// The row of the matrix that is eliminated at each step: approximate minimum degree.
    order: Vec<usize>,
    /// For each step, the matrix's entries from the diagonal down: their step, and their index as given.
    entries: Groups<(usize, usize)>,
    /// For each step, what the earlier columns take from its own.
    updates: Groups<Update>,
    /// The pattern of `L` below the diagonal, by columns, and its entries in the same order.
    rows: Groups<u32>,
    lower: Vec<f64>,
    diagonal: Vec<f64>,
    work: usize,
}

/// Lists that are stored end to end.
struct Groups<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// Sorts items into their groups, and keeps their order within each.
    fn new(groups: usize, keyed: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; groups + 1];
        keyed.clone().for_each(|(group, _)| starts[group + 1] += 1);
        (0..groups).for_each(|group| starts[group + 1] += starts[group]);
        let mut items: Vec<T> = keyed.clone().map(|(_, item)| item).collect();
        let mut ends = starts.clone();
        for (group, item) in keyed {
            items[ends[group]] = item;
            ends[group] += 1;
        }
        Self { starts, items }
    }

    #[inline(always)]
    fn of(&self, group: usize) -> &[T] {
        &self.items[self.starts[group]..self.starts[group + 1]]
    }
}

impl Ldl {
    /// Analyses a pattern, in which an entry stands for its mirror image too, and equal ones add up.
    /// It must hold the whole diagonal. `None` if the factor would be too large.
    pub(crate) fn new(size: usize, pattern: &[(usize, usize)]) -> Option<Self> {
        let mut sorted: Vec<_> = pattern.iter().map(|&(i, j)| (i.max(j), i.min(j))).collect();
        sorted.sort_unstable();
        sorted.dedup();
        let upper = Groups::new(size, sorted.into_iter());
        let (order, step_of, _) =
            amd::order(size, &upper.starts, &upper.items, &amd::Control::default()).ok()?;
        let steps = pattern.iter().map(|&(i, j)| (step_of[i], step_of[j]));
        let steps = steps.map(|(i, j)| (i.max(j), i.min(j)));
        let rows = fill_in(&Groups::new(size, steps.clone()))?;
        let entries = steps.enumerate().map(|(index, (row, column))| (column, (row, index)));
        let work = (0..size).map(|k| rows.of(k).len()).map(|count| count * (count + 9) / 2);
        Some(Self {
            order,
            entries: Groups::new(size, entries),
            updates: updates(&rows),
            lower: vec![0.0; rows.items.len()],
            diagonal: vec![0.0; size],
            work: work.sum::<usize>() + pattern.len(),
            rows,
        })
    }

    /// The multiplications of a factorisation and a few solves, roughly.
    pub(crate) fn work(&self) -> usize {
        self.work
    }

    /// Factors the matrix with these entries. Says whether it is regular, with exactly so many
    /// `negative` eigenvalues; if not, the factor is not to be used.
    pub(crate) fn factor<E>(
        &mut self,
        values: &[f64],
        mut negative: usize,
        mut poll: impl FnMut() -> Result<(), E>,
    ) -> Result<bool, E> {
        let size = self.order.len();
        let (mut column, mut sum, mut work) = (vec![0.0; size], Vec::new(), 0);
        for k in 0..size {
            self.entries.of(k).iter().for_each(|&(row, index)| column[row] += values[index]);
            for &update in self.updates.of(k) {
                work += update.width as usize * update.height as usize;
                self.subtract(update, &mut column, &mut sum);
            }
            let pivot = column[k];
            if !pivot.is_normal() || pivot < 0.0 && negative == 0 {
                return Ok(false);
            }
            for (&row, entry) in self.rows.of(k).iter().zip(&mut self.lower[self.rows.starts[k]..])
            {
                *entry = std::mem::take(&mut column[row as usize]) / pivot;
            }
            self.diagonal[k] = pivot;
            negative -= usize::from(pivot < 0.0);
            if work > POLL_WORK {
                work = 0;
                poll()?;
            }
        }
        Ok(negative == 0)
    }

    /// Applies an update to a `column` of the matrix. `sum` is room to work in.
    #[inline(always)]
    fn subtract(&self, update: Update, column: &mut [f64], sum: &mut Vec<f64>) {
        let [first, width, height] =
            [update.first, update.width, update.height].map(|it| it as usize);
        let tail = |j: usize| self.rows.starts[j + 1] - height..self.rows.starts[j + 1];
        let term = |j: usize| (self.lower[tail(j).start] * self.diagonal[j], &self.lower[tail(j)]);
        let (factor, entries) = if width == 1 {
            term(first)
        } else {
            sum.clear();
            sum.resize(height, 0.0);
            vectorised(
                #[inline(always)]
                || add_terms(sum, first..first + width, term),
            );
            (1.0, &sum[..])
        };
        for (&row, entry) in self.rows.items[tail(first)].iter().zip(entries) {
            column[row as usize] -= factor * entry;
        }
    }

    /// Overwrites a right side with the solution.
    pub(crate) fn solve(&self, side: &mut [f64]) {
        let mut x: Vec<f64> = self.order.iter().map(|&i| side[i]).collect();
        let column = |k: usize| self.rows.of(k).iter().zip(&self.lower[self.rows.starts[k]..]);
        for k in 0..x.len() {
            let known = x[k];
            column(k).for_each(|(&below, entry)| x[below as usize] -= entry * known);
        }
        for k in (0..x.len()).rev() {
            let later: f64 = column(k).map(|(&below, entry)| entry * x[below as usize]).sum();
            x[k] = x[k] / self.diagonal[k] - later;
            side[self.order[k]] = x[k];
        }
    }
}

/// The rows of each column of the factor, from the columns of each row of the matrix. A row of the
/// factor is a union of paths in the elimination tree. `None` if there are too many.
fn fill_in(columns: &Groups<usize>) -> Option<Groups<u32>> {
    let size = columns.starts.len() - 1;
    let (mut parents, mut seen_at, mut filled) = (vec![size; size], vec![size; size], Vec::new());
    for k in 0..size {
        seen_at[k] = k;
        for mut i in columns.of(k).iter().copied() {
            while seen_at[i] != k {
                (seen_at[i], parents[i]) = (k, parents[i].min(k));
                filled.push((i as u32, k as u32));
                i = parents[i];
            }
        }
        (filled.len() <= MOST_ENTRIES).then_some(())?;
    }
    Some(Groups::new(size, filled.iter().map(|&(column, row)| (column as usize, row))))
}

/// A supernode updates each row of its first column, with those of its columns that come before it.
fn updates(rows: &Groups<u32>) -> Groups<Update> {
    let steps: Vec<usize> = (0..rows.starts.len() - 1).collect();
    let is_joined = |&j: &usize, &next: &usize| {
        rows.of(j).first() == Some(&(next as u32)) && rows.of(j).len() == rows.of(next).len() + 1
    };
    let each = steps.chunk_by(is_joined).flat_map(|supernode| {
        let (first, own) = (supernode[0] as u32, rows.of(supernode[0]));
        own.iter().enumerate().map(move |(place, &row)| {
            let width = (row - first).min(supernode.len() as u32);
            (row as usize, Update { first, width, height: (own.len() - place) as u32 })
        })
    });
    Groups::new(steps.len(), each)
}

/// Adds multiples of vectors to `sum`, four in one pass.
#[inline(always)]
fn add_terms<'a>(
    sum: &mut [f64],
    mut indices: std::ops::Range<usize>,
    term: impl Fn(usize) -> (f64, &'a [f64]),
) {
    while indices.len() >= 4 {
        let j = indices.start;
        let ((a, p), (b, q), (c, r), (d, s)) = (term(j), term(j + 1), term(j + 2), term(j + 3));
        for ((((sum, p), q), r), s) in sum.iter_mut().zip(p).zip(q).zip(r).zip(s) {
            *sum += (a * p + b * q) + (c * r + d * s);
        }
        indices.start += 4;
    }
    for (factor, entries) in indices.map(term) {
        add_scaled(sum, factor, entries);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn quasi_definite_systems_are_solved_and_their_inertia_is_known() {
        let mut rng = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for size in (1..40).chain([300]) {
            let (negative, sign) = (size / 3, |i: usize| if i < size / 3 { -1.0 } else { 1.0 });
            let mut matrix: Vec<_> = (0..size).map(|i| ((i, i), sign(i))).collect();
            for _ in 0..4 * size * usize::from(negative > 0) {
                let pair = (rng.random_range(0..negative), rng.random_range(negative..size));
                matrix.push((pair, rng.random_range(-3.0..3.0)));
            }
            let (pattern, values): (Vec<_>, Vec<_>) = matrix.iter().copied().unzip();
            let mut ldl = Ldl::new(size, &pattern).unwrap();
            assert_eq!(ldl.factor(&values, negative + 1, || Err(())), Ok(false));
            assert_eq!(ldl.factor(&values, negative, || Err(())), Ok(true));
            let mut side = vec![0.0; size];
            for &((i, j), value) in &matrix {
                side[i] += value * j as f64;
                side[j] += if i == j { 0.0 } else { value * i as f64 };
            }
            ldl.solve(&mut side);
            assert!(side.iter().enumerate().all(|(i, x)| (x - i as f64).abs() < 1e-9));
        }
    }
}
