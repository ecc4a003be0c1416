//! Times, spans and lists as people read them.

use jiff::Timestamp;
use serde_json::Value;

pub(crate) fn utc(seconds: i64) -> String {
    Timestamp::from_second(seconds)
        .map_or_else(|_| format!("{seconds} (Unix time)"), |time| time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string())
}

/// The gap between two times in its two largest units, such as "5 min 1 s".
pub(crate) fn gap(from: i64, to: i64) -> String {
    let seconds = from.abs_diff(to);
    let (large, large_unit, small, small_unit) = match seconds {
        0..60 => (seconds, "s", 0, ""),
        60..3600 => (seconds / 60, "min", seconds % 60, "s"),
        3600..86_400 => (seconds / 3600, "h", seconds % 3600 / 60, "min"),
        _ => (seconds / 86_400, "d", seconds % 86_400 / 3600, "h"),
    };
    match small {
        0 => format!("{large} {large_unit}"),
        _ => format!("{large} {large_unit} {small} {small_unit}"),
    }
}

/// A string without its quotes, and anything else as JSON.
pub(crate) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// For the `found` of a check.
pub(crate) fn found(name: &str, value: Option<&Value>) -> String {
    value.map_or_else(|| format!("no {name}"), plain)
}
