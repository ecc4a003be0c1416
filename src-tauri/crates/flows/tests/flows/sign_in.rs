use std::time::Duration;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use flows::{BrowserSignIn, Error, SignInOptions, Tokens};
use serde_json::{Value, json};
use support::loopback::Loopback;
use tokio::net::TcpStream;

use crate::provider::{Fields, PATIENCE, Provider, merged};

async fn begin(provider: &Provider, redirect_uri: Option<&str>) -> (BrowserSignIn, Fields) {
    let options = SignInOptions { redirect_uri: redirect_uri.map(str::to_owned), ..SignInOptions::default() };
    let sign_in = provider.public_client().begin_sign_in(&["api://x/read".into()], &options).await.unwrap();
    let query = sign_in.url().query_pairs().into_owned().collect();
    (sign_in, query)
}

async fn visit(url: &str) -> u16 {
    let request = flows::Request::new("GET", url.parse().unwrap());
    let hop = flows::Hop::new(flows::Actor::Browser, flows::Actor::App, "", "");
    flows::Http::new(None).send(hop, &request, &flows::Trace::off()).await.unwrap().status
}

fn port_of(query: &Fields) -> u16 {
    url::Url::parse(&query["redirect_uri"]).unwrap().port().unwrap()
}

/// A sign-in whose ID token has `changes`, and whose redirect has `parameters` beside the state.
async fn sign_in_with(changes: Value, parameters: &str) -> Result<Tokens, Error> {
    let provider = Provider::start().await;
    let (sign_in, query) = begin(&provider, None).await;
    provider
        .reply_with_tokens(json!({"id_token": provider.id_token(merged(json!({"nonce": query["nonce"]}), changes))}));
    assert_eq!(visit(&format!("{}/?state={}&{parameters}", query["redirect_uri"], query["state"])).await, 200);
    sign_in.finish(PATIENCE).await
}

#[tokio::test]
async fn stray_requests_do_not_end_the_wait_and_the_verifier_fits_the_challenge() {
    let provider = Provider::start().await;
    let (sign_in, query) = begin(&provider, None).await;
    assert_eq!(query["scope"], "api://x/read openid profile offline_access");
    provider.reply_with_tokens(json!({"id_token": provider.id_token(json!({"nonce": query["nonce"]}))}));
    let (uri, state) = (&query["redirect_uri"], &query["state"]);

    let _idle = TcpStream::connect(("127.0.0.1", port_of(&query))).await.unwrap();
    assert_eq!(visit(&format!("{uri}/favicon.ico")).await, 404);
    for stray in
        ["", "code=evil&state=wrong", "code=evil", "error=access_denied&state=wrong", &format!("state={state}")]
    {
        assert_eq!(visit(&format!("{uri}/?{stray}")).await, 400, "{stray}");
    }
    assert_eq!(visit(&format!("{uri}/?code=good&state={state}")).await, 200);
    sign_in.finish(PATIENCE).await.unwrap();

    let sent = provider.received().remove(0).1;
    assert_eq!((&*sent["code"], &sent["redirect_uri"]), ("good", uri));
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, sent["code_verifier"].as_bytes());
    assert_eq!(
        (&*query["code_challenge_method"], &query["code_challenge"]),
        ("S256", &BASE64_URL_SAFE_NO_PAD.encode(digest))
    );
}

#[tokio::test]
async fn it_listens_on_each_loopback_that_the_computer_has() {
    let (_sign_in, query) = begin(&Provider::start().await, None).await;
    let has_ipv6 = std::net::TcpListener::bind("[::1]:0").is_ok();
    assert!(TcpStream::connect(("127.0.0.1", port_of(&query))).await.is_ok());
    assert_eq!(TcpStream::connect(("::1", port_of(&query))).await.is_ok(), has_ipv6);
}

#[tokio::test]
async fn a_faulty_id_token_is_rejected_by_the_check_that_it_fails() {
    sign_in_with(json!({}), "code=c").await.unwrap();
    for (changes, id) in [
        (json!({"nonce": "another"}), token::CheckId::Nonce),
        (json!({"nonce": null}), token::CheckId::Nonce),
        (json!({"iss": "https://other.example"}), token::CheckId::Issuer),
        (json!({"aud": "another-client"}), token::CheckId::Audience),
        (json!({"exp": 1_000_000}), token::CheckId::Lifetime),
    ] {
        let error = sign_in_with(changes, "code=c").await.unwrap_err();
        assert!(matches!(&error, Error::IdToken(check) if check.id == id), "{error}");
    }
}

#[tokio::test]
async fn a_missing_or_forged_id_token_is_rejected() {
    let provider = Provider::start().await;
    for code in ["unexpected_reply", "invalid_id_token"] {
        let (sign_in, query) = begin(&provider, None).await;
        let [body, signed] = [json!({"nonce": query["nonce"]}), json!({})].map(|changes| provider.id_token(changes));
        let forged = format!("{}.{}", body.rsplit_once('.').unwrap().0, signed.rsplit_once('.').unwrap().1);
        provider.reply_with_tokens(if code == "invalid_id_token" { json!({"id_token": forged}) } else { json!({}) });
        sign_in.callback().paste(&format!("?code=c&state={}", query["state"])).unwrap();
        assert_eq!(sign_in.finish(PATIENCE).await.unwrap_err().code(), code);
    }
}

#[tokio::test]
async fn a_refusal_or_another_issuer_in_the_redirect_ends_the_sign_in() {
    let parameters = "error=access_denied&error_description=AADSTS65004:+No.+Trace+ID:+t+Correlation+ID:+c";
    let error = sign_in_with(json!({}), parameters).await.unwrap_err();
    let refusal = error.refusal().unwrap();
    assert_eq!((&refusal.codes[..], refusal.correlation_id.as_deref()), (&[65004][..], Some("c")));

    let error = sign_in_with(json!({}), "code=c&iss=https://other.example").await.unwrap_err();
    assert_eq!(error.code(), "wrong_issuer");
}

#[tokio::test]
async fn a_redirect_to_elsewhere_is_pasted() {
    let provider = Provider::start().await;
    let (sign_in, query) = begin(&provider, Some("https://app.example/cb")).await;
    assert_eq!(query["redirect_uri"], "https://app.example/cb");
    provider.reply_with_tokens(json!({"id_token": provider.id_token(json!({"nonce": query["nonce"]}))}));
    let callback = sign_in.callback();
    let refused = |text: &str| callback.paste(text).unwrap_err().to_string();
    assert!(refused(sign_in.url().as_str()).contains("holds no sign-in reply"));
    assert!(refused("https://app.example/cb?code=c&state=old").contains("another sign-in"));
    let pasted = format!(" \"https://app.example/cb?code=ab\n  cd&state={}#\"\r\n", query["state"]);
    callback.paste(&pasted).unwrap();
    assert!(refused(&pasted).contains("already ended"));
    sign_in.finish(PATIENCE).await.unwrap();
    assert_eq!(provider.received()[0].1["code"], "abcd");
}

#[tokio::test]
async fn cancel_and_time_out_free_a_fixed_port() {
    let provider = Provider::start().await;
    let (first, query) = begin(&provider, Some("http://localhost/cb")).await;
    let fixed = query["redirect_uri"].clone();
    assert_eq!(fixed, format!("http://localhost:{}/cb", port_of(&query)));

    let options = SignInOptions { redirect_uri: Some(fixed.clone()), ..SignInOptions::default() };
    let taken = provider.public_client().begin_sign_in(&[], &options).await.err().unwrap();
    assert_eq!(taken.code(), "port_unavailable");

    drop(first);
    let (second, again) = begin(&provider, Some(&fixed)).await;
    assert_eq!(again["redirect_uri"], fixed);
    assert!(matches!(second.finish(Duration::from_millis(10)).await, Err(Error::NotFinished { .. })));
    Loopback::bind(port_of(&query)).await.unwrap();
}
