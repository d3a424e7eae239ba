//! Transport problems between sites scattered over a square.

use std::fmt;
use std::str::FromStr;

use ep_core::Error;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use super::{Generated, MOST_LANES, check_size, stream};

/// A site's mean supply or demand, on the side that has more sites.
const MEAN_AMOUNT: usize = 20;

/// How a lane's cost grows with its flow `x`, at a rate `c` that follows its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CostShape {
    /// `c*x`.
    Linear,
    /// `c*x`, and a charge of the lane's own for using it.
    FixedCharge,
    /// `c*sqrt(x)` and a charge of 5, as in the paper's problem P.
    Concave,
    /// `c*x^2/10`.
    Convex,
    /// `c*ceil(x/5)`: a price for each truck begun.
    Stepped,
    /// `c*x*(1 + sin(x)/2)`, which has many valleys.
    Wavy,
    /// `c*min(x, 0.75*max(x, 12), 0.5*max(x, 24))`: a quarter off the whole load from 12 units, and
    /// half from 24. A smaller load is billed as the next break where that costs less.
    RateBreaks,
}

impl CostShape {
    /// Every shape.
    pub const ALL: &[Self] = &[
        Self::Linear,
        Self::FixedCharge,
        Self::Concave,
        Self::Convex,
        Self::Stepped,
        Self::Wavy,
        Self::RateBreaks,
    ];

    fn formula(self) -> &'static str {
        match self {
            Self::Linear | Self::FixedCharge => "c*x",
            Self::Concave => "c*sqrt(x)",
            Self::Convex => "c*x^2/10",
            Self::Stepped => "c*ceil(x/5)",
            Self::Wavy => "c*x*(1 + sin(x)/2)",
            Self::RateBreaks => "c*min(x, 0.75*max(x, 12), 0.5*max(x, 24))",
        }
    }
}

impl fmt::Display for CostShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Linear => "linear",
            Self::FixedCharge => "fixed-charge",
            Self::Concave => "concave",
            Self::Convex => "convex",
            Self::Stepped => "stepped",
            Self::Wavy => "wavy",
            Self::RateBreaks => "rate-breaks",
        })
    }
}

impl FromStr for CostShape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|shape| shape.to_string() == text).ok_or_else(|| {
            let known: Vec<String> = Self::ALL.iter().map(Self::to_string).collect();
            Error::input(format!("cost shape `{text}`"), format!("expected {}", known.join(", ")))
        })
    }
}

/// A balanced problem with every lane open, like the paper's.
pub fn transport(
    sources: usize,
    destinations: usize,
    shape: CostShape,
    seed: u64,
) -> Result<Generated, Error> {
    let draft = Draft::new(sources, destinations, &mut stream(seed))?;
    let name = format!("transport-{shape}-{sources}x{destinations}-{seed}");
    Ok(Generated::new(name, draft.file(shape), draft.point()))
}

/// A transport problem with spare supply, closed lanes and capacities.
pub fn network(
    sources: usize,
    destinations: usize,
    shape: CostShape,
    seed: u64,
) -> Result<Generated, Error> {
    let mut rng = stream(seed);
    let mut draft = Draft::new(sources, destinations, &mut rng)?;
    for supply in &mut draft.supply {
        *supply += rng.random_range(1..=1 + *supply / 3);
    }
    for lane in &mut draft.lanes {
        lane.is_open = lane.planned > 0 || rng.random_bool(0.7);
        lane.capacity = lane.planned.max(rng.random_range(MEAN_AMOUNT / 4..=MEAN_AMOUNT));
    }
    let mut file = draft.file(shape);
    file["capacity"] = draft.matrix(|lane| lane.capacity);
    let name = format!("network-{shape}-{sources}x{destinations}-{seed}");
    Ok(Generated::new(name, file, draft.point()))
}

struct DraftLane {
    is_open: bool,
    rate: usize,
    charge: usize,
    capacity: usize,
    /// Its flow in the feasible plan.
    planned: usize,
}

struct Draft {
    supply: Vec<usize>,
    demand: Vec<usize>,
    lanes: Vec<DraftLane>,
}

impl Draft {
    fn new(sources: usize, destinations: usize, rng: &mut Pcg64Mcg) -> Result<Self, Error> {
        check_size("lanes", sources.saturating_mul(destinations), MOST_LANES)?;
        let total = MEAN_AMOUNT * sources.max(destinations);
        let [supply, demand] = [sources, destinations].map(|sites| shares(total, sites, rng));
        let [from, to] = [sources, destinations].map(|sites| {
            (0..sites).map(|_| (rng.random::<f64>(), rng.random::<f64>())).collect::<Vec<_>>()
        });
        let lanes = (from.iter().flat_map(|a| to.iter().map(move |b| (a.0 - b.0, a.1 - b.1))))
            .map(|(east, north)| DraftLane {
                is_open: true,
                rate: 1 + (60.0 * (east * east + north * north).sqrt()) as usize,
                charge: rng.random_range(200..=800),
                capacity: 0,
                planned: 0,
            })
            .collect();
        let mut draft = Self { supply, demand, lanes };
        draft.plan(rng);
        Ok(draft)
    }

    /// The north-west corner rule, over shuffled sites.
    fn plan(&mut self, rng: &mut Pcg64Mcg) {
        let [mut sources, mut destinations] = [&self.supply, &self.demand].map(|amounts| {
            let mut sites: Vec<(usize, usize)> = amounts.iter().copied().enumerate().collect();
            sites.shuffle(rng);
            sites
        });
        while let (Some((from, has)), Some((to, needs))) =
            (sources.last_mut(), destinations.last_mut())
        {
            let amount = *has.min(needs);
            self.lanes[*from * self.demand.len() + *to].planned = amount;
            *has -= amount;
            *needs -= amount;
            sources.pop_if(|(_, left)| *left == 0);
            destinations.pop_if(|(_, left)| *left == 0);
        }
    }

    fn matrix(&self, value: impl Fn(&DraftLane) -> usize) -> Value {
        let entry = |lane: &DraftLane| lane.is_open.then(|| value(lane));
        let rows = self.lanes.chunks(self.demand.len());
        rows.map(|row| row.iter().map(entry).collect::<Value>()).collect()
    }

    fn file(&self, shape: CostShape) -> Value {
        let mut file = json!({
            "name": null, "supply": self.supply, "demand": self.demand, "cost": shape.formula(),
        });
        file["parameters"]["c"] = self.matrix(|lane| lane.rate);
        match shape {
            CostShape::FixedCharge => file["fixed"] = self.matrix(|lane| lane.charge),
            CostShape::Concave => file["fixed"] = 5.into(),
            _ => {}
        }
        file
    }

    fn point(&self) -> Vec<f64> {
        self.lanes.iter().filter(|lane| lane.is_open).map(|lane| lane.planned as f64).collect()
    }
}

/// Uneven whole shares, each above zero, that add up to `total`.
fn shares(total: usize, sites: usize, rng: &mut Pcg64Mcg) -> Vec<usize> {
    let weights: Vec<f64> = (0..sites).map(|_| rng.random_range(1.0..5.0)).collect();
    let unit = (total - sites) as f64 / weights.iter().sum::<f64>();
    let mut shares: Vec<usize> =
        weights.iter().map(|weight| 1 + (weight * unit) as usize).collect();
    let left = total - shares.iter().sum::<usize>();
    shares.iter_mut().take(left).for_each(|share| *share += 1);
    shares
}
