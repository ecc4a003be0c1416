//! The authorization endpoint, its pages and the browser's session.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn some_faults_stay_in_the_browser() {
    let p = Practice::start().await;
    let good = p.authorization();
    for (request, code) in [
        (good.without("client_id"), 900144),
        (good.with("client_id", "workshop-client"), 700016),
        (good.with("client_id", p.id("daemon")), 500113),
        (good.without("redirect_uri"), 900144),
        (good.with("redirect_uri", "/callback"), 90102),
        (good.with("redirect_uri", "http://localhost/#part"), 90102),
        (good.without("response_type"), 900144),
        (good.without("scope"), 900144),
        (good.with("resource", p.id("api")), 901002),
        (good.with("code_challenge", format!("{CHALLENGE}=")), 501491),
        (good.without("code_challenge"), 900144),
        (good.with("code_challenge_method", "S512"), 90023),
        (good.with("response_mode", "web"), 90023),
        (good.with("prompt", "always"), 90023),
    ] {
        p.browser().authorize(&request).await.shows(code);
    }
    let too_long = p.http.get(p.url("oauth2/v2.0/authorize")).query(&good.with("state", "x".repeat(9000)).0);
    send(too_long.header("accept", "text/html")).await.shows(90015);
}

#[tokio::test]
async fn other_faults_go_back_to_the_app() {
    let p = Practice::start().await;
    let good = p.authorization();
    for (request, error, code) in [
        (good.with("response_type", "code id_token"), "unsupported_response_type", 700054),
        (good.with("response_type", "other"), "unsupported_response_type", 70005),
        (good.with("scope", "access_as_user"), "invalid_client", 650053),
        (good.with("scope", format!("api://{}", p.id("api"))), "invalid_client", 650053),
        (good.with("scope", "api://nobody/read"), "invalid_resource", 500011),
        (good.with("scope", p.scope("api", ".default User.Read")), "invalid_scope", 70011),
        (good.with("scope", "offline_access"), "invalid_scope", 70011),
        (good.with("prompt", "none"), "login_required", 50058),
    ] {
        p.browser().authorize(&request).await.returns(error, code);
    }
}

#[tokio::test]
async fn only_the_port_of_localhost_may_differ_from_the_registration() {
    let known = json!(["http://localhost", "http://127.0.0.1:5000/cb", "https://app.example/cb", "myapp://auth"]);
    let p = Practice::start().await.set("applications", "client", "/publicClient/redirectUris", known).await;
    let open = async |uri: &str| p.browser().authorize(&p.authorization().with("redirect_uri", uri)).await;
    for (uri, source) in [
        ("http://localhost:1234/", "http://localhost:1234"),
        ("http://127.0.0.1:5000/cb", "http://127.0.0.1:5000"),
        ("https://app.example/cb", "https://app.example"),
        ("myapp://auth", "myapp:"),
    ] {
        let picker = open(uri).await;
        assert!(picker.header("content-security-policy").unwrap().contains(&format!("form-action 'self' {source} ")));
        assert!(p.browser().finish(&picker, BOB).await.location().starts_with(&format!("{uri}?code=")));
    }
    for uri in [
        "http://localhost:1234/cb",
        "http://localhost:1234/?next=1",
        "https://localhost:1234",
        "http://localhost.example",
        "http://localhost:80@app.example",
        "http://[::1]:1234",
        "http://127.0.0.1:5001/cb",
        "https://app.example/CB",
        "https://app.example/cb/",
        "https://app.example/a/../cb",
    ] {
        open(uri).await.shows(50011);
    }
}

#[tokio::test]
async fn the_answer_comes_in_the_mode_that_was_asked() {
    let p = Practice::start().await;
    let mut browser = p.browser();
    browser.code(BOB, &p.authorization()).await;
    let query = browser.authorize(&p.authorization().with("client_info", "1")).await;
    assert!(
        query.location().starts_with("http://localhost:49152/?code=") && query.location().ends_with("&state=a+b%26c#")
    );
    assert!(query.returned().contains_key("client_info"));
    let fragment = browser.authorize(&p.authorization().with("response_mode", "fragment")).await;
    assert!(fragment.location().starts_with("http://localhost:49152/#code="));
    let form = browser.authorize(&p.authorization().with("response_mode", "form_post")).await;
    assert_eq!((form.after(r#"action=""#), form.after(r#"name="state" value=""#)), (REDIRECT, "a b&amp;c"));
    p.token(&p.redemption(form.after(r#"name="code" value=""#))).await.ok();
}

#[tokio::test]
async fn a_session_signs_in_silently_unless_told_otherwise() {
    let p = Practice::start().await;
    let (mut browser, good) = (p.browser(), p.authorization());
    browser.code(BOB, &good).await;
    for request in [good.clone(), good.with("prompt", "none"), good.with("login_hint", BOB.to_uppercase())] {
        let code = &browser.authorize(&request).await.returned()["code"];
        assert_eq!(p.access(&p.redemption(code)).await["preferred_username"], BOB);
    }
    for request in [good.with("prompt", "select_account"), good.with("prompt", "login"), good.with("login_hint", ALICE)]
    {
        assert!(browser.authorize(&request).await.text.contains("Pick an account"));
    }
    assert_eq!(browser.authorize(&good.with("login_hint", ADMIN)).await.after(r#"name="user" value=""#), ADMIN);
    let silent = good.with("prompt", "none");
    browser.authorize(&silent.with("login_hint", ALICE)).await.returns("login_required", 50058);
    browser.authorize(&silent.with("scope", "User.Read")).await.returns("consent_required", 65001);
    p.tenant.clock().advance(DAY);
    browser.authorize(&silent).await.returns("login_required", 50058);
}

#[tokio::test]
async fn signing_out_ends_the_session_and_returns_only_to_a_registered_uri() {
    let p = Practice::start().await;
    let mut browser = p.browser();
    for (uri, location) in [(REDIRECT, Some("http://localhost:49152/#")), ("https://other.example", None)] {
        browser.code(BOB, &p.authorization()).await;
        let reply = browser.open("oauth2/v2.0/logout", &Params::default().with("post_logout_redirect_uri", uri)).await;
        assert_eq!(reply.header("location"), location);
        browser.authorize(&p.authorization().with("prompt", "none")).await.returns("login_required", 50058);
    }
}

#[tokio::test]
async fn a_form_is_taken_only_from_a_fresh_page_of_the_tenants_own() {
    let p = Practice::start().await;
    let mut browser = p.browser();
    let picker = browser.authorize(&p.authorization()).await;
    for (name, value) in [("origin", "http://localhost:3000"), ("origin", "null"), ("sec-fetch-site", "same-site")] {
        assert_eq!(send(browser.form(&picker, BOB).header(name, value)).await.status, 403);
    }
    let post = |field| {
        p.http
            .post(format!("{}/login", p.info.http_host))
            .form(&[("page", picker.after(r#"name="page" value=""#)), field])
    };
    send(post(("user", "eve@practice.example"))).await.shows(50034);
    send(post(("answer", "accept"))).await.shows(900144);
    assert_eq!(browser.press(&picker, BOB).await.status, 200);
    p.tenant.clock().advance(3600);
    browser.press(&picker, BOB).await.shows(50089);
}

#[tokio::test]
async fn pages_keep_markup_as_text_and_allow_no_script_or_frame() {
    let markup = r#""><script>alert(1)</script>"#;
    let p = Practice::start().await;
    let request = p.authorization();
    let p = p.set("applications", "client", "/displayName", json!(markup)).await;
    let mut browser = p.browser();
    let picker = browser.authorize(&request.with("state", markup).with("response_mode", "form_post")).await;
    let consent = browser.press(&picker, BOB).await;
    let form = browser.press(&consent, "accept").await;
    for page in [picker, consent, form, browser.authorize(&request.with("client_id", markup)).await] {
        assert!(page.text.contains("&quot;&gt;&lt;script&gt;") && !page.text.contains("<script"));
        assert!(page.text.contains("Practice tenant"));
        let policy = page.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none';") && policy.contains("frame-ancestors 'none'"));
        assert_eq!(page.header("cache-control"), Some("no-store, no-cache"));
    }
}
