//! The real servers, over HTTP on loopback.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod accountability;
mod cheats;
mod command_line;
mod distrust;
mod lifecycle;
mod paper;
mod routes;
mod scene;
