//! What the client side and the practice tenant both need, and that is not protocol code.

mod clock;
pub mod files;
pub mod loopback;
pub mod quote;
pub mod sync;
pub mod text;

pub use clock::Clock;
