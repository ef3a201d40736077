//! Running whole processes in turn, and printing how they compare.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use frond::{Device, Job, Scene};

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// GNU time, which reports a process's peak memory.
const TIME: &str = "/usr/bin/time";

/// For work that is about the Field, or that is compared with one sample a pixel.
pub const UNSMOOTHED: &str = "--set render.supersample=1";

/// A program and its arguments.
pub type Line = Vec<OsString>;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

pub struct Bench {
    pub folder: tempfile::TempDir,
}

impl Bench {
    pub fn new() -> Outcome<Self> {
        Ok(Self { folder: tempfile::tempdir()? })
    }

    /// frond, with arguments separated by spaces.
    pub fn command(&self, arguments: &str) -> Line {
        [env!("CARGO_BIN_EXE_frond")]
            .into_iter()
            .chain(arguments.split(' '))
            .map(OsString::from)
            .collect()
    }

    /// `frond render` to a PNG.
    pub fn frond(&self, arguments: &str) -> Line {
        self.command(&format!("render -o out.png {arguments}"))
    }

    /// What a command of frond's prints.
    pub fn output(&self, arguments: &str) -> Outcome<String> {
        let line = self.command(arguments);
        Ok(String::from_utf8(Command::new(&line[0]).args(&line[1..]).output()?.stdout)?)
    }

    /// A program in the folder that `FROND_BASELINES` names, or else on the PATH.
    pub fn baseline(&self, program: &str, arguments: &str) -> Option<Line> {
        let folders = ["FROND_BASELINES", "PATH"].into_iter().filter_map(std::env::var_os);
        let mut paths =
            folders.flat_map(|list| std::env::split_paths(&list).collect::<Vec<PathBuf>>());
        let found = paths.find_map(|folder| folder.join(program).canonicalize().ok())?;
        Some(
            [found.into()]
                .into_iter()
                .chain(arguments.split_whitespace().map(OsString::from))
                .collect(),
        )
    }

    pub fn write(&self, name: &str, text: &str) -> Outcome<()> {
        Ok(std::fs::write(self.folder.path().join(name), text)?)
    }

    pub fn once(&self, line: &Line) -> Outcome<Cost> {
        let mut command = Command::new(TIME);
        // flam3 takes its options from the environment.
        command.args(["-f", "%M", "-o", "memory"]).args(line).envs([
            ("in", "in.flam3"),
            ("out", "flam3.png"),
            ("FROND_CACHE", "off"),
        ]);
        let began = Instant::now();
        let output = command
            .current_dir(self.folder.path())
            .output()
            .map_err(|cause| format!("{TIME}: {cause}"))?;
        let seconds = began.elapsed().as_secs_f64();
        if !output.status.success() {
            return Err(
                format!("{line:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into()
            );
        }
        let kilobytes: f64 =
            std::fs::read_to_string(self.folder.path().join("memory"))?.trim().parse()?;
        Ok(Cost { seconds, megabytes: kilobytes * 1024.0 / 1e6 })
    }

    /// The median time and peak memory of each, run by turns so that drift hits both alike.
    pub fn pair(
        &self,
        runs: usize,
        own: &Line,
        other: Option<&Line>,
    ) -> Outcome<(Cost, Option<Cost>)> {
        let (mut own_costs, mut other_costs) = (Vec::new(), Vec::new());
        for _ in 0..runs {
            own_costs.push(self.once(own)?);
            other_costs.extend(other.map(|line| self.once(line)).transpose()?);
        }
        Ok((median(own_costs).ok_or("no runs")?, median(other_costs)))
    }

    /// Prints a row, and returns how many times as fast frond is.
    pub fn compare(
        &self,
        work: &str,
        runs: usize,
        own: &str,
        name: &str,
        other: Option<Line>,
    ) -> Outcome<Option<f64>> {
        let (own, other) = self.pair(runs, &self.frond(own), other.as_ref())?;
        Ok(print_row(work, own, name, other))
    }
}

pub fn median(mut costs: Vec<Cost>) -> Option<Cost> {
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let megabytes = costs.iter().map(|cost| cost.megabytes).fold(0.0, f64::max);
    costs.get(costs.len() / 2).map(|cost| Cost { megabytes, ..*cost })
}

/// Returns how many times as fast frond is. An empty `name` means that nothing is compared.
pub fn print_row(work: &str, own: Cost, name: &str, other: Option<Cost>) -> Option<f64> {
    let ratio = other.map(|other| other.seconds / own.seconds);
    let beside = match other {
        Some(other) => format!("{name}: {:.3} s", other.seconds),
        None if name.is_empty() => String::new(),
        None => format!("{name}: NOT FOUND"),
    };
    let shown = ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default();
    let memory =
        if own.megabytes > 0.0 { format!("{:.0} MB", own.megabytes) } else { String::new() };
    println!("| {work} | {:.3} s | {beside} | {shown} | {memory} |", own.seconds);
    ratio
}

/// Plans a scene and draws its Field, which is neither read nor painted.
pub fn drawn(scene: &Scene, device: &Device) -> Outcome<()> {
    let mut renderer = Job::new(scene, device)?.renderer()?;
    while !renderer.is_done() {
        renderer.run_slice()?;
    }
    Ok(())
}

/// Work in this process, whose memory is not measured.
pub fn timed(work: impl FnOnce() -> Outcome<()>) -> Outcome<Cost> {
    let began = Instant::now();
    work().map(|()| Cost { seconds: began.elapsed().as_secs_f64(), megabytes: 0.0 })
}
