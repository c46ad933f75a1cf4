//! The `fsc` command.
#![forbid(unsafe_code)]

mod args;
mod commands;
mod input;
mod limits;
mod output;
mod svg;

use std::process::ExitCode;

use clap::Parser;

/// How a command ended, as its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Yes = 0,
    No = 1,
    Limit = 3,
}

/// Bad input or usage, as a message.
struct Failure(String);

impl From<fuzzy_congruences::Error> for Failure {
    fn from(error: fuzzy_congruences::Error) -> Self {
        Self(error.to_string())
    }
}

fn main() -> ExitCode {
    match commands::run(args::Cli::parse().command) {
        Ok(verdict) => ExitCode::from(verdict as u8),
        Err(Failure(message)) => {
            output::warn(&format!("error: {message}"));
            ExitCode::from(2)
        }
    }
}
