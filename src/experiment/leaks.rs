//! Refusing an experiment whose test is known to its training.

use super::Experiment;
use crate::Error;
use ecg_eval::{Audit, EvalError, Leak, Role};
use ecg_models::Labelled;

impl Experiment {
    /// The experiment's leaks. Running it refuses them, but for the overlap that a paper's own protocol has.
    pub fn leaks(&self) -> Vec<Leak> {
        self.audit(&[])
    }

    /// Refuses leaks as running it would, for an experiment whose recordings go to a model outside this library.
    ///
    /// # Errors
    ///
    /// If it has [leaks](Self::leaks) that its protocol does not intend.
    pub fn audited(self) -> Result<Self, Error> {
        self.refuse_leaks(&[]).map(|()| self)
    }

    fn audit(&self, threshold: &[Labelled]) -> Vec<Leak> {
        let mut audit = Audit::new();
        let roles = [
            (Role::Background, &*self.background),
            (Role::Enrolment, &self.enrolment),
            (Role::Threshold, threshold),
            (Role::Probe, &self.probes),
        ];
        for (role, recordings) in roles {
            recordings
                .iter()
                .for_each(|recording| audit.add(role, recording.person(), recording.signal().samples()));
        }
        audit.leaks()
    }

    pub(super) fn refuse_leaks(&self, threshold: &[Labelled]) -> Result<(), Error> {
        let mut leaks = self.audit(threshold);
        leaks.retain(|leak| {
            !(self.tolerates_overlap && matches!(leak, Leak::Overlap(_) | Leak::Duplicate(_)))
        });
        if leaks.is_empty() { Ok(()) } else { Err(EvalError::Leaks(leaks).into()) }
    }
}
