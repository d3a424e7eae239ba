//! `cargo xtask inclusions`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use ep_bench::Report;
use ep_bench::generate::{self, CostShape, Family};
use ep_bench::internal::{
    Crossing, Domain, Figure, Inclusions, Measured, Order, Table, Tone, domains,
};
use ep_core::internal::text::count;
use ep_core::{Class, Preset, Problem};

use crate::programs::{HIERARCHY, Level, program};

const EVALUATIONS: u64 = 1_000;
const OF_EACH_KIND: u64 = 60;
/// So many of each kind hold a witness for everything.
const FEW: u64 = 6;

/// Check that whatever a stronger solver accepts, each weaker one runs on
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also draw the domains, as in docs/hierarchy.svg
    #[arg(long, value_name = "FILE.svg")]
    picture: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let orders = [("The paper's programs", paper_chain()?), ("The tuned solvers", tuned_order())];
    let (report, found, code) = judge(&orders, &problems(OF_EACH_KIND)?)?;
    ep_cli::print(&report.to_string())?;
    if let Some(path) = &args.picture {
        crate::write(path, picture(&found[0], &found[1]).svg())?;
    }
    Ok(code)
}

fn judge(
    orders: &[(&str, Order)],
    problems: &[(String, Problem)],
) -> Result<(Report, Vec<Inclusions>, ExitCode)> {
    let mut report =
        Report::titled("Whatever a stronger solver accepts, each weaker one must run on");
    let mut found = Vec::new();
    for (heading, order) in orders {
        let inclusions = Inclusions::check(order, problems, EVALUATIONS)?;
        report.heading(*heading);
        describe(&mut report, &inclusions);
        found.push(inclusions);
    }
    let code = ExitCode::from(u8::from(found.iter().any(|inclusions| !inclusions.hold)));
    Ok((report, found, code))
}

/// The check on the paper's five programs, and the picture of them and the tuned solvers.
pub(crate) fn of_the_paper() -> Result<(Inclusions, Figure)> {
    let found = Inclusions::check(&paper_chain()?, &problems(OF_EACH_KIND)?, EVALUATIONS)?;
    // For its witnesses alone, a few problems and the shortest of runs will do.
    let figure = picture(&found, &Inclusions::check(&tuned_order(), &problems(FEW)?, 1)?);
    Ok((found, figure))
}

fn paper_chain() -> Result<Order> {
    let programs =
        HIERARCHY.iter().map(|&Level { name, .. }| Ok((name.to_owned(), program(name)?)));
    Ok(Order::chain(programs.collect::<Result<_>>()?))
}

/// The solvers that `auto` chooses among, ordered as their classes are.
fn tuned_order() -> Order {
    let entries: Vec<_> = ep::internal::LIST.iter().rev().filter(|it| it.is_automatic).collect();
    let programs = entries.iter().map(|it| (it.name.to_owned(), it.solver(Preset::Tuned)));
    Order::new(programs.collect(), |outer, inner| {
        entries[outer].domain.includes(entries[inner].domain)
    })
}

/// The fixtures, and then so many generated problems of each of six kinds.
fn problems(of_each_kind: u64) -> Result<Vec<(String, Problem)>> {
    let folder = crate::root().join("fixtures");
    let entries = fs::read_dir(&folder).with_context(|| folder.display().to_string())?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    let mut problems = Vec::new();
    for path in paths {
        let name = format!("fixtures/{}", path.file_name().unwrap_or_default().display());
        let text = fs::read_to_string(&path).with_context(|| name.clone())?;
        // A black box needs a program of its own.
        if !text.contains("\"command\"") {
            problems.push((name.clone(), Problem::from_json(&text).context(name)?));
        }
    }
    for seed in 0..of_each_kind {
        let turn = seed as usize;
        let shape = CostShape::ALL[turn % CostShape::ALL.len()];
        let (sources, destinations, variables) = (1 + turn % 5, 2 + turn / 6 % 5, 1 + turn % 11);
        for generated in [
            generate::transport(sources, destinations, shape, seed)?,
            generate::network(sources, destinations, shape, seed)?,
            network(seed)?,
            generate::linear_constraints(variables, seed)?,
            generate::continuous(variables, seed)?,
            generate::integer(variables, seed)?,
        ] {
            problems.push((generated.name().to_owned(), generated.problem()?));
        }
    }
    Ok(problems)
}

/// A chain, whose seeds run through all the keys of a network, and each family in between.
fn network(seed: u64) -> Result<generate::Generated> {
    const SITES: usize = 3;
    const CUSTOMERS_OR_LANES: usize = 5;
    let (turn, families) = (seed / 2, Family::ALL);
    let family = if seed.is_multiple_of(2) {
        Family::Chain
    } else {
        families[turn as usize % families.len()]
    };
    Ok(generate::supply_network(family, SITES, CUSTOMERS_OR_LANES, turn)?)
}

/// Adds the verdict, the witnesses, and how often each program ends feasible.
pub(crate) fn describe(report: &mut Report, found: &Inclusions) {
    let written = |chain: &Vec<String>| {
        chain.iter().map(|name| format!("dom({name})")).collect::<Vec<_>>().join(" ⊃ ")
    };
    let chain = found.chains.iter().map(written).collect::<Vec<_>>().join(" together with ");
    let problems = found.problems;
    if found.hold {
        report.verdict(Tone::Good, format!("On {problems} problems, {chain} holds."));
    } else {
        report
            .verdict(Tone::Bad, format!("BREACH: on {problems} problems, {chain} does not hold."));
        found.breaches.iter().for_each(|breach| report.text(breach));
    }
    report.text("dom(X) is the problems that X accepts. A witness shows that two domains differ:");
    let mut witnesses = Table::new(["accepted by", "witness", "refused by", "because"]);
    for it in &found.witnesses {
        witnesses.row([&it.accepted_by, &it.problem, &it.refused_by, &it.refusal]);
    }
    report.table(witnesses);
    for overlap in &found.overlaps {
        let ([first, second], problem) = (&overlap.programs, &overlap.problem);
        report.text(format!(
            "dom({first}) and dom({second}) overlap: both hold {problem}, and no domain within \
             both does."
        ));
    }

    let classes = [
        Class::Transport,
        Class::Network,
        Class::LinearConstraints,
        Class::Continuous,
        Class::General,
    ];
    let headers = ["solver".to_owned()].into_iter().chain(classes.map(|it| format!(">{it}")));
    let mut feasible = Table::new(headers);
    for domain in &found.domains {
        let cell = |class| match domain.classes.iter().find(|tally| tally.class == class) {
            Some(tally) => format!("{}/{}", tally.feasible, tally.accepted),
            None => "-".to_owned(),
        };
        feasible.row([domain.name.clone()].into_iter().chain(classes.map(cell)));
    }
    report.text(format!(
        "To accept is not to solve. Of the problems that each accepts, those on which one run of {} \
         evaluations ends feasible:",
        count(found.evaluations)
    ));
    report.table(feasible);
}

/// The paper's programs as nested domains and `network` across them, each with its witness.
fn picture(paper: &Inclusions, tuned: &Inclusions) -> Figure {
    let own_problem = |name: Option<&str>| {
        let measured = tuned.domains.iter().find(|domain| Some(&*domain.name) == name)?;
        Some(measured.witness.as_ref()?.problem.clone())
    };
    let domain = |(measured, level): (&Measured, Level)| {
        let problem = own_problem(level.solver).or_else(|| Some(measured.witness.clone()?.problem));
        Domain {
            title: level
                .solver
                .map_or(level.name.to_owned(), |it| format!("{} · {it}", level.name)),
            accepts: format!("For {}: {}", level.accepts, level.method),
            witness: problem
                .map(|it| format!("{it} fits here, and no further in"))
                .unwrap_or_default(),
        }
    };
    let shared = tuned.overlaps.last().map(|it| format!("{} fits both", it.problem));
    let own =
        own_problem(Some("network")).map(|it| format!("{it} fits here,\nbut is not continuous"));
    let network = Domain {
        title: "network".to_owned(),
        accepts:
            "For supply networks: depots, sites\nto open, one source, minimum lots\nand products"
                .to_owned(),
        witness: own.unwrap_or_default(),
    };
    let depth = HIERARCHY.iter().take_while(|level| level.solver != Some("matrix")).count();
    let crossing = Crossing { domain: network, depth, shared: shared.unwrap_or_default() };
    domains(&paper.domains.iter().zip(HIERARCHY).map(domain).collect::<Vec<_>>(), &crossing)
}

#[cfg(test)]
mod tests {
    use ep_core::{Halt, Refusal, Run, Solver};

    use super::*;

    /// EP3, but for refusing the transport problems that EP4 takes.
    struct Choosy(Box<dyn Solver>);

    impl Solver for Choosy {
        fn name(&self) -> &str {
            "choosy"
        }

        fn accepts(&self, problem: &Problem) -> Result<(), Refusal> {
            match problem.class() {
                Class::Transport => Err(Refusal::new("it has lanes")),
                _ => self.0.accepts(problem),
            }
        }

        fn search(&self, run: &mut Run<'_>) -> Result<(), Halt> {
            self.0.search(run)
        }
    }

    #[test]
    fn a_wrong_solver_turns_success_into_failure() -> Result<()> {
        let (problems, mut chains) = (problems(2)?, [("chain", paper_chain()?)]);
        assert_eq!(judge(&chains, &problems)?.2, ExitCode::SUCCESS);

        chains[0].1.programs[2].1 = Box::new(Choosy(program("EP3")?));
        let (report, _, code) = judge(&chains, &problems)?;
        assert_eq!(code, ExitCode::FAILURE);
        assert!(
            report.to_string().contains("EP3 on `fixtures/p.json`: it refuses what EP5 accepts")
        );
        Ok(())
    }
}
