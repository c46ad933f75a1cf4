//! Units of time and of rate.

/// `10^exponent` seconds, or for a rate `10^exponent` hertz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub name: &'static str,
    pub exponent: i32,
    pub is_rate: bool,
}

const fn time(name: &'static str, exponent: i32) -> Unit {
    Unit { name, exponent, is_rate: false }
}

const fn rate(name: &'static str, exponent: i32) -> Unit {
    Unit { name, exponent, is_rate: true }
}

impl Unit {
    pub const HERTZ: Self = rate("Hz", 0);
    pub const MILLISECOND: Self = time("ms", -3);
    pub const NANOSECOND: Self = time("ns", -9);

    pub fn parse(text: &str) -> Option<Self> {
        // Only here does the case of the prefix tell two plausible units apart.
        if text == "mHz" {
            return Some(rate("mHz", -3));
        }
        Some(match text.to_lowercase().replace(['µ', 'μ'], "u").as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => time("s", 0),
            "ms" | "msec" | "msecs" | "millisecond" | "milliseconds" => Self::MILLISECOND,
            "us" | "usec" | "usecs" | "microsecond" | "microseconds" => time("us", -6),
            "ns" | "nsec" | "nsecs" | "nanosecond" | "nanoseconds" => Self::NANOSECOND,
            "ps" => time("ps", -12),
            "hz" | "hertz" => Self::HERTZ,
            "khz" => rate("kHz", 3),
            "mhz" => rate("MHz", 6),
            _ => return None,
        })
    }
}

pub fn parse_time_unit(text: &str) -> Result<Unit, String> {
    Unit::parse(text).filter(|unit| !unit.is_rate).ok_or_else(|| "use s, ms, us, ns or ps".into())
}
