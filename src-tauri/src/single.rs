//! One window for each state folder. It needs no session bus, which a bare X server or a container lacks.

use std::fs::File;
use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use support::files::{self, Loaded, Stored};

/// `window.json`: where the open window listens. A connection only raises it; nothing is read.
#[derive(Serialize, Deserialize)]
struct Door {
    port: u16,
}

impl Stored for Door {
    const FORMAT: u64 = 1;
}

pub struct First {
    listener: TcpListener,
    _lock: File,
}

/// `None` if another window has this folder, and has been asked to come forward.
pub fn claim(home: &Path) -> Result<Option<First>, Box<dyn std::error::Error>> {
    let (lock, door) = (files::open_lock(&home.join("window.lock"))?, home.join("window.json"));
    // The other one may be starting or closing just now.
    for _ in 0..100 {
        if lock.try_lock().is_ok() {
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
            files::save(&door, &Door { port: listener.local_addr()?.port() })?;
            return Ok(Some(First { listener, _lock: lock }));
        }
        if let Loaded::Found(Door { port }) = files::load(&door)?
            && TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
        {
            return Ok(None);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    Err(io::Error::other(
        "Another window has this state folder and does not answer. Close it, or set ENTRA_WORKSHOP_HOME.",
    )
    .into())
}

impl First {
    /// Calls `raise` at each later launch.
    pub fn on_launch(self, raise: impl Fn() + Send + 'static) {
        std::thread::spawn(move || {
            let first = self;
            first.listener.incoming().flatten().for_each(|_| raise());
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_1_is_read() {
        assert_eq!(files::parse::<Door>(br#"{"format": 1, "port": 40123}"#).unwrap().port, 40123);
    }
}
