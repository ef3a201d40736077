//! Text for people to read: remarks and the log on standard error, and short numbers.

use std::io::{self, Write};

/// Writes a line to standard error, whose loss should not stop the work.
pub fn remark(line: impl std::fmt::Display) {
    let lines: Vec<String> = line.to_string().split('\n').map(printable).collect();
    _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

/// Returns `text` on one line, and with nothing that a terminal would obey. Titles and names come
/// from files.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn warn(warning: impl std::fmt::Display) {
    remark(format_args!("warning: {warning}"));
}

/// Prints the log, up to the level that `FROND_LOG` names. Without it, nothing is logged.
pub fn start_log() {
    struct Logger;
    impl log::Log for Logger {
        fn enabled(&self, _: &log::Metadata<'_>) -> bool {
            true
        }

        fn log(&self, record: &log::Record<'_>) {
            remark(format_args!("[{} {}] {}", record.level(), record.target(), record.args()));
        }

        fn flush(&self) {}
    }
    let Ok(name) = std::env::var("FROND_LOG") else { return };
    match name.parse() {
        Ok(level) => _ = log::set_logger(&Logger).map(|()| log::set_max_level(level)),
        Err(_) => warn("FROND_LOG must be off, error, warn, info, debug or trace"),
    }
}

/// Writes three digits and a letter, as in 20M or 1.25G.
pub fn with_prefix(count: f64) -> String {
    let rounded = significant(count, 3);
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, prefix) =
        prefixes.into_iter().find(|(scale, _)| rounded >= *scale).unwrap_or((1.0, ""));
    format!("{}{prefix}", significant(rounded / scale, 3))
}

/// Writes six digits, with an exponent where that is shorter.
pub fn plain(value: f64) -> String {
    let rounded = significant(value, 6) + 0.0;
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
