//! Tests through the public interface and the command. They are one program, which links once.

mod adaptive;
mod animation;
mod architecture;
mod buddhabrot;
#[cfg(target_os = "linux")]
mod cards;
mod chaos_game;
mod choices;
mod command;
mod deep_zoom;
mod default_picture;
#[cfg(target_os = "linux")]
mod device_failures;
mod dives;
#[cfg(target_os = "linux")]
mod encoders;
mod escape_colors;
mod escape_formulas;
mod escape_limits;
mod escape_precision;
mod escape_shades;
mod escape_time;
mod extent;
mod filters;
mod flam3;
mod flame_breeding;
mod flame_files;
mod flame_motion;
mod flame_pictures;
mod flames;
mod formats;
mod formulas;
mod fractint;
#[cfg(unix)]
mod framing_scan;
mod frm;
mod golden;
mod import_errors;
mod info;
mod library;
mod limits;
mod lines;
mod links;
mod locations;
mod long_orbits;
mod lsystems;
mod manual;
mod minibrots;
mod non_hyperbolic;
mod outputs;
mod palettes;
mod parts;
mod pictures;
mod printing;
mod properties;
mod quality;
mod rasters;
mod releases;
mod restricted_games;
#[cfg(unix)]
mod resume;
mod scenes;
#[cfg(target_os = "linux")]
mod several_gpus;
mod shared_scan;
#[cfg(target_os = "linux")]
mod slurm;
mod space;
mod stages;
mod support;
mod tables;
mod tiles;
mod variations;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window_tools;
mod zoom;
