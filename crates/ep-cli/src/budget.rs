//! The flags that limit a run.

use std::time::Duration;

use ep_core::Options;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(
    next_help_heading = "Budget (the first one reached ends a run; with none, a count to suit the problem)"
)]
pub(crate) struct Budget {
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time: Option<Duration>,
    /// Stop after this many evaluations, such as 20000 or 2e4
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    pub(crate) evaluations: Option<u64>,
    /// Stop after this many generations
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    pub(crate) generations: Option<u64>,
    /// Stop at a feasible answer at least this good
    #[arg(long, value_name = "VALUE", value_parser = finite, allow_hyphen_values = true)]
    pub(crate) target: Option<f64>,
    /// The same seed and count budget give the same answer, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// The most threads to use; 0 means one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) threads: usize,
}

impl Budget {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::new().seed(self.seed).threads(self.threads);
        if let Some(limit) = self.time {
            options = options.time(limit);
        }
        if let Some(limit) = self.evaluations {
            options = options.evaluations(limit);
        }
        if let Some(limit) = self.generations {
            options = options.generations(limit);
        }
        if let Some(objective) = self.target {
            options = options.target(objective);
        }
        options
    }
}

fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "expected a number".to_owned())
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = finite(text).ok().filter(|&seconds| seconds > 0.0);
    // Any longer, and adding it to the present time could overflow.
    let limit = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
    limit.ok_or_else(|| "expected a number of seconds above 0".to_owned())
}

pub(crate) fn count(text: &str) -> Result<u64, String> {
    let count = finite(text).ok().filter(|&count| count >= 1.0 && count.fract() == 0.0);
    count.map(|count| count as u64).ok_or_else(|| "expected a whole number, 1 or more".to_owned())
}
