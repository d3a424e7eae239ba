//! What repeated runs show, and whether it could be chance.

mod contest;
mod rank_test;
mod summary;

pub(crate) use contest::reach;
pub use contest::{Contest, Duel, Entry, Measure, REACHED, SIGNIFICANCE, Winner};
pub use rank_test::{RankTest, holm, midranks};
pub use summary::{Summary, mean, quantile};
