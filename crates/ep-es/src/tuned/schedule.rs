//! Shares the evaluations among the methods, in favour of the one that last improved the best point.

/// The share of the budget after which covariance adaptation must have had a turn.
const OVERDUE: f64 = 0.3;
/// The share of the budget after which a new best point is polished at once.
const CLOSING: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    /// Refinement of the best point to full precision.
    Polish,
    /// Refinement of a random point.
    Restart,
    /// Refinement of a mutant of a local optimum.
    Hop,
    /// A stretch of covariance adaptation.
    Adapt,
}

use Method::{Adapt, Hop, Polish, Restart};

/// What a turn did for the best point.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gain {
    None,
    SameValley,
    NewValley,
}

pub(super) struct Schedule {
    /// By method: its evaluations, each divided by the method's share at the time.
    accounts: [f64; 4],
    leader: Method,
    polished: bool,
    adapted: bool,
}

impl Schedule {
    /// Smooth problems are usually solved before covariance adaptation has its first turn.
    pub(super) fn new(dimension: usize) -> Self {
        let accounts = [0.0, 0.0, 10.0, 40.0].map(|wait| wait * dimension as f64);
        Self { accounts, leader: Restart, polished: false, adapted: false }
    }

    /// The method whose turn it is, once that share of the budget is spent.
    pub(super) fn next(&self, progress: f64) -> Method {
        let account = |method: Method| self.accounts[method as usize];
        let poorer = |a, b| if account(b) < account(a) { b } else { a };
        let searcher = poorer(poorer(Restart, Hop), Adapt);
        if !self.polished && (progress > CLOSING || account(Polish) <= account(searcher)) {
            Polish
        } else if !self.adapted && progress > OVERDUE {
            Adapt
        } else {
            searcher
        }
    }

    pub(super) fn charge(&mut self, method: Method, evaluations: u64, gain: Gain) {
        match (method, gain) {
            (Polish, _) | (_, Gain::None) => {}
            (_, Gain::NewValley) => self.leader = method,
            // Refinement stops short of this valley's floor, so the valley is rough.
            (_, Gain::SameValley) => self.leader = Adapt,
        }
        // A polish that gains much, as along a kink, is worth repeating.
        self.polished = gain == Gain::None && (self.polished || method == Polish);
        self.adapted |= method == Adapt;
        let share = match (method, method == self.leader) {
            (Polish, _) => 0.5,
            (Adapt | Hop, true) => 8.0,
            _ => 1.0,
        };
        let level = self.accounts[1..].iter().copied().fold(f64::INFINITY, f64::min);
        // Polishing saves up nothing while it has no work.
        let account = &mut self.accounts[method as usize];
        *account = account.max(level) + (evaluations + 1) as f64 / share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_leader_gets_most_turns_and_no_method_starves() {
        let (mut schedule, mut turns) = (Schedule::new(2), [0; 4]);
        schedule.charge(Hop, 99, Gain::NewValley);
        for _ in 0..1001 {
            let method = schedule.next(0.1);
            turns[method as usize] += 1;
            schedule.charge(method, 99, Gain::None);
        }
        assert_eq!(turns[Polish as usize], 1);
        assert!(turns[1..].iter().zip([100, 800, 100]).all(|(&a, b)| i32::abs(a - b) <= 8));
    }

    #[test]
    fn a_late_improvement_is_polished_at_once() {
        let mut schedule = Schedule::new(2);
        schedule.charge(Polish, 1000, Gain::None);
        schedule.charge(Adapt, 10, Gain::NewValley);
        assert_eq!([schedule.next(0.5), schedule.next(0.95)], [Restart, Polish]);
    }
}
