//! The folder beside the output that holds a farm's snapshot, parts, scripts and logs.

use std::fs;
use std::path::{Path, PathBuf};

use frond::{Scene, Targets};

use super::slurm::JobId;
use crate::cli::failure::{Failure, Outcome};

const JOBS: &str = "jobs";

/// `OUTPUT.farm/DIGEST`. Each scene has its own, so an edit never reaches jobs that are queued.
pub struct Folder(PathBuf);

impl Folder {
    pub fn create(targets: &Targets, asked: &Scene) -> Result<Self, Failure> {
        let first = targets
            .movies
            .iter()
            .chain(&targets.pictures)
            .next()
            .map_or(Path::new("frond"), PathBuf::as_path);
        let folder = Self(absolute(&first.with_added_extension("farm").join(asked.digest()))?);
        create_folder(&folder.logs()).map(|()| folder)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn logs(&self) -> PathBuf {
        self.0.join("logs")
    }

    pub fn scans(&self) -> PathBuf {
        self.0.join("scans")
    }

    pub fn parts(&self, count: u32) -> PathBuf {
        self.0.join(format!("parts-{count}"))
    }

    /// Writes a file that no task can see half of.
    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf, Failure> {
        let path = self.0.join(name);
        frond::write_text(&path, text)?;
        Ok(path)
    }

    /// Returns the jobs that were last submitted from here.
    pub fn jobs(&self) -> Vec<JobId> {
        let text = fs::read_to_string(self.0.join(JOBS)).unwrap_or_default();
        text.lines().filter_map(JobId::parse).collect()
    }

    pub fn note_jobs(&self, jobs: &[JobId]) -> Outcome {
        self.write(JOBS, &jobs.iter().map(|job| format!("{job}\n")).collect::<String>()).map(drop)
    }

    /// Returns what a task has printed so far.
    pub fn log(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.logs().join(name)).unwrap_or_default()).into_owned()
    }

    /// Returns the line that explains the first failure among `jobs`, after its log's name.
    pub fn first_error(&self, jobs: &[JobId]) -> Option<String> {
        let entries = fs::read_dir(self.logs()).ok()?.flatten();
        let mut names: Vec<String> =
            entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.retain(|name| {
            jobs.iter().any(|job| name.split(['-', '.']).next() == Some(&job.number.to_string()))
        });
        names.sort();
        names.iter().find_map(|name| {
            let log = self.log(name);
            let has_failed = !log.contains("Progress: 100%");
            let line = log.lines().rfind(|line| {
                has_failed && !line.starts_with("Progress: ") && !line.starts_with("help: ")
            })?;
            Some(format!("{name} says: {}", line.trim_start_matches("error: ")))
        })
    }
}

/// Jobs run elsewhere, so every path that they get is whole.
pub fn absolute(path: &Path) -> Result<PathBuf, Failure> {
    std::path::absolute(path).map_err(|cause| Failure::Unwritable(path.to_owned(), cause))
}

pub fn create_folder(path: &Path) -> Outcome {
    fs::create_dir_all(path).map_err(|cause| Failure::Unwritable(path.to_owned(), cause))
}
