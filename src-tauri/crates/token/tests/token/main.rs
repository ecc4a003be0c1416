#![allow(clippy::unwrap_used)]

mod readers;
