//! The cells that a command needs, with the place that each came from.

use std::io::Read;

use fuzzy_congruences::{BigInt, MAX_CONSTRAINTS};

use super::columns::{Columns, Heading};
use super::decode::{MAX_FILE_BYTES, read_text, too_large};
use super::header::Header;
use super::number::Readings;
use super::records::{Dialect, is_comment};
use super::{Fault, Field, Format, Mark, Quantity, Schema, excerpt};

const MISSING: [&str; 10] = ["", "-", "–", "—", "n/a", "na", "#n/a", "none", "null", "nan"];

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

/// Empty rows, rules under a header, and comments that a spreadsheet has put in quotes.
fn is_decoration(record: &csv::StringRecord) -> bool {
    let rule = |cell: &str| cell.trim().chars().all(|character| "-=+:_".contains(character));
    let mut cells = record.iter();
    cells.next().is_none_or(|first| rule(first) || is_comment(first)) && cells.all(rule)
}

pub struct Table {
    columns: Columns,
    /// The kept cells, row by row, and where each ends.
    text: String,
    ends: Vec<u32>,
    lines: Vec<u32>,
    given_mark: Option<Mark>,
    /// What the file's other numbers say about the decimal mark.
    evident_mark: Option<Mark>,
    /// Whether `1.250` may be taken for a decimal without evidence.
    point_is_usual: bool,
    /// What the user should know about how the file was read.
    pub notes: Vec<String>,
}

impl Table {
    /// `size` is that of the source, if it is known.
    pub fn read(
        source: impl Read,
        size: Option<u64>,
        schema: &Schema,
        format: &Format,
    ) -> Result<Self, Fault> {
        if size.is_some_and(|size| size > MAX_FILE_BYTES) {
            return Err(too_large());
        }
        let mut notes = Vec::new();
        let text = read_text(source, format.encoding, &mut notes)?;
        let Header { dialect, mut columns, line, body } = Header::find(&text, schema, format)?;
        if let Some(fault) = columns.fault.take() {
            return Err(fault);
        }
        notes.append(&mut columns.notes);
        let mut table = Self {
            columns,
            text: String::new(),
            ends: Vec::new(),
            lines: Vec::new(),
            given_mark: format.decimal,
            evident_mark: None,
            point_is_usual: !matches!(dialect, Dialect::Delimited(';')),
            notes,
        };
        let (body, width) = (&text[body..], table.columns.headings.len());
        dialect.read(body, line + 1, width, true, |line, record| table.push(line, record))?;
        table.weigh_marks();
        table.note_ignored();
        table.note_total();
        let numbered = |content: &str| {
            content
                .trim_start()
                .strip_prefix('#')
                .is_some_and(|rest| rest.starts_with(char::is_numeric))
        };
        if let (Some(0), Some(index)) =
            (table.columns.index(Field::Name), body.lines().position(numbered))
        {
            table.notes.push(format!(
                "line {} is skipped as a comment; quote a name that starts with #",
                line + 1 + index
            ));
        }
        Ok(table)
    }

    fn push(&mut self, line: usize, record: &csv::StringRecord) -> Result<(), Fault> {
        let headings = &self.columns.headings;
        let repeats_header =
            record.iter().map(str::trim).eq(headings.iter().map(|heading| &heading.text));
        if is_decoration(record) || repeats_header {
            return Ok(());
        }
        let is_stray = |(index, cell): &(usize, &str)| {
            let unheaded = headings[(*index).min(headings.len())..]
                .iter()
                .all(|heading| heading.text.is_empty());
            unheaded && !cell.trim().is_empty() && !is_comment(cell)
        };
        if let Some((index, cell)) = record.iter().enumerate().find(is_stray) {
            let message = format!(
                "\"{}\" has no heading; a number with a comma in it needs quotes, or semicolons between the cells",
                excerpt(cell.trim())
            );
            return Err(Fault::in_cell(line, index, "", message));
        }
        if self.lines.len() == MAX_CONSTRAINTS {
            return Err(Fault::on_line(
                line,
                format!("more than the limit of {MAX_CONSTRAINTS} rows"),
            ));
        }
        for (field, index) in &self.columns.fields {
            let cell = record.get(*index).unwrap_or_default().trim();
            let remark = cell.find(" #").filter(|_| !field.is_text());
            self.text.push_str(remark.map_or(cell, |at| cell[..at].trim_end()));
            self.ends.push(self.text.len() as u32);
        }
        self.lines.push(line as u32);
        Ok(())
    }

    fn weigh_marks(&mut self) {
        let numeric = self.fields().filter(|field| !field.is_text());
        let cells = numeric.flat_map(|field| (0..self.len()).map(move |row| (row, field)));
        let marked = cells
            .filter_map(|(row, field)| self.text(row, field))
            .filter(|cell| cell.contains(['.', ',']));
        let (mut point, mut comma) = (false, false);
        for mark in marked.filter_map(|cell| Readings::of(cell).evidence()) {
            *if mark == Mark::Point { &mut point } else { &mut comma } = true;
        }
        self.point_is_usual &= !comma;
        self.evident_mark =
            (point != comma).then_some(if point { Mark::Point } else { Mark::Comma });
    }

    fn note_ignored(&mut self) {
        let used = |index: usize| self.columns.fields.iter().any(|(_, used)| *used == index);
        let ignored = self
            .columns
            .headings
            .iter()
            .enumerate()
            .filter(|(index, h)| !used(*index) && !h.text.is_empty());
        let names: Vec<_> =
            ignored.map(|(_, heading)| format!("\"{}\"", excerpt(&heading.text))).collect();
        if !names.is_empty() {
            self.notes.push(format!(
                "ignoring column{} {}",
                if names.len() > 1 { "s" } else { "" },
                names.join(", ")
            ));
        }
    }

    fn note_total(&mut self) {
        let Some(last) = self.len().checked_sub(1) else { return };
        let name = self.text(last, Field::Name).unwrap_or_default().to_lowercase();
        if matches!(name.trim_end_matches(':'), "total" | "totals" | "sum" | "grand total") {
            let problem = "is read like any other row; if it only sums them up, put # before it";
            self.notes.push(self.fault(last, Field::Name, problem).to_string());
        }
    }

    /// The number of data rows.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field> + use<> {
        self.columns.fields.iter().map(|(field, _)| *field).collect::<Vec<_>>().into_iter()
    }

    pub fn heading(&self, field: Field) -> Option<&Heading> {
        self.columns.index(field).map(|index| &self.columns.headings[index])
    }

    fn raw(&self, row: usize, field: Field) -> Option<&str> {
        let fields = &self.columns.fields;
        let cell = row * fields.len() + fields.iter().position(|(known, _)| *known == field)?;
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.text[start as usize..self.ends[cell] as usize])
    }

    /// `None` if there is no such column, or the cell is empty or says `n/a`.
    pub fn text(&self, row: usize, field: Field) -> Option<&str> {
        self.raw(row, field).filter(|cell| !is_missing(cell))
    }

    /// A fault in a cell. `problem` completes a sentence that starts with the cell's text.
    pub fn fault(&self, row: usize, field: Field, problem: &str) -> Fault {
        let line = self.lines[row] as usize;
        match self.columns.index(field).zip(self.raw(row, field)) {
            Some((index, cell)) => Fault::in_cell(
                line,
                index,
                &self.columns.headings[index].text,
                format!("\"{}\" {problem}", excerpt(cell)),
            ),
            None => Fault::on_line(line, format!("the {} {problem}", field.name())),
        }
    }

    pub fn required<T>(&self, row: usize, field: Field, value: Option<T>) -> Result<T, Fault> {
        value.ok_or_else(|| {
            self.fault(row, field, &format!("is no value, and each row needs a {}", field.name()))
        })
    }

    /// The number in a cell, with the heading's unit unless it has its own.
    pub fn quantity(&self, row: usize, field: Field) -> Result<Option<Quantity>, Fault> {
        let Some(cell) = self.text(row, field) else { return Ok(None) };
        let narrowed = (!cell.is_ascii()).then(|| super::half_width(cell));
        let cell = narrowed.as_deref().unwrap_or(cell);
        let quantity = match self.given_mark {
            None if cell.contains(['.', ',']) => {
                let usual = (self.point_is_usual && !cell.contains(',')).then_some(Mark::Point);
                Readings::of(cell).settle(self.evident_mark.or(usual))
            }
            mark => Quantity::parse(cell, mark.unwrap_or(Mark::Point)),
        };
        let quantity = quantity.map_err(|problem| self.fault(row, field, &problem))?;
        let unit = quantity.unit.or_else(|| self.heading(field)?.unit);
        Ok(Some(Quantity { unit, ..quantity }))
    }

    /// A whole number without a unit.
    pub fn integer(&self, row: usize, field: Field) -> Result<Option<BigInt>, Fault> {
        match self.quantity(row, field)? {
            Some(Quantity { digits, exponent: 0, unit: None }) => Ok(Some(digits)),
            Some(_) => Err(self.fault(row, field, "is not a whole number")),
            None => Ok(None),
        }
    }
}
