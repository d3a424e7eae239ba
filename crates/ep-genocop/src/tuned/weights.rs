//! Weighs the operators by what the local minima reveal of the objective.

/// The weights follow about this many of the latest findings.
const MEMORY: f64 = 20.0;
/// That of line scans follows this many of them.
const SCAN_MEMORY: f64 = 4.0;
/// CMA-ES gets its full weight after this many typical turns, by when most smooth problems are solved.
const HEAD_START: f64 = 100.0;
/// New valleys get their full weight after the effort of this many typical turns.
const PATIENCE: f64 = 400.0;
/// An operator's weight halves after this many typical turns in vain, and keeps at least the share.
const DISCOURAGED: (f64, f64) = (20.0, 0.1);
/// Descents that are abandoned on their way to a vertex hide how much the vertices matter. While the
/// best point is one, they count as at least this share of the findings.
const BEST_VERTEX_SHARE: f64 = 0.8;

/// A way to look for a better point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    /// A descent from a random point.
    Restart,
    /// Iterated local search over the vertices.
    VertexSearch,
    /// A descent from a child of several local minima.
    Recombination,
    /// Changes to the best point along one edge at a time.
    CoordinateSearch,
    /// A global search along each of some lines through the best point.
    LineScan,
    /// A descent from the minimum of a quadratic that is fitted to the whole region.
    Surrogate,
    /// A few generations of CMA-ES.
    Adaptation,
}

pub(super) const OPERATORS: [Operator; 7] = [
    Operator::Restart,
    Operator::VertexSearch,
    Operator::Recombination,
    Operator::CoordinateSearch,
    Operator::LineScan,
    Operator::Surrogate,
    Operator::Adaptation,
];

/// Where a descent ended.
#[derive(Clone, Copy)]
pub(super) enum Finding {
    /// On a vertex.
    Vertex,
    /// Where gradients fail.
    Kink,
    /// In yet another smooth minimum.
    Valley,
    /// In a smooth minimum that is the first or already known.
    Familiar,
}

/// What is known of the objective's shape.
#[derive(Default)]
pub(super) struct Landscape {
    findings: f64,
    /// How often each kind of finding has come up lately.
    frequencies: [f64; 4],
    /// How often a line scan has led to a lower valley lately.
    separability: f64,
    /// The typical turns that each operator has spent since it last led to a lower valley.
    in_vain: [f64; OPERATORS.len()],
    /// Whether CMA-ES has had a turn, and has seen no hill so far.
    pub(super) seems_convex: bool,
    pub(super) best_is_vertex: bool,
}

impl Landscape {
    pub(super) fn note(&mut self, finding: Finding) {
        self.findings = (self.findings + 1.0).min(MEMORY);
        for (kind, frequency) in self.frequencies.iter_mut().enumerate() {
            *frequency += (f64::from(kind == finding as usize) - *frequency) / self.findings;
        }
    }

    pub(super) fn note_scan(&mut self, has_improved: bool) {
        self.separability += (f64::from(has_improved) - self.separability) / SCAN_MEMORY;
    }

    /// Notes that an operator has spent so many typical `turns`.
    pub(super) fn note_turn(&mut self, operator: Operator, turns: f64, has_found_valley: bool) {
        let in_vain = &mut self.in_vain[operator as usize];
        *in_vain = if has_found_valley { 0.0 } else { *in_vain + turns };
    }

    /// An operator's weight, against 1 for restarts, after the effort of so many typical `turns`.
    /// The factors were fitted to the benchmarks; each operator keeps a small weight in any case.
    pub(super) fn weight(&self, operator: Operator, turns: f64) -> f64 {
        let [vertex, kink, valley, familiar] = self.frequencies;
        let vertex = if self.best_is_vertex { vertex.max(BEST_VERTEX_SHARE) } else { vertex };
        // A few valleys are best searched by restarts; only ever more of them suggest ripples.
        let ripples = (valley * (turns / PATIENCE).min(1.0)).powi(2);
        let hope =
            (1.0 / (1.0 + self.in_vain[operator as usize] / DISCOURAGED.0)).max(DISCOURAGED.1);
        let convex = if self.seems_convex { 10.0 } else { 2.5 };
        match operator {
            Operator::Restart => 1.0 + 6.0 * familiar,
            Operator::VertexSearch => 0.1 + vertex + 10.0 * vertex * vertex,
            Operator::Recombination => 0.4 + 3.0 * ripples * hope,
            Operator::CoordinateSearch => 0.1 + (kink + 0.4 * valley) * hope,
            Operator::LineScan => {
                0.02 + (0.4 * valley + 0.3 * kink * hope + 8.0 * self.separability) * (1.0 - vertex)
            }
            Operator::Surrogate => 0.05 + (kink + 4.0 * ripples) * hope,
            Operator::Adaptation => {
                0.15 + (convex * (turns / HEAD_START).min(1.0) + 10.0 * kink + 10.0 * ripples)
                    * (1.0 - vertex)
            }
        }
    }
}
