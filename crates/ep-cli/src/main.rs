//! The `ep` program.

fn main() -> std::process::ExitCode {
    ep_cli::main()
}
