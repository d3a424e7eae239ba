//! Shares the work among rivals. Work is counted, not timed, so every run takes the same turns.

/// One that finds a best point is forgiven this many times that work, or all it has done.
const REWARD: f64 = 3.0;

struct Rival<T> {
    name: T,
    share: f64,
    spent: f64,
    successes: f64,
}

pub(super) struct Turns<T>(Vec<Rival<T>>);

impl<T: Copy + PartialEq> Turns<T> {
    pub(super) fn new(shares: impl IntoIterator<Item = (T, f64)>) -> Self {
        let rival = |(name, share)| Rival { name, share, spent: 0.0, successes: 0.0 };
        Self(shares.into_iter().map(rival).collect())
    }

    /// The usable one that is furthest behind its share. A share grows with the root of its
    /// successes, so that in the long run work is in proportion to the rate of success.
    pub(super) fn next(&self, is_usable: impl Fn(T) -> bool) -> Option<T> {
        let lead = |it: &Rival<T>| it.spent / (it.share * (1.0 + it.successes).sqrt());
        let usable = self.0.iter().filter(|it| is_usable(it.name));
        usable.min_by(|a, b| lead(a).total_cmp(&lead(b))).map(|it| it.name)
    }

    pub(super) fn note(&mut self, name: T, work: f64, is_record: bool) {
        let Some(rival) = self.0.iter_mut().find(|it| it.name == name) else { return };
        // One whose turns take no work must still make way.
        let work = work + 1.0;
        rival.spent =
            if is_record { (rival.spent - REWARD * work).max(work) } else { rival.spent + work };
    }

    pub(super) fn set_share(&mut self, name: T, share: f64) {
        self.0.iter_mut().filter(|it| it.name == name).for_each(|it| it.share = share);
    }

    pub(super) fn note_success(&mut self, name: T) {
        self.0.iter_mut().filter(|it| it.name == name).for_each(|it| it.successes += 1.0);
    }
}
