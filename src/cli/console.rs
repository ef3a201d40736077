//! Remarks and the log, on standard error.

use std::io::{self, Write};

/// Writes a line to standard error, whose loss should not stop the work.
pub fn remark(line: impl std::fmt::Display) {
    let lines: Vec<String> = line.to_string().split('\n').map(printable).collect();
    _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

/// `text` on one line, and with nothing that a terminal would obey. Titles and names come from files.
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
