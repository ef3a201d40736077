//! Slurm's commands. No shell stands between frond and them.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::cli::Outcome;
use crate::cli::failure::Failure;

pub const SUBMIT: &str = "--parsable";
pub const AFTER: &str = "--dependency=afterok:";

/// Slurm's own default for MaxArraySize.
const USUAL_ARRAY_LIMIT: u32 = 1001;

/// A job, or one task of an array, that has not ended.
pub struct Queued {
    pub job: u64,
    pub index: Option<u32>,
    pub is_running: bool,
}

/// Refuses the options that would undo the scripts.
pub fn check_options(options: &[OsString]) -> Outcome {
    let is_ours = |option: &&OsString| {
        ["--array", "-a", "--wrap"].iter().any(|name| option.to_string_lossy().starts_with(name))
    };
    options.iter().find(is_ours).map_or(Ok(()), |option| {
        Err(Failure::Usage(format!("frond sets sbatch's {} itself\nhelp: shape the array with --batch, --max-array and --at-once", option.display())))
    })
}

/// The job's number.
pub fn submit(
    script: &Path,
    log_option: &str,
    options: &[OsString],
    after: Option<u64>,
) -> Result<u64, Failure> {
    let mut sbatch = Command::new("sbatch");
    sbatch.arg(log_option).args(options).arg(SUBMIT);
    let said = run(sbatch.args(after.map(|job| format!("{AFTER}{job}"))).arg(script))?;
    // A site's wrapper may print a notice first, and a federation adds `;cluster`.
    let number = said.lines().rev().find_map(|line| line.trim().split(';').next()?.parse().ok());
    number.ok_or_else(|| Failure::Farm(format!("sbatch gave no job's number: {}", said.trim())))
}

/// All of this user's. Asking for one job is an error once Slurm has forgotten it.
pub fn queue() -> Result<Vec<Queued>, Failure> {
    let said =
        run(Command::new("squeue").args(["--me", "--noheader", "--array", "--format=%F %K %T"]))?;
    let task = |line: &str| {
        let mut words = line.split_whitespace();
        Some(Queued {
            job: words.next()?.parse().ok()?,
            index: words.next()?.parse().ok(),
            is_running: words.next()? == "RUNNING",
        })
    };
    Ok(said.lines().filter_map(task).collect())
}

/// The most tasks that an array may have.
pub fn array_limit() -> u32 {
    let said = run(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let value = |key: &str| {
        let rest = said.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok()
    };
    ["MaxArraySize", "max_array_tasks"]
        .into_iter()
        .filter_map(value)
        .min()
        .unwrap_or(USUAL_ARRAY_LIMIT)
        .max(1)
}

fn run(command: &mut Command) -> Result<String, Failure> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        Failure::Farm(format!("cannot run {name}: {cause}\nhelp: run this on a Slurm login node, or see the scripts with --print"))
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr).replace(&format!("{name}: error: "), "");
        return Err(Failure::Farm(format!("{name} failed: {}", said.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
