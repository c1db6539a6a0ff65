//! What the heading of a time or an index column says.

use crate::column::Column;
use crate::lead::words;
use crate::unit;

const TIME_WORDS: [&str; 22] = [
    "t",
    "ts",
    "tm",
    "zeit",
    "zeitstempel",
    "temps",
    "tiempo",
    "tempo",
    "tijd",
    "czas",
    "время",
    "時間",
    "時刻",
    "时间",
    "시간",
    "elapsed",
    "epoch",
    "sec",
    "secs",
    "seconds",
    "millis",
    "micros",
];
const INDEX_WORDS: [&str; 10] =
    ["index", "idx", "n", "no", "nr", "row", "seq", "nseq", "sequence", "counter"];
/// So many values tell what a column is.
pub(super) const JUDGED: usize = 1 << 16;

pub(crate) fn is_time_name(name: &str) -> bool {
    let is_time = |word: String| {
        word.starts_with("time") || word.ends_with("timestamp") || TIME_WORDS.contains(&&*word)
    };
    words(name).any(is_time) || unit::seconds(name).is_some_and(|seconds| seconds < 1.0)
}

pub(super) fn is_named_index(column: &Column) -> bool {
    words(&column.name).any(|word| INDEX_WORDS.contains(&&*word))
}
