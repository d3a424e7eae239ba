//! `cargo xtask compare`.

mod experiment;
mod findings;
mod sizes;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use ep_bench::Report;
use serde_json::Value;

/// Repeat the paper's experiment: every program on problem P, side by side
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print every run as JSON
    #[arg(long)]
    json: bool,
    /// Go where the paper did not: does the stronger program's lead grow with the problem?
    /// The default is 3x4,6x8,12x12,20x20,30x30
    #[arg(long, value_name = "MxN,...", num_args = 0.., value_delimiter = ',')]
    sizes: Option<Vec<String>>,
    /// The runs of each program [default: 20, or 10 with --sizes]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// The generations of a run [default: 5000, or 500 with --sizes]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    generations: Option<u64>,
    /// The most runs at a time; 0 means one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// With --sizes: append each finished run to this file, and resume from it
    #[arg(long, value_name = "FILE", requires = "sizes")]
    results: Option<PathBuf>,
    /// Where to write the page [default: target/compare.html, or target/sizes.html]
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// What an experiment found, for people and for programs.
struct Findings {
    report: Report,
    json: Value,
    is_sound: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (findings, page) = match &args.sizes {
        Some(sizes) => (sizes::run(sizes, args)?, "target/sizes.html"),
        None => (findings::of(&experiment::run(args)?)?, "target/compare.html"),
    };
    match args.json {
        true => ep_cli::print(&format!("{:#}\n", findings.json))?,
        false => ep_cli::print(&findings.report.to_string())?,
    }
    let page = args.report.clone().unwrap_or_else(|| crate::root().join(page));
    crate::write(&page, &findings.report.html())?;
    eprintln!("\nThe same with pictures: {}", page.display());
    Ok(ExitCode::from(u8::from(!findings.is_sound)))
}
