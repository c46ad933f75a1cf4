//! What each column of a header means.

use clap::ValueEnum;

use super::{Fault, Format, Unit, excerpt};

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Name,
    Modulus,
    Low,
    High,
    Remainder,
    Group,
    Period,
    Wcet,
    Deadline,
    Jitter,
    Blocking,
    Priority,
    Offset,
    Processor,
    Capacity,
    Demand,
}

impl Field {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Spellings without case, blanks and punctuation. One of an earlier rank wins over one of a
    /// later rank; two of the same rank are ambiguous.
    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Name => {
                &["name", "taskname", "task", "label stream constraint", "taskid", "id", "n"]
            }
            Self::Modulus => &["modulus", "mod moduli divisor period cycle", "a m"],
            Self::Low => &["low", "lo lower min first from"],
            Self::High => &["high", "hi upper max last to"],
            Self::Remainder => &["remainder", "residue rem", "r"],
            Self::Group => &["group"],
            Self::Period => &[
                "period",
                "taskperiod cycletime interval interarrival interarrivaltime",
                "t ti",
                "rate frequency freq",
            ],
            Self::Wcet => &[
                "wcet",
                "worstcaseexecutiontime",
                "execution executiontime exectime exec cost computation computationtime duration runtime",
                "c ci",
            ],
            Self::Deadline => &["deadline", "relativedeadline", "d di"],
            Self::Jitter => &["jitter", "releasejitter", "j ji"],
            Self::Blocking => &["blocking", "blockingtime", "b bi"],
            Self::Priority => &["priority", "prio pri"],
            // Beside a fixed start, an offset is only the earliest release.
            Self::Offset => &["fixedstart", "offset", "phase", "o"],
            Self::Processor => &["processor", "core cpu cpuid coreid processorid pe", "resource"],
            Self::Capacity => &["capacity", "a"],
            Self::Demand => &["demand", "b"],
        }
    }

    fn rank_of(self, key: &str) -> Option<usize> {
        self.spellings().iter().position(|rank| rank.split(' ').any(|spelling| spelling == key))
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Name | Self::Group | Self::Processor)
    }

    pub fn is_time(self) -> bool {
        !self.is_text() && !matches!(self, Self::Priority | Self::Capacity | Self::Demand)
    }
}

pub fn parse_mapping(text: &str) -> Result<(Option<Field>, String), String> {
    let usage = || {
        let fields: Vec<_> = Field::value_variants().iter().map(|field| field.name()).collect();
        format!("write FIELD=HEADER, where FIELD is ignore, {}", fields.join(", "))
    };
    let (field, header) = text.split_once('=').ok_or_else(usage)?;
    let field = match field {
        "ignore" => None,
        field => Some(Field::from_str(field, true).map_err(|_| usage())?),
    };
    Ok((field, header.into()))
}

/// The columns that a command reads.
#[derive(Clone, Copy, Debug)]
pub struct Schema {
    /// Any one of these sets is enough.
    pub required: &'static [&'static [Field]],
    pub optional: &'static [Field],
}

impl Schema {
    fn fields(&self) -> impl Iterator<Item = Field> {
        let listed = |field: &Field| {
            self.required.iter().any(|set| set.contains(field)) || self.optional.contains(field)
        };
        Field::value_variants().iter().copied().filter(listed)
    }

    pub fn describe(&self) -> String {
        let set =
            |set: &&[Field]| set.iter().map(|field| field.name()).collect::<Vec<_>>().join(", ");
        self.required.iter().map(set).collect::<Vec<_>>().join("; or ")
    }
}

fn key_of(text: &str) -> String {
    text.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}

/// One cell of a header, such as `Period (ms)`.
#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    key: String,
    pub unit: Option<Unit>,
    /// What stands in brackets, if that is neither a unit nor a symbol such as `(T)`.
    pub label: Option<String>,
}

impl Heading {
    pub fn new(written: &str) -> Self {
        let text = &*super::half_width(written);
        let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        let camel_case =
            || text.rfind(char::is_uppercase).filter(|at| *at > 1).map(|at| text.split_at(at));
        let suffixed = text.rsplit_once([' ', '_', '/', '-']).or_else(camel_case);
        let suffixed = suffixed.filter(|(stem, unit)| {
            Unit::parse(unit).is_some() && (unit.len() > 1 || text.len() > stem.len() + 1)
        });
        let (stem, note) = bracketed.or(suffixed).unwrap_or((text, ""));
        let note = note.trim().trim_start_matches("in ");
        let key = key_of(stem.trim_end().trim_end_matches(" in"));
        let is_rate = matches!(key.as_str(), "rate" | "frequency" | "freq");
        let unit = Unit::parse(note).or(is_rate.then_some(Unit::HERTZ));
        let symbol =
            ["", "t", "c", "d", "j", "b", "o", "p", "wcet"].contains(&key_of(note).as_str());
        let label = (Unit::parse(note).is_none() && !symbol).then(|| note.to_lowercase());
        Self { text: written.into(), key, unit, label }
    }

    fn is_called(&self, name: &str) -> bool {
        self.text == name
            || (!self.key.is_empty() && [&self.key, &key_of(&self.text)].contains(&&key_of(name)))
    }
}

/// The columns of one candidate header.
pub struct Columns {
    pub headings: Vec<Heading>,
    pub fields: Vec<(Field, usize)>,
    /// The first reason why this header cannot be used.
    pub fault: Option<Fault>,
    /// Whether it has every required column, though perhaps ambiguously.
    pub complete: bool,
    pub notes: Vec<String>,
}

impl Columns {
    pub fn new(cells: &[String], line: usize, schema: &Schema, format: &Format) -> Self {
        let headings = cells.iter().map(|cell| Heading::new(cell)).collect();
        let mut columns =
            Self { headings, fields: Vec::new(), fault: None, complete: false, notes: Vec::new() };
        let mut free = vec![true; cells.len()];
        for (field, name) in &format.columns {
            let exact = cells.iter().position(|cell| cell == name);
            let by_number =
                name.parse::<usize>().ok().filter(|number| (1..=cells.len()).contains(number));
            let index = exact.or_else(|| columns.headings.iter().position(|h| h.is_called(name)));
            let Some(index) = index.or(by_number.map(|number| number - 1)) else {
                columns.refuse(Fault::on_line(
                    line,
                    format!("--column names \"{name}\", which is not in the header"),
                ));
                continue;
            };
            free[index] = false;
            let wanted = field.filter(|field| schema.fields().any(|known| known == *field));
            columns.fields.retain(|(known, _)| Some(*known) != wanted);
            columns.fields.extend(wanted.map(|field| (field, index)));
        }
        for field in schema.fields() {
            if columns.index(field).is_none() {
                columns.match_spellings(field, &mut free, line);
            }
        }
        if schema.fields().any(|field| field == Field::Period) {
            columns.settle_p(schema, &mut free, line);
        }

        let has_all = |set: &&&[Field]| set.iter().all(|field| columns.index(*field).is_some());
        match schema.required.iter().find(has_all) {
            Some(chosen) => {
                columns.complete = true;
                columns
                    .fields
                    .retain(|(field, _)| chosen.contains(field) || schema.optional.contains(field));
            }
            None => {
                let missing =
                    schema.required[0].iter().find(|field| columns.index(**field).is_none());
                let missing = missing.map(|field| field.name()).unwrap_or_default();
                let header = excerpt(&cells.join(", "));
                columns.refuse(Fault::on_line(
                    line,
                    format!(
                        "no {missing} column in the header \"{header}\"; needed are {}. Map another name with --column {missing}=HEADER",
                        schema.describe()
                    ),
                ));
            }
        }
        columns
    }

    pub fn index(&self, field: Field) -> Option<usize> {
        self.fields.iter().find(|(known, _)| *known == field).map(|(_, index)| *index)
    }

    fn refuse(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    fn match_spellings(&mut self, field: Field, free: &mut [bool], line: usize) {
        let ranked = |index: usize| Some((field.rank_of(&self.headings[index].key)?, index));
        let mut matches: Vec<_> =
            (0..free.len()).filter(|index| free[*index]).filter_map(ranked).collect();
        matches.sort_unstable();
        let Some(&(rank, index)) = matches.first() else { return };
        free[index] = false;
        self.fields.push((field, index));
        if let Some(&(_, rival)) =
            matches.get(1).filter(|(next, _)| *next == rank && field != Field::Name)
        {
            let (name, first) = (field.name(), excerpt(&self.headings[index].text));
            let message = format!(
                "this and column {} (\"{first}\") could both be the {name}; choose with --column {name}={} or --column {name}={}",
                index + 1,
                index + 1,
                rival + 1
            );
            self.refuse(Fault::in_cell(line, rival, &self.headings[rival].text, message));
        }
    }

    /// `P` is the period in some files and the priority in others. The other columns may tell.
    fn settle_p(&mut self, schema: &Schema, free: &mut [bool], line: usize) {
        let Some(index) = (0..free.len()).find(|i| free[*i] && self.headings[*i].key == "p") else {
            return;
        };
        let text = self.headings[index].text.clone();
        let has_priority = self.index(Field::Priority).is_some()
            || self.headings.iter().any(|heading| Field::Priority.rank_of(&heading.key).is_some());
        let (field, other) = match (self.index(Field::Period), has_priority) {
            (Some(_), false) if schema.optional.contains(&Field::Priority) => {
                (Field::Priority, "period")
            }
            (Some(_), _) => return,
            (None, true) => (Field::Period, "priority"),
            (None, false) => {
                if self.headings[index].unit.is_none() {
                    let message = format!(
                        "\"{text}\" is ambiguous: it could be the period or the priority; settle it with --column period={text} or --column priority={text}"
                    );
                    self.refuse(Fault::in_cell(line, index, &text, message));
                }
                self.fields.push((Field::Period, index));
                return;
            }
        };
        self.fields.push((field, index));
        self.notes.push(format!(
            "reading column \"{text}\" as the {}, since another column is the {other}; --column FIELD=HEADER overrides",
            field.name()
        ));
    }
}
