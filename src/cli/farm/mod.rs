//! `frond farm`

mod folder;
mod script;
mod slurm;
mod wait;
mod work;

use std::ffi::OsString;

use clap::{Args, value_parser};

use super::console::remark;
use super::device_arguments::{DeviceArguments, planning_device};
use super::failure::{Failure, Outcome, say};
use super::monitor::Monitor;
use super::output_arguments::OutputArguments;
use super::scene_arguments::SceneArguments;
use folder::Folder;
use script::{Batching, Scripts};
use slurm::{JobId, named};
use work::{Missing, Work};

#[derive(Args)]
pub struct Farm {
    #[command(flatten)]
    output: OutputArguments,

    #[command(flatten)]
    scene: SceneArguments,

    /// Cut one picture into this many parts [default: 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    parts: Option<u32>,

    /// Frames or parts in each task; more where the array would be too long
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u32).range(1..))]
    batch: u32,

    /// The most tasks in the array [default: the cluster's limit]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_array: Option<u32>,

    /// The most tasks that may run together
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    at_once: Option<u32>,

    /// Show progress until the jobs end, and fail if anything is still missing
    #[arg(long)]
    wait: bool,

    /// Take the snapshot but submit nothing, and print a shell script that would
    #[arg(long, visible_alias = "dry-run", conflicts_with = "wait")]
    print: bool,

    /// Options for sbatch, as in -- --partition=gpu --gpus=1 --time=2:00:00
    #[arg(last = true, value_name = "SBATCH OPTION")]
    sbatch: Vec<OsString>,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Farm {
    pub fn run(self) -> Outcome {
        let asked = self.output.timed(self.scene.load()?)?;
        let targets = self.output.targets(&asked, &self.scene.scene, None)?;
        let parts = Work::parts(&targets, self.parts)?;
        slurm::check_options(&self.sbatch)?;
        if !self.print {
            slurm::check_reachable()?;
        }
        // A login node seldom has a GPU.
        let mut monitor = Monitor::with_lines();
        let device = planning_device()?;
        let folder = Folder::create(&targets, &asked)?;
        let work = Work::new(targets, parts, &asked, folder, &device, &mut monitor)?;

        let mut earlier = if self.print { Vec::new() } else { work.folder.jobs() };
        let queue = slurm::queue(&earlier)?;
        earlier.retain(|job| queue.iter().any(|task| task.job == *job));
        if !earlier.is_empty() {
            remark(format_args!("Still in the queue from before: {}", named(&earlier)));
            if !self.wait {
                return Ok(());
            }
            wait::wait(&earlier, &work.folder, &mut monitor)?;
        }
        let missing = work.missing(&device, &mut monitor)?;
        if missing.is_nothing() {
            remark(format_args!(
                "{}: {}",
                if earlier.is_empty() { "Already finished" } else { "Wrote" },
                work.names()
            ));
            return Ok(());
        }
        let scripts = self.scripts(&work, &missing)?;
        if self.print {
            drop(monitor);
            return say(scripts.submitter(work.folder.path(), &self.sbatch));
        }
        let jobs = self.submit(&work, &scripts)?;
        remark(format_args!(
            "Submitted {} for {}; the logs are in {}",
            named(&jobs),
            work.describe(&missing),
            work.folder.logs().display()
        ));
        jobs.iter().try_for_each(|job| say(job.number))?;
        if !self.wait {
            return Ok(());
        }
        wait::wait(&jobs, &work.folder, &mut monitor)?;
        let missing = work.still_missing(&device, &mut monitor)?;
        if !missing.is_nothing() {
            let said = work
                .folder
                .first_error(&jobs)
                .map(|error| format!("\n{error}"))
                .unwrap_or_default();
            let what = work.describe(&missing);
            let logs = work.folder.logs();
            return Err(Failure::Farm(format!(
                "the jobs ended without finishing {what}{said}\nhelp: see {}; the same command does what is missing",
                logs.display()
            )));
        }
        monitor.finish();
        remark(format_args!("Wrote {}", work.names()));
        Ok(())
    }

    fn scripts(&self, work: &Work, missing: &Missing) -> Result<Scripts, Failure> {
        let most = self.max_array.unwrap_or_else(|| slurm::array_limit(&self.sbatch));
        let batching = Batching {
            least: self.batch as usize,
            max_tasks: most as usize,
            at_once: self.at_once,
        };
        let checkpoint = self
            .output
            .checkpoint
            .0
            .map_or("off".to_owned(), |interval| interval.as_secs_f64().to_string());
        let program = std::env::current_exe()
            .map_err(|cause| Failure::Farm(format!("cannot find frond's own path: {cause}")))?;
        work.prepare()?;
        Ok(Scripts::new(work, missing, &batching, &program, &self.device.flags(), &checkpoint))
    }

    /// Notes each job as soon as it exists, so that none is submitted twice.
    fn submit(&self, work: &Work, scripts: &Scripts) -> Result<Vec<JobId>, Failure> {
        let mut jobs = Vec::new();
        for script in &scripts.0 {
            let path = work.folder.write(&script.name, &script.text)?;
            jobs.push(slurm::submit(&path, &script.log_option, &self.sbatch, jobs.last())?);
            work.folder.note_jobs(&jobs)?;
        }
        Ok(jobs)
    }
}
