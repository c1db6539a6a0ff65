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
    /// The audit found these leaks, at least one.
    #[error("the test leaks, so its figures would be too good; remove the cause: {}", list(.0))]
    Leaks(Vec<crate::Leak>),
    /// Results that are to be compared do not rest on the same people, as this one shows.
    #[error("{0:?} is enrolled or probed in only some of the results; compare results of one split")]
    OtherPeople(String),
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

fn list(leaks: &[crate::Leak]) -> String {
    let first = leaks.iter().take(3).map(ToString::to_string).collect::<Vec<_>>().join("; ");
    if leaks.len() > 3 { format!("{first}; and {} more", leaks.len() - 3) } else { first }
}
