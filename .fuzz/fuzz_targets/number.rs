//! No text makes a number parser panic, and they agree with each other and with the standard one.
#![no_main]

#[allow(dead_code, unused_imports, reason = "the command uses the rest")]
#[path = "../../src/bin/fsc/input/mod.rs"]
mod input;

use fuzzy_congruences::{BigInt, Rational};
use input::{Mark, Quantity};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let swap = |c| match c {
        '.' => ',',
        ',' => '.',
        other => other,
    };
    let read = Quantity::parse(text, Mark::Point);
    assert_eq!(read, Quantity::parse(&text.chars().map(swap).collect::<String>(), Mark::Comma));
    let (fraction, Ok(Quantity { digits, exponent, .. })) = (text.parse::<Rational>(), read) else {
        return;
    };
    if let Ok(float) = text.parse::<f64>() {
        assert_eq!(format!("{digits}e{exponent}").parse(), Ok(float));
    }
    if fraction.is_ok() {
        assert_eq!(fraction, Rational::new(digits, BigInt::from(10).pow(exponent.unsigned_abs())));
    }
});
