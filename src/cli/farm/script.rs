//! The batch scripts. Whatever a user typed enters them only through [`word`].

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::Path;

use super::slurm::{AFTER, SUBMIT};
use super::work::{Missing, Work};
use crate::cli::frames;

/// Slurm kills a job's processes as soon as its script ends, and a checkpoint takes a moment.
const PRELUDE: &str =
    "set -euo pipefail\n# Outlive TERM, so that frond can save its checkpoint.\ntrap : TERM\n";
/// Without cgroups a task sees every core of its node.
const THREADS: &str = r#"${SLURM_CPUS_ON_NODE:+"--threads=$SLURM_CPUS_ON_NODE"}"#;

pub struct Batching {
    /// Frames or parts in a task.
    pub size: usize,
    pub at_once: Option<u32>,
}

pub struct Scripts {
    draw: Option<String>,
    finish: Option<String>,
}

impl Scripts {
    /// `device` holds flags that need no quotes.
    pub fn new(
        work: &Work,
        missing: &Missing,
        batching: &Batching,
        program: &Path,
        device: &[String],
        checkpoint: &str,
    ) -> Self {
        let has_threads = device.iter().any(|flag| flag.starts_with("--threads"));
        let device = [device.join(" ").as_str(), if has_threads { "" } else { THREADS }].join(" ");
        let (frond, device) = (word(program), device.trim_end());
        let render = format!(
            "{frond} render {} --resume --checkpoint={checkpoint} {device}",
            word(work.snapshot_path())
        );
        let frames = frames::list(&work.order.frames);
        let (draw, finish) = match work.parts {
            Some(count) => {
                let folder = work.folder.parts(count);
                let frame = format!("--set=animation.frame={frames}");
                let frame = if work.is_animation() { frame.as_str() } else { "" };
                let levels = if work.has_measured_levels { " --set=color.levels=auto" } else { "" };
                let merged = outputs(work.order.files(work.order.frames[0], &[]));
                (
                    format!(
                        r#"{render} {frame} --part="$share/{count}" -o {}/"$share".npz"#,
                        word(&folder)
                    ),
                    format!("{frond} merge {}{levels} {device}{merged}", word(&folder)),
                )
            }
            None => {
                let folders = work.movies.iter().map(|movie| movie.folder().join("#######.png"));
                let pictures = outputs(work.order.pictures.iter().cloned().chain(folders));
                (
                    format!(r#"{render} --frames="$share"{pictures}"#),
                    format!("{render} --frames={frames}{}", outputs(&work.order.movies)),
                )
            }
        };
        Self {
            draw: (!missing.shares.is_empty())
                .then(|| array(&missing.shares, batching, work.parts.is_some(), &draw)),
            finish: missing
                .needs_finish
                .then(|| format!("{}{PRELUDE}{finish}\n", header("finish", "%j"))),
        }
    }

    /// The file name and text of each, in the order that they run.
    pub fn each(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let both = [("draw.sh", &self.draw), ("finish.sh", &self.finish)];
        both.into_iter().filter_map(|(name, script)| Some((name, script.as_deref()?)))
    }

    /// A script that does what `frond farm` would.
    pub fn submitter(&self, folder: &Path, options: &[OsString]) -> String {
        let options: String = options.iter().map(|option| format!(" {}", word(option))).collect();
        let mut text = format!("#!/usr/bin/env bash\nset -euo pipefail\nfolder={}\n", word(folder));
        for (index, (name, script)) in self.each().enumerate() {
            let after = if index == 0 { String::new() } else { format!(r#" {AFTER}"$job""#) };
            _ = write!(text, "\ncat >\"$folder/{name}\" <<'END'\n{script}END\n");
            _ = writeln!(
                text,
                r#"job=$(sbatch{options} {SUBMIT} --chdir="$folder"{after} "$folder/{name}")"#
            );
            text += "job=${job%%;*}\n";
            _ = writeln!(
                text,
                r#"echo "$job" | tee {}"$folder/jobs""#,
                if index == 0 { "" } else { "-a " }
            );
        }
        text.trim_end().to_owned()
    }
}

/// The log's path is relative, because Slurm would read a `%` in the folder's name as a pattern.
fn header(name: &str, log: &str) -> String {
    let options = [
        &format!("job-name=frond-{name}"),
        &format!("output=logs/{log}.log"),
        "open-mode=append",
        "requeue",
        "kill-on-invalid-dep=yes",
    ];
    format!(
        "#!/usr/bin/env bash\n{}",
        options.map(|option| format!("#SBATCH --{option}\n")).concat()
    )
}

/// `command` takes a list of frames, or one part, in `$share`.
fn array(shares: &[u32], batching: &Batching, is_parts: bool, command: &str) -> String {
    let last = shares.len().div_ceil(batching.size) - 1;
    let throttle = batching.at_once.map(|most| format!("%{most}")).unwrap_or_default();
    let mut text = format!(
        "{}#SBATCH --array=0-{last}{throttle}\n{PRELUDE}case $SLURM_ARRAY_TASK_ID in\n",
        header("draw", "%A-%a")
    );
    for (index, batch) in shares.chunks(batching.size).enumerate() {
        let run = |(first, last): (u32, u32)| {
            if first == last { first.to_string() } else { format!("{{{first}..{last}}}") }
        };
        let list = if is_parts {
            frames::runs(batch).map(run).collect::<Vec<String>>().join(" ")
        } else {
            frames::list(batch)
        };
        _ = writeln!(text, "  {index}) set -- {list} ;;");
    }
    text + &format!("esac\nfor share; do\n  {command}\ndone\n")
}

fn outputs(paths: impl IntoIterator<Item = impl AsRef<OsStr>>) -> String {
    paths.into_iter().map(|path| format!(" -o {}", word(path))).collect()
}

/// One word of bash, on one line. A raw newline could begin an `#SBATCH` line or end a here-document.
fn word(text: impl AsRef<OsStr>) -> String {
    let bytes = text.as_ref().as_encoded_bytes();
    if !bytes.is_empty()
        && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"/._-=:,+".contains(byte))
    {
        return String::from_utf8_lossy(bytes).into_owned();
    }
    let escape = |byte: &u8| match byte {
        b'\'' | b'\\' => format!("\\{}", char::from(*byte)),
        b' '..=b'~' => char::from(*byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("$'{}'", bytes.iter().map(escape).collect::<String>())
}
