//! A place that supplies goods, needs them or passes them on.

use crate::problem::lanes::{LARGEST_AMOUNT, out_of_range};

/// A site of a [`Network`](crate::Network). With neither supply nor demand it is a depot.
///
/// The rate, the fixed charge, the capacity and the minimum apply to all that leaves it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Site {
    /// Its name, which no other site has.
    pub name: String,
    // The hidden fields are for our own crates, so that a key's type is free to change.
    /// The cost of each unit that leaves it.
    #[doc(hidden)]
    pub rate: f64,
    /// What is paid if anything leaves it. Only a site that has one counts as opened.
    #[doc(hidden)]
    pub fixed: Option<f64>,
    /// The most that leaves it, or infinity.
    #[doc(hidden)]
    pub capacity: f64,
    /// What leaves it is zero, or at least this.
    #[doc(hidden)]
    pub minimum: f64,
    /// Whether at most one lane into it may be used.
    #[doc(hidden)]
    pub single: bool,
    /// The price of each unit of its demand that goes unmet, if any may.
    #[doc(hidden)]
    pub shortage: Option<f64>,
    /// Its latitude and longitude, in degrees.
    #[doc(hidden)]
    pub position: Option<(f64, f64)>,
    /// Whether one supply was stated for all products. Each then has all of it, under a capacity.
    #[doc(hidden)]
    pub shares_supply: bool,
    /// By product, as stated. The network takes them over.
    pub(super) supply: Amounts,
    pub(super) demand: Amounts,
}

pub(super) type Amounts = Vec<(Option<String>, f64)>;

/// The mean radius, in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

impl Site {
    /// A depot that is free and has no limits.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            rate: 0.0,
            fixed: None,
            capacity: f64::INFINITY,
            minimum: 0.0,
            single: false,
            shortage: None,
            position: None,
            shares_supply: false,
            supply: Vec::new(),
            demand: Vec::new(),
        }
    }

    /// The most that it provides, in a network without products.
    pub fn supply(mut self, amount: f64) -> Self {
        self.supply.push((None, amount));
        self
    }

    /// What it needs, in a network without products.
    pub fn demand(mut self, amount: f64) -> Self {
        self.demand.push((None, amount));
        self
    }

    /// The most that it provides of one product.
    pub fn supply_of(mut self, product: impl Into<String>, amount: f64) -> Self {
        self.supply.push((Some(product.into()), amount));
        self
    }

    /// What it needs of one product.
    pub fn demand_of(mut self, product: impl Into<String>, amount: f64) -> Self {
        self.demand.push((Some(product.into()), amount));
        self
    }

    /// Sets the cost of each unit that leaves it.
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// Sets what is paid if anything leaves it.
    pub fn fixed(self, charge: f64) -> Self {
        Self { fixed: Some(charge), ..self }
    }

    /// Sets the most that leaves it.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity, ..self }
    }

    /// Sets the least that leaves it, if anything does.
    pub fn minimum(self, minimum: f64) -> Self {
        Self { minimum, ..self }
    }

    /// Lets at most one lane into it be used.
    pub fn single(self) -> Self {
        Self { single: true, ..self }
    }

    /// Lets its demand go unmet, at this price a unit.
    pub fn shortage(self, price: f64) -> Self {
        Self { shortage: Some(price), ..self }
    }

    /// Places it on the map, in degrees.
    pub fn position(self, latitude: f64, longitude: f64) -> Self {
        Self { position: Some((latitude, longitude)), ..self }
    }

    /// The great-circle distance in kilometres, by the haversine formula, if both have a position.
    pub(super) fn km_to(&self, other: &Self) -> Option<f64> {
        let ((north, east), (other_north, other_east)) = (self.position?, other.position?);
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = north.to_radians().cos() * other_north.to_radians().cos();
        let angle = haversine(other_north - north) + cosines * haversine(other_east - east);
        Some(2.0 * EARTH_RADIUS * angle.sqrt().min(1.0).asin())
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        let amounts = [
            ("fixed charge", self.fixed),
            ("capacity", Some(self.capacity).filter(|&most| most.is_nan() || most < 0.0)),
            ("minimum", Some(self.minimum)),
            ("price of shortage", self.shortage),
        ];
        for (key, amount) in amounts {
            if let Some(amount) = amount.filter(|it| !(0.0..=LARGEST_AMOUNT).contains(it)) {
                return Err(format!("the {key} {}", out_of_range(amount)));
            }
        }
        let (latitude, longitude) = self.position.unwrap_or_default();
        match () {
            () if self.name.is_empty() => Err("the name is empty".to_owned()),
            () if !(0.0..=LARGEST_AMOUNT).contains(&self.rate.abs()) => {
                Err(format!("the cost of each unit {}", out_of_range(self.rate.abs())))
            }
            () if !(-90.0..=90.0).contains(&latitude) => {
                Err(format!("the latitude is {latitude}, but must lie between -90 and 90"))
            }
            () if !(-360.0..=360.0).contains(&longitude) => {
                Err(format!("the longitude is {longitude}, but must lie between -360 and 360"))
            }
            () => Ok(()),
        }
    }
}
