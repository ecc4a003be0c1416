use std::net::IpAddr;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use flows::{Authority, Cloud, Issuer};
use sample_api::Settings;
use serde_json::json;
use support::Clock;
use support::loopback::{Loopback, NoDelay, Server};
use workshop::{Home, Problem, Result};

use crate::session::{Session, stop_request, variable};

pub const VARIABLES: &str = "\
Environment:
  TENANT_ID          the tenant's ID or domain (required)
  API_CLIENT_ID      the API registration's client ID (required)
  REQUIRED_SCOPE     for users' tokens [default: access_as_user]
  REQUIRED_APP_ROLE  for app-only tokens [default: Svc.Invoke]
  REQUIRED_GROUP     a group's object ID that users' tokens must also list
  AUTHORITY_HOST     [default: https://login.microsoftonline.com]
  PORT               [default: 8080]; 0 takes a free one";

#[derive(Args)]
pub struct Arguments {
    /// The IP address to listen on, such as 0.0.0.0 in a container
    #[arg(long, value_name = "H", default_value = "localhost")]
    host: String,
}

pub async fn run(session: &Session, arguments: Arguments) -> Result<ExitCode> {
    let stop = stop_request();
    let tenant = required("TENANT_ID", "the tenant's ID, from Entra ID > Overview")?;
    let client_id = required("API_CLIENT_ID", "the Application (client) ID of the API's registration")?;
    let authority = match variable("AUTHORITY_HOST") {
        Some(host) => Authority::on_host(&host, &tenant)?,
        None => Authority::in_cloud(Cloud::Global, &tenant)?,
    };
    let defaults = Settings::for_api(Some(client_id));
    let settings = Settings {
        scope: variable("REQUIRED_SCOPE").unwrap_or(defaults.scope),
        role: variable("REQUIRED_APP_ROLE").unwrap_or(defaults.role),
        group: variable("REQUIRED_GROUP"),
        ..defaults
    };
    let port = variable("PORT").map_or(Ok(8080), |port| {
        port.parse().map_err(|_| Problem::invalid(format!("PORT is “{port}”."), "Set it to a number from 0 to 65535."))
    })?;
    // A container may have no home folder, and needs none: that only adds the practice tenant's certificate.
    let http = Home::from_environment().map_or_else(|_| flows::Http::new(None), |home| home.http());
    let issuer = Arc::new(Issuer::new(http, authority.clone(), Clock::system()));
    let router = sample_api::router(issuer, Clock::system(), move || settings.clone());

    let cannot_listen = |error: std::io::Error| {
        let message = format!("Could not listen on {} port {port}: {error}.", arguments.host);
        Problem::new("port_unavailable", message, "Set PORT to a free port, and --host to an address of this computer.")
    };
    let (server, address) = if arguments.host == "localhost" {
        let server = Loopback::bind(port).await.map_err(cannot_listen)?.serve(router);
        let address = format!("localhost:{}", server.port());
        (server, address)
    } else {
        let ip: IpAddr = arguments.host.trim_matches(['[', ']']).parse().map_err(|_| {
            Problem::invalid(format!("--host {} is not an IP address.", arguments.host), "Use one such as 0.0.0.0.")
        })?;
        let listener = tokio::net::TcpListener::bind((ip, port)).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        (Server::start(address.port(), [NoDelay(listener)], router), address.to_string())
    };
    let (api_url, authority) = (format!("http://{address}"), authority.as_str());
    session.output.result(&json!({ "api_url": api_url, "authority": authority }), || {
        format!("The sample API answers at {api_url}/api/profile, for tokens from {authority}. Ctrl+C stops it.")
    });
    stop.await;
    server.stop().await;
    Ok(ExitCode::SUCCESS)
}

fn required(name: &str, what: &str) -> Result<String> {
    variable(name).ok_or_else(|| Problem::invalid(format!("{name} is not set."), format!("Set it to {what}.")))
}
