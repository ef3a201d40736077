//! The batch scripts. Whatever a user typed enters them only through [`word`].

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::Path;

use frond::farm::ScanPass;

use super::slurm::{AFTER, SUBMIT, UNWANTED_VARIABLES};
use super::work::{Missing, Work};
use crate::cli::frames;

/// Slurm kills a job's processes as soon as its script ends, and a checkpoint takes a moment.
const PRELUDE: &str =
    "set -euo pipefail\n# Outlive TERM, so that frond can save its checkpoint.\ntrap : TERM\n";
/// Without cgroups a task sees every core of its node.
const THREADS: &str = r#"${SLURM_CPUS_ON_NODE:+"--threads=$SLURM_CPUS_ON_NODE"}"#;

/// Finds the job's id among whatever a site's sbatch prints, and takes it apart.
const READ_ID: &str = r#"id=$(grep -E '^[0-9]+(;.*)?$' <<<"$said" | tail -n 1)
IFS=';' read -r job cluster <<<"$id""#;

pub struct Batching {
    /// Frames or parts in a task, unless that would make too many tasks.
    pub least: usize,
    pub max_tasks: usize,
    pub at_once: Option<u32>,
}

pub struct Script {
    pub name: String,
    pub text: String,
    /// For sbatch's command line, since an `#SBATCH` line has its own rules for quoting.
    pub log_option: String,
}

/// In the order that they run.
pub struct Scripts(pub Vec<Script>);

impl Scripts {
    /// Writes the scripts for what is missing. `device` holds flags that need no quotes.
    pub fn new(
        work: &Work,
        missing: &Missing,
        batching: &Batching,
        program: &Path,
        device: &[String],
        checkpoint: &str,
    ) -> Self {
        let has_threads = device.iter().any(|flag| flag.starts_with("--threads"));
        let mut flags: Vec<&str> = device.iter().map(String::as_str).collect();
        flags.extend((!has_threads).then_some(THREADS));
        let frond = word(program);
        let device = flags.join(" ");
        flags.retain(|flag| *flag != "--device=all");
        let one_device = flags.join(" ");
        let render = format!(
            "{frond} render {} --resume --checkpoint={checkpoint} {device}",
            word(work.snapshot_path())
        );
        let frames = frames::list(&work.targets.frames);
        let frame = format!("--set=animation.frame={frames}");
        let frame = if work.is_animation() { frame.as_str() } else { "" };
        let (draw, finish) = match work.parts {
            Some(count) => {
                let folder = work.folder.parts(count);
                let scan = work.scans().map(|scans| format!(" --scan {}", word(scans)));
                let scan = scan.unwrap_or_default();
                let levels = if work.has_measured_levels { " --set=color.levels=auto" } else { "" };
                let merged = outputs(work.targets.files(work.targets.frames[0], &[]));
                (
                    format!(
                        r#"{render} {frame}{scan} --part="$share/{count}" -o {}/"$share".npz"#,
                        word(&folder)
                    ),
                    format!("{frond} merge {}{levels} {one_device}{merged}", word(&folder)),
                )
            }
            None => {
                let folders = work.movies.iter().map(|movie| movie.folder().join("#######.png"));
                let pictures = outputs(work.targets.pictures.iter().cloned().chain(folders));
                (
                    format!(r#"{render} --frames="$share"{pictures}"#),
                    format!("{render} --frames={frames}{}", outputs(&work.targets.movies)),
                )
            }
        };
        let logs = work.folder.logs();
        let array_of = |name: &str, shares: &[u32], command: &str| {
            let (option, cases) = array(shares, batching, work.parts.is_some());
            let body = format!("{cases}for share; do\n  {command}\ndone\n");
            let log = ["%A-%a", "$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID"];
            Script::new(name, &option, &logs, log, &body)
        };
        let scans = missing.scans.iter().map(|(pass, shares)| {
            let (name, flag) =
                if *pass == ScanPass::Bounds { ("bounds", " --bounds") } else { ("scan", "") };
            let command = format!(
                r#"{frond} scan {} {frame}{flag} {one_device} --part="$share/{}" -o {}"#,
                word(work.snapshot_path()),
                work.parts.unwrap_or(1),
                word(work.folder.scans())
            );
            array_of(name, shares, &command)
        });
        let draw = (!missing.shares.is_empty()).then(|| array_of("draw", &missing.shares, &draw));
        let finish = missing
            .needs_finish
            .then(|| Script::new("finish", "", &logs, ["%j", "$SLURM_JOB_ID"], &(finish + "\n")));
        Self(scans.chain(draw).chain(finish).collect())
    }

    /// Returns a script that does what `frond farm` would.
    pub fn submitter(&self, folder: &Path, options: &[OsString]) -> String {
        let options: String = options.iter().map(|option| format!(" {}", word(option))).collect();
        let mut all = format!("#!/usr/bin/env bash\nset -euo pipefail\nfolder={}\n", word(folder));
        _ = writeln!(all, "unset {}", UNWANTED_VARIABLES.join(" "));
        for (index, Script { name, text, log_option }) in self.0.iter().enumerate() {
            let (after, append) = if index == 0 {
                (String::new(), ">")
            } else {
                (format!(r#" {AFTER}"$job" ${{cluster:+"--clusters=$cluster"}}"#), ">>")
            };
            _ = write!(all, "\ncat >\"$folder/{name}\" <<'END'\n{text}END\n");
            _ = writeln!(
                all,
                r#"said=$(sbatch {}{options} {SUBMIT}{after} "$folder/{name}")"#,
                word(log_option)
            );
            _ = writeln!(all, "{READ_ID}\necho \"$id\" {append}\"$folder/jobs\"\necho \"$job\"");
        }
        all.trim_end().to_owned()
    }
}

impl Script {
    /// Writes one script. `log` is the log's name, as Slurm's pattern and as the shell's variables.
    fn new(name: &str, more_options: &str, logs: &Path, log: [&str; 2], body: &str) -> Self {
        let options = [
            &format!("job-name=frond-{name}"),
            "open-mode=append",
            "requeue",
            "kill-on-invalid-dep=yes",
        ];
        let options = options.map(|option| format!("#SBATCH --{option}\n")).concat();
        let redirect = format!("exec >>{}/\"{}.log\" 2>&1\n", word(logs), log[1]);
        // Slurm reads `%` in a path as a pattern, and has no way to take a backslash as text.
        // Such a log lacks only what Slurm itself would add.
        let pattern = logs
            .to_str()
            .filter(|logs| !logs.contains('\\'))
            .map(|logs| format!("{}/{}.log", logs.replace('%', "%%"), log[0]));
        Self {
            name: format!("{name}.sh"),
            text: format!("#!/usr/bin/env bash\n{options}{more_options}{PRELUDE}{redirect}{body}"),
            log_option: format!("--output={}", pattern.as_deref().unwrap_or("/dev/null")),
        }
    }
}

/// Returns the option that asks for an array, and the lines that give each task its shares as
/// arguments.
fn array(shares: &[u32], batching: &Batching, is_parts: bool) -> (String, String) {
    let size = batching.least.max(shares.len().div_ceil(batching.max_tasks));
    let last = shares.len().div_ceil(size) - 1;
    let throttle = batching.at_once.map(|most| format!("%{most}")).unwrap_or_default();
    let mut text = "case $SLURM_ARRAY_TASK_ID in\n".to_owned();
    for (index, batch) in shares.chunks(size).enumerate() {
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
    (format!("#SBATCH --array=0-{last}{throttle}\n"), text + "esac\n")
}

fn outputs(paths: impl IntoIterator<Item = impl AsRef<OsStr>>) -> String {
    paths.into_iter().map(|path| format!(" -o {}", word(path))).collect()
}

/// Quotes one word of bash, on one line. A raw newline could begin an `#SBATCH` line or end a
/// here-document.
pub fn word(text: impl AsRef<OsStr>) -> String {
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
