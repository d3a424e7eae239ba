//! The time that whole processes take.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use ep_bench::generate::{self, CostShape};

use super::timed;
use crate::{root, tools};

const TRIES: usize = 3;
const LAUNCHES: usize = 101;

pub(super) fn two_threads() -> Result<String> {
    let (ep, xtask) = (tools::ep()?, std::env::current_exe()?);
    let freight = tools::target_folder()?.join("speed/freight.json");
    crate::write(&freight, generate::transport(50, 100, CostShape::FixedCharge, 1)?.json())?;
    let freight = freight.display().to_string();
    let jobs: [(&str, &Path, &[&str]); 2] = [
        ("50x100 fixed-charge", &ep, &["solve", &freight, "--evaluations", "1e8"]),
        ("xtask compare", &xtask, &["compare", "--json"]),
    ];
    let mut text = format!("The same work on one thread and on two, best of {TRIES}\n");
    for (name, program, arguments) in jobs {
        let run = |threads| {
            tools::output(Command::new(program).args(arguments).args(["--threads", threads]))
        };
        let (one, two) = (timed(TRIES, || run("1"))?[0], timed(TRIES, || run("2"))?[0]);
        text += &format!("  {name:20} {one:6.2} s {two:6.2} s {:6.2}x\n", one / two);
    }
    Ok(text)
}

pub(super) fn launch() -> Result<String> {
    let mut solve = Command::new(tools::ep()?);
    solve.arg("solve").arg(root().join("fixtures/p.json"));
    let median = timed(LAUNCHES, || tools::output(&mut solve))?[LAUNCHES / 2];
    Ok(format!(
        "`ep solve` on problem P, whole process, median of {LAUNCHES}\n  {:.1} ms\n",
        median * 1e3
    ))
}
