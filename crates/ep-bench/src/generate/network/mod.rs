//! Supply networks, in the families that the literature tests on.

mod chain;
mod draft;
mod graph;
mod location;

use std::fmt;

use ep_core::Error;

use super::{Generated, MOST_LANES, check_size, stream};

/// A kind of supply network. The seed picks a variant, so seeds in a row cover the family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Sites with a charge and a capacity, and customers. The capacities add up to 3, 5, 10 or 20
    /// times the demand.
    Location,
    /// Sites with a charge alone. The rates are distances or random, the lanes may be few, or the
    /// number of open sites is limited.
    Uncapacitated,
    /// As [`Location`](Self::Location), with tighter capacities and one lane into each customer.
    SingleSource,
    /// Depots and customers, and half as many plants as depots. Both plants and depots have charges.
    TwoStage,
    /// Candidate depots and customers with coordinates, in clusters, and a cost in `km`.
    Regional,
    /// Depots and customers behind a few plants. Seeds 0 to 11 each show one or two of a network's
    /// keys, and later seeds mix them.
    Chain,
    /// Sites and lanes with charges: one source and many small demands, many sources, or a few
    /// large demands.
    Transshipment,
    /// Sites and lanes with charges and capacities, shared by products that each go from one site
    /// to another. There is a product for every six, three or two lanes.
    Products,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Location,
        Self::Uncapacitated,
        Self::SingleSource,
        Self::TwoStage,
        Self::Regional,
        Self::Chain,
        Self::Transshipment,
        Self::Products,
    ];
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Location => "location",
            Self::Uncapacitated => "uncapacitated",
            Self::SingleSource => "single-source",
            Self::TwoStage => "two-stage",
            Self::Regional => "regional",
            Self::Chain => "chain",
            Self::Transshipment => "transshipment",
            Self::Products => "products",
        })
    }
}

/// A network of so many candidate `sites`, and so many `others`: lanes for
/// [`Transshipment`](Family::Transshipment) and [`Products`](Family::Products), and otherwise
/// customers.
pub fn supply_network(
    family: Family,
    sites: usize,
    others: usize,
    seed: u64,
) -> Result<Generated, Error> {
    match family {
        Family::Transshipment | Family::Products => graph::check_size(family, sites, others)?,
        _ => {
            check_size("lanes", sites.saturating_mul(others), MOST_LANES)?;
            if matches!(family, Family::TwoStage | Family::Chain) {
                check_size("lanes", sites.saturating_mul(others + sites / 2), MOST_LANES)?;
            }
        }
    }
    let make = match family {
        Family::Location => location::capacitated,
        Family::Uncapacitated => location::uncapacitated,
        Family::SingleSource => location::single_source,
        Family::TwoStage => location::two_stage,
        Family::Regional => location::regional,
        Family::Chain => chain::chain,
        Family::Transshipment => graph::transshipment,
        Family::Products => graph::products,
    };
    let mut draft = make(sites, others, seed, &mut stream(seed));
    draft.admit_plan();
    Ok(Generated::new(format!("{family}-{sites}x{others}-{seed}"), draft.file(), draft.point()))
}

/// The one of these variants that the seed picks.
fn variant<T: Copy, const N: usize>(seed: u64, variants: [T; N]) -> T {
    variants[(seed % N as u64) as usize]
}
