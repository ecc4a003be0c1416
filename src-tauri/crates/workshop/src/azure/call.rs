//! Gets a token for one of Azure's services and uses it, and says which role decided.

use rbac::Question;
use serde::{Deserialize, Serialize};
use token::{CheckStatus, Expectation, Kind};
use ts_rs::TS;

use super::AzureResource;
use crate::target::Target;
use crate::{CallRequest, Result, RunOptions, RunRequest, RunView, Then, Workshop};

#[derive(Clone, Debug, Deserialize, TS)]
pub struct AzureCall {
    pub resource: AzureResource,
    /// Without a scope, it asks for the resource's own.
    pub request: RunRequest,
    /// An address, or a subscription's ID; empty for the practice resource.
    pub address: String,
    /// As in a [`CallRequest`]. Azure's own hosts need none.
    pub confirmed_origin: Option<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct AzureOutcome {
    pub run: RunView,
    /// On the practice tenant: the role that let the caller in, or why none did.
    pub roles: Option<String>,
    pub sql: Option<SqlVerdict>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct SqlVerdict {
    pub ok: bool,
    pub summary: String,
    /// The name to make a database user with, where the token or the profile shows it.
    pub principal: Option<String>,
}

impl Workshop {
    pub async fn call_azure(&self, call: AzureCall) -> Result<AzureOutcome> {
        self.call_azure_with(call, RunOptions::default()).await
    }

    pub async fn call_azure_with(&self, call: AzureCall, options: RunOptions) -> Result<AzureOutcome> {
        let (target, AzureCall { resource, mut request, address, confirmed_origin }) = (self.target().await?, call);
        let permission = if request.flow.is_app_only() { ".default" } else { "user_impersonation" };
        request.scope = request
            .scope
            .filter(|scope| !scope.trim().is_empty())
            .or_else(|| Some(format!("{}/{permission}", resource.audience(target.profile.cloud))));
        let then = if resource == AzureResource::Sql {
            Then::Stop
        } else {
            let url = resource.url(&target, address.trim())?;
            let known = AzureResource::at(&target, &url).map(|_| url.origin().ascii_serialization());
            Then::Call(CallRequest { confirmed_origin: known.or(confirmed_origin), ..CallRequest::get(url.as_str()) })
        };
        let run = self.run_flow_on(target.clone(), request, RunOptions { then, ..options }).await?;
        let sql = if resource == AzureResource::Sql { self.judge_for_sql(&target, &run) } else { None };
        Ok(AzureOutcome { roles: self.azure_setting(&target, &run).await, sql, run })
    }

    /// What the token or the practice role assignments say about a run's last call, if that went to Azure.
    pub(crate) async fn azure_setting(&self, target: &Target, run: &RunView) -> Option<String> {
        let url = url::Url::parse(&run.steps.last()?.request.as_ref()?.url).ok()?;
        let (resource, held) = (AzureResource::at(target, &url)?, self.held.get(run.token?).ok()?);
        let token = held.decoded.as_ref()?;
        if run.reply.as_ref()?.status == 401 {
            return Some(format!(
                "The token is for {}, from {}",
                token.audiences().join(" "),
                target.name_of(token.text("tid")?)
            ));
        }
        let (azure, (plane, action)) = (&target.practice.as_ref()?.tenant.azure, resource.action()?);
        let scope = match [&azure.secret, &azure.blob].into_iter().find(|item| item.url == url.as_str()) {
            Some(item) => item.scope.clone(),
            None => url.path().strip_prefix("/arm")?.rsplit_once("/providers/")?.0.to_owned(),
        };
        let question = Question {
            principal: token.text("oid")?.to_owned(),
            plane,
            action: action.to_owned(),
            scope,
            member_of: Vec::new(),
        };
        Some(self.practice_access().await.ok()?.check(&question).ok()?.because)
    }

    fn judge_for_sql(&self, target: &Target, run: &RunView) -> Option<SqlVerdict> {
        let held = self.held.get(run.token?).ok()?;
        let token = held.decoded.as_ref()?;
        let expected =
            Expectation { audience: Some(AzureResource::Sql.audience(target.profile.cloud)), ..Expectation::default() };
        let checks = token::check_access_token(token, None, &expected, target.clock.now());
        if let Some(check) = checks.into_iter().find(|check| check.status == CheckStatus::Fail) {
            return Some(SqlVerdict {
                ok: false,
                summary: format!("{} {}", check.message, check.fix.unwrap_or_default()),
                principal: None,
            });
        }
        let first = |claims: &[&str]| claims.iter().find_map(|claim| token.text(claim));
        let (who, principal) = match token.kind() {
            Kind::App => {
                let id = first(&["appid", "azp"])?;
                (
                    format!("the app with the client ID {id}"),
                    target.practice.as_ref().and(target.names.get(id)).cloned(),
                )
            }
            _ => (
                format!("the user with the object ID {}", token.text("oid")?),
                first(&["upn", "unique_name"]).map(str::to_owned),
            ),
        };
        let summary = format!(
            "The token is current and meant for Azure SQL. It opens a database only if that has a user for {who}, or for one of its groups."
        );
        Some(SqlVerdict { ok: true, summary, principal })
    }
}
