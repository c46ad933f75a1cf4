//! One file for each subcommand, and the file that they read.

mod appendix;
mod constraints;
mod place;
mod reveal;
mod rta;
mod solve;
mod tasks;

use clap::CommandFactory;
pub use constraints::Constraints;
pub use tasks::Tasks;

use crate::args::{Cli, Command, Plain};
use crate::input::{Fault, Schema, Table};
use crate::{Failure, Verdict, output};

pub fn run(command: Command) -> Result<Verdict, Failure> {
    match command {
        Command::Solve(args) => solve::run(&args),
        Command::Rta(args) => rta::run(&args),
        Command::Place(args) => place::run(&args),
        Command::Reveal(args) => reveal::run(&args),
        Command::Dda(args) => appendix::dda(&args),
        Command::Mixing(args) => appendix::mixing(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "fsc", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| Verdict::Yes)
        }
    }
}

impl Plain {
    fn is_stdin(&self) -> bool {
        self.file.as_os_str() == "-"
    }

    fn about(&self, message: impl std::fmt::Display) -> String {
        let name =
            if self.is_stdin() { "standard input".into() } else { self.file.to_string_lossy() };
        format!("{name}: {message}")
    }

    fn failure(&self, fault: Fault) -> Failure {
        Failure(self.about(fault))
    }

    /// Reads the file and lets `build` interpret it. The notes on both go to standard error.
    fn load<T>(
        &self,
        schema: &Schema,
        build: impl FnOnce(&mut Table) -> Result<T, Fault>,
    ) -> Result<(Table, T), Failure> {
        let table = if self.is_stdin() {
            Table::read(std::io::stdin().lock(), None, schema, &self.format)
        } else {
            let file =
                std::fs::File::open(&self.file).map_err(|error| Failure(self.about(error)))?;
            Table::read(
                &file,
                file.metadata().ok().map(|metadata| metadata.len()),
                schema,
                &self.format,
            )
        };
        let mut table = table.map_err(|fault| self.failure(fault))?;
        let built = build(&mut table);
        table.notes.iter().for_each(|note| output::warn(&self.about(note)));
        Ok((table, built.map_err(|fault| self.failure(fault))?))
    }
}

impl Verdict {
    /// `None` is a question that a limit left open.
    fn of(answer: Option<bool>) -> Self {
        match answer {
            Some(true) => Self::Yes,
            Some(false) => Self::No,
            None => Self::Limit,
        }
    }

    /// The `status` of the commands that look for a solution.
    fn status(self) -> &'static str {
        match self {
            Self::Yes => "feasible",
            Self::No => "infeasible",
            Self::Limit => "limit",
        }
    }
}

/// "1 task", "2 tasks".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
