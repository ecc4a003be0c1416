//! Client secrets and saved sign-ins: on the OS keyring, or in memory where there is none.

mod os_keyring;
mod practice_file;

use std::collections::BTreeMap;
use std::sync::Mutex;

use flows::SecretString;
use flows::slips::Warning;
use support::sync::lock;

use crate::profile::Profile;
use crate::{Home, Notices, Problem, Result};
use os_keyring::OsKeyring;
pub(crate) use practice_file::PracticeFile;

/// Which of a profile's confidential clients a secret or certificate belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize, ts_rs::TS)]
#[serde(rename_all = "snake_case")]
pub enum Slot {
    Daemon,
    Api,
    /// The zero-trust lab's CI service, which has only a secret.
    Ci,
}

impl Slot {
    pub const ALL: [Self; 3] = [Self::Daemon, Self::Api, Self::Ci];
    pub const WITH_CERTIFICATE: [Self; 2] = [Self::Daemon, Self::Api];

    /// The key of its field in the profile form.
    pub fn key(self) -> &'static str {
        match self {
            Self::Daemon => "daemon_secret",
            Self::Api => "api_secret",
            Self::Ci => "ci_secret",
        }
    }

    pub fn word(self) -> &'static str {
        self.key().trim_end_matches("_secret")
    }

    pub(crate) fn certificate_key(self) -> String {
        format!("{}_certificate", self.word())
    }

    /// The environment variable that the CLI reads it from.
    pub fn variable(self) -> String {
        format!("ENTRA_WORKSHOP_{}", self.key().to_ascii_uppercase())
    }

    /// The key of the field that holds the client ID which the secret belongs to.
    pub(crate) fn client_key(self) -> &'static str {
        match self {
            Self::Daemon => "daemon_client_id",
            Self::Api => "api_client_id",
            Self::Ci => "ci_client_id",
        }
    }

    pub(crate) fn for_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|slot| slot.key() == key)
    }
}

pub(crate) struct Secrets {
    given: BTreeMap<Slot, SecretString>,
    keyring: Option<OsKeyring>,
    pub practice: PracticeFile,
    /// What the keyring could not take.
    memory: Mutex<BTreeMap<String, SecretString>>,
    last_failure: Mutex<Option<String>>,
}

impl Secrets {
    pub fn new(home: &Home, use_keyring: bool, given: BTreeMap<Slot, SecretString>, notices: Notices) -> Self {
        Self {
            given,
            keyring: use_keyring.then(|| OsKeyring::new(home)),
            practice: PracticeFile::new(home, notices),
            memory: Mutex::default(),
            last_failure: Mutex::default(),
        }
    }

    /// Why secrets are kept in memory only, if they are.
    pub async fn problem(&self) -> Option<String> {
        let reason = match self.keyring().await {
            Ok(_) => lock(&self.last_failure).clone()?,
            Err(reason) => reason,
        };
        Some(format!("{reason} Secrets and sign-ins are kept in memory only, and are gone when the app closes."))
    }

    /// A secret that was given to this process, which wins over a stored one.
    pub fn given(&self, slot: Slot) -> Option<SecretString> {
        self.given.get(&slot).cloned()
    }

    pub async fn client_secret(&self, profile: &Profile, slot: Slot) -> Result<Option<SecretString>> {
        self.value(profile, slot.key()).await
    }

    pub async fn value(&self, profile: &Profile, key: &str) -> Result<Option<SecretString>> {
        if profile.is_practice() { self.practice.get(key) } else { Ok(self.get(&entry(profile, key)).await) }
    }

    /// Stores or clears one of a profile's values. The result is why it is in memory only, if it is.
    pub async fn set_value(&self, profile: &Profile, key: &str, value: Option<SecretString>) -> Result<Option<String>> {
        match value {
            _ if profile.is_practice() => self.practice.set(key, value).map(|()| None),
            Some(value) => Ok(self.set(&entry(profile, key), value).await.err()),
            None => self.remove(&entry(profile, key)).await.map(|()| None),
        }
    }

    /// Where a client secret is kept, in the user's words.
    pub async fn place_of(&self, profile: &Profile, slot: Slot) -> Result<Option<&'static str>> {
        let place = if profile.is_practice() {
            "In a private file of the practice tenant"
        } else if lock(&self.memory).contains_key(&entry(profile, slot.key())) {
            "In memory, until the app closes"
        } else {
            "In the OS keyring"
        };
        Ok(self.client_secret(profile, slot).await?.map(|_| place))
    }

    /// Stores or clears a client secret. The warning says that it will not outlive the process.
    pub async fn set_client_secret(
        &self,
        profile: &Profile,
        slot: Slot,
        secret: Option<SecretString>,
    ) -> Result<Option<Warning>> {
        Ok(self.set_value(profile, slot.key(), secret).await?.map(|reason| {
            let fix =
                format!("Start or unlock a keyring to keep it, or give entractl the variable {}.", slot.variable());
            Warning::new("secret_in_memory", format!("{reason} The secret is kept in memory only."), fix)
        }))
    }

    pub async fn forget_credentials(&self, profile: &Profile) -> Result<()> {
        for key in Slot::ALL.into_iter().flat_map(|slot| [slot.key().to_owned(), slot.certificate_key()]) {
            self.set_value(profile, &key, None).await?;
        }
        Ok(())
    }

    pub async fn forget_profile(&self, profile: &Profile) -> Result<()> {
        self.forget_credentials(profile).await?;
        for seat in crate::sign_in::Seat::ALL {
            self.remove(&entry(profile, seat.entry())).await?;
        }
        Ok(())
    }

    pub async fn get(&self, name: &str) -> Option<SecretString> {
        if let Some(secret) = lock(&self.memory).get(name) {
            return Some(secret.clone());
        }
        self.noting(self.keyring().await.ok()?.get(name).await).ok()?
    }

    /// The secret is kept either way; an error gives the reason why only in memory.
    pub async fn set(&self, name: &str, secret: SecretString) -> std::result::Result<(), String> {
        let stored = async { self.noting(self.keyring().await?.set(name, Some(secret.clone())).await) }.await;
        let mut memory = lock(&self.memory);
        if stored.is_ok() {
            memory.remove(name)
        } else {
            memory.insert(name.to_owned(), secret)
        };
        stored
    }

    pub async fn remove(&self, name: &str) -> Result<()> {
        lock(&self.memory).remove(name);
        let Ok(keyring) = self.keyring().await else { return Ok(()) };
        let removed = self.noting(keyring.set(name, None).await);
        removed.map_err(|reason| Problem::new("keyring", reason, "Unlock the keyring, then try again."))
    }

    async fn keyring(&self) -> std::result::Result<&OsKeyring, String> {
        let keyring = self.keyring.as_ref().ok_or("The OS keyring is switched off.")?;
        keyring.available().await.map(|()| keyring)
    }

    fn noting<T>(&self, result: std::result::Result<T, String>) -> std::result::Result<T, String> {
        if result.is_err() || lock(&self.memory).is_empty() {
            *lock(&self.last_failure) = result.as_ref().err().cloned();
        }
        result
    }
}

fn entry(profile: &Profile, what: &str) -> String {
    format!("{}/{what}", profile.id)
}
