//! Rows of text to the values of columns.

use super::cell::{Cell, not_a_number};
use super::dialect::{Dialect, has_content, is_comment};
use super::sensors::Sensor;
use super::tail::{self, Tail};
use super::{plain, programs, serial};
use crate::column::Column;
use crate::encoding::{Records, lines};
use crate::error::check_limit;
use crate::number::{DecimalMark, number, unquote};
use crate::sink::MAX_UNSTORED;
use crate::{ReadErrorKind, Warning};
use std::collections::HashSet;
use std::mem::discriminant;

/// More lines of text than this after the samples are taken for damage.
const MAX_FOOTER: usize = 8;

/// How pandas and Python write a missing value in a single column.
pub(super) const EMPTY_CELL: &str = "\"\"";

/// How a row is written.
#[derive(Clone)]
pub(super) struct Form {
    dialect: Dialect,
    /// Which cells hold values. The others hold labels, or are filled only now and then.
    has_value: Vec<bool>,
    /// Without names, nothing says that a further cell is no sample.
    is_named: bool,
    log: Option<serial::Pattern>,
    /// Which rows of a long table are read, and a column that numbers the rows of all its sensors.
    pub sensor: Option<Sensor>,
    pub row_numbers: Option<usize>,
    /// Whether an empty row between samples stands for one that is missing.
    pub has_empty_gaps: bool,
    /// Whether the decimal mark was judged by the first rows, and not given.
    pub is_mark_judged: bool,
}

impl Form {
    pub fn of_table(dialect: Dialect, has_value: Vec<bool>, is_named: bool) -> Self {
        Self {
            dialect,
            has_value,
            is_named,
            log: None,
            sensor: None,
            row_numbers: None,
            has_empty_gaps: false,
            is_mark_judged: false,
        }
    }

    pub fn of_log(pattern: serial::Pattern) -> Self {
        let (dialect, has_value) =
            (Dialect { delimiter: '\t', mark: DecimalMark::Point }, vec![true; pattern.names().count()]);
        Self { log: Some(pattern), ..Self::of_table(dialect, has_value, true) }
    }

    /// Puts a value for each column into `cells`. Returns whether the row says in words that a lead is off.
    fn parse(&self, line: usize, text: &str, cells: &mut Vec<Cell>) -> Result<bool, ReadErrorKind> {
        let (mark, width) = (self.dialect.mark, self.has_value.len());
        let syntax = |problem: String| ReadErrorKind::Syntax { line, problem };
        let mut texts = self.dialect.split(text);
        cells.clear();
        for &has_value in &self.has_value {
            let cut_short =
                || syntax(format!("the row is cut short of its {width} columns; complete or remove it"));
            let own = texts.next().ok_or_else(cut_short)?;
            let cell = if has_value {
                Cell::parse(own, mark)
            } else {
                number(own, mark).map_or(Cell::Missing, Cell::Number)
            };
            let rest = || &text[own.as_ptr().addr() - text.as_ptr().addr()..];
            let is_marked = || rest().trim() == "!";
            if !cell.is_value() && has_value && (is_marked() || serial::is_lead_off(rest())) {
                cells.resize(width, Cell::Missing);
                return Ok(!is_marked());
            }
            cells.push(
                Some(cell)
                    .filter(|&cell| cell != Cell::Text)
                    .ok_or_else(|| not_a_number(line, own.trim()))?,
            );
        }
        if !self.is_named && texts.any(|cell| Cell::parse(cell, mark).is_value()) {
            return Err(syntax(format!(
                "the row has more than the {width} columns of the others; correct it"
            )));
        }
        if let Some(cell) = self.row_numbers.and_then(|place| cells.get_mut(place)) {
            *cell = Cell::Missing;
        }
        Ok(false)
    }
}

/// Lines of text after the last samples. They are a footer only if no samples follow.
struct Trailing {
    first_line: usize,
    count: usize,
    /// Whether the first is the start of a row.
    is_cut_row: bool,
    /// What is wrong with the first, as a row.
    error: ReadErrorKind,
}

/// The reader of a table's rows, piece by piece.
pub(super) struct Rows {
    form: Form,
    /// The lines above the samples, which may come again before another block.
    header: HashSet<String>,
    /// The number of the next line.
    line: usize,
    trailing: Option<Trailing>,
    cells: Vec<Cell>,
    /// The empty rows since the last samples; `None` once a comment or a header parts them from those.
    empty_rows: Option<usize>,
    /// The values that empty rows stood for, beyond the one that each has a byte for.
    unstored: u64,
    tail: Tail,
    /// Whether a row has had the decimal mark.
    has_read_mark: bool,
    /// One of each kind, and how many of them were handed out.
    warnings: Vec<Warning>,
    reported: usize,
}

impl Rows {
    pub fn new(form: Form, preamble: &[&str], first_line: usize) -> Self {
        let is_text = |line: &&&str| !line.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let header = preamble.iter().filter(is_text).filter(|line| !serial::is_only_lead_off(line));
        Self {
            form,
            header: header.map(|line| unquote(line).to_owned()).collect(),
            line: first_line,
            trailing: None,
            cells: Vec::new(),
            empty_rows: None,
            unstored: 0,
            tail: Tail::default(),
            has_read_mark: false,
            warnings: Vec::new(),
            reported: 0,
        }
    }

    /// Appends rows to the columns. Only the last text of all may end within a line.
    pub fn append(&mut self, text: &str, columns: &mut [Column]) -> Result<(), ReadErrorKind> {
        self.check_mark(text)?;
        let Form { dialect, ref has_value, ref log, .. } = self.form;
        let may_be_plain = log.is_none() && dialect.mark == DecimalMark::Point && !has_value.contains(&false);
        let ended = text.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        self.tail.push(&text[..ended]);
        let mut records = Records { rest: text, line: self.line };
        loop {
            if may_be_plain && self.trailing.is_none() && self.empty_rows == Some(0) {
                let (bytes, lines) = plain::append(records.rest.as_bytes(), dialect.delimiter as u8, columns);
                records = Records { rest: &records.rest[bytes..], line: records.line + lines };
            }
            let Some((line, row)) = records.next() else { break };
            self.append_row(line, row, records.rest.is_empty() && ended < text.len(), columns)?;
        }
        self.line = records.line;
        Ok(())
    }

    /// A long text may pass a thousand, and so show that the mark groups thousands, only after its layout was judged.
    fn check_mark(&mut self, text: &str) -> Result<(), ReadErrorKind> {
        let dialect = self.form.dialect;
        let (sign, other, remedy) = match dialect.mark {
            DecimalMark::Point => ('.', DecimalMark::Comma, "comma"),
            DecimalMark::Comma => (',', DecimalMark::Point, "point"),
        };
        if !self.form.is_mark_judged || !(self.has_read_mark || text.contains(sign)) {
            return Ok(());
        }
        if !super::dialect::groups_thousands(self.tail.lines().chain(lines(text)), dialect, sign) {
            let has_mark = |cell: &str| cell.contains(sign) && number(cell, dialect.mark).is_some();
            self.has_read_mark =
                self.has_read_mark || lines(text).any(|line| dialect.split(line).any(has_mark));
        } else if self.has_read_mark {
            let problem = format!(
                "the rows from here on show that {sign:?} groups thousands, but it was read as the decimal mark; \
                 give --decimal {remedy} (ReadOptions::decimal_mark)"
            );
            return Err(ReadErrorKind::Syntax { line: self.line, problem });
        } else {
            (self.form.dialect.mark, self.form.is_mark_judged) = (other, false);
        }
        Ok(())
    }

    fn append_row(
        &mut self,
        line: usize,
        row: &str,
        is_unended: bool,
        columns: &mut [Column],
    ) -> Result<(), ReadErrorKind> {
        let rewritten = self.form.log.as_ref().map(|pattern| pattern.cells(row));
        let text = rewritten.as_deref().unwrap_or(row);
        let is_empty_cell = columns.len() == 1 && text.trim() == EMPTY_CELL && self.trailing.is_none();
        if !has_content(text) && !is_empty_cell {
            self.empty_rows = self.empty_rows.map(|count| count + usize::from(self.form.has_empty_gaps));
            return Ok(());
        }
        let empty_rows = self.empty_rows.take().unwrap_or(0);
        if is_comment(text) {
            return Ok(());
        }
        if let Some(sensor) = &self.form.sensor
            && sensor.other(text).is_some_and(|label| !(is_unended && sensor.label.starts_with(label)))
        {
            self.warn(Warning::OtherRowsLeftOut(sensor.label.clone()));
            return Ok(());
        }
        let parsed = match self.form.parse(line, text, &mut self.cells) {
            Ok(true) | Err(_) if self.header.contains(unquote(row)) => return Ok(()),
            Err(_) if serial::is_only_lead_off(text) => {
                self.cells = vec![Cell::Missing; columns.len()];
                Ok(true)
            }
            parsed => parsed,
        };
        let is_lead_off = match parsed {
            Ok(is_lead_off) => is_lead_off,
            Err(error) => return self.pass_over(line, text, is_unended, error),
        };
        if let Some(trailing) = self.trailing.take() {
            return Err(trailing.error);
        }
        if is_lead_off {
            self.warn(Warning::LeadOff(line));
        } else if is_unended && self.is_cut(row) {
            self.warn(Warning::LastRowCut(line));
            return Ok(());
        }
        if empty_rows > 0 {
            self.unstored += empty_rows as u64 * (columns.len() as u64 - 1);
            check_limit(
                "the number of values in its empty rows",
                self.unstored + empty_rows as u64,
                MAX_UNSTORED,
            )?;
            self.warn(Warning::EmptyRows(line - empty_rows));
        }
        for (column, cell) in columns.iter_mut().zip(&self.cells) {
            column.is_clock |= matches!(cell, Cell::Clock(_));
            column.values.extend(std::iter::repeat_n(f64::NAN, empty_rows));
            column.values.push(cell.sample().unwrap_or(f64::NAN));
        }
        self.empty_rows = Some(0);
        Ok(())
    }

    /// Whether a last row that has all its cells, but no line end, was cut within its last number.
    fn is_cut(&self, row: &str) -> bool {
        let Form { dialect, ref log, ref sensor, .. } = self.form;
        let is_own = |line: &&str| match log {
            Some(pattern) => pattern.fits(line),
            None => sensor.as_ref().is_none_or(|sensor| sensor.other(line).is_none()),
        };
        let delimiter = if log.is_some() { ',' } else { dialect.delimiter };
        tail::is_cut(row, self.tail.lines().filter(is_own), Dialect { delimiter, ..dialect })
    }

    /// Takes note of a line that is no row, which is an `error` unless the samples have ended.
    fn pass_over(
        &mut self,
        line: usize,
        text: &str,
        is_unended: bool,
        error: ReadErrorKind,
    ) -> Result<(), ReadErrorKind> {
        if programs::is_free_block_setting(text) {
            return Ok(());
        }
        let Form { dialect, ref has_value, ref log, .. } = self.form;
        let is_short = is_unended || dialect.split(text).count() < has_value.len();
        let is_cut_row = is_short && unquote(text).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        // A log may hold any line, but a table's row that has all its cells was not cut.
        let is_damaged_row =
            log.is_none() && dialect.starts_with_value(text) && (!is_short || self.trailing.is_some());
        let mut trailing =
            self.trailing.take().unwrap_or(Trailing { first_line: line, count: 0, is_cut_row, error });
        trailing.count += 1;
        if is_damaged_row || trailing.count > MAX_FOOTER {
            return Err(trailing.error);
        }
        self.trailing = Some(trailing);
        Ok(())
    }

    pub fn warn(&mut self, warning: Warning) {
        if self.warnings.iter().all(|earlier| discriminant(earlier) != discriminant(&warning)) {
            self.warnings.push(warning);
        }
    }

    /// The warnings since the last call.
    pub fn new_warnings(&mut self) -> Vec<Warning> {
        let first = std::mem::replace(&mut self.reported, self.warnings.len());
        self.warnings[first..].to_vec()
    }

    /// The warnings that are left, with one for any text after the last samples.
    pub fn into_warnings(mut self) -> Vec<Warning> {
        match self.trailing {
            Some(Trailing { first_line, count: 1, is_cut_row: true, .. }) => {
                self.warn(Warning::LastRowCut(first_line))
            }
            Some(Trailing { first_line, .. }) => self.warn(Warning::Footer(first_line)),
            None => {}
        }
        self.new_warnings()
    }
}
