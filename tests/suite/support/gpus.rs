//! Adapters that fail on demand. `tests/faulty_driver/driver.rs` lists their switches.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::{Run, Sandbox};

static DRIVER: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let (folder, root) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-Cstrip=symbols", "-o"]);
    let run = Run::of(
        rustc.arg(folder.path("driver.so")).arg(root.join("tests/faulty_driver/driver.rs")),
    );
    assert_eq!(run.code, 0, "{}", run.err);
    folder.read("driver.so")
});

fn lavapipe() -> String {
    let manifests = fs::read_dir("/usr/share/vulkan/icd.d").into_iter().flatten().flatten();
    let names = ["lvp_icd.json".to_owned(), format!("lvp_icd.{}.json", std::env::consts::ARCH)];
    let mut own = manifests.filter(|entry| names.iter().any(|name| entry.file_name() == **name));
    let manifest = fs::read(own.next().expect("scripts/test installs lavapipe").path()).unwrap();
    let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
    manifest["ICD"]["library_path"].as_str().unwrap().to_owned()
}

/// All the adapters of a pretended machine.
pub struct Gpus {
    folder: Sandbox,
    manifests: Vec<PathBuf>,
}

impl Gpus {
    pub fn software(names: &[&str]) -> Self {
        let (folder, mut manifests) = (Sandbox::new(), Vec::new());
        folder.write("real-driver", lavapipe());
        for name in names {
            let [library, manifest] = ["so", "json"].map(|ending| format!("{name}.{ending}"));
            folder.write(&library, &*DRIVER);
            let driver = serde_json::json!({ "library_path": folder.path(&library), "api_version": "1.3.0" });
            let text = serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver });
            folder.write(&manifest, text.to_string());
            manifests.push(folder.path(&manifest));
        }
        Self { folder, manifests }
    }

    pub fn discrete(names: &[&str]) -> Self {
        let gpus = Self::software(names);
        names.iter().for_each(|name| gpus.set(name, "discrete", ""));
        gpus
    }

    pub fn set(&self, name: &str, switch: &str, value: impl ToString) {
        self.folder.write(&format!("{name}.{switch}"), value.to_string());
    }

    pub fn unset(&self, name: &str, switch: &str) {
        fs::remove_file(self.folder.path(&format!("{name}.{switch}"))).unwrap();
    }

    /// Makes an adapter refuse every shader after those that wgpu compiles as it opens a device.
    pub fn refuse_shaders(&self, name: &str) {
        let before = self.count(name, "compile");
        let mut only_opens = self.folder.command("info fern");
        assert_eq!(Run::of(self.enter(&mut only_opens).env("WGPU_ADAPTER_NAME", name)).code, 0);
        self.set(name, "compiles", self.count(name, "compile") - before);
    }

    /// The lines of an adapter's log that begin with `event`.
    pub fn count(&self, name: &str, event: &str) -> usize {
        let log = fs::read_to_string(self.folder.path(&format!("{name}.log"))).unwrap_or_default();
        log.lines().filter(|line| line.starts_with(event)).count()
    }

    /// Makes these the only adapters that `command` sees. `auto` takes them even for a small job.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let list = std::env::join_paths(&self.manifests).unwrap();
        command
            .env("VK_ICD_FILENAMES", &list)
            .env("VK_DRIVER_FILES", &list)
            .env("FROND_SMALL_JOB", "0")
    }

    pub fn run(&self, sandbox: &Sandbox, arguments: &str) -> Run {
        let run = Run::of(self.enter(&mut sandbox.command(arguments)));
        assert!(!run.err.contains("panic"), "{arguments}: {}", run.err);
        run
    }

    /// The report of a command that must succeed.
    #[track_caller]
    pub fn json(&self, sandbox: &Sandbox, arguments: &str) -> serde_json::Value {
        let run = self.run(sandbox, &format!("{arguments} --json"));
        assert_eq!(run.code, 0, "{arguments}: {}", run.err);
        serde_json::from_str(&run.out).unwrap()
    }

    /// The names in the order that frond numbers them, which is the loader's.
    pub fn names<const COUNT: usize>(&self) -> [String; COUNT] {
        let listed = self.json(&self.folder, "devices");
        assert_eq!(listed["adapters"].as_array().unwrap().len(), COUNT, "{listed}");
        std::array::from_fn(|number| {
            listed["adapters"][number]["name"].as_str().unwrap().to_owned()
        })
    }
}
