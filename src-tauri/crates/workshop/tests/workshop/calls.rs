use workshop::*;

use crate::harness::*;

#[tokio::test]
async fn a_token_goes_outside_the_profile_only_once_that_origin_is_confirmed() {
    let bench = Bench::new();
    let (token, api) = (bench.run(Flow::ClientCredentials, Mode::Fresh).await.token, EchoApi::start(&[200, 200]).await);
    for confirmed_origin in [None, Some("http://localhost:1".to_owned())] {
        let problem =
            bench.workshop.call_api(CallRequest { confirmed_origin, ..api.request(token) }).await.unwrap_err();
        assert_eq!((problem.code, problem.subject.as_ref()), ("foreign_host", Some(&api.url)));
    }
    assert_eq!(api.authorizations.lock().unwrap().len(), 0);

    let run = bench.workshop.call_api(api.request(token)).await.unwrap();
    assert_eq!(run.reply.unwrap().body, format!("Bearer {}", ::flows::MASK));
    assert_eq!(status(&bench.workshop.call_api(CallRequest::get(&api.url)).await.unwrap()), 200);
    let jwt = bench.workshop.reveal_token(token.unwrap()).await.unwrap();
    assert_eq!(*api.authorizations.lock().unwrap(), [format!("Bearer {jwt}"), String::new()]);
}

#[tokio::test]
async fn a_refusal_is_explained_by_the_api_or_else_from_the_token() {
    let bench = Bench::new();
    let id_token = bench.run(Flow::User, Mode::Fresh).await.tokens[1].id;
    let stranger = RunRequest {
        client_id: Some("workshop-stranger".into()),
        ..RunRequest::new(Flow::ClientCredentials, Mode::Fresh)
    };
    let stranger = bench.workshop.run_flow(stranger).await.unwrap().token;
    let (sample, silent) =
        (CallRequest::get(&bench.setting(PRACTICE, "api_url").await), EchoApi::start(&[403, 302]).await);
    for (request, expected) in [
        (CallRequest { token: Some(id_token), ..sample.clone() }, (401, "id_token")),
        (sample, (401, "missing_token")),
        (silent.request(stranger), (403, "missing_role")),
        (silent.request(stranger), (302, "redirect")),
    ] {
        let reply = bench.workshop.call_api(request).await.unwrap().reply.unwrap();
        assert_eq!((reply.status, reply.diagnosis.cause.as_deref().unwrap()), expected);
    }
}

#[tokio::test]
async fn a_bad_call_names_the_field() {
    let bench = Bench::new();
    let good = CallRequest::get("http://localhost:1/");
    for (request, subject) in [
        (CallRequest::get("http://api.invalid/"), "url"),
        (CallRequest::get("api/profile"), "url"),
        (CallRequest { method: "FETCH".into(), ..good.clone() }, "method"),
        (CallRequest { body: "x".repeat(2 << 20), ..good }, "body"),
    ] {
        assert_eq!(bench.workshop.call_api(request).await.unwrap_err().subject.as_deref(), Some(subject));
    }
}
