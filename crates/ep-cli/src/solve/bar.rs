//! The progress bar, which appears only on a terminal.

use std::io::{self, IsTerminal};
use std::time::Duration;

use ep_core::internal::text::number;
use ep_core::{Options, Progress};
use indicatif::{ProgressBar, ProgressStyle};

/// A quick run shows no bar at all.
const PATIENCE: Duration = Duration::from_millis(200);
const STEPS: u64 = 1_000;

/// Clears itself when dropped.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub(super) fn watch(options: &mut Options) -> Option<Self> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let style = ProgressStyle::with_template("[{bar:24}] {wide_msg}").ok()?;
        let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> "));
        let shown = bar.clone();
        *options = std::mem::take(options).observe(move |progress| {
            if progress.elapsed() >= PATIENCE {
                shown.set_message(caption(progress));
                shown.set_position((progress.fraction() * STEPS as f64) as u64);
            }
        });
        Some(Self(bar))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn caption(progress: &Progress<'_>) -> String {
    let best = match progress.best().map(|best| (best, best.objective())) {
        Some((best, Some(value))) if best.is_feasible() => format!("best {}", number(value, 7)),
        Some((best, _)) => {
            format!("nothing feasible yet (violation {})", number(best.violation(), 2))
        }
        None => "starting".to_owned(),
    };
    let (done, spent) = (progress.fraction(), progress.elapsed().as_secs_f64());
    match (spent * (1.0 - done) / done).ceil() {
        left if left < 120.0 => format!("{best}, {left} s left"),
        left if left.is_finite() => format!("{best}, {} min left", (left / 60.0).round()),
        _ => best,
    }
}
