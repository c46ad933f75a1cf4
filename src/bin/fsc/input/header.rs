//! Finds the header below any title and comments, and with it the separator.

use clap::ValueEnum;

use super::columns::Columns;
use super::records::{Dialect, is_comment};
use super::{Fault, Format, Schema, Separator, excerpt};

/// How many lines that are neither empty nor comments may come before the header.
const MOST_TITLE_LINES: usize = 100;

pub struct Header {
    pub dialect: Dialect,
    pub columns: Columns,
    pub line: usize,
    /// Where the rows start in the text.
    pub body: usize,
}

impl Header {
    /// The reading of a line that recognises the most columns.
    fn of(text: &str, line: usize, body: usize, schema: &Schema, format: &Format) -> Option<Self> {
        let separators =
            format.separator.as_ref().map_or(Separator::value_variants(), std::slice::from_ref);
        let readings = separators.iter().flat_map(|separator| Dialect::of_header(text, *separator));
        let header = |(dialect, cells): (Dialect, Vec<String>)| Self {
            dialect,
            columns: Columns::new(&cells, line, schema, format),
            line,
            body,
        };
        // With blanks as the separator, "period, wcet" would pass too, so it has to do better.
        readings.map(header).min_by_key(|header| std::cmp::Reverse(header.score()))
    }

    fn score(&self) -> (bool, usize) {
        (self.columns.complete, self.columns.fields.len())
    }

    fn heads_numbers_in(&self, line: &str) -> bool {
        let Some(cells) = self.dialect.cells(line, self.columns.headings.len()) else {
            return false;
        };
        let numeric = self.columns.fields.iter().filter(|(field, _)| !field.is_text());
        let starts_with_digit =
            |cell: &String| cell.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        numeric.filter_map(|(_, index)| cells.get(*index)).any(starts_with_digit)
    }

    pub fn find(text: &str, schema: &Schema, format: &Format) -> Result<Self, Fault> {
        let mut offset = 0;
        let lines = text.split('\n').zip(1..).map(move |(content, line)| {
            offset += content.len() + 1;
            (content, line, offset.min(text.len()))
        });
        let lines = lines.filter(|(content, ..)| !content.trim().is_empty());
        let plain = lines.clone().filter(|(content, ..)| !is_comment(content));

        // A title may name the columns too, so the last candidate before the numbers wins.
        let mut best: Option<Self> = None;
        for (content, line, body) in plain.clone().take(MOST_TITLE_LINES) {
            if best
                .as_ref()
                .is_some_and(|best| best.columns.complete && best.heads_numbers_in(content))
            {
                break;
            }
            let better = |new: &Self| {
                new.columns.complete || best.as_ref().is_none_or(|best| new.score() > best.score())
            };
            best = Self::of(content, line, body, schema, format).filter(better).or(best);
        }
        // Some programs write the header as a comment, and some call the first column `#`.
        if best.as_ref().is_none_or(|best| !best.columns.complete) {
            let comments: Vec<_> =
                lines.take(MOST_TITLE_LINES).filter(|(content, ..)| is_comment(content)).collect();
            let commented = comments.into_iter().rev().find_map(|(content, line, body)| {
                let next = plain
                    .clone()
                    .find(|(_, number, _)| *number > line)
                    .map(|(content, ..)| content);
                let fits = |header: &Self| {
                    header.columns.complete && next.is_none_or(|row| header.heads_numbers_in(row))
                };
                let readings = [content.replacen('#', " ", 1), content.replacen('#', "n", 1)];
                readings
                    .iter()
                    .filter_map(|text| Self::of(text, line, body, schema, format))
                    .find(fits)
            });
            best = commented.or(best);
        }
        match (best, plain.clone().next()) {
            (Some(header), _) if !header.columns.fields.is_empty() => Ok(header),
            (_, Some((content, line, _))) => Err(Fault::on_line(
                line,
                format!(
                    "no header in \"{}\" or below it; needed are the columns {}. Map other names with --column FIELD=HEADER",
                    excerpt(content.trim()),
                    schema.describe()
                ),
            )),
            (_, None) => Err(Fault::new(format!(
                "empty; needed is a header with the columns {}",
                schema.describe()
            ))),
        }
    }
}
