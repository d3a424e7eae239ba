//! Which solvers enter a comparison.

use ep_core::{Error, Preset, Solver};

use super::list::{all, named};

/// A solver under its name in a comparison.
type Entrant = (String, Box<dyn Solver>);

/// The solvers of a comparison: those `wanted`, or all. With two presets, a name says which.
/// On a transport problem `network` runs `matrix`'s search, so unless it is wanted by name, it
/// enters only if one of the problems is a network.
///
/// A setting's key changes every solver that has it, or one if it is written `SOLVER.KEY`.
pub fn entrants(
    wanted: &[String],
    presets: &[Preset],
    settings: &[(String, String)],
    has_network: bool,
) -> Result<Vec<Entrant>, Error> {
    wanted.iter().try_for_each(|name| named(name, Preset::Tuned).map(drop))?;
    let mut entrants: Vec<Entrant> = Vec::new();
    for solver in presets.iter().flat_map(|&preset| all(preset)) {
        let name = match presets.len() {
            1 => solver.name().to_owned(),
            _ => format!("{}/{}", solver.name(), solver.preset()),
        };
        let is_wanted = match wanted {
            [] => has_network || solver.name() != "network",
            _ => wanted.iter().any(|it| it == solver.name()),
        };
        if is_wanted && entrants.iter().all(|(other, _)| *other != name) {
            entrants.push((name, solver));
        }
    }
    for (scoped_key, value) in settings {
        let (scope, key) = scoped_key.split_once('.').unwrap_or(("", scoped_key));
        let mut is_used = false;
        for (name, solver) in &mut entrants {
            let has_key = solver.settings().iter().any(|(own, _)| *own == key.replace('_', "-"));
            if has_key && ["", name, solver.name()].contains(&scope) {
                solver.set(key, value).map_err(|error| Error::input(&*name, error.to_string()))?;
                is_used = true;
            }
        }
        if !is_used {
            let cause = "no solver in this comparison has it; see `ep solvers`";
            return Err(Error::input(format!("setting `{scoped_key}`"), cause));
        }
    }
    Ok(entrants)
}
