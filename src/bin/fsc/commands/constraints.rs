//! The rows of a table as a congruence system.

use std::collections::HashMap;

use fuzzy_congruences::{BigInt, System};

use crate::input::{Clock, Fault, Field, Schema, Table};

pub struct Constraints {
    pub system: System,
    /// The first row of each constraint.
    first_rows: Vec<usize>,
    /// The rows of each group, by its first.
    groups: HashMap<usize, Vec<usize>>,
}

impl Constraints {
    pub const SCHEMA: Schema = Schema {
        required: &[
            &[Field::Modulus, Field::Low, Field::High],
            &[Field::Modulus, Field::Remainder],
        ],
        optional: &[Field::Name, Field::Group],
    };

    pub fn new(table: &mut Table, clock: &Clock) -> Result<Self, Fault> {
        let mut constraints =
            Self { system: System::new(), first_rows: Vec::new(), groups: HashMap::new() };
        let mut first_of = HashMap::new();
        for row in 0..table.len() {
            let group = table.text(row, Field::Group);
            let first =
                group.map_or(row, |group| *first_of.entry(group.to_lowercase()).or_insert(row));
            if first == row {
                constraints.first_rows.push(row);
            }
            if group.is_some() {
                constraints.groups.entry(first).or_default().push(row);
            }
        }

        // A mistyped group turns an alternative into a demand.
        let lone = constraints.groups.iter().filter(|(_, rows)| rows.len() == 1);
        if let Some(row) = lone.map(|(first, _)| *first).min() {
            table.notes.push(table.fault(row, Field::Group, "is a group of one row").to_string());
        }

        let value = |row: usize, field: Field| match clock.unit() {
            Some(_) => table.required(row, field, clock.ticks(table, row, field)?),
            None => table.required(row, field, table.integer(row, field)?),
        };
        let exact = table.heading(Field::Remainder).is_some();
        let (low, high) =
            if exact { (Field::Remainder, Field::Remainder) } else { (Field::Low, Field::High) };
        for index in 0..constraints.first_rows.len() {
            let rows = constraints.rows(index);
            let modulus = value(rows[0], Field::Modulus)?;
            let mut windows: Vec<(BigInt, BigInt)> = Vec::new();
            for &row in rows {
                if row != rows[0]
                    && ![modulus.clone(), -modulus.clone()].contains(&value(row, Field::Modulus)?)
                {
                    return Err(table.fault(
                        row,
                        Field::Modulus,
                        "differs from the modulus of its group's first row",
                    ));
                }
                let window = (value(row, low)?, value(row, high)?);
                if window.0 > window.1 {
                    let problem = "is below low; for a window that wraps, add the modulus to high: 10,8,12 is 8, 9, 0, 1, 2";
                    return Err(table.fault(row, high, problem));
                }
                windows.push(window);
            }
            let first = rows[0];
            let added = constraints.system.add_group(modulus, &windows);
            added.map_err(|error| {
                table.fault(first, Field::Modulus, &format!("cannot be added: {error}"))
            })?;
        }
        Ok(constraints)
    }

    /// The data rows of a constraint, from 0.
    pub fn rows(&self, index: usize) -> &[usize] {
        let first = &self.first_rows[index];
        self.groups.get(first).map_or(std::slice::from_ref(first), Vec::as_slice)
    }

    /// A group's name, or a row's, or else its number.
    pub fn name(&self, table: &Table, index: usize) -> String {
        let (rows, row) = (self.rows(index), self.first_rows[index]);
        let (name, group) = (table.text(row, Field::Name), table.text(row, Field::Group));
        let name = if rows.len() > 1 { group } else { name.or(group) };
        name.map_or_else(|| format!("row {}", row + 1), Into::into)
    }
}
