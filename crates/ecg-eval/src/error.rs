/// Why a figure or a split could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// One of the two classes, named here, is empty.
    #[error("there are no {0} scores; error rates need both genuine and impostor attempts")]
    EmptyClass(&'static str),
    /// A probe's scores are not one for each enrolled person.
    #[error("got {found} scores for {expected} people; give one score a person")]
    #[non_exhaustive]
    WrongLength {
        /// The people enrolled.
        expected: usize,
        /// The scores given.
        found: usize,
    },
    /// No protocol has this name.
    #[error(
        "no protocol is named {0:?}; use later-days, cross-record, time-disjoint, heartid, or A-to-B as in 1-to-3L"
    )]
    UnknownProtocol(String),
    /// The protocol finds nothing to enrol or nothing to probe.
    #[error("the protocol {protocol} finds no recordings to {side}; choose one that fits the data set")]
    #[non_exhaustive]
    EmptySplit {
        /// The protocol's name.
        protocol: String,
        /// `enrol` or `probe`.
        side: &'static str,
    },
}
