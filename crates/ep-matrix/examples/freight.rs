//! Three plants supply four towns, by the truckload and with a charge for each lane in use.

use std::time::Duration;

use ep_matrix::{Error, Matrix, Options, Solver, Transport};

fn main() -> Result<(), Error> {
    let per_truck = [
        [Some(310.0), Some(420.0), Some(560.0), None],
        [Some(480.0), Some(290.0), Some(350.0), Some(610.0)],
        [None, Some(520.0), Some(330.0), Some(270.0)],
    ];
    let problem = Transport::builder([120.0, 90.0, 110.0], [70.0, 95.0, 60.0, 80.0])
        .sources(["Hull", "Derby", "Bristol"])
        .destinations(["Leeds", "Leicester", "Oxford", "Exeter"])
        .cost("per_truck*ceil(x/24)")
        .parameter("per_truck", per_truck)
        .fixed(150.0)
        .build()?;
    let options = Options::new().time(Duration::from_millis(200));
    let outcome = Matrix::default().solve(&problem, &options)?;
    match outcome.objective().filter(|_| outcome.is_feasible()) {
        Some(cost) => println!("cost {cost}"),
        None => println!("no plan: {}", outcome.message().unwrap_or_default()),
    }
    for flow in outcome.flows() {
        println!("{:8} -> {:10} {:5}", flow.from, flow.to, flow.amount);
    }
    Ok(())
}
