#[cfg(target_os = "linux")]
pub mod cluster;
#[cfg(target_os = "linux")]
pub mod gpus;
#[cfg(unix)]
pub mod patience;
pub mod place;
pub mod plain;
pub mod probe;
#[cfg(all(feature = "viewer", target_os = "linux"))]
pub mod screen;

use std::path::Path;
use std::sync::LazyLock;

use frond::{Backend, Device, DeviceOptions, Field, Job, Picture, Scene};

pub fn cpu() -> Device {
    Device::new(Backend::Cpu).unwrap()
}

/// Fails where there is no adapter: no test passes without running its shaders.
pub fn gpu() -> Device {
    static GPU: LazyLock<Device> = LazyLock::new(|| {
        Device::new(Backend::Gpu).expect("scripts/test installs a software driver")
    });
    GPU.clone()
}

pub fn devices() -> [Device; 2] {
    [cpu(), gpu()]
}

pub fn device_with(backend: Backend, change: impl FnOnce(&mut DeviceOptions)) -> Device {
    let mut options = DeviceOptions::default();
    options.backend = backend;
    change(&mut options);
    Device::open(&options).unwrap()
}

/// A preset or some TOML, with `key=value` settings separated by semicolons.
pub fn scene(source: &str, settings: &str) -> Scene {
    let base = if source.contains('[') { Scene::from_toml(source) } else { Scene::preset(source) };
    base.unwrap()
        .with_all(settings.split(';').filter_map(|setting| setting.split_once('=')))
        .unwrap()
}

/// The first entry of a file that is called `name` and holds `content`.
pub fn import(name: &str, content: impl AsRef<[u8]>) -> frond::Result<Scene> {
    frond::Collection::from_reader(name, content.as_ref())?.scene(None)
}

#[track_caller]
pub fn assert_refused(name: &str, content: &str, cause: &str) {
    let error = import(name, content).map(|scene| scene.to_toml()).expect_err(content);
    assert_eq!(error.kind(), frond::ErrorKind::Input);
    assert!(error.message().contains(cause), "no `{cause}` in: {error}");
}

/// A small file in each text format.
pub fn samples() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples"));
    let read = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    let mut samples: Vec<_> = folder.unwrap().flatten().map(read).collect();
    samples.sort();
    assert!(samples.len() >= 22);
    samples
}

pub fn field(scene: &Scene, device: &Device) -> Field {
    Job::new(scene, device).unwrap().field().unwrap()
}

pub fn hits(scene: &Scene, device: &Device) -> Vec<u64> {
    field(scene, device).hits().unwrap().to_vec()
}

pub fn escapes(scene: &Scene, device: &Device) -> Vec<i32> {
    field(scene, device).escapes().unwrap().to_vec()
}

pub fn coverage(scene: &Scene, device: &Device) -> Vec<f32> {
    field(scene, device).coverage().unwrap()
}

pub fn picture(scene: &Scene, device: &Device) -> Picture {
    Job::new(scene, device).unwrap().picture().unwrap()
}

pub fn report(scene: &Scene, device: &Device) -> frond::Report {
    let folder = tempfile::tempdir().unwrap();
    Job::new(scene, device).unwrap().save(folder.path().join("out.png")).unwrap()
}

/// The numbers on the line of `key` in a scene's TOML.
pub fn numbers(scene: &Scene, key: &str) -> Vec<f64> {
    let text = scene.to_toml();
    let value = text.split(&format!("\n{key} = ")).nth(1).unwrap().lines().next().unwrap();
    value.split(['[', ']', ',', '"', ' ']).filter_map(|number| number.parse().ok()).collect()
}

/// Sums over squares of `side` cells.
pub fn blocks(counts: &[u64], width: usize, side: usize) -> Vec<u64> {
    let across = width.div_ceil(side);
    let mut sums = vec![0; across * (counts.len() / width).div_ceil(side)];
    for (cell, count) in counts.iter().enumerate() {
        sums[cell / width / side * across + cell % width / side] += count;
    }
    sums
}

/// The share of `truth`'s hits that lie in another cell in `drawn`, or are missing or extra there.
pub fn misplaced(drawn: &[u64], truth: &[u64]) -> f64 {
    let excess =
        |a: &[u64], b: &[u64]| a.iter().zip(b).map(|(a, b)| a.saturating_sub(*b)).sum::<u64>();
    excess(drawn, truth).max(excess(truth, drawn)) as f64 / truth.iter().sum::<u64>() as f64
}

/// The share of one density that must move to make the other.
pub fn distance(a: &[u64], b: &[u64]) -> f64 {
    let [total_a, total_b] = [a, b].map(|counts| counts.iter().sum::<u64>() as f64);
    a.iter().zip(b).map(|(a, b)| (*a as f64 / total_a - *b as f64 / total_b).abs()).sum::<f64>()
        / 2.0
}

pub fn largest_difference(a: &[[u8; 4]], b: &[[u8; 4]]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

pub fn read_npy<T: npyz::Deserialize>(path: &Path) -> (Vec<u64>, Vec<T>) {
    let file =
        npyz::NpyFile::new(std::io::BufReader::new(std::fs::File::open(path).unwrap())).unwrap();
    (file.shape().to_vec(), file.into_vec().unwrap())
}

/// One plane of an `.npz`.
pub fn read_plane(path: &Path, name: &str) -> Vec<u64> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let plane = archive.by_name(&format!("{name}.npy")).unwrap();
    npyz::NpyFile::new(std::io::BufReader::new(plane)).unwrap().into_vec().unwrap()
}

#[cfg(unix)]
pub fn signal(name: &str, process: u32) {
    let kill = format!("kill -{name} {process}");
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// What must stay text wherever it goes.
#[cfg(unix)]
pub const AWKWARD: &str = "a b 'c' \"d\" %j 5% $(touch ran) `touch ran` <&>\\\n#SBATCH -x é";

/// A folder to run the command in.
pub struct Sandbox(tempfile::TempDir);

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Writes a script, and returns a PATH that finds it first.
    #[cfg(target_os = "linux")]
    pub fn install(&self, name: &str, script: &str) -> String {
        self.write(name, script);
        let runnable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
        std::fs::set_permissions(self.path(name), runnable).unwrap();
        format!("{}:{}", self.path("").display(), std::env::var("PATH").unwrap())
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_frond"));
        command
            .current_dir(self.0.path())
            .env_remove("XDG_RUNTIME_DIR")
            .env("FROND_CACHE", "off")
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The standard output of a command that must succeed.
    pub fn ok(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, 0, "{arguments}: {}", run.err);
        run.out
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }
}

impl Run {
    pub fn of(command: &mut std::process::Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn fails(&self, code: i32, phrases: &[&str]) {
        assert_eq!(self.code, code, "{}", self.err);
        assert_eq!(self.err.matches("error:").count(), 1, "{}", self.err);
        for phrase in phrases {
            assert!(self.err.contains(phrase), "no `{phrase}` in: {}", self.err);
        }
    }
}

/// Whether tests should rewrite the files that they compare with: the golden pictures and the reference page.
pub fn is_updating() -> bool {
    std::env::var_os("FROND_UPDATE_GOLDEN").is_some_and(|value| value == "1")
}

/// Ways to look at a list of warnings.
pub trait Warned {
    /// Their messages, one after another.
    fn text(&self) -> String;
    fn kinds(&self) -> Vec<frond::WarningKind>;
}

impl Warned for [frond::Warning] {
    fn text(&self) -> String {
        self.iter().map(|warning| warning.message.as_str()).collect()
    }

    fn kinds(&self) -> Vec<frond::WarningKind> {
        self.iter().map(|warning| warning.kind).collect()
    }
}
