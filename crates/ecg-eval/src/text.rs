//! Names from users' files, written so that they stay text.

/// Whether a character can steer a terminal, or turn the text around it backwards.
pub fn is_steering(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with whatever could steer a terminal written as an escape.
pub fn spelled_out(text: &str) -> String {
    let spell = |c: char| if is_steering(c) { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}

/// Text as it must stand in HTML or SVG to stay text.
pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", c as u32),
        // XML has no way to write these.
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => '\u{fffd}'.into(),
        _ if is_steering(c) => c.escape_default().to_string(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// Text as a cell of CSV that is no formula. For `ecg-biometrics` alone, and free to change.
///
/// A spreadsheet that splits at semicolons ignores our quotes, so a cell may also begin after one within a name.
#[doc(hidden)]
pub fn csv_cell(name: &str) -> String {
    let (mut cell, mut may_begin_cell) = (String::from('"'), true);
    for c in name.chars() {
        if may_begin_cell && "=+-@".contains(c) {
            cell.push('\'');
        }
        match c {
            '"' => cell += "\"\"",
            _ if is_steering(c) => cell.extend(c.escape_default()),
            _ => cell.push(c),
        }
        may_begin_cell = ",;|".contains(c) || (may_begin_cell && (c == '"' || c.is_whitespace()));
    }
    cell + "\""
}
