//! Borrows the Azure CLI's sign-in.

use std::process::Stdio;
use std::time::Duration;

use crate::{Actor, Error, Outcome, Tokens, Trace};

pub(crate) const PROGRAM: &str = if cfg!(windows) { "az.cmd" } else { "az" };

pub async fn token(resource: &str, tenant: Option<&str>, trace: &Trace) -> Result<Tokens, Error> {
    let failed = |reason: String| Error::AzureCli { reason, tenant: tenant.map(str::to_owned) };
    let mut command = tokio::process::Command::new(PROGRAM);
    command.args(["account", "get-access-token", "--output=json", &format!("--resource={resource}")]);
    command.args(tenant.map(|tenant| format!("--tenant={tenant}")));
    let output =
        tokio::time::timeout(Duration::from_secs(60), command.stdin(Stdio::null()).kill_on_drop(true).output()).await;
    let output = output.map_err(|_| failed("it did not answer within a minute.".into()))?;
    let output = output.map_err(|error| failed(format!("az could not be started ({error}).")))?;
    let reply: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let Some(access_token) = reply["accessToken"].as_str() else {
        return Err(failed(
            String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or("it printed none.").to_owned(),
        ));
    };
    trace.note(Actor::App, Outcome::Ok, "Token from the Azure CLI", "az account get-access-token");
    Ok(Tokens::only(access_token, reply["expires_on"].as_i64()))
}
