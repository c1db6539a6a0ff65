//! Bytes to lines of text.

use crate::ReadErrorKind;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252:
/// digits and separators are the same in every legacy code page, so only a name can come out wrong.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ReadErrorKind> {
    let head = &bytes[..bytes.len().min(1024)];
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > head.len() / 4 => UTF_16LE,
        None if zeros(0) > head.len() / 4 => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode_with_bom_removal(bytes).0;
    let is_binary = |c: char| c < ' ' && !c.is_whitespace() && c != END_OF_FILE;
    if text.chars().take(4096).any(is_binary) {
        let problem =
            "it is neither text nor a known recording format; a WFDB signal file needs its .hea beside it";
        return Err(ReadErrorKind::Malformed(problem.into()));
    }
    Ok(text)
}

/// DOS tools end a file with this character.
const END_OF_FILE: char = '\x1a';

/// The lines, whichever of LF, CRLF and CR ends them.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.trim_end_matches(END_OF_FILE).lines().flat_map(|line| line.trim_end_matches('\r').split('\r'))
}

/// Enough of `text` to find it again, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}
