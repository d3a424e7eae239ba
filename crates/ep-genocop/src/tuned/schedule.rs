//! Shares the evaluations among the operators, by what the local minima reveal of the objective.

/// A way to look for a better point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Restart,
    EdgeWalk,
    Recombination,
    Scan,
    Adaptation,
}

const OPERATORS: [Operator; 5] = [
    Operator::Restart,
    Operator::EdgeWalk,
    Operator::Recombination,
    Operator::Scan,
    Operator::Adaptation,
];

/// How a refinement ended.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub(super) at_vertex: bool,
    /// Gradients failed there, or it is yet another minimum away from the vertices.
    pub(super) rough: bool,
}

/// Gives the turn to the operator that is furthest behind its share.
pub(super) struct Schedule {
    /// Each operator's evaluations, divided by its weight when it spent them.
    charges: [f64; OPERATORS.len()],
    findings: f64,
    at_vertex: f64,
    rough: f64,
}

impl Schedule {
    pub(super) fn new() -> Self {
        Self { charges: [0.0; OPERATORS.len()], findings: 0.0, at_vertex: 0.0, rough: 0.0 }
    }

    pub(super) fn note(&mut self, finding: Finding) {
        self.findings = (self.findings + 1.0).min(20.0);
        self.at_vertex += (f64::from(finding.at_vertex) - self.at_vertex) / self.findings;
        self.rough += (f64::from(finding.rough) - self.rough) / self.findings;
    }

    /// The operator that would be least charged after a turn of about `turn` evaluations.
    pub(super) fn next(&self, turn: usize) -> Operator {
        let due = |operator: Operator| {
            self.charges[operator as usize] + turn as f64 / self.weight(operator)
        };
        OPERATORS
            .into_iter()
            .min_by(|&a, &b| due(a).total_cmp(&due(b)))
            .unwrap_or(Operator::Restart)
    }

    /// Records a turn. One that found a new best point counts for less.
    pub(super) fn charge(&mut self, operator: Operator, evaluations: u64, improved: bool) {
        let discount = if improved { 0.25 } else { 1.0 };
        self.charges[operator as usize] += discount * evaluations as f64 / self.weight(operator);
    }

    fn weight(&self, operator: Operator) -> f64 {
        match operator {
            Operator::Restart => 1.0,
            Operator::EdgeWalk => 0.1 + 3.0 * self.at_vertex,
            Operator::Recombination => 0.7,
            Operator::Scan => 0.1 + 0.4 * self.rough,
            Operator::Adaptation => 0.15 + 10.0 * self.rough * (1.0 - self.at_vertex),
        }
    }
}
