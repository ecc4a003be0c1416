//! Input past a limit is refused by name, and what is kept stays bounded.

use workshop::*;

use crate::harness::*;

#[tokio::test]
async fn only_the_newest_runs_and_tokens_are_kept() {
    let bench = Bench::new();
    let first = bench.run(Flow::ClientCredentials, Mode::Fresh).await;
    bench.workshop.reveal_token(first.token.unwrap()).await.unwrap();
    let mut last = 0;
    for _ in 0..100 {
        last = bench.run(Flow::ClientCredentials, Mode::Fresh).await.id;
    }
    let runs = bench.workshop.runs().await.unwrap();
    assert_eq!((runs.len(), runs[0].id), (30, last));
    assert_eq!(bench.workshop.reveal_token(first.token.unwrap()).await.unwrap_err().code, "not_found");
}

#[tokio::test]
async fn input_past_a_limit_is_refused_with_the_limit() {
    let (bench, large) = (Bench::new(), || "x".repeat((1 << 20) + 1));
    let (workshop, huge) = (&bench.workshop, upload(&"x".repeat(LARGEST_SHARED_FILE + 1)));
    let call = CallRequest { method: "POST".into(), body: large(), ..CallRequest::get(&bench.info().await.api_url) };
    let scope = async |length| bench.save(Some(PRACTICE), &[("required_scope", &"x".repeat(length))]).await;
    scope(4096).await.unwrap();
    for (problem, limit) in [
        (scope(4097).await.err(), "4096"),
        (bench.save(None, &[("name", &"x".repeat(65)), ("tenant", "contoso.example")]).await.err(), "64"),
        (workshop.call_api(call).await.err(), "1 MB"),
        (workshop.paste_manifest(large()).await.err(), "1 MB"),
        (workshop.match_federation(large(), String::new()).await.err(), "1 MB"),
        (workshop.lint_manifests(large(), String::new()).await.err(), "1 MB"),
        (workshop.issuer_files("https://issuer.example".into(), large()).await.err(), "1 MB"),
        (workshop.preview_handout(huge.clone()).await.err(), "32 MB"),
        (workshop.import_recording(huge).await.err(), "32 MB"),
    ] {
        let problem = problem.unwrap_or_else(|| panic!("the limit of {limit} was not kept"));
        assert!(problem.code == "invalid_input" && problem.to_string().contains(limit), "{problem:.300}");
    }
}
