//! What can go wrong before or around a search. A search that finds nothing is not an error.

/// Bad input, a solver that does not fit, or a broken evaluator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A problem, a point or an option is malformed.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The line, key, variable or lane at fault.
        place: String,
        /// What is wrong there and, where there is one, the likely fix.
        cause: String,
    },
    /// The problem lies outside the solver's domain.
    #[error("{solver} cannot take this problem: {refusal}")]
    #[non_exhaustive]
    Refused {
        /// The solver's name.
        solver: String,
        /// The part that it cannot take.
        refusal: Refusal,
    },
    /// An [`Evaluator`](crate::Evaluator) gave up for good.
    #[error("{0}")]
    Evaluator(String),
}

impl Error {
    /// An [`Error::Input`].
    pub fn input(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Input { place: place.into(), cause: cause.into() }
    }
}

/// The part of a problem that a solver cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    /// A refusal whose reason completes the sentence "it cannot take this problem: …".
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}
