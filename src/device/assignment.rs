//! The GPUs that Slurm gave to this job.
//!
//! Slurm names them in variables that CUDA and ROCm obey, and that Vulkan ignores. Some clusters
//! also hide the other GPUs from the job, and some do not.

use crate::platform;

/// The variables are in order of trust. The first four follow a task's own binding, and count from
/// the first GPU that it can see. The last two count all the GPUs of the node.
const VARIABLES: [&str; 6] = [
    "CUDA_VISIBLE_DEVICES",
    "ROCR_VISIBLE_DEVICES",
    "ZE_AFFINITY_MASK",
    "GPU_DEVICE_ORDINAL",
    "SLURM_STEP_GPUS",
    "SLURM_JOB_GPUS",
];

/// What a variable may hold for a job that has no GPU.
const NO_GPU: [&str; 3] = ["", "-1", "NoDevFiles"];

pub struct Assignment {
    /// The variable and its value, for messages.
    pub setting: String,
    numbers: Vec<usize>,
    /// This task's place among those of its step on this node.
    task: usize,
}

impl Assignment {
    /// Returns `None` outside Slurm, and where Slurm says nothing of GPUs.
    pub fn of_this_process() -> Option<Self> {
        Self::read(platform::variable)
    }

    fn read(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        ["SLURM_JOB_ID", "SLURM_STEP_GPUS", "SLURM_JOB_GPUS"].into_iter().find_map(&variable)?;
        let task = variable("SLURM_LOCALID").and_then(|task| task.parse().ok()).unwrap_or(0);
        VARIABLES.into_iter().find_map(|name| {
            let value = variable(name)?;
            let items = value.split(',').map(str::trim).filter(|item| !NO_GPU.contains(item));
            // A list of UUIDs leaves it to the next variable.
            let mut numbers: Vec<usize> =
                items.map(|item| item.parse().ok()).collect::<Option<_>>()?;
            numbers.sort_unstable();
            numbers.dedup();
            Some(Self { setting: format!("{name}={value}"), numbers, task })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// Returns the job's own among the GPUs that it can see, each of which comes with its PCI
    /// address. Tasks that share several begin with different ones. It is empty if none can be
    /// found.
    pub fn select<T: Clone>(&self, mut visible: Vec<(String, T)>) -> Vec<T> {
        // Slurm counts along the bus, and Vulkan in no fixed order.
        visible.sort_by(|a, b| a.0.cmp(&b.0));
        let are_others_hidden = visible.len() <= self.numbers.len();
        let numbered = visible.into_iter().enumerate();
        let mut own: Vec<T> = numbered
            .filter(|(number, _)| are_others_hidden || self.numbers.contains(number))
            .map(|(_, (_, gpu))| gpu)
            .collect();
        let first = self.task % own.len().max(1);
        own.rotate_left(first);
        own
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each GPU is a letter, which is also its address.
    fn selected(settings: &str, visible: &str) -> Option<String> {
        let variable = |name: &str| {
            let mut pairs = settings.split(' ').filter_map(|setting| setting.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
        };
        let visible = visible.chars().map(|gpu| (gpu.to_string(), gpu)).collect();
        Some(Assignment::read(variable)?.select(visible).into_iter().collect())
    }

    #[test]
    fn each_way_that_slurm_names_gpus() {
        for (settings, visible, expected) in [
            ("CUDA_VISIBLE_DEVICES=1", "ab", None),
            ("SLURM_JOB_ID=7", "ab", None),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=1", "cabd", Some("b")),
            ("SLURM_JOB_ID=7 ROCR_VISIBLE_DEVICES=3,0", "cabd", Some("ad")),
            ("SLURM_JOB_GPUS=0,1,2 SLURM_STEP_GPUS=2", "abcd", Some("c")),
            ("SLURM_STEP_GPUS=0,1 CUDA_VISIBLE_DEVICES=1", "abcd", Some("b")),
            ("SLURM_JOB_GPUS=2 CUDA_VISIBLE_DEVICES=GPU-5e3c", "abcd", Some("c")),
            ("SLURM_JOB_GPUS=2,3", "cd", Some("cd")),
            ("SLURM_STEP_GPUS=1,2 SLURM_LOCALID=3", "abcd", Some("cb")),
            ("SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles", "ab", Some("")),
            ("SLURM_JOB_GPUS=5", "ab", Some("")),
        ] {
            assert_eq!(selected(settings, visible).as_deref(), expected, "{settings}");
        }
    }
}
