//! A token endpoint that misbehaves: each fault is named, and the next run works.

use std::sync::{Arc, Mutex};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use support::loopback::Loopback;
use workshop::*;

use crate::harness::*;

fn endless() -> Response {
    let spaces = std::iter::repeat(Ok::<_, std::convert::Infallible>(Bytes::from_static(&[b' '; 65_536])));
    Body::from_stream(futures_util::stream::iter(spaces)).into_response()
}

#[tokio::test]
async fn each_fault_of_the_token_endpoint_is_named_and_the_next_run_works() {
    let (bench, port) = (Bench::new(), Loopback::bind(0).await.unwrap());
    let (info, front) = (bench.info().await, format!("http://localhost:{}", port.port));
    let tenant = format!("{}/{}", info.tenant.http_host, info.tenant.tenant_id);
    let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let discovery = http.get(format!("{tenant}/v2.0/.well-known/openid-configuration")).send().await.unwrap();
    let mut discovery: serde_json::Value = discovery.json().await.unwrap();
    discovery["token_endpoint"] = format!("{front}/token").into();

    let (fault, stalled) = (Arc::new(Mutex::new(None::<Response>)), Arc::new(tokio::sync::Notify::new()));
    let (next, tell) = (fault.clone(), stalled.clone());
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
                request.send().await.unwrap().bytes().await.unwrap().into_response()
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
        ("daemon_client_id", &daemon.client_id),
        ("daemon_secret", daemon.client_secret.as_ref().unwrap()),
    ];
    bench.save(None, &values).await.unwrap();
    bench.workshop.use_profile("Own".into()).await.unwrap();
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
