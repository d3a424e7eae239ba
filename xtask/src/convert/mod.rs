//! `cargo xtask convert`.

mod layouts;
mod numbers;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use ep_core::Problem;

use layouts::Variant;
use numbers::Numbers;

const EXAMPLES: &str = "\
Examples:
  cargo xtask convert fctp N3000.FCTP N3200.FCTP --out transport
  cargo xtask convert or-library capa.txt --capacity 8000 --out location
  cargo xtask convert or-datasets p7 p33 --single-source --out single-source";

/// Write public benchmark files as JSON problems, and print their paths
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    layout: Layout,
    /// Each becomes NAME.json, where NAME is its name without the extension
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write them
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Every site's capacity, in place of the file's; `inf` for none
    #[arg(long, value_name = "AMOUNT")]
    capacity: Option<f64>,
    /// Serve each customer from one site
    #[arg(long)]
    single_source: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Layout {
    /// Fixed-charge transport, as in the set of Sun and others
    Fctp,
    /// Sites to open, as in OR-Library's warehouse location files
    OrLibrary,
    /// Sites to open, as in the formatted files of the OR-Datasets collection
    OrDatasets,
    /// Plants and depots to open, as in the set of Fernandes and others
    TwoStage,
    /// Products that share lanes, as in the Canad set's .dow files
    Canad,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let variant = Variant { capacity: args.capacity, is_single_source: args.single_source };
    ensure!(
        matches!(args.layout, Layout::OrLibrary | Layout::OrDatasets)
            || variant == Variant::default(),
        "--capacity and --single-source are for or-library and or-datasets"
    );
    let mut written = Vec::new();
    for file in &args.files {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let json = convert(file, &name, args.layout, variant);
        let json = json.with_context(|| file.display().to_string())?;
        let path = args.out.join(format!("{name}.json"));
        ensure!(!written.contains(&path), "two of the files would be {}", path.display());
        crate::write(&path, &json)?;
        ep_cli::print(&format!("{}\n", path.display()))?;
        written.push(path);
    }
    Ok(ExitCode::SUCCESS)
}

fn convert(file: &Path, name: &str, layout: Layout, variant: Variant) -> Result<String> {
    let text = fs::read_to_string(file)?;
    let mut numbers = Numbers::new(&text);
    let mut problem = match layout {
        Layout::Fctp => layouts::fctp(&mut numbers),
        Layout::OrLibrary => layouts::or_library(&mut numbers, variant),
        Layout::OrDatasets => layouts::or_datasets(&mut numbers, variant),
        Layout::TwoStage => layouts::two_stage(&mut numbers),
        Layout::Canad => layouts::canad(&mut numbers),
    }?;
    numbers.expect_end()?;
    problem["name"] = name.into();
    let json = format!("{problem}\n");
    Problem::from_json(&json)?;
    Ok(json)
}
