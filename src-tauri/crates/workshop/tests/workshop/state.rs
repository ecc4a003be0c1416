//! The state folder: shared between processes, and read by every later release.

use std::time::Duration;

use workshop::*;

use crate::harness::*;

fn install(bench: &Bench, name: &str, contents: &str) {
    support::files::write_private(&bench.folder.path().join(name), contents.as_bytes()).unwrap();
}

#[tokio::test]
async fn a_second_process_uses_the_running_tenant_and_takes_over_when_it_stops() {
    let bench = Bench::new();
    let (info, second) = (bench.info().await, bench.second());
    let run = async || second.run_flow(RunRequest::new(Flow::ClientCredentials, Mode::Fresh)).await.unwrap();
    assert!(run().await.steps[0].request.as_ref().unwrap().url.starts_with(&info.tenant.http_host));
    assert_eq!(second.serve_practice(ServeOptions::default()).await.unwrap_err().code, "already_running");

    bench.workshop.close(Duration::ZERO).await;
    assert_eq!(status(&run().await), 200);
    assert_eq!(second.serve_practice(ServeOptions::default()).await.unwrap().tenant.tenant_id, info.tenant.tenant_id);
}

#[tokio::test]
async fn a_host_waits_for_another_process_that_is_signing_in() {
    let bench = Bench::new();
    let host = bench.second();
    host.overview().await.unwrap();
    bench.picks(None);
    let (run, task) = bench.start(Flow::User).await;
    let closing = tokio::spawn(async move { host.close(Duration::from_secs(600)).await });
    browse(run.waiting.unwrap().url(), "alice", None).await;
    assert_eq!(status(&task.await.unwrap()), 200);
    closing.await.unwrap();
}

#[tokio::test]
async fn a_reset_clears_the_profile_and_the_sign_in() {
    let bench = Bench::new();
    bench.run(Flow::User, Mode::Fresh).await;
    bench.save(Some(PRACTICE), &[("required_role", "Other"), ("api_secret", "wrong")]).await.unwrap();
    assert_eq!(status(&bench.run(Flow::ClientCredentials, Mode::Fresh).await), 403);

    bench.workshop.reset_practice(true).await.unwrap();
    assert_eq!(bench.workshop.overview().await.unwrap().account, None);
    assert_eq!(bench.run(Flow::User, Mode::Fresh).await.problem.unwrap().code, "missing_setting");
    bench.workshop.reset_practice(false).await.unwrap();
    for flow in [Flow::ClientCredentials, Flow::Obo] {
        assert_eq!(status(&bench.run(flow, Mode::Fresh).await), 200);
    }
}

#[tokio::test]
async fn format_1_files_open_whole() {
    let bench = Bench::new();
    let fixture = include_str!("fixtures/profiles-1.json");
    install(&bench, "profiles.json", fixture);
    install(&bench, "practice-secrets.json", include_str!("fixtures/practice-secrets-1.json"));
    install(&bench, "practice/host.json", include_str!("fixtures/host-1.json"));
    assert_eq!(bench.workshop.profile().unwrap().name, "Lab tenant");
    let fixture: serde_json::Value = serde_json::from_str(fixture).unwrap();
    for (key, value) in fixture["profiles"][1].as_object().unwrap().iter().filter(|(key, _)| *key != "id") {
        assert_eq!(bench.setting("Lab tenant", key).await, value.as_str().unwrap(), "{key}");
    }
    assert_eq!(bench.setting(PRACTICE, "daemon_secret").await, "In a private file of the practice tenant");
    let overview = bench.workshop.overview().await.unwrap();
    assert_eq!((overview.theme, overview.notices), (Theme::Dark, Vec::new()));
}

#[tokio::test]
async fn a_damaged_file_is_reported_and_a_newer_one_left_alone() {
    let bench = Bench::new();
    install(&bench, "profiles.json", "{ \"format\": 1, \"prof");
    assert!(bench.workshop.overview().await.unwrap().notices[0].contains("profiles.json.damaged-1"));

    install(&bench, "profiles.json", r#"{"format": 99}"#);
    assert!(bench.workshop.set_theme(Theme::Dark).await.unwrap_err().message.contains("newer Entra Workshop"));
    assert_eq!(std::fs::read_to_string(bench.folder.path().join("profiles.json")).unwrap(), r#"{"format": 99}"#);
}

#[test]
fn the_uis_types_are_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../ui/src/generated/api.ts");
    assert!(std::fs::read_to_string(path).unwrap() == rpc::typescript(), "run scripts/generate");
}
