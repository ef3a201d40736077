//! A real window on a virtual screen of its own, driven by xdotool. The benchmark uses it too.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::patience::eventually;

pub struct Screen {
    server: Child,
    pub display: String,
    pub folder: tempfile::TempDir,
}

pub struct Window<'a> {
    screen: &'a Screen,
    pub process: Child,
    id: String,
}

impl Screen {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new("Xvfb");
        command
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1280x720x24",
                "-nolisten",
                "tcp",
                "-noreset",
                "-nocursor",
                "-fbdir",
            ])
            .arg(folder.path());
        let mut server = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("scripts/test installs Xvfb");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, display: format!(":{number}"), folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `frond view`, with arguments separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_frond"));
        command.arg("view").args(arguments.split_whitespace()).current_dir(self.folder.path());
        command
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_RUNTIME_DIR", self.folder.path());
        command.env("WINIT_X11_SCALE_FACTOR", "1").env("FROND_FRAME_LOG", "frames");
        // Each window has a state folder of its own, so that none is offered another's unsaved work.
        let state = tempfile::tempdir_in(self.folder.path()).unwrap().keep();
        command.env("FROND_STATE", state).env("FROND_CACHE", "off");
        command
    }

    pub fn open(&self, command: &mut Command) -> Window<'_> {
        let process =
            command.stderr(std::fs::File::create(self.path("errors")).unwrap()).spawn().unwrap();
        let mut window = Window { screen: self, process, id: String::new() };
        window.id = eventually("the window", || {
            assert!(window.process.try_wait().unwrap().is_none(), "{}", self.errors());
            self.xdotool("search --onlyvisible --name .-.frond").lines().next().map(str::to_owned)
        });
        window.send("windowmove WINDOW 0 0 windowfocus --sync WINDOW");
        window
    }

    pub fn errors(&self) -> String {
        std::fs::read_to_string(self.path("errors")).unwrap()
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split_whitespace())
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8(output.expect("scripts/test installs xdotool").stdout).unwrap()
    }

    /// Each frame's start and end in seconds, and the pictures that had arrived by then.
    pub fn frames(&self) -> Vec<[f64; 3]> {
        let log = std::fs::read_to_string(self.path("frames")).unwrap_or_default();
        let frame = |line: &str| {
            line.split(' ')
                .filter_map(|number| number.parse().ok())
                .collect::<Vec<f64>>()
                .try_into()
                .ok()
        };
        log.lines().filter_map(frame).collect()
    }
}

impl Window<'_> {
    /// Runs xdotool commands, in which WINDOW stands for this one.
    pub fn send(&self, commands: &str) -> String {
        self.screen.xdotool(&commands.replace("WINDOW", &self.id))
    }

    pub fn title(&self) -> String {
        self.send("getwindowname WINDOW")
    }

    /// Sends `commands`, and waits until they are answered and nothing is being drawn.
    #[track_caller]
    pub fn act(&self, commands: &str) {
        let mut frames = self.screen.frames().len();
        if !commands.is_empty() {
            self.send(commands);
            eventually("an answer", || (self.screen.frames().len() > frames).then_some(()));
        }
        eventually("rest", || {
            std::thread::sleep(Duration::from_millis(350));
            let before = std::mem::replace(&mut frames, self.screen.frames().len());
            (frames == before && !self.title().contains("drawing")).then_some(())
        });
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // TERM lets the server remove its socket.
        _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        _ = self.server.wait();
    }
}
