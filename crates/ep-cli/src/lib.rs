//! The `ep` program. Its contract is the command line: this library exists for the workspace's own
//! tools, and changes in any release.

mod ampl;
mod black_box;
mod budget;
mod check;
mod compare;
mod destination;
mod draft;
mod init;
mod input;
mod show;
mod signals;
mod solve;
mod solvers;
mod terminal;

#[doc(hidden)]
pub use {
    compare::run_with_bar,
    show::{background, outcome as describe},
    terminal::print,
};

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};
use ep_formats::Reader;

const EXAMPLES: &str = "\
Examples:
  ep solve problem.json                       the strongest solver that fits
  ep solve rates.csv --fixed 250 --time 10    freight with a charge for each lane used
  ep check model.lp                           its class, and who accepts it
  ep compare problem.json --runs 20           every solver that fits, side by side

Exit codes: 0 a feasible answer, 1 none, 2 bad input or usage.";

/// Constrained optimisation: state a problem, and get a rechecked, feasible answer.
#[derive(Parser)]
#[command(name = "ep", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Check(Box<check::Args>),
    Init(init::Args),
    Compare(Box<compare::Args>),
    Merge(Box<compare::merge::Args>),
    /// List the solvers, what each accepts, and the keys that --set takes
    Solvers,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  ep completions bash > ~/.local/share/bash-completion/completions/ep"
    )]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// The reader that the flags for tables describe, and the further files that they name.
#[doc(hidden)]
pub fn reader(flags: &[OsString]) -> Result<(Reader, Vec<PathBuf>), clap::Error> {
    #[derive(Parser)]
    #[command(no_binary_name = true, disable_help_flag = true)]
    struct Flags {
        #[command(flatten)]
        input: input::Args,
    }
    Flags::try_parse_from(flags).map(|Flags { input }| (input.reader(), input.files()))
}

/// Runs the program on these arguments, which do not include its own name.
#[doc(hidden)]
pub fn run(arguments: &[OsString]) -> ExitCode {
    let launched = Instant::now();
    let parse = || Cli::parse_from([&"ep".into()].into_iter().chain(arguments));
    let result = ampl::run(arguments).unwrap_or_else(|| match parse().command {
        Command::Solve(args) => solve::run(*args, launched),
        Command::Check(args) => check::run(&args),
        Command::Init(args) => init::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Merge(args) => compare::merge::run(&args),
        Command::Solvers => terminal::print(&show::catalogue()).map(|()| ExitCode::SUCCESS),
        Command::Completions { shell } => completions(shell),
    });
    result.unwrap_or_else(|error| {
        terminal::error(&error);
        ExitCode::from(2)
    })
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ep", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}

/// 0 for a feasible answer, and 1 for none.
fn exit_code(feasible: bool) -> ExitCode {
    ExitCode::from(u8::from(!feasible))
}
