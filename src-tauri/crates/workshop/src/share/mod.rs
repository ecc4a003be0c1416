//! What a trainer hands out, and what an attendee hands in.

mod handout;
mod report;

pub use handout::{HandoutChoice, HandoutHost, HandoutPreview};
