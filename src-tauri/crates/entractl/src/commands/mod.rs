//! One module for each command or group of commands.

pub mod api;
pub mod call;
mod flow;
pub mod practice;
pub mod profile;
pub mod token;
