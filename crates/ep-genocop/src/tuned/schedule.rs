//! Shares the evaluations among the operators, by what the local minima reveal of the objective.

/// The shares follow about this many of the latest findings.
const MEMORY: f64 = 20.0;
/// New valleys get their full weight after the evaluations of this many turns.
const PATIENCE: f64 = 800.0;

/// A way to look for a better point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Restart,
    EdgeWalk,
    Recombination,
    Scan,
    Trend,
    Adaptation,
}

const OPERATORS: [Operator; 6] = [
    Operator::Restart,
    Operator::EdgeWalk,
    Operator::Recombination,
    Operator::Scan,
    Operator::Trend,
    Operator::Adaptation,
];

/// Where a refinement ended.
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

/// Gives the turn to the operator that is furthest behind its share.
pub(super) struct Schedule {
    /// Each operator's evaluations, divided by its weight when it spent them.
    charges: [f64; OPERATORS.len()],
    /// The evaluations of a typical turn, and of all turns so far.
    turn: f64,
    spent: f64,
    findings: f64,
    /// How often each kind of finding has come up lately.
    frequencies: [f64; 4],
    best_is_vertex: bool,
}

impl Schedule {
    pub(super) fn new(dimension: usize) -> Self {
        let turn = 2.0 * (dimension + 1) as f64;
        Self {
            charges: [0.0; OPERATORS.len()],
            turn,
            spent: 0.0,
            findings: 0.0,
            frequencies: [0.0; 4],
            best_is_vertex: false,
        }
    }

    pub(super) fn note(&mut self, finding: Finding) {
        self.findings = (self.findings + 1.0).min(MEMORY);
        for (kind, frequency) in self.frequencies.iter_mut().enumerate() {
            *frequency += (f64::from(kind == finding as usize) - *frequency) / self.findings;
        }
    }

    pub(super) fn note_best(&mut self, is_vertex: bool) {
        self.best_is_vertex = is_vertex;
    }

    /// The operator that would be least charged after a typical turn.
    pub(super) fn next(&self) -> Operator {
        let due = |operator: Operator| {
            self.charges[operator as usize] + self.turn / self.weight(operator)
        };
        OPERATORS
            .into_iter()
            .min_by(|&a, &b| due(a).total_cmp(&due(b)))
            .unwrap_or(Operator::Restart)
    }

    /// Records a turn. One that found a new best point is almost free.
    pub(super) fn charge(&mut self, operator: Operator, evaluations: u64, improved: bool) {
        // A turn spent among known vertices costs no evaluation, but takes time and finds nothing.
        let least = if evaluations == 0 { 4.0 * self.turn } else { self.turn / 4.0 };
        let evaluations = (evaluations as f64).max(least);
        self.spent += evaluations;
        let discount = if improved { 0.05 } else { 1.0 };
        self.charges[operator as usize] += discount * evaluations / self.weight(operator);
    }

    /// Gives an operator no further turn.
    pub(super) fn retire(&mut self, operator: Operator) {
        self.charges[operator as usize] = f64::INFINITY;
    }

    fn weight(&self, operator: Operator) -> f64 {
        let [vertex, kink, valley, _] = self.frequencies;
        // Descents that are dropped on their way to a vertex hide how much the vertices matter.
        let vertex = if self.best_is_vertex { vertex.max(0.8) } else { vertex };
        // A few valleys are best searched by restarts; only ever more of them suggest ripples.
        let ripples = valley * valley * (self.spent / (PATIENCE * self.turn)).min(1.0).powi(2);
        match operator {
            Operator::Restart => 1.0,
            Operator::EdgeWalk => 0.1 + vertex + 10.0 * vertex * vertex,
            Operator::Recombination => 0.4 + 5.0 * ripples,
            Operator::Scan => 0.1 + kink + 0.4 * valley,
            Operator::Trend => 0.05 + kink + 8.0 * ripples,
            Operator::Adaptation => 0.15 + (10.0 * kink + 10.0 * ripples) * (1.0 - vertex),
        }
    }
}
