//! Everything that requests share.

use std::path::PathBuf;
use std::sync::Arc;

use support::Clock;
use uuid::Uuid;

use crate::Error;
use crate::directory::{Store, seed};
use crate::expiring::Expiring;
use crate::folder::{Folder, Keys, Ports, Samples};
use crate::grants::{code, device};
use crate::signin::{interaction, session};

pub struct State {
    pub hosts: Hosts,
    pub ca_file: PathBuf,
    pub control_key: String,
    pub clock: Clock,
    pub keys: Keys,
    pub samples: Samples,
    pub store: Arc<Store>,
    pub sessions: Expiring<session::Session>,
    pub shown: Expiring<interaction::Shown>,
    pub codes: Expiring<code::Code>,
    pub devices: Expiring<device::Device>,
    /// The device code for each code that a user types.
    pub user_codes: Expiring<String>,
}

/// The tenant's addresses, without a final `/`.
#[derive(Debug)]
pub struct Hosts {
    pub https: String,
    pub http: String,
    pub graph: String,
}

impl State {
    pub fn new(folder: Folder, hosts: Hosts) -> Self {
        Self {
            hosts,
            ca_file: folder.ca_file,
            // Straight from the system: AWS-LC is slow to seed its own generator, and a start need not wait.
            control_key: format!("{}{}", Uuid::new_v4().simple(), Uuid::new_v4().simple()),
            clock: Clock::system(),
            keys: folder.keys,
            samples: folder.samples,
            store: Arc::new(folder.store),
            sessions: Expiring::lasting(session::LIFETIME),
            shown: Expiring::lasting(interaction::LIFETIME),
            codes: Expiring::lasting(code::LIFETIME),
            devices: Expiring::lasting(device::LIFETIME),
            user_codes: Expiring::lasting(device::LIFETIME),
        }
    }

    /// Restores the first directory and ends every sign-in. It blocks while it saves.
    pub fn reset(&self, blank: bool) -> Result<(), Error> {
        self.store.change(|objects| *objects = seed(&self.samples, blank, self.clock.now()))?;
        self.sessions.clear();
        self.shown.clear();
        self.codes.clear();
        self.devices.clear();
        self.user_codes.clear();
        Ok(())
    }
}

impl Hosts {
    pub fn on(ports: Ports) -> Self {
        let https = format!("https://localhost:{}", ports.https);
        Self { graph: format!("{https}/graph"), http: format!("http://localhost:{}", ports.http), https }
    }
}
