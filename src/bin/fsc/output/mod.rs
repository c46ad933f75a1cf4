//! Printing. Text from a file never reaches a terminal unescaped.

mod grid;

use std::io::{ErrorKind, IsTerminal, Write};

pub use grid::Grid;

use crate::{Failure, Verdict};

/// Replaces the characters that could steer a terminal, reorder text or break XML by escapes.
pub fn inert(text: &str) -> String {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let mut safe = String::new();
    for character in text.chars() {
        if steers(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// A long number with its middle left out.
pub fn abridged(number: &str) -> String {
    match number.len() {
        0..=32 => number.into(),
        length => format!("{}...{} ({length} digits)", &number[..8], &number[length - 6..]),
    }
}

/// A line on standard error.
pub fn warn(message: &str) {
    crate::limits::clear_progress();
    _ = writeln!(std::io::stderr(), "fsc: {}", inert(message));
}

/// Writes to standard output. A reader that has gone away is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    crate::limits::clear_progress();
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(object: &serde_json::Value) -> Result<(), Failure> {
    // These can only stand inside strings, where JSON allows them but a terminal obeys them.
    let escaped = |character: char| match character {
        '\u{7f}'..='\u{9f}' => format!("\\u{:04x}", u32::from(character)),
        _ => character.into(),
    };
    let text = format!("{object}\n");
    print(&if text.is_ascii() && !text.contains('\u{7f}') {
        text
    } else {
        text.chars().map(escaped).collect()
    })
}

fn wants_colour() -> bool {
    let setting = |name| std::env::var_os(name).unwrap_or_default();
    std::io::stdout().is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
}

/// The text in the verdict's colour, on a terminal that wants colour.
fn painted(text: &str, verdict: Verdict) -> String {
    let colour = match verdict {
        Verdict::Yes => 32,
        Verdict::No => 31,
        Verdict::Limit => 33,
    };
    if wants_colour() { format!("\x1b[{colour}m{text}\x1b[0m") } else { text.into() }
}

/// A table, if there is one, and below it the verdict on one line.
pub fn print_report(grid: Option<&Grid>, verdict: Verdict, summary: &str) -> Result<(), Failure> {
    let table = grid.filter(|grid| !grid.is_empty()).map(|grid| grid.aligned() + "\n");
    print(&format!("{}{}\n", table.unwrap_or_default(), painted(&inert(summary), verdict)))
}
