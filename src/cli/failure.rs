//! Why a command ended, and the exit code that says so. A signal becomes an orderly stop.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use frond::ErrorKind;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::remark;

pub type Outcome = Result<(), Failure>;

/// Writes a line of results. `println!` would panic on a closed pipe.
pub fn say(line: impl std::fmt::Display) -> Outcome {
    Ok(writeln!(io::stdout(), "{line}")?)
}

pub enum Failure {
    Library(frond::Error),
    Usage(String),
    StandardOutput(io::Error),
    /// Slurm is missing or refused, or its jobs failed.
    Farm(String),
    /// A GPU draws otherwise than the CPU.
    Disagreement(String),
    Unwritable(PathBuf, io::Error),
    Stopped(String),
}

impl From<frond::Error> for Failure {
    fn from(error: frond::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::StandardOutput(error)
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (code, message) = match self {
            // A reader such as `head` has all that it wants.
            Self::StandardOutput(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::StandardOutput(error) => (4, format!("cannot write to standard output: {error}")),
            Self::Usage(message) => (2, message),
            Self::Farm(message) | Self::Disagreement(message) => (3, message),
            Self::Unwritable(path, error) => {
                (4, format!("cannot write {}: {error}", path.display()))
            }
            Self::Stopped(message) => (128 + signal(), message),
            Self::Library(error) => match error.kind() {
                ErrorKind::Cancelled => (128 + signal(), error.to_string()),
                ErrorKind::Output => (4, error.to_string()),
                ErrorKind::Device => (3, error.to_string()),
                _ => (2, error.to_string()),
            },
        };
        remark(format_args!("error: {message}"));
        ExitCode::from(code)
    }
}

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Returns the signal that asked for a stop, or 0.
pub fn signal() -> u8 {
    SIGNAL.load(Ordering::Relaxed) as u8
}

/// Makes signals stop the work. A second Ctrl-C ends the process at once. A second TERM does not:
/// `timeout` and some schedulers send two together. If these calls fail, the first signal ends it.
pub fn catch_signals() {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    _ = signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        128 + SIGINT,
        is_interrupted.clone(),
    );
    _ = signal_hook::flag::register(SIGINT, is_interrupted);
    for signal in [SIGINT, SIGTERM] {
        _ = signal_hook::flag::register_usize(signal, SIGNAL.clone(), signal as usize);
    }
}
