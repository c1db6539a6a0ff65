use super::ModelError;
pub(crate) use ecg_recognition::internal::{
    check_count, check_intact, check_range, closed_set, no_cuda, out_of_range,
};

/// Each of a file's examples belongs to one of its `people`, in order, and each person has one.
pub(crate) fn check_owners(owners: &[usize], people: usize) -> Result<(), ModelError> {
    check_intact(
        people > 0 && owners.chunk_by(|a, b| a == b).map(|own| own[0]).eq(0..people),
        "the list of people",
    )
}
