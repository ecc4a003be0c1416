//! Calls the API as the daemon.
//! `cargo add serde_json reqwest tokio -F reqwest/form,reqwest/json,tokio/full`

use std::env::var;
use std::process::ExitCode;

#[tokio::main]
async fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let http = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).build()?;
    let form = [
        ("grant_type", "client_credentials".to_owned()),
        ("client_id", var("AZURE_CLIENT_ID")?),
        ("client_secret", var("AZURE_CLIENT_SECRET")?),
        ("scope", var("API_SCOPE")?),
    ];
    let endpoint = format!("{}/{}/oauth2/v2.0/token", var("AZURE_AUTHORITY_HOST")?, var("AZURE_TENANT_ID")?);
    let issued: serde_json::Value = http.post(endpoint).form(&form).send().await?.json().await?;
    // A service keeps the token until shortly before `expires_in` has passed.
    let token = issued["access_token"].as_str().ok_or_else(|| issued["error_description"].to_string())?;

    let reply = http.get(var("API_ENDPOINT")?).bearer_auth(token).send().await?;
    let status = reply.status();
    println!("{} {}", status.as_u16(), reply.text().await?);
    Ok(if status.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
