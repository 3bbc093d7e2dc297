//! The real servers, over HTTP on loopback.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod accountability;
mod cheats;
mod cluster;
mod command_line;
mod distrust;
mod faults;
mod lifecycle;
mod limits;
mod paper;
mod postgres;
mod races;
mod routes;
mod scene;
mod stored;
