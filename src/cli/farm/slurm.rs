//! Slurm's commands. No shell stands between frond and them.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fmt};

use crate::cli::failure::{Failure, Outcome};

pub const SUBMIT: &str = "--parsable";
pub const AFTER: &str = "--dependency=afterok:";

/// These would beat the scripts' `#SBATCH` lines, take Slurm's messages out of the logs, or hold
/// back a job's number until it ends. The other variables choose resources, which is up to the
/// user.
pub const UNWANTED_VARIABLES: [&str; 4] =
    ["SBATCH_ARRAY_INX", "SBATCH_OPEN_MODE", "SBATCH_ERROR", "SBATCH_WAIT"];

/// Slurm's own default for MaxArraySize.
const DEFAULT_ARRAY_LIMIT: u32 = 1001;

/// A job, or one task of an array, that has not ended.
pub struct Queued {
    pub job: JobId,
    pub index: Option<u32>,
    pub is_running: bool,
}

/// Refuses the options that would undo the scripts, or hide the jobs. sbatch takes abbreviations.
pub fn check_options(options: &[OsString]) -> Outcome {
    let find = |names: &[&str]| {
        let is_named = |option: &&OsString| {
            names.iter().any(|name| option.to_string_lossy().starts_with(name))
        };
        options.iter().find(is_named).map(|option| option.display())
    };
    if let Some(option) = find(&["--ar", "-a", "--wr"]) {
        return Err(Failure::Usage(format!(
            "frond sets sbatch's {option} itself\nhelp: shape the array with --batch, --max-array and --at-once"
        )));
    }
    find(&["--qui", "-Q"]).map_or(Ok(()), |option| {
        Err(Failure::Usage(format!(
            "sbatch's {option} hides the jobs' numbers, which frond needs\nhelp: leave it out"
        )))
    })
}

pub fn submit(
    script: &Path,
    log_option: &str,
    options: &[OsString],
    after: Option<&JobId>,
) -> Result<JobId, Failure> {
    let mut sbatch = Command::new("sbatch");
    for name in UNWANTED_VARIABLES {
        sbatch.env_remove(name);
    }
    sbatch.arg(log_option).args(options).arg(SUBMIT);
    if let Some(job) = after {
        // Given several clusters, sbatch would choose again, and look for that number on another.
        sbatch.arg(format!("{AFTER}{}", job.number)).args(job.cluster_option());
    }
    let said = run(sbatch.arg(script))?;
    // A site's wrapper may print a notice too.
    let job = said.lines().rev().find_map(JobId::parse);
    job.ok_or_else(|| Failure::Farm(format!("sbatch gave no job's number: {}", said.trim())))
}

/// Fails where there is no Slurm to talk to.
pub fn check_reachable() -> Outcome {
    squeue(None).map(drop)
}

/// Returns what is left of `jobs`.
pub fn queue(jobs: &[JobId]) -> Result<Vec<Queued>, Failure> {
    let mut queued = Vec::new();
    for together in jobs.chunk_by(|one, next| one.cluster == next.cluster) {
        let said = squeue(together[0].cluster_option())?;
        let mut is_their_cluster = true;
        for line in said.lines() {
            if let Some(heading) = line.strip_prefix("CLUSTER:") {
                let cluster = together[0].cluster.as_ref();
                is_their_cluster = cluster.is_none_or(|cluster| cluster == heading.trim());
            } else if is_their_cluster {
                queued.extend(task_among(together, line));
            }
        }
    }
    Ok(queued)
}

fn task_among(jobs: &[JobId], line: &str) -> Option<Queued> {
    let mut words = line.split_whitespace();
    let number: u64 = words.next()?.parse().ok()?;
    Some(Queued {
        job: jobs.iter().find(|job| job.number == number)?.clone(),
        index: words.next()?.parse().ok(),
        is_running: words.next()? == "RUNNING",
    })
}

/// Returns all of this user's jobs, since asking for one is an error once Slurm has forgotten it.
fn squeue(cluster_option: Option<String>) -> Result<String, Failure> {
    let mut squeue = Command::new("squeue");
    // A job that a filter or a hidden partition leaves out would pass for one that has ended.
    for (name, _) in env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"SQUEUE_") || name == "SLURM_CLUSTERS" {
            squeue.env_remove(name);
        }
    }
    squeue.args(["--me", "--all", "--noheader", "--array", "--format=%F %K %T"]);
    run(squeue.args(cluster_option))
}

/// Returns the most tasks that an array may have, on any cluster that sbatch may choose with
/// `options`.
pub fn array_limit(options: &[OsString]) -> u32 {
    let limit = |cluster: &str| {
        let mut scontrol = Command::new("scontrol");
        scontrol.args((!cluster.is_empty()).then(|| format!("--clusters={cluster}")));
        let said = run(scontrol.args(["show", "config"])).unwrap_or_default();
        let value = |key: &str| {
            let rest = said.split_once(key)?.1.trim_start_matches([' ', '=']);
            rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok()
        };
        ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(value).min()
    };
    clusters(options).split(',').filter_map(limit).min().unwrap_or(DEFAULT_ARRAY_LIMIT).max(1)
}

/// Returns the comma list that sbatch will choose from, which is empty for the local cluster.
fn clusters(options: &[OsString]) -> String {
    let options: Vec<_> = options.iter().map(|option| option.to_string_lossy()).collect();
    let given = options.iter().enumerate().rev().find_map(|(index, option)| match &**option {
        "-M" | "--cluster" | "--clusters" => options.get(index + 1).map(|list| &**list),
        joined => {
            ["-M", "--cluster=", "--clusters="].iter().find_map(|name| joined.strip_prefix(name))
        }
    });
    let set = || ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"].iter().find_map(|name| env::var(name).ok());
    given.map(str::to_owned).or_else(set).unwrap_or_default()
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

/// A number is unique only on its own cluster.
#[derive(Clone, PartialEq)]
pub struct JobId {
    pub number: u64,
    /// This is `None` for the local cluster.
    pub cluster: Option<String>,
}

impl JobId {
    /// Reads `7` or `7;cluster`, as `sbatch --parsable` prints them.
    pub fn parse(line: &str) -> Option<Self> {
        let (number, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
        let cluster = (!cluster.is_empty()).then(|| cluster.to_owned());
        Some(Self { number: number.parse().ok()?, cluster })
    }

    /// Returns what points a Slurm command at this job's cluster.
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, ";{cluster}"))
    }
}

/// Jobs that were submitted together, and so share a cluster.
pub fn named(jobs: &[JobId]) -> String {
    let numbers: Vec<String> = jobs.iter().map(|job| job.number.to_string()).collect();
    let cluster = jobs.first().and_then(|job| job.cluster.as_ref());
    let place = cluster.map(|cluster| format!(" on cluster {cluster}")).unwrap_or_default();
    format!("{} {}{place}", if jobs.len() == 1 { "job" } else { "jobs" }, numbers.join(" and "))
}
