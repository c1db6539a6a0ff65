//! The usual names of ECG leads, and how the limb leads follow from each other.

/// The leads of a standard ECG that do not follow from others.
pub const INDEPENDENT: [&str; 8] = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"];

/// Each limb lead as so much of lead I plus so much of lead II, by the equations of Einthoven and Goldberger.
pub const LIMB: [(&str, [f32; 2]); 6] = [
    ("I", [1.0, 0.0]),
    ("II", [0.0, 1.0]),
    ("III", [-1.0, 1.0]),
    ("aVF", [-0.5, 1.0]),
    ("aVL", [1.0, -0.5]),
    ("aVR", [-0.5, -0.5]),
];

/// Words that files put around a lead's name.
const FILLER: [&str; 6] = ["ecg", "ekg", "lead", "mdc", "ableitung", "derivation"];
/// What readers call a channel that the file does not name.
const PLACEHOLDERS: [&str; 4] = ["channel", "signal", "column", "row"];

fn words(name: &str) -> Vec<String> {
    let without_unit = name.split(['(', '[']).next().unwrap_or_default();
    let words = without_unit.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).filter(|word| !FILLER.contains(&word.as_str())).collect()
}

/// Whether a minus sign stands before the lead, as in `-aVR`. The dash of `ECG-aVR` only joins two words.
fn is_inverted(name: &str) -> bool {
    let signed =
        |word: &str| word.strip_prefix(['-', '\u{2212}', '\u{2013}']).is_some_and(|rest| !rest.is_empty());
    name.split(['(', '[']).next().unwrap_or_default().split([' ', '_', ':']).any(signed)
}

/// The usual spelling of a standard lead, or `None` for any other name.
///
/// ```
/// use ecg_dsp::lead_name::standard;
///
/// assert_eq!(["avl", "MLII", "ECG Lead 1", "v5 (mV)"].map(standard), ["aVL", "II", "I", "V5"].map(Some));
/// assert_eq!(["ECG 1", "CM5", "-aVR"].map(standard), [None; 3]);
/// ```
pub fn standard(name: &str) -> Option<&'static str> {
    unsigned(name).filter(|_| !is_inverted(name))
}

/// The standard lead in a name, whatever its sign.
fn unsigned(name: &str) -> Option<&'static str> {
    let joined = words(name).concat();
    // A bare number counts channels, unless the file calls it a lead.
    let is_called_a_lead = name.to_lowercase().contains("lead");
    let numeral = match joined.strip_prefix("lead").unwrap_or(&joined) {
        "mli" | "di" | "d1" => "i",
        "mlii" | "dii" | "d2" => "ii",
        "mliii" | "diii" | "d3" => "iii",
        "1" if is_called_a_lead => "i",
        "2" if is_called_a_lead => "ii",
        "3" if is_called_a_lead => "iii",
        other => other,
    };
    INDEPENDENT
        .into_iter()
        .chain(LIMB.map(|(name, _)| name))
        .find(|known| known.eq_ignore_ascii_case(numeral))
}

/// One spelling for each lead: the [`standard`] one with any minus sign, or else the name in capitals with plain spaces.
pub fn canonical(name: &str) -> String {
    let plain = || Vec::from_iter(name.split_whitespace()).join(" ").to_uppercase();
    let sign = if is_inverted(name) { "-" } else { "" };
    unsigned(name).map_or_else(plain, |lead| format!("{sign}{lead}"))
}

/// Whether a name says nothing of the electrodes, as `ECG`, `ECG 2` and `channel 0` do.
pub fn is_generic(name: &str) -> bool {
    let says_nothing = |word: &String| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        stem.is_empty() || PLACEHOLDERS.contains(&stem) || FILLER.contains(&stem)
    };
    unsigned(name).is_none() && words(name).iter().all(says_nothing)
}

/// How much of leads I and II makes the limb lead of this [`canonical`] name.
pub fn limb_weights(name: &str) -> Option<[f32; 2]> {
    let (sign, name) = name.strip_prefix('-').map_or((1.0, name), |name| (-1.0, name));
    LIMB.iter().find(|(limb, _)| *limb == name).map(|(_, weights)| weights.map(|weight| sign * weight))
}
