//! The window. Its thread handles input and shows the latest picture, while other tasks draw.
//!
//! A [`session::Session`] holds the scene and its history. In each frame, [`interface`] lays out
//! the window and lets every [`tool::Tool`] act on that session, and then the [`canvas`] asks for
//! the picture. What only one family of figures can do comes from its [`editor::Editor`].
//!
//! `window` gives all that its input and its surface natively, and `page` does so in a browser.

// A web page has no use for what opens a window on files, watches them, or closes it.
#![cfg_attr(target_family = "wasm", allow(dead_code))]

mod browser;
pub mod camera;
pub mod canvas;
pub mod colors;
pub mod commands;
mod demo;
mod display;
mod document;
pub mod editor;
pub mod edits;
mod exports;
mod interface;
mod navigation;
mod opening;
pub mod options;
#[cfg(target_family = "wasm")]
pub mod page;
mod panel;
mod playback;
mod projector;
mod recovery;
pub mod runner;
mod saving;
mod screen;
pub mod session;
mod source;
pub mod text_field;
mod theme;
mod thumbnails;
pub mod tool;
mod track;
pub mod widgets;
#[cfg(not(target_family = "wasm"))]
mod window;
