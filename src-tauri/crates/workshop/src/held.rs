//! The tokens that this process holds: its cache, and what the token screen shows. Memory only.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Arc, Mutex};

use flows::{ExposeSecret, SecretString, Tokens, Trace, scopes};
use serde::Serialize;
use support::sync::lock;
use token::{Check, ComparedClaim, Decoded, Expectation, Explanation, Kind};
use ts_rs::TS;

use crate::azure::is_azure_audience;
use crate::sign_in::Seat;
use crate::target::Target;
use crate::{CredentialKind, Flow, Problem, Result, Workshop};

const MOST_HELD: usize = 100;

#[derive(Clone, Debug, Serialize, TS)]
pub struct TokenSummary {
    pub id: u32,
    /// Such as "Token A".
    pub label: String,
    /// Such as "Alice Example → workshop-api".
    pub detail: String,
    pub kind: Kind,
    pub expires_at: Option<i64>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct TokenView {
    pub summary: TokenSummary,
    pub explanation: Explanation,
    pub checks: Vec<Check>,
}

/// How an access token was asked for, and so how to get the next one.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub flow: Flow,
    pub seat: Seat,
    pub client_id: String,
    pub scopes: Vec<String>,
    /// A claims challenge that the sign-in has to answer.
    pub claims: Option<String>,
    pub credential: CredentialKind,
    /// The tenant to ask, if it is not the profile's.
    pub tenant: Option<String>,
    /// Got in a way that this cannot repeat, as by a request that was changed by hand. It is neither cached nor renewed.
    pub one_off: bool,
}

pub(crate) enum Purpose {
    Access(Source),
    /// With the checks that it passed when it arrived.
    Id(Vec<Check>),
}

pub(crate) struct Held {
    pub summary: TokenSummary,
    pub secret: SecretString,
    pub decoded: Option<Decoded>,
    pub purpose: Purpose,
    pub seat: Seat,
    pub profile_id: String,
    pub account: Option<String>,
    tenant_key: String,
}

impl Source {
    pub fn new(flow: Flow, client_id: String, scopes: Vec<String>) -> Self {
        Self {
            flow,
            seat: Seat::User,
            client_id,
            scopes,
            claims: None,
            credential: CredentialKind::default(),
            tenant: None,
            one_off: false,
        }
    }

    /// Whether a token from one serves the other. A user's token is the same from browser or device.
    fn serves(&self, other: &Self) -> bool {
        let set = |source: &Self| -> BTreeSet<String> {
            scopes::for_resources(&source.scopes).map(str::to_lowercase).collect()
        };
        let same_flow = self.flow == other.flow || (self.flow.signs_in() && other.flow.signs_in());
        let who = |source: &Self| (source.seat, source.client_id.clone(), source.credential, source.tenant.clone());
        !self.one_off && same_flow && who(self) == who(other) && set(self) == set(other)
    }
}

#[derive(Default)]
pub(crate) struct HeldTokens(Mutex<Shelf>);

#[derive(Default)]
struct Shelf {
    /// Newest first.
    tokens: VecDeque<Arc<Held>>,
    replies: u32,
    letters: u32,
}

impl HeldTokens {
    /// Holds a reply's access token and ID token, under one letter.
    pub fn add(&self, target: &Target, source: Source, account: Option<&str>, tokens: &Tokens) -> Vec<Arc<Held>> {
        let mut shelf = lock(&self.0);
        let (letter, first_id) = (letter(shelf.letters), shelf.replies * 2 + 1);
        shelf.letters += u32::from(source.seat == Seat::User);
        shelf.replies += 1;
        let seat = source.seat;
        let hold = |id, title: &str, secret: &SecretString, purpose, expires_at: Option<i64>| {
            let decoded = token::decode(secret.expose_secret()).ok();
            let summary = TokenSummary {
                id,
                label: format!("{title} {letter}"),
                detail: decoded.as_ref().map_or("Not a JWT".to_owned(), |token| token::headline(token, &target.names)),
                kind: decoded.as_ref().map_or(Kind::Opaque, Decoded::kind),
                expires_at: expires_at.or_else(|| decoded.as_ref()?.time("exp")),
            };
            let (profile_id, tenant_key) = (target.profile.id.clone(), target.tenant_key.clone());
            let account = account.map(str::to_owned);
            Arc::new(Held { summary, secret: secret.clone(), decoded, purpose, seat, profile_id, account, tenant_key })
        };
        let mut added = vec![hold(first_id, "Token", &tokens.access_token, Purpose::Access(source), tokens.expires_at)];
        if let Some(id_token) = &tokens.id_token {
            added.push(hold(first_id + 1, "ID token", id_token, Purpose::Id(tokens.id_token_checks.clone()), None));
        }
        added.iter().rev().for_each(|held| shelf.tokens.push_front(held.clone()));
        shelf.tokens.truncate(MOST_HELD);
        added
    }

    /// The newest access token for this tenant, client, account and scopes.
    pub fn cached(&self, target: &Target, source: &Source, account: Option<&str>) -> Option<Arc<Held>> {
        self.find(|held| {
            held.belongs_to(target)
                && held.account.as_deref() == account
                && matches!(&held.purpose, Purpose::Access(own) if own.serves(source))
        })
    }

    /// The ID token that came in the same reply as an access token.
    pub fn id_token_with(&self, access_token: &Held) -> Option<Arc<Held>> {
        self.get(access_token.summary.id + 1).ok()
    }

    pub fn get(&self, id: u32) -> Result<Arc<Held>> {
        self.find(|held| held.summary.id == id)
            .ok_or_else(|| Problem::new("not_found", "That token is no longer held.", "Run a flow to get a new one."))
    }

    pub fn find(&self, wanted: impl Fn(&Held) -> bool) -> Option<Arc<Held>> {
        lock(&self.0).tokens.iter().find(|held| wanted(held)).cloned()
    }

    pub fn all(&self) -> Vec<Arc<Held>> {
        lock(&self.0).tokens.iter().cloned().collect()
    }

    pub fn forget(&self, unwanted: impl Fn(&Held) -> bool) {
        lock(&self.0).tokens.retain(|held| !unwanted(held));
    }
}

impl Held {
    pub fn belongs_to(&self, target: &Target) -> bool {
        self.profile_id == target.profile.id && self.tenant_key == target.tenant_key
    }

    /// The checks that the API which this token was fetched for would make, as of now.
    pub async fn checks(&self, target: &Target) -> Vec<Check> {
        let (source, token) = match (&self.purpose, &self.decoded) {
            (Purpose::Id(checks), _) => return checks.clone(),
            (Purpose::Access(_), None) => return Vec::new(),
            (Purpose::Access(source), Some(token)) => (source, token),
        };
        let Ok(target) = &target.in_tenant(source.tenant.as_deref()) else { return Vec::new() };
        // If the tenant is out of reach, the signature and issuer show as not checked.
        let metadata = target.issuer.metadata(&Trace::off()).await.ok();
        let keys = target.issuer.keys(token.key_id(), &Trace::off()).await.ok();
        let expected = Expectation {
            issuer: metadata.as_ref().map(|metadata| metadata.issuer.clone()),
            tenant_id: metadata.as_ref().and_then(|metadata| metadata.tenant_id().map(str::to_owned)),
            ..api_expectation(target, source, token)
        };
        token::check_access_token(token, keys.as_deref(), &expected, target.clock.now())
    }

    fn explain(&self, target: &Target) -> Explanation {
        let explain = |token| token::explain(token, &target.names, target.clock.now());
        self.decoded.as_ref().map_or_else(Explanation::opaque, explain)
    }
}

/// The audience and permission that the profile's API, or the other one that was asked for, requires.
fn api_expectation(target: &Target, source: &Source, token: &Decoded) -> Expectation {
    let (profile, asked) = (&target.profile, scopes::for_resources(&source.scopes).next());
    let resource = asked.map(scopes::resource).unwrap_or_default();
    let is_azure = is_azure_audience(profile.cloud, &resource);
    let is_another_api = is_azure
        || source.flow == Flow::Obo
        || [&profile.repository_client_id, &profile.ci_client_id].contains(&&resource);
    if !is_another_api && !profile.api_client_id.is_empty() {
        return profile.api_expectation(Some(token));
    }
    Expectation {
        audience: Some(resource).filter(|resource| is_azure || flows::is_guid(resource)),
        scope: asked.and_then(|scope| scope.rsplit('/').next()).filter(|&name| name != ".default").map(str::to_owned),
        ..Expectation::default()
    }
}

impl Workshop {
    /// The active profile's held tokens, newest first, without those that set the tenant up.
    pub async fn tokens(&self) -> Result<Vec<TokenSummary>> {
        let profile = self.active_profile()?;
        let shelf = lock(&self.held.0);
        Ok(shelf
            .tokens
            .iter()
            .filter(|held| held.profile_id == profile.id && held.seat == Seat::User)
            .map(|held| held.summary.clone())
            .collect())
    }

    pub async fn token(&self, id: u32) -> Result<TokenView> {
        let (held, target) = (self.held.get(id)?, self.target().await?);
        Ok(TokenView {
            summary: held.summary.clone(),
            explanation: held.explain(&target),
            checks: held.checks(&target).await,
        })
    }

    /// The raw token, for when the user asks to see it.
    pub async fn reveal_token(&self, id: u32) -> Result<String> {
        self.may_reveal()?;
        Ok(self.held.get(id)?.secret.expose_secret().to_owned())
    }

    pub async fn compare_tokens(&self, left: u32, right: u32) -> Result<Vec<ComparedClaim>> {
        let target = self.target().await?;
        Ok(token::compare(&self.held.get(left)?.explain(&target), &self.held.get(right)?.explain(&target)))
    }
}

/// A to Z, then A2 to Z2, and so on.
fn letter(index: u32) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{}", round + 1),
    }
}
