//! Times the reading of one transport problem in every form, with the recognition of its structure:
//! `cargo bench -p ep-formats [-- FORM]`. A quarter of the lanes should take a quarter of the time.

#[path = "../../tests/formats/books.rs"]
mod books;
mod forms;

use std::time::Instant;

use ep_core::Class;
use ep_formats::Reader;
use forms::Freight;

type Writer = fn(Freight) -> Vec<u8>;

const FORMS: [(&str, Writer); 11] = [
    ("tableau.csv", |freight| freight.tableau().into()),
    ("tableau.xlsx", |freight| books::xlsx(&[("rates", &freight.tableau())])),
    ("tableau.ods", |freight| books::ods(&[("rates", &freight.tableau())])),
    ("lanes.csv", |freight| freight.lanes().into()),
    ("lanes.xlsx", |freight| books::xlsx(&[("lanes", &freight.lanes())])),
    ("lanes.ods", |freight| books::ods(&[("lanes", &freight.lanes())])),
    ("transport.json", |freight| freight.transport().into()),
    ("general.json", |freight| freight.general().into()),
    ("model.lp", |freight| freight.lp().into()),
    ("model.mps", |freight| freight.mps().into()),
    ("model.nl", |freight| freight.nl().into()),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `cargo test --benches` runs this too, and only needs to see that it works.
    let sides = if std::env::args().any(|arg| arg == "--bench") { [500, 1_000] } else { [5, 10] };
    let wanted = std::env::args().skip(1).find(|arg| !arg.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir()?;
    println!("{:<16}{:>10}{:>8}{:>20}", "form", "lanes", "MB", "seconds, best of 3");
    for (name, write) in FORMS.into_iter().filter(|form| form.0.contains(&wanted)) {
        for side in sides {
            let (path, sites) = (folder.path().join(name), folder.path().join("sites.csv"));
            std::fs::write(&path, write(Freight(side)))?;
            std::fs::write(&sites, Freight(side).sites())?;
            let reader = Reader::new();
            let reader = if name.starts_with("lanes") { reader.sites(sites) } else { reader };
            let mut best = f64::INFINITY;
            for _ in 0..3 {
                let began = Instant::now();
                let problem = reader.problem(&path)?.value;
                assert_eq!((problem.class(), problem.dimension()), (Class::Transport, side * side));
                best = best.min(began.elapsed().as_secs_f64());
            }
            let megabytes = std::fs::metadata(&path)?.len() as f64 / 1e6;
            println!("{name:<16}{:>10}{megabytes:>8.1}{best:>20.3}", side * side);
        }
    }
    Ok(())
}
