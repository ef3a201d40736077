//! Following jobs until they leave the queue.

use std::thread::sleep;
use std::time::{Duration, Instant};

use super::folder::Folder;
use super::script::word;
use super::slurm::{self, JobId, Queued, named};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::monitor::Monitor;

/// Asking grows rarer as the wait grows longer, to spare the controller.
const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(30)];
/// A busy controller often fails to answer once.
const TRIES: u32 = 5;

pub fn wait(jobs: &[JobId], folder: &Folder, monitor: &mut Monitor) -> Outcome {
    let began = Instant::now();
    let mut most = 0;
    let mut failures = 0;
    monitor.rebase();
    loop {
        match slurm::queue(jobs) {
            Ok(tasks) => {
                if tasks.is_empty() {
                    return Ok(());
                }
                most = most.max(tasks.len());
                failures = 0;
                let left: f64 = tasks.iter().map(|task| 1.0 - progress(task, folder)).sum();
                let running = tasks.iter().filter(|task| task.is_running).count();
                monitor.show(
                    &format!("{running} running, {} waiting", tasks.len() - running),
                    1.0 - left / most as f64,
                );
            }
            Err(failure) if failures == TRIES => return Err(failure),
            Err(_) => failures += 1,
        }
        let until = Instant::now() + (began.elapsed() / 20).clamp(PAUSES[0], PAUSES[1]);
        while Instant::now() < until {
            let stopped = |_| {
                Failure::Stopped(format!(
                    "stopped waiting; Slurm goes on with {}\nhelp: to cancel, run {}",
                    named(jobs),
                    scancel(jobs)
                ))
            };
            monitor.check().map_err(stopped)?;
            sleep(Duration::from_millis(100));
        }
    }
}

fn scancel(jobs: &[JobId]) -> String {
    let cluster = jobs.first().and_then(JobId::cluster_option).map(word);
    let words = cluster.into_iter().chain(jobs.iter().map(|job| job.number.to_string()));
    format!("scancel {}", words.collect::<Vec<String>>().join(" "))
}

/// Reads a running task's progress from the last such line in its log.
fn progress(task: &Queued, folder: &Folder) -> f64 {
    let index = task.index.map(|index| format!("-{index}")).unwrap_or_default();
    let log = if task.is_running {
        folder.log(&format!("{}{index}.log", task.job.number))
    } else {
        String::new()
    };
    let percent =
        |line: &str| line.strip_prefix("Progress: ")?.strip_suffix('%')?.parse::<f64>().ok();
    log.lines().rev().find_map(percent).unwrap_or(0.0) / 100.0
}
