//! How numbers are written.

/// The mark on a figure that was worked out from a smaller sample.
pub const EXTRAPOLATED: &str = "†";

/// Three significant digits, or all the whole ones.
pub fn number(value: f64) -> String {
    if value >= 99.95 || value <= 0.0 {
        return count(value.round() as usize);
    }
    format!("{value:.*}", (2.0 - value.log10().floor()) as usize)
}

/// With commas between thousands.
pub fn count(value: usize) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

/// In the largest unit that leaves at least 1. Each unit is a thousand of the one before.
fn scaled(value: f64, units: &[&str]) -> String {
    let steps = ((value * 1.0005).log10() / 3.0).clamp(0.0, (units.len() - 1) as f64) as usize;
    let digits = number(value / 1000f64.powi(steps as i32));
    let short = digits.trim_end_matches('0').trim_end_matches('.');
    format!("{} {}", if digits.contains('.') { short } else { &digits }, units[steps])
}

pub fn time(seconds: f64) -> String {
    scaled(seconds * 1e6, &["µs", "ms", "s"])
}

pub fn bytes(bytes: f64) -> String {
    scaled(bytes, &["B", "kB", "MB", "GB"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_take_the_unit_that_suits_them() {
        let times = [0.0, 1.234e-5, 1e-3, 0.000_999_9, 0.1, 20.0, 9246.3].map(time);
        assert_eq!(times, ["0 µs", "12.3 µs", "1 ms", "1 ms", "100 ms", "20 s", "9,246 s"]);
        assert_eq!([160.0, 2336.0, 1e7].map(bytes), ["160 B", "2.34 kB", "10 MB"]);
        assert_eq!([0.04567, 1.0, 1_000_020.0].map(number), ["0.0457", "1.00", "1,000,020"]);
    }
}
