use ep_binary_ga::internal::coding::{Coding, Genome};
use ep_binary_ga::internal::crossover::two_point;
use ep_binary_ga::internal::mutation::flip_bits;
use ep_binary_ga::internal::selection::{ScalingWindow, proportional};
use ep_binary_ga::internal::strings::Strings;
use ep_binary_ga::internal::{Range, Stream};
use rand::{RngExt, SeedableRng};

fn distance(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones()).sum()
}

#[test]
fn coding_keeps_integers_and_bounds_exactly_and_reals_to_half_a_step() {
    let mut rng = Stream::seed_from_u64(1);
    for coding in [Coding::Binary, Coding::Gray] {
        let ranges: Vec<Range> =
            (0..30).map(|i| Range::new((-3.0, f64::from(i * i) - 3.0), i % 2 == 0, 0.0)).collect();
        let genome = Genome::new(&ranges, 13, coding);
        let mut string = Strings::random(1, genome.length(), &mut rng).get(0).to_vec();
        for trial in 0..200 {
            let share = |rng: &mut Stream| if trial < 2 { f64::from(trial) } else { rng.random() };
            let point: Vec<f64> = (0..30)
                .map(|i| (i, share(&mut rng) * f64::from(i * i) - 3.0))
                .map(|(i, value)| if i % 2 == 0 { value.round() } else { value })
                .collect();
            let mut decoded = vec![0.0; 30];
            genome.encode(&point, &mut string);
            genome.decode(&string, &mut decoded);
            for (i, (given, got)) in point.iter().zip(decoded).enumerate() {
                let half_step = (i * i) as f64 / 16_380.0;
                let allowed = if i % 2 == 0 || trial < 2 { 0.0 } else { half_step };
                assert!((given - got).abs() <= allowed, "{given} came back as {got}");
            }
        }
    }
}

#[test]
fn gray_neighbours_differ_in_one_bit() {
    let genome = Genome::new(&[Range::new((0.0, 255.0), true, 0.0)], 16, Coding::Gray);
    let (mut one, mut next) = ([0; 2], [0; 2]);
    for value in (0..255).map(f64::from) {
        genome.encode(&[value], &mut one);
        genome.encode(&[value + 1.0], &mut next);
        assert_eq!(distance(&one, &next), 1);
    }
}

#[test]
fn crossover_swaps_one_stretch_and_loses_no_bit() {
    let mut rng = Stream::seed_from_u64(2);
    for length in (0..400).step_by(4) {
        let parents = Strings::random(2, length, &mut rng);
        let mut children = parents.clone();
        assert_eq!(two_point(&mut children, 0, &mut rng), children != parents);
        let bit =
            |strings: &Strings, which, at: usize| strings.get(which)[at / 64] >> (at % 64) & 1;
        let mut swapped: Vec<bool> = Vec::new();
        for at in 0..length {
            let ones = |strings| bit(strings, 0, at) + bit(strings, 1, at);
            assert_eq!(ones(&children), ones(&parents));
            if ones(&parents) == 1 {
                swapped.push(bit(&children, 0, at) != bit(&parents, 0, at));
            }
        }
        swapped.dedup();
        assert!(swapped.iter().filter(|&&swapped| swapped).count() <= 1);
    }
}

#[test]
fn mutation_flips_bits_at_its_rate_and_marks_the_strings() {
    let mut rng = Stream::seed_from_u64(3);
    for (rate, expected) in [(0.0, 0..=0), (0.01, 900..=1_100), (1.0, 100_000..=100_000)] {
        let before = Strings::random(1_000, 100, &mut rng);
        let (mut after, mut changed) = (before.clone(), vec![false; 1_000]);
        flip_bits(&mut after, rate, &mut changed, &mut rng);
        let flips: Vec<u32> = (0..1_000).map(|i| distance(before.get(i), after.get(i))).collect();
        assert!(expected.contains(&flips.iter().sum::<u32>()));
        assert!(flips.iter().zip(changed).all(|(&flips, changed)| changed == (flips > 0)));
    }
}

#[test]
fn selection_gives_each_string_its_share_to_within_one() {
    let mut rng = Stream::seed_from_u64(4);
    for _ in 0..200 {
        let mut costs: Vec<f64> = (0..20).map(|_| rng.random_range(0.0..9.0)).collect();
        costs[rng.random_range(0..20)] = f64::INFINITY;
        let leads: Vec<f64> = costs.iter().map(|cost| (10.0 - cost).max(0.0)).collect();
        let mut parents = [0; 20];
        proportional(&costs, 10.0, &mut parents, &mut rng);
        for (index, lead) in leads.iter().enumerate() {
            let copies = parents.iter().filter(|&&parent| parent == index).count() as f64;
            assert!((copies - 20.0 * lead / leads.iter().sum::<f64>()).abs() < 1.0);
        }
    }
}

#[test]
fn the_window_forgets_old_generations_unless_it_is_zero() {
    let baselines = |generations| {
        let mut window = ScalingWindow::new(generations);
        [9.0, 5.0, 3.0, 4.0].map(|worst| window.baseline(&[1.0, worst, f64::INFINITY]))
    };
    assert_eq!(baselines(1), [9.0, 5.0, 3.0, 4.0]);
    assert_eq!(baselines(2), [9.0, 9.0, 5.0, 4.0]);
    assert_eq!(baselines(0), [9.0; 4]);
}
