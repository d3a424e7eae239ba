//! A campaign's progress bar, which appears only on a terminal.

use ep_bench::{Campaign, Finished, Results};
use ep_core::Error;
use indicatif::{ProgressBar, ProgressStyle};

/// Runs a campaign under a progress bar, and shows each finished run to `watch`.
pub fn run_with_bar(
    campaign: &Campaign,
    mut watch: impl FnMut(&Finished<'_>) + Send,
) -> Result<Results, Error> {
    let style = ProgressStyle::with_template("[{bar:24}] {pos} of {len} runs, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
    let results = campaign.run_watched(|finished| {
        bar.set_length(finished.total as u64);
        bar.set_position(finished.done as u64);
        watch(finished);
    });
    bar.finish_and_clear();
    results
}
