//! Which recordings are enrolled and which are probes.

use crate::EvalError;
use std::collections::{HashMap, HashSet};

/// What a protocol needs to know of a recording.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    person: String,
    session: String,
    name: String,
}

impl Item {
    /// A recording of `person`, made in `session`, with its own `name`.
    pub fn new(person: impl Into<String>, session: impl Into<String>, name: impl Into<String>) -> Self {
        Self { person: person.into(), session: session.into(), name: name.into() }
    }
}

/// A recording, or a span of one, on one side of a [`Split`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Part {
    item: usize,
    span: (f64, f64),
}

impl Part {
    /// The recording's position among the items that were split.
    pub fn item(self) -> usize {
        self.item
    }

    /// Where the part starts and ends, as fractions of the recording.
    pub fn span(self) -> (f64, f64) {
        self.span
    }
}

/// Recordings divided into enrolment and probes.
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    enrolment: Vec<Part>,
    probes: Vec<Part>,
}

impl Split {
    /// What people are enrolled from, or trained on.
    pub fn enrolment(&self) -> &[Part] {
        &self.enrolment
    }

    /// What is to be recognised. Every probe's person has an enrolment.
    pub fn probes(&self) -> &[Part] {
        &self.probes
    }
}

/// A rule that splits recordings into enrolment and probes.
///
/// ```
/// use ecg_eval::{Item, Protocol};
///
/// let items = [Item::new("a", "monday", "1"), Item::new("a", "monday", "2"), Item::new("a", "friday", "3")];
/// let split = Protocol::later_days().split(&items)?;
/// assert_eq!((split.enrolment().len(), split.probes()[0].item()), (2, 2));
/// # Ok::<(), ecg_eval::EvalError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Protocol {
    name: String,
    rule: Rule,
}

#[derive(Debug, Clone, PartialEq)]
enum Rule {
    Labels(String, String),
    LaterDays,
    CrossRecord,
    TimeDisjoint,
    Overlapping,
}

/// The share of each recording that a time-disjoint split enrols.
const EARLY: f64 = 0.7;

impl Protocol {
    /// `A-to-B`: enrols the session or the recordings that are named A, and probes those named B.
    pub fn between(enrolment: &str, probes: &str) -> Self {
        Self { name: format!("{enrolment}-to-{probes}"), rule: Rule::Labels(enrolment.into(), probes.into()) }
    }

    /// `later-days`: enrols each person's first session and probes each recording of their others.
    pub fn later_days() -> Self {
        Self { name: "later-days".into(), rule: Rule::LaterDays }
    }

    /// `time-disjoint`: enrols the first 70% of each recording and probes the rest. Both come from one
    /// sitting, so it says nothing of another day.
    pub fn time_disjoint() -> Self {
        Self { name: "time-disjoint".into(), rule: Rule::TimeDisjoint }
    }

    /// `cross-record`: probes the last recording of each person who has several, and enrols all others.
    pub fn cross_record() -> Self {
        Self { name: "cross-record".into(), rule: Rule::CrossRecord }
    }

    /// `heartid`: the protocol of the MCNN paper. Training and test windows are drawn at random from the whole
    /// of the same recordings, so they overlap and the result is too good.
    pub fn heartid() -> Self {
        Self { name: "heartid".into(), rule: Rule::Overlapping }
    }

    /// Whether this is a paper's own protocol, whose probes may overlap what is learnt from.
    pub fn tolerates_overlap(&self) -> bool {
        self.rule == Rule::Overlapping
    }

    /// Whether each window of a probe is an attempt of its own, since the probes are parts of long recordings.
    pub fn is_windowed(&self) -> bool {
        matches!(self.rule, Rule::TimeDisjoint | Rule::Overlapping)
    }

    /// The name to report results under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Splits `items`, in which each person's recordings are in order of time.
    ///
    /// # Errors
    ///
    /// If the protocol finds nothing to enrol, or nothing to probe with.
    pub fn split(&self, items: &[Item]) -> Result<Split, EvalError> {
        let (mut enrolment, mut probes, mut first_session) = (Vec::new(), Vec::new(), HashMap::new());
        for (index, item) in items.iter().enumerate() {
            let whole = |chosen: bool| chosen.then_some((0.0, 1.0));
            let spans = match &self.rule {
                Rule::Labels(enrol, probe) => {
                    let [enrol, probe] = [enrol, probe].map(|label| {
                        [&item.session, &item.name].iter().any(|own| own.eq_ignore_ascii_case(label))
                    });
                    [whole(enrol), whole(probe && !enrol)]
                }
                Rule::LaterDays => {
                    let first = *first_session.entry(&item.person).or_insert(&item.session) == &item.session;
                    [whole(first), whole(!first)]
                }
                Rule::CrossRecord => {
                    let same = |other: &Item| other.person == item.person;
                    let probe = items[..index].iter().rev().any(same) && !items[index + 1..].iter().any(same);
                    [whole(!probe), whole(probe)]
                }
                Rule::Overlapping => [whole(true); 2],
                Rule::TimeDisjoint => [Some((0.0, EARLY)), Some((EARLY, 1.0))],
            };
            for (side, span) in [&mut enrolment, &mut probes].into_iter().zip(spans) {
                side.extend(span.map(|span| Part { item: index, span }));
            }
        }
        let enrolled: HashSet<&String> = enrolment.iter().map(|part| &items[part.item].person).collect();
        probes.retain(|part| enrolled.contains(&items[part.item].person));
        if probes.is_empty() {
            let side = if enrolment.is_empty() { "enrol" } else { "probe" };
            return Err(EvalError::EmptySplit { protocol: self.name.clone(), side });
        }
        Ok(Split { enrolment, probes })
    }
}

/// Reads a protocol's [`name`](Protocol::name).
impl std::str::FromStr for Protocol {
    type Err = EvalError;

    fn from_str(name: &str) -> Result<Self, EvalError> {
        let named = [Self::later_days(), Self::cross_record(), Self::time_disjoint(), Self::heartid()]
            .into_iter()
            .find(|protocol| protocol.name == name);
        let between = || name.split_once("-to-").map(|(enrolment, probes)| Self::between(enrolment, probes));
        named.or_else(between).ok_or_else(|| EvalError::UnknownProtocol(name.into()))
    }
}
