//! No bytes make the reader panic, and a time that was read survives being printed and read again.
#![no_main]

#[allow(dead_code, unused_imports, reason = "the command uses the rest")]
#[path = "../../src/bin/fsc/input/mod.rs"]
mod input;

use input::Field::*;
use input::{Clock, Format, Mark, Quantity, Rates, Schema, Table};

const SCHEMAS: [Schema; 2] = [
    Schema {
        required: &[&[Period, Wcet]],
        optional: &[Name, Deadline, Jitter, Priority, Offset, Processor],
    },
    Schema { required: &[&[Modulus, Low, High], &[Modulus, Remainder]], optional: &[Name, Group] },
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let format = Format::default();
    for schema in &SCHEMAS {
        let Ok(mut table) = Table::read(bytes, None, schema, &format) else { continue };
        let Ok(clock) = Clock::new(&mut table, &format, Rates::RoundDown, &[]) else { continue };
        for field in table.fields().filter(|field| field.is_time()) {
            for row in 0..table.len() {
                let Some(ticks) = clock.ticks(&table, row, field).unwrap() else { continue };
                if let Ok(again) = Quantity::parse(&clock.show_with_unit(&ticks), Mark::Point) {
                    assert_eq!(clock.convert(&again), ticks);
                }
            }
        }
    }
});
