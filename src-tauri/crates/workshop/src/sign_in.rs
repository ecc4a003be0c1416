//! The signed-in user of a profile, kept with their refresh token among the secrets.

use flows::{Credential, ExposeSecret, SecretString, Tokens, Trace};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::target::Target;
use crate::{Event, Result, Workshop};

const FORMAT: u64 = 1;

/// A profile has two sign-ins, because whoever sets the tenant up need not be the user who tries it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seat {
    User,
    Graph,
}

impl Seat {
    pub const ALL: [Self; 2] = [Self::User, Self::Graph];

    /// The last part of the keyring entry's name.
    pub fn entry(self) -> &'static str {
        match self {
            Self::User => "sign-in",
            Self::Graph => "graph-sign-in",
        }
    }

    fn client_id(self, target: &Target) -> &str {
        match self {
            Self::User => &target.profile.client_id,
            Self::Graph => &target.profile.graph_client_id,
        }
    }
}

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
        self.forget_sign_in(&target, Seat::User).await?;
        self.held
            .forget(|held| held.profile_id == target.profile.id && held.seat == Seat::User && held.account.is_some());
        self.emit(Event::Changed);
        if browser {
            let client = target.client(&target.profile.client_id, Credential::None, flows::Actor::App, &Trace::off());
            self.browser.open_briefly(client.sign_out_url().await?.as_str()).await?;
        }
        Ok(())
    }

    pub(crate) async fn saved_sign_in(&self, target: &Target, seat: Seat) -> Option<SavedSignIn> {
        let text = self.secrets.get(&entry(target, seat)).await?;
        let saved: SavedSignIn = serde_json::from_str(text.expose_secret()).ok()?;
        let fits = saved.format == FORMAT && saved.tenant == target.tenant_key;
        (fits && saved.client_id == seat.client_id(target)).then_some(saved)
    }

    pub(crate) async fn save_sign_in(
        &self,
        target: &Target,
        seat: Seat,
        account: &Account,
        refresh_token: Option<&SecretString>,
    ) {
        let saved = SavedSignIn {
            format: FORMAT,
            tenant: target.tenant_key.clone(),
            client_id: seat.client_id(target).to_owned(),
            account: account.clone(),
            refresh_token: refresh_token.map(|token| token.expose_secret().to_owned()),
        };
        // Without a keyring the sign-in stays in memory, which the overview reports.
        self.secrets.set(&entry(target, seat), serde_json::json!(saved).to_string().into()).await.ok();
    }

    pub(crate) async fn forget_sign_in(&self, target: &Target, seat: Seat) -> Result<()> {
        self.secrets.remove(&entry(target, seat)).await
    }
}

/// Every folder has a practice profile, so its entry is named after the folder's own tenant.
fn entry(target: &Target, seat: Seat) -> String {
    let owner = if target.profile.is_practice() { &target.tenant_key } else { &target.profile.id };
    format!("{owner}/{}", seat.entry())
}
