//! The two servers and their routes.

mod controls;
mod guards;
mod tls;

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use support::loopback::{Loopback, Server};
use tokio_rustls::rustls::ServerConfig;

pub use guards::{NoCors, authorization};

use crate::state::State;

/// The most that a request body may hold; far above a form with a large token in it.
const BODY_LIMIT: usize = 64 * 1024;

/// The tenant, as one of its two ports serves it.
#[derive(Clone)]
pub struct Site {
    pub state: Arc<State>,
    port: u16,
    tls: bool,
}

pub fn serve_tls(loopback: Loopback, config: Arc<ServerConfig>, state: Arc<State>) -> Server {
    let listeners =
        loopback.listeners.into_iter().map(|tcp| tls::TlsListener::new(tcp, config.clone().into()));
    Server::start(loopback.port, listeners, router(Site { state, port: loopback.port, tls: true }))
}

pub fn serve_plain(loopback: Loopback, state: Arc<State>) -> Server {
    let site = Site { state, port: loopback.port, tls: false };
    loopback.serve(router(site))
}

impl Site {
    pub fn origin(&self) -> &str {
        if self.tls { &self.state.hosts.https } else { &self.state.hosts.http }
    }

    fn scheme(&self) -> &'static str {
        if self.tls { "https" } else { "http" }
    }
}

fn router(site: Site) -> Router {
    let controls = Router::new()
        .route("/_practice/info", get(controls::info))
        .route("/_practice/reset", post(controls::reset))
        .route_layer(from_fn_with_state(site.clone(), controls::guard));
    Router::new()
        .merge(controls)
        .layer(DefaultBodyLimit::max(BODY_LIMIT))
        .layer(from_fn_with_state(site.clone(), guards::own_host))
        .with_state(site)
}
