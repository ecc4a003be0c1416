//! A token endpoint that misbehaves: each fault is named, and the next run works.

use std::sync::{Arc, Mutex};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use support::loopback::{Loopback, Server};
use workshop::*;

use crate::harness::*;

fn endless() -> Response {
    let spaces = std::iter::repeat(Ok::<_, std::convert::Infallible>(Bytes::from_static(&[b' '; 65_536])));
    Body::from_stream(futures_util::stream::iter(spaces)).into_response()
}

/// A token endpoint that passes requests on to the practice tenant.
struct Front {
    /// Answers the next request in the tenant's place. A 408 stalls it.
    fault: Arc<Mutex<Option<Response>>>,
    stalled: Arc<tokio::sync::Notify>,
    last_reply: Arc<Mutex<Bytes>>,
    _server: Server,
}

/// Starts a [`Front`] and makes a profile for it the active one.
async fn use_front(bench: &Bench) -> Front {
    let port = Loopback::bind(0).await.unwrap();
    let (info, front) = (bench.info().await, format!("http://localhost:{}", port.port));
    let tenant = format!("{}/{}", info.tenant.http_host, info.tenant.tenant_id);
    let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let discovery = http.get(format!("{tenant}/v2.0/.well-known/openid-configuration")).send().await.unwrap();
    let mut discovery: serde_json::Value = discovery.json().await.unwrap();
    discovery["token_endpoint"] = format!("{front}/token").into();

    let (fault, stalled) = (Arc::new(Mutex::new(None::<Response>)), Arc::new(tokio::sync::Notify::new()));
    let last_reply = Arc::<Mutex<Bytes>>::default();
    let (next, tell, last) = (fault.clone(), stalled.clone(), last_reply.clone());
    let token = async move |headers: HeaderMap, body: Bytes| {
        let fault = next.lock().unwrap().take();
        match fault {
            Some(fault) if fault.status() == StatusCode::REQUEST_TIMEOUT => {
                tell.notify_one();
                std::future::pending().await
            }
            Some(fault) => fault,
            None => {
                let request = http
                    .post(format!("{tenant}/oauth2/v2.0/token"))
                    .header("content-type", &headers["content-type"])
                    .body(body);
                let reply = request.send().await.unwrap().bytes().await.unwrap();
                *last.lock().unwrap() = reply.clone();
                reply.into_response()
            }
        }
    };
    let router = axum::Router::new().route("/token", post(token));
    let _server = port.serve(router.fallback(get(async move || axum::Json(discovery.clone()))));

    let (api, daemon) = (&info.tenant.apps["workshop-api"], &info.tenant.apps["workshop-daemon"]);
    let values = [
        ("name", "Own"),
        ("tenant", &format!("{front}/{}", info.tenant.tenant_id)),
        ("api_client_id", &api.client_id),
        ("api_url", &info.api_url),
        ("client_id", &info.tenant.apps["workshop-client"].client_id),
        ("daemon_client_id", &daemon.client_id),
        ("daemon_secret", daemon.client_secret.as_ref().unwrap()),
    ];
    bench.save(None, &values).await.unwrap();
    bench.workshop.use_profile("Own".into()).await.unwrap();
    Front { fault, stalled, last_reply, _server }
}

#[tokio::test]
async fn each_fault_of_the_token_endpoint_is_named_and_the_next_run_works() {
    let bench = Bench::new();
    let Front { fault, stalled, .. } = &use_front(&bench).await;
    let run = async || bench.run(Flow::ClientCredentials, Mode::Fresh).await;
    assert_eq!(status(&run().await), 200);

    for (reply, code, words) in [
        ("<html>Wi-Fi sign-in</html>".into_response(), "unexpected_reply", "an HTML page (HTTP 200)"),
        (endless(), "unexpected_reply", "larger than the limit"),
        ((StatusCode::TOO_MANY_REQUESTS, [("retry-after", "3600")]).into_response(), "throttled", "HTTP 429"),
        ((StatusCode::FOUND, [("location", "/token")]).into_response(), "unexpected_reply", "a redirect to"),
    ] {
        *fault.lock().unwrap() = Some(reply);
        let problem = run().await.problem.unwrap();
        assert!(problem.code == code && problem.message.contains(words), "{problem:?}");
        assert_eq!(status(&run().await), 200);
    }

    *fault.lock().unwrap() = Some(StatusCode::REQUEST_TIMEOUT.into_response());
    let meanwhile = async {
        stalled.notified().await;
        let id = bench.workshop.runs().await.unwrap()[0].id;
        bench.workshop.cancel_run(id).await.unwrap();
    };
    assert_eq!(tokio::join!(run(), meanwhile).0.status, RunStatus::Cancelled);
    assert_eq!(status(&run().await), 200);
}

#[tokio::test]
async fn a_refresh_that_brings_another_users_tokens_is_refused_and_ends_the_sign_in() {
    let bench = Bench::new();
    let front = use_front(&bench).await;
    bench.picks(Some("bob"));
    bench.run(Flow::User, Mode::Fresh).await;
    let bobs_tokens = front.last_reply.lock().unwrap().clone();
    bench.workshop.sign_out(false).await.unwrap();
    bench.picks(Some("alice"));
    let token = bench.run(Flow::User, Mode::Fresh).await.token;

    let api = EchoApi::start(&[401, 200, 401]).await;
    let renewed = bench.workshop.call_api(api.request(token)).await.unwrap();
    assert_eq!(status(&renewed), 200);

    *front.fault.lock().unwrap() = Some(bobs_tokens.into_response());
    let run = bench.workshop.call_api(api.request(renewed.token)).await.unwrap();
    assert_eq!(labels(&run).last(), Some(&"Reject the ID token"));
    let problem = run.problem.unwrap();
    assert_eq!(problem.code, "invalid_id_token");
    assert!(problem.message.contains("another user"), "{problem:?}");
    assert_eq!(api.authorizations.lock().unwrap().len(), 3, "Bob's token must not be sent");

    let run = bench.run(Flow::User, Mode::Cached).await;
    assert_eq!((status(&run), bench.opened_links().len()), (200, 3));
    assert_eq!(bench.claims(&run).await["name"], "Alice Example");
}
