//! Gets a token: from the cache, by a refresh, or by running the flow.

use std::sync::Arc;
use std::time::Duration;

use flows::{Actor, Client, Credential, Outcome, SignInOptions, Tokens, scopes, slips};

use super::{Flow, Job, Mode, Purpose, RunRequest, Then, Waiting, source_of};
use crate::held::{Held, Source};
use crate::sign_in::SavedSignIn;
use crate::{Account, Problem, Result, Slot};

/// A token this close to its expiry is replaced, so that it does not expire on the way.
const RENEW_BEFORE: i64 = 300;
const BROWSER_WAIT: Duration = Duration::from_secs(600);

/// How new the token has to be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Want {
    Usable,
    /// A new one, without the user if possible. The text says why, for the trace.
    Renewed(&'static str),
    WholeFlow,
    OtherAccount,
}

impl From<Mode> for Want {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Cached => Self::Usable,
            Mode::Fresh => Self::WholeFlow,
            Mode::Refresh => {
                Self::Renewed("You asked for a refresh. No browser is needed, and the old tokens stay valid.")
            }
            Mode::SwitchAccount => Self::OtherAccount,
        }
    }
}

impl Job<'_> {
    pub(crate) async fn token(&self, source: &Source, want: Want) -> Result<Arc<Held>> {
        let saved = match source.flow {
            flow if flow.is_app_only() => None,
            _ => self.workshop.saved_sign_in(self.target, source.seat).await,
        };
        let account = saved.as_ref().map(|saved| saved.account.id.as_str());
        let may_reuse = want == Want::Usable && self.options.assertion.is_none();
        let cached = self.workshop.held.cached(self.target, source, account).filter(|_| may_reuse);
        let want = match &cached {
            Some(held) if !self.expires_soon(held) => {
                return Ok(self.reuse(held, "It is still good, so nothing is sent."));
            }
            Some(held) => self.note_expiry(held),
            None => want,
        };
        let result = match source.flow {
            Flow::ClientCredentials | Flow::ManagedIdentity | Flow::Federated => self.app_token(source).await,
            Flow::Obo => Box::pin(self.exchanged_token(source, want)).await,
            Flow::User | Flow::DeviceCode => self.user_token(source, want, saved).await,
        };
        match (result, cached.filter(|held| self.seconds_left(held) > 0)) {
            (Err(problem), Some(held)) if ["network", "throttled", "unexpected_reply"].contains(&problem.code) => {
                Ok(self.reuse(&held, "It could not be renewed, but it has not expired yet."))
            }
            (result, _) => result,
        }
    }

    pub(crate) fn expires_soon(&self, held: &Held) -> bool {
        self.seconds_left(held) <= RENEW_BEFORE
    }

    /// Records that `held` is due for a proactive refresh.
    fn note_expiry(&self, held: &Held) -> Want {
        let state = match self.seconds_left(held) {
            ..=0 => "has expired".to_owned(),
            left => format!("expires in {left} s"),
        };
        let note = "A token is renewed from five minutes before its expiry, so that no call has to fail first.";
        self.run.trace.note(Actor::App, Outcome::Ok, format!("{} {state}", held.summary.label), note);
        Want::Renewed("Proactive refresh: the held token is about to expire, or has.")
    }

    /// Lists `held` among the run's tokens, as the one that it has come to.
    pub(super) fn using(&self, held: &Held) {
        self.list(held);
        self.run.change(|state| state.token = Some(held.summary.id));
    }

    /// This app plays the middle tier, with the API's own credential.
    async fn exchanged_token(&self, source: &Source, want: Want) -> Result<Arc<Held>> {
        let client = self.confidential_client(source, Slot::Api, Actor::Api).await?;
        let (assertion, account) = match &self.options.assertion {
            Some(assertion) => (assertion.clone(), None),
            None => {
                let user = source_of(self.target, &RunRequest::new(Flow::User, Mode::Cached))?;
                // The flow is the exchange; the user signs in again only for a claims challenge.
                let want = if want == Want::WholeFlow && source.claims.is_none() { Want::Usable } else { want };
                let user = Source { claims: source.claims.clone(), ..user };
                let mut held = self.token(&user, want).await?;
                if matches!(self.options.then, Then::CallProfileApi) && self.run.purpose == Purpose::Flow(Flow::Obo) {
                    held = self.call_profile_api(&user, held).await?;
                    self.run.change(|state| state.reply = None);
                }
                (held.secret.clone(), held.account.clone())
            }
        };
        let uris: Vec<String> = scopes::parse(&self.target.profile.scope).iter().map(|s| scopes::resource(s)).collect();
        let uris: Vec<String> = uris.into_iter().filter(|uri| !flows::is_guid(uri)).collect();
        self.run.warn(slips::in_assertion(&assertion, &source.client_id, &uris));
        let result = client.on_behalf_of(&assertion, &source.scopes).await;
        let claims = result.as_ref().err().and_then(|error| error.refusal()?.claims.clone());
        match self.stepping_up(source, claims.filter(|_| account.is_some())) {
            Some(source) => self.token(&source, Want::WholeFlow).await,
            None => Ok(self.hold(source, account.as_deref(), &result?)),
        }
    }

    /// `source` with the claims that were demanded, if the user can and may be asked for them, once.
    pub(super) fn stepping_up(&self, source: &Source, claims: Option<String>) -> Option<Source> {
        let may_ask = self.target.profile.claims_challenge != "report" && !self.options.no_prompt;
        let claims =
            claims.filter(|_| may_ask && source.claims.is_none() && matches!(source.flow, Flow::User | Flow::Obo))?;
        let note =
            "Only the user can meet this demand, so the claims go back to the client, which signs in again with them.";
        self.run.trace.note(Actor::App, Outcome::Ok, "Claims challenge: step up", note);
        Some(Source { claims: Some(claims), ..source.clone() })
    }

    /// The token to send: `held`, unless the profile makes the mistake of sending its ID token.
    pub(super) fn as_bearer(&self, held: Arc<Held>) -> Arc<Held> {
        let is_mistaken = self.target.profile.bearer == "id-token" && !matches!(self.options.then, Then::Stop);
        let is_user_flow = matches!(self.run.purpose, Purpose::Flow(flow) if flow.signs_in());
        match self.workshop.held.id_token_with(&held).filter(|_| is_mistaken && is_user_flow) {
            Some(id_token) => {
                self.using(&id_token);
                id_token
            }
            None => held,
        }
    }

    async fn user_token(&self, source: &Source, want: Want, saved: Option<SavedSignIn>) -> Result<Arc<Held>> {
        let client = self.target.client(&source.client_id, Credential::None, Actor::App, &self.run.trace);
        let hint = self.options.login_hint.as_ref();
        let saved = saved.filter(|saved| hint.is_none_or(|hint| hint.eq_ignore_ascii_case(&saved.account.username)));
        let why = match want {
            Want::Usable => Some("No access token is cached for these scopes, but the user signed in earlier."),
            Want::Renewed(why) => Some(why),
            Want::WholeFlow | Want::OtherAccount => None,
        };
        if let (Some(why), Some(saved)) = (why, &saved)
            && let Some(held) = self.refresh(&client, source, saved, why).await?
        {
            return Ok(held);
        }
        if self.options.no_prompt {
            return Err(Problem::new("sign_in_needed", "Nobody is signed in.", "Sign in."));
        }
        if self.options.sample_user.is_none() {
            self.workshop.runs.cancel_waiting();
        }
        let tokens = if source.flow == Flow::DeviceCode {
            self.on_device(&client, source).await
        } else {
            let known = saved.map(|saved| saved.account.username).filter(|_| want != Want::OtherAccount);
            self.in_browser(&client, source, hint.cloned().or(known).filter(|name| !name.is_empty())).await
        };
        self.run.wait(None, None);
        let tokens = tokens?;
        let account = Account::of(&tokens).ok_or_else(|| {
            Problem::new("unexpected_reply", "The reply has no ID token, so the user is unknown.", "Sign in again.")
        })?;
        self.workshop.save_sign_in(self.target, source.seat, &account, tokens.refresh_token.as_ref()).await;
        Ok(self.hold(source, Some(&account.id), &tokens))
    }

    /// `None` means that the user has to sign in again.
    async fn refresh(
        &self,
        client: &Client,
        source: &Source,
        saved: &SavedSignIn,
        why: &str,
    ) -> Result<Option<Arc<Held>>> {
        let Some(refresh_token) = saved.refresh_token() else { return Ok(None) };
        self.run.change(|state| state.has_user = true);
        match client.refresh(&refresh_token, &source.scopes, why).await {
            // OpenID Connect Core, section 12.2: a refresh may not change the user.
            Ok(tokens) if Account::of(&tokens).is_some_and(|account| account.id != saved.account.id) => {
                let message = "The refreshed ID token names another user than the one who signed in.";
                self.run.trace.note(Actor::App, Outcome::Failed, "Reject the ID token", message);
                self.workshop.forget_sign_in(self.target, source.seat).await?;
                let fix = "Sign in again. If it recurs, check the profile's authority and any proxy in front of it.";
                Err(Problem::new("invalid_id_token", message, fix))
            }
            Ok(tokens) => {
                let newest = tokens.refresh_token.as_ref().unwrap_or(&refresh_token);
                self.workshop.save_sign_in(self.target, source.seat, &saved.account, Some(newest)).await;
                Ok(Some(self.hold(source, Some(&saved.account.id), &tokens)))
            }
            Err(flows::Error::Refused(refusal)) if refusal.needs_sign_in() => {
                // Missing consent or MFA concerns one API; the refresh token still works for others.
                let is_alive = refusal.codes.iter().any(|code| [65001, 50076, 50079].contains(code));
                if !is_alive {
                    self.workshop.forget_sign_in(self.target, source.seat).await?;
                }
                if self.options.no_prompt {
                    return Err(flows::Error::Refused(refusal).into());
                }
                self.run.trace.note(
                    Actor::App,
                    Outcome::Ok,
                    "Sign in again",
                    format!("The refresh was refused. {refusal}"),
                );
                Ok(None)
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn in_browser(&self, client: &Client, source: &Source, login_hint: Option<String>) -> Result<Tokens> {
        let options = SignInOptions {
            redirect_uri: Some(self.target.profile.redirect_uri.clone()).filter(|uri| !uri.is_empty()),
            // Otherwise a session in the browser would silently pick its own user.
            pick_account: login_hint.is_none(),
            login_hint,
            claims: source.claims.clone(),
        };
        let sign_in = client.begin_sign_in(&source.scopes, &options).await?;
        if let Some(user) = &self.options.sample_user {
            let link = sign_in.url().clone();
            let visit = super::visitor::visit(&self.target.http, &link, user, &self.run.trace);
            return tokio::try_join!(visit, async { Ok(sign_in.finish(BROWSER_WAIT).await?) })
                .map(|((), tokens)| tokens);
        }
        let waiting = Waiting::Browser {
            url: sign_in.url().to_string(),
            redirect_uri: sign_in.redirect_uri().to_owned(),
            expires_at: self.target.clock.now().saturating_add_unsigned(BROWSER_WAIT.as_secs()),
            browser_problem: None,
        };
        self.run.wait(Some(waiting), Some(sign_in.callback()));
        let run = self.run.clone();
        self.workshop.browser.open(sign_in.url().as_str(), move |result| {
            run.change(|state| {
                if let Some(Waiting::Browser { browser_problem, .. }) = &mut state.waiting {
                    *browser_problem = result.err();
                }
            });
        });
        Ok(sign_in.finish(BROWSER_WAIT).await?)
    }

    async fn on_device(&self, client: &Client, source: &Source) -> Result<Tokens> {
        let sign_in = client.begin_device_sign_in(&source.scopes).await?;
        let waiting = Waiting::Device {
            user_code: sign_in.user_code().to_owned(),
            url: sign_in.verification_uri().to_owned(),
            expires_at: self.target.clock.now().saturating_add_unsigned(sign_in.lifetime().as_secs()),
        };
        self.run.wait(Some(waiting), None);
        Ok(sign_in.finish().await?)
    }

    /// Holds a reply's tokens and returns the access token.
    pub(crate) fn hold(&self, source: &Source, account: Option<&str>, tokens: &Tokens) -> Arc<Held> {
        let added = self.workshop.held.add(
            self.target,
            Source { claims: None, one_off: source.one_off || self.run.trace.is_altered(), ..source.clone() },
            account,
            tokens,
        );
        self.using(&added[0]);
        added[1..].iter().for_each(|id_token| self.list(id_token));
        added[0].clone()
    }

    fn reuse(&self, held: &Arc<Held>, why: &str) -> Arc<Held> {
        let note = format!("The cache holds a token for this tenant, client, account and scopes. {why}");
        self.run.trace.note(Actor::App, Outcome::Ok, format!("{} from the cache", held.summary.label), note);
        self.using(held);
        held.clone()
    }

    fn list(&self, held: &Held) {
        self.run.change(|state| {
            state.has_user |= held.account.is_some();
            if !state.tokens.iter().any(|listed| listed.id == held.summary.id) {
                state.tokens.push(held.summary.clone());
            }
        });
    }

    /// A token whose reply gave no lifetime is used until an API refuses it.
    fn seconds_left(&self, held: &Held) -> i64 {
        held.summary.expires_at.map_or(i64::MAX, |at| at.saturating_sub(self.target.clock.now()))
    }
}
