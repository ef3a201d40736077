//! Tests through the public interface and the command. They are one program, which links once.

mod chaos_game;
mod command;
mod deep_zoom;
mod escape_time;
mod info;
mod lines;
mod non_hyperbolic;
mod outputs;
mod pictures;
mod scenes;
mod stages;
mod support;
mod tiles;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
mod zoom;
