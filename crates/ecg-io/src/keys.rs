//! What the name of a setting means, as in `Sample Rate,512 hertz` or `{"fs": 250}`.

use crate::lead::{is_other, words};

const RATE_ENDINGS: [&str; 36] = [
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "samplefrequency",
    "samplingfreq",
    "samplefreq",
    "samplespersecond",
    "abtastrate",
    "abtastfrequenz",
    "messrate",
    "échantillonnage",
    "echantillonnage",
    "muestreo",
    "amostragem",
    "campionamento",
    "samplefrequentie",
    "bemonsteringsfrequentie",
    "samplingsfrekvens",
    "näytteenottotaajuus",
    "próbkowania",
    "vzorkovacífrekvence",
    "örneklemehızı",
    "δειγματοληψίας",
    "дискретизации",
    "дискретизації",
    "サンプルレート",
    "サンプリングレート",
    "サンプリング周波数",
    "采样率",
    "采样频率",
    "採樣率",
    "取樣率",
    "取樣頻率",
    "샘플률",
    "샘플링속도",
    "샘플링주파수",
];
const RATE_WORDS: [&str; 4] = ["fs", "srate", "sfreq", "sampled"];
const BIRTH: [&str; 12] =
    ["birth", "dob", "born", "geb", "naiss", "nacim", "nasc", "рожд", "生年", "出生", "生日", "생년"];

/// A key's words, without those that only lead up to the value.
fn telling_words(key: &str) -> Vec<String> {
    words(key).filter(|word| !["hz", "khz", "in", "at", "of"].contains(&word.as_str())).collect()
}

/// Whether the number after this key is the ECG's sampling rate.
pub(crate) fn names_the_rate(key: &str) -> bool {
    let words = telling_words(key);
    let joined = words.concat();
    let is_rate = RATE_ENDINGS.iter().any(|known| joined.ends_with(known))
        || words.last().is_some_and(|word| RATE_WORDS.contains(&word.as_str()))
        || joined == "rate";
    // Before the last comma stands another setting.
    let own = key.rsplit([',', ';', '\t']).find(|part| part.contains(char::is_alphabetic)).unwrap_or(key);
    is_rate && !telling_words(own).iter().any(|word| word != "rate" && is_other(word))
}

/// Like [`names_the_rate`] for a field right beside the samples, where a bare frequency is theirs too.
pub(crate) fn names_the_rate_field(key: &str) -> bool {
    names_the_rate(key) || ["frequency", "freq", "sr"].contains(&&*telling_words(key).concat())
}

/// Whether the time after this key is that between two samples.
pub(crate) fn names_the_interval(key: &str) -> bool {
    let joined = telling_words(key).concat();
    let endings = ["sampleinterval", "samplinginterval", "sampleperiod", "samplingperiod"];
    ["interval", "dt", "deltat"].contains(&&*joined) || endings.iter().any(|known| joined.ends_with(known))
}

/// Whether the value after this key names the lead, or each lead.
pub(crate) fn names_the_leads(key: &str) -> bool {
    const KEYS: [&str; 21] = [
        "lead",
        "leadname",
        "label",
        "channel",
        "channellabel",
        "leadlabel",
        "signallabel",
        "signalname",
        "channelname",
        "channeltitle",
        "chname",
        "signame",
        "column",
        "ableitung",
        "dérivation",
        "derivación",
        "derivação",
        "derivazione",
        "afleiding",
        "отведение",
        "导联",
    ];
    let joined = telling_words(key).concat();
    KEYS.contains(&joined.strip_suffix('s').unwrap_or(&joined))
}

/// Whether the value after this key says who the person is. Such values are never kept.
pub(crate) fn is_personal(key: &str) -> bool {
    const WORDS: [&str; 8] = ["name", "surname", "patient", "subject", "nom", "nombre", "nome", "naam"];
    words(key).any(|word| WORDS.contains(&&*word) || BIRTH.iter().any(|start| word.starts_with(start)))
        || key.to_lowercase().contains("birth")
}

/// Whether a date after this key is that of the recording.
pub(crate) fn names_the_date(key: &str) -> bool {
    const KEYS: [&str; 6] = ["date", "datetime", "datum", "fecha", "time", "timestamp"];
    const STARTS: [&str; 7] =
        ["record", "start", "acquisition", "measure", "reading", "ecgdate", "aufzeichnung"];
    let joined = telling_words(key).concat();
    (KEYS.contains(&&*joined) || STARTS.iter().any(|start| joined.starts_with(start))) && !is_personal(key)
}
