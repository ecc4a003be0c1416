//! The signed-in user of a profile, kept with their refresh token among the secrets.

use flows::{Credential, ExposeSecret, SecretString, Tokens, Trace};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::target::Target;
use crate::{Event, Result, Workshop};

/// The last part of the keyring entry's name.
pub(crate) const ENTRY: &str = "sign-in";
const FORMAT: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Account {
    pub id: String,
    pub name: String,
    pub username: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedSignIn {
    format: u64,
    /// A refresh token goes back only to the tenant and client that it was issued by and to.
    tenant: String,
    client_id: String,
    pub account: Account,
    refresh_token: Option<String>,
}

impl SavedSignIn {
    pub fn refresh_token(&self) -> Option<SecretString> {
        self.refresh_token.as_deref().map(SecretString::from)
    }
}

impl Account {
    /// The user of a validated ID token. `oid` and `tid` identify them in Entra, `sub` elsewhere.
    pub(crate) fn of(tokens: &Tokens) -> Option<Self> {
        let token = token::decode(tokens.id_token.as_ref()?.expose_secret()).ok()?;
        let first = |claims: &[&str]| claims.iter().find_map(|claim| token.text(claim)).map(str::to_owned);
        let id = token.text("oid").zip(token.text("tid")).map(|(oid, tid)| format!("{oid}.{tid}"));
        Some(Self {
            id: id.or_else(|| first(&["sub"]))?,
            name: first(&["name", "preferred_username", "email", "sub"])?,
            username: first(&["preferred_username", "upn", "email"]).unwrap_or_default(),
        })
    }
}

impl Workshop {
    /// Forgets the user's tokens; with `browser`, also opens the tenant's sign-out page.
    pub async fn sign_out(&self, browser: bool) -> Result<()> {
        let target = self.target().await?;
        self.runs.forget_user_runs(&target.profile.id);
        self.forget_sign_in(&target).await?;
        self.held.forget(|held| held.profile_id == target.profile.id && held.account.is_some());
        self.emit(Event::Changed);
        if browser {
            let client = target.client(&target.profile.client_id, Credential::None, flows::Actor::App, &Trace::off());
            self.browser.open_briefly(client.sign_out_url().await?.as_str()).await?;
        }
        Ok(())
    }

    pub(crate) async fn saved_sign_in(&self, target: &Target) -> Option<SavedSignIn> {
        let text = self.secrets.get(&entry(target)).await?;
        let saved: SavedSignIn = serde_json::from_str(text.expose_secret()).ok()?;
        let fits = saved.format == FORMAT && saved.tenant == target.tenant_key;
        (fits && saved.client_id == target.profile.client_id).then_some(saved)
    }

    pub(crate) async fn save_sign_in(&self, target: &Target, account: &Account, refresh_token: Option<&SecretString>) {
        let saved = SavedSignIn {
            format: FORMAT,
            tenant: target.tenant_key.clone(),
            client_id: target.profile.client_id.clone(),
            account: account.clone(),
            refresh_token: refresh_token.map(|token| token.expose_secret().to_owned()),
        };
        // Without a keyring the sign-in stays in memory, which the overview reports.
        self.secrets.set(&entry(target), serde_json::json!(saved).to_string().into()).await.ok();
    }

    pub(crate) async fn forget_sign_in(&self, target: &Target) -> Result<()> {
        self.secrets.remove(&entry(target)).await
    }
}

/// Every folder has a practice profile, so its entry is named after the folder's own tenant.
fn entry(target: &Target) -> String {
    let owner = if target.profile.is_practice() { &target.tenant_key } else { &target.profile.id };
    format!("{owner}/{ENTRY}")
}
