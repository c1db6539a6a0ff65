//! The numbers that SCP-ECG gives to leads, which ISO/IEEE 11073, DICOM and FHIR took over.

/// ISO/IEEE 11073 adds this to a lead's number for its potential.
pub(super) const MDC_POTENTIAL: u32 = 131_328;
/// And this for the lead itself.
pub(super) const MDC_LEAD: u32 = 131_072;

pub(super) fn by_number(number: u32) -> Option<&'static str> {
    match number {
        1..=8 => Some(["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"][number as usize - 1]),
        61..=64 => Some(["III", "aVR", "aVL", "aVF"][number as usize - 61]),
        _ => None,
    }
}

/// The usual name for one such as `MDC_ECG_LEAD_AVR`.
pub(super) fn by_name(name: &str) -> String {
    match ["MDC_ECG_LEAD_", "MDC_ECG_ELEC_POTL_"].iter().find_map(|prefix| name.strip_prefix(prefix)) {
        Some(lead) => ecg_dsp::lead_name::standard(lead).map_or_else(|| format!("ECG {lead}"), String::from),
        None => name.into(),
    }
}
