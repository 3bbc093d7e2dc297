//! The real servers, over HTTP on loopback.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod accountability;
mod backups;
mod blind;
mod blind_faults;
mod blind_secrecy;
mod cheats;
mod cluster;
mod command_line;
mod connections;
mod distrust;
mod faults;
mod fixtures;
mod lifecycle;
mod limits;
mod members;
mod noise;
mod paper;
mod postgres;
mod postgres_faults;
mod races;
mod restores;
mod routes;
mod scene;
mod storm;
mod survey_commands;
mod surveys;
mod tap;
mod version_1;
mod version_2;
mod vouchers;
mod withdrawals;
