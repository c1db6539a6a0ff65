//! What two recordings are compared on.

use ecg_dsp::lead_name::limb_weights;
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;

/// Named leads, or none for a template's own single lead; and whether the beat's height counts.
///
/// A recording has a view, and two recordings are compared in the view that they share.
#[derive(
    Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct View {
    /// In the order of a template's leads.
    pub(crate) leads: Vec<String>,
    pub(crate) has_height: bool,
}

impl View {
    /// All that a template has. Its height counts only if the gain is known to be shared.
    pub fn of(template: &BeatTemplate, shares_gain: bool) -> Self {
        Self {
            leads: template.leads().iter().map(|lead| lead.name().into()).collect(),
            has_height: shares_gain && template.height().is_some(),
        }
    }

    /// The view of these leads, in the order of a template's.
    pub fn new(leads: Vec<String>, has_height: bool) -> Self {
        Self { leads, has_height }
    }

    /// Whether this is the shape of one unnamed lead, which every recording has.
    pub fn is_plain(&self) -> bool {
        self.leads.is_empty() && !self.has_height
    }

    /// The name of the views that share this one's decision rule.
    pub(crate) fn class(&self) -> &'static str {
        match (self.leads.len() > 1, self.has_height) {
            (false, false) => "lead",
            (false, true) => "lead+height",
            (true, false) => "leads",
            (true, true) => "leads+height",
        }
    }

    fn has(&self, name: &str) -> bool {
        let is_stored = |name: &str| self.leads.iter().any(|own| own == name);
        is_stored(name) || (limb_weights(name).is_some() && is_stored("I") && is_stored("II"))
    }

    /// Whether a recording of this view can be seen in `other`.
    pub fn covers(&self, other: &Self) -> bool {
        other.leads.iter().all(|name| self.has(name)) && (self.has_height || !other.has_height)
    }

    /// What both have; `None` if they name their leads and have none in common.
    ///
    /// An unnamed lead is compared with the other side's own single lead, which is lead I wherever there is one.
    pub fn shared_with(&self, other: &Self) -> Option<Self> {
        let has_height = self.has_height && other.has_height;
        if self.leads.is_empty() || other.leads.is_empty() {
            return Some(Self { leads: Vec::new(), has_height });
        }
        // A lone limb lead is found among the other side's derived ones, but not the other way round.
        let within = |a: &Self, b: &Self| Vec::from_iter(a.leads.iter().filter(|name| b.has(name)).cloned());
        let mut leads = std::cmp::max_by_key(within(self, other), within(other, self), Vec::len);
        match &leads[..] {
            [] => return None,
            [only] if only == "I" => leads.clear(),
            _ => {}
        }
        Some(Self { leads, has_height })
    }

    /// The richest view that this one shares with any of a person's recordings.
    pub fn best_shared<'a>(&self, recordings: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let shared = recordings.into_iter().filter_map(|recording| self.shared_with(recording));
        shared.max_by(|a, b| (a.leads.len(), a.has_height, a).cmp(&(b.leads.len(), b.has_height, b)))
    }

    /// The plain view, and then the richest of these if that is another.
    pub fn usual_among(views: &[Self]) -> impl Iterator<Item = Self> + use<> {
        let richest = views.iter().max_by_key(|view| (view.leads.len(), view.has_height));
        let richest = richest.and_then(|view| view.shared_with(view)).filter(|view| !view.is_plain());
        [Self::default()].into_iter().chain(richest)
    }

    /// The view that occurs most often; the plain one of none.
    pub fn most_common(views: impl Iterator<Item = Self>) -> Self {
        let mut views: Vec<Self> = views.collect();
        views.sort();
        views
            .chunk_by(|a, b| a == b)
            .max_by_key(|same| same.len())
            .map(|same| same[0].clone())
            .unwrap_or_default()
    }

    /// Why a recording with this view cannot be compared with these.
    pub fn refusal<'a>(&self, enrolled: impl IntoIterator<Item = &'a Self>) -> Refusal {
        let enrolled =
            std::collections::BTreeSet::from_iter(enrolled.into_iter().flat_map(|view| view.leads.clone()));
        Refusal::NoCommonLead {
            recorded: self.leads.join(", "),
            enrolled: Vec::from_iter(enrolled).join(", "),
        }
    }
}

impl std::fmt::Display for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{}]{}", self.leads.join(","), if self.has_height { "+height" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_views_share_the_same_from_either_side() {
        let view = |names: &str| View::new(names.split_whitespace().map(String::from).collect(), false);
        for (a, b, expected) in [
            ("I II V1 V2", "I II V2", Some("I II V2")),
            ("I II V1", "V1 III", Some("V1 III")),
            ("I II V1", "I", Some("")),
            ("V5", "", Some("")),
            ("II V1", "I V2", None),
            ("III", "aVF", None),
        ] {
            let (a, b, expected) = (view(a), view(b), expected.map(view));
            assert_eq!([a.shared_with(&b), b.shared_with(&a)], [expected.clone(), expected.clone()]);
            assert!(expected.is_none_or(|shared| a.covers(&shared) && b.covers(&shared)));
        }
    }
}
