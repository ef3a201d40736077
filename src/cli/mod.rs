//! The command line: one file for each command. It uses only the library's public interface.

mod bench;
mod console;
mod device_arguments;
mod devices;
mod failure;
mod farm;
mod find;
mod flames;
mod frames;
mod info;
mod link;
mod list;
mod manual;
mod merge;
mod monitor;
mod orbit;
mod output_arguments;
mod progress_lines;
mod render;
mod scan;
mod scene_arguments;
mod sheet;
mod show;
mod summary;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::Failure;

/// Draw fractals on a GPU or a CPU.
#[derive(Parser)]
#[command(name = "frond", version, after_help = "To begin:  frond render fern -o fern.png")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a scene to files
    Render(render::Render),
    /// Explore and edit a scene in a window
    View(view::View),
    /// Lay out a scene's stages, or several values of one key, side by side
    Sheet(sheet::Sheet),
    /// Name the presets, or a file's entries
    List(list::List),
    /// Print a scene as TOML that renders the same picture
    Show(show::Show),
    /// Print an address that opens a scene in a browser
    Link(link::Link),
    /// Print every key of a scene, with its meaning and its default
    Keys,
    /// Describe a figure: its contraction, bounds and dimension
    Info(info::Info),
    /// Print the points of one orbit
    Orbit(orbit::Orbit),
    /// Print the scene of the minibrot that is in a view, with its period and size
    Find(find::Find),
    /// Print a new flame as a scene
    Random(flames::Random),
    /// Print a variant of a flame
    Mutate(flames::Mutate),
    /// Print an animation that loops one flame, or morphs through several
    Animate(flames::Animate),
    /// Print a flame, or an IFS, as a .flame file for other programs
    Export(flames::Export),
    /// Do one share of the scan that goes before the parts of a non-hyperbolic orbit
    Scan(scan::Scan),
    /// Add up the parts of a picture
    Merge(merge::Merge),
    /// Share out an animation or a picture over a Slurm cluster
    Farm(farm::Farm),
    /// List the GPU adapters, numbered for --device
    Devices(devices::Devices),
    /// Time the standard scenes on this machine
    Bench(bench::Bench),
    /// Print a script that completes frond's commands in a shell
    Completions(manual::Completions),
    /// Write a man page for each command into a folder
    Man(manual::Man),
}

pub fn main() -> ExitCode {
    console::start_log();
    let outcome = match Arguments::parse().command {
        None => Arguments::command().print_help().map_err(Failure::from),
        Some(Command::Render(command)) => command.run(),
        Some(Command::View(command)) => command.run(),
        Some(Command::Sheet(command)) => command.run(),
        Some(Command::List(command)) => command.run(),
        Some(Command::Show(command)) => command.run(),
        Some(Command::Link(command)) => command.run(),
        Some(Command::Keys) => manual::print_keys(),
        Some(Command::Info(command)) => command.run(),
        Some(Command::Orbit(command)) => command.run(),
        Some(Command::Find(command)) => command.run(),
        Some(Command::Random(command)) => command.run(),
        Some(Command::Mutate(command)) => command.run(),
        Some(Command::Animate(command)) => command.run(),
        Some(Command::Export(command)) => command.run(),
        Some(Command::Scan(command)) => command.run(),
        Some(Command::Merge(command)) => command.run(),
        Some(Command::Farm(command)) => command.run(),
        Some(Command::Devices(command)) => command.run(),
        Some(Command::Bench(command)) => command.run(),
        Some(Command::Completions(command)) => command.run(Arguments::command()),
        Some(Command::Man(command)) => command.run(Arguments::command()),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
