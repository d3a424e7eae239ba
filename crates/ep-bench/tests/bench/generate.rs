use ep_bench::generate::{self, CostShape, Family, Generated};
use ep_core::Class;

fn assert_feasible(generated: &Generated) -> Class {
    let problem = generated.problem().unwrap();
    let check = problem.check(generated.feasible_point()).unwrap();
    assert!(check.is_feasible() && check.violation() == 0.0, "{}", generated.json());
    problem.class()
}

#[test]
fn transport_problems_are_feasible_at_any_size_and_shape() {
    for (seed, (m, n)) in (0..).zip([(1, 1), (1, 40), (40, 1), (3, 4), (17, 9), (60, 60)]) {
        for &shape in CostShape::ALL {
            assert_eq!(shape.to_string().parse(), Ok(shape));
            for (make, is_balanced) in
                [generate::transport, generate::network].iter().zip([true, false])
            {
                let generated = make(m, n, shape, seed).unwrap();
                assert_eq!(assert_feasible(&generated), Class::Transport);
                let problem = generated.problem().unwrap();
                assert_eq!(problem.transport().unwrap().is_balanced(), is_balanced);
            }
        }
    }
}

#[test]
fn networks_are_feasible_in_every_family_and_variant() {
    for &family in Family::ALL {
        let counts_lanes = matches!(family, Family::Transshipment | Family::Products);
        let sizes =
            if counts_lanes { [(2, 2), (5, 20), (12, 31)] } else { [(1, 1), (7, 2), (5, 14)] };
        for seed in 0..if family == Family::Chain { 40 } else { 12 } {
            for (sites, others) in sizes {
                let generated = generate::supply_network(family, sites, others, seed).unwrap();
                assert!(Class::Network.includes(assert_feasible(&generated)));
                let lanes = generated.problem().unwrap().network().unwrap().lanes().len();
                assert!(!counts_lanes || lanes == others, "{}", generated.name());
            }
        }
    }
}

#[test]
fn models_are_feasible_and_of_their_class() {
    for seed in 0..40 {
        let variables = 1 + seed as usize;
        let class = |made: Result<Generated, _>| assert_feasible(&made.unwrap());
        assert!(class(generate::linear_constraints(variables, seed)) <= Class::LinearConstraints);
        assert_eq!(class(generate::continuous(variables, seed)), Class::Continuous);
        assert_eq!(class(generate::integer(variables, seed)), Class::General);
    }
}

#[test]
fn the_seed_decides_the_problem() {
    let content = |seed| generate::network(4, 5, CostShape::Wavy, seed)?.problem();
    let [a, b, c] = [1, 1, 2].map(|seed| content(seed).unwrap().fingerprint());
    assert!(a == b && b != c);
}

#[test]
fn impossible_sizes_are_errors() {
    for size in [0, usize::MAX] {
        assert!(generate::transport(size, 2, CostShape::Linear, 1).is_err());
        assert!(generate::integer(size, 1).is_err());
        for &family in Family::ALL {
            assert!(generate::supply_network(family, size, 2, 1).is_err());
            assert!(generate::supply_network(family, 2, size, 1).is_err());
        }
    }
}
