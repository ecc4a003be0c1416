use workshop::*;

use crate::harness::*;

const GUID: &str = "0a1b2c3d-1111-4222-8333-444455556666";

#[tokio::test]
async fn a_profile_of_ones_own_runs_every_flow_and_writes_no_secret() {
    let (bench, elsewhere) = (Bench::new(), Bench::new());
    let info = elsewhere.info().await;
    let (tenant, app) = (&info.tenant, |name: &str| info.tenant.apps[name].clone());
    let secrets = ["workshop-daemon", "workshop-api"].map(|name| app(name).client_secret.unwrap());
    let values = [
        ("name", "Own"),
        ("tenant", &format!("{}/{}/v2.0", tenant.http_host, tenant.domain.to_uppercase())),
        ("api_client_id", &app("workshop-api").client_id.to_uppercase()),
        ("client_id", &app("workshop-client").client_id),
        ("daemon_client_id", &app("workshop-daemon").client_id),
        ("daemon_secret", &format!(" {}\r\n", secrets[0])),
        ("api_secret", &secrets[1]),
        ("downstream_scope", &format!("api://{}/access_as_user", app("workshop-downstream").client_id)),
        ("downstream_url", &info.downstream_url),
    ];
    let warnings = bench.save(None, &values).await.unwrap().warnings;
    assert_eq!(warnings.iter().map(|warning| &*warning.id).collect::<Vec<_>>(), ["secret_in_memory"; 2]);
    bench.workshop.use_profile("own".into()).await.unwrap();
    bench.save(Some("Own"), &[("name", "Renamed")]).await.unwrap();

    for flow in [Flow::User, Flow::ClientCredentials, Flow::Obo] {
        assert_eq!(status(&bench.run(flow, Mode::Fresh).await), 200);
    }
    assert_eq!(bench.workshop.test_profile("Renamed".into()).await.unwrap()[0].value, tenant.tenant_id);
    assert!(bench.workshop.overview().await.unwrap().keyring_problem.unwrap().contains("memory only"));
    let stored = std::fs::read_to_string(bench.folder.path().join("profiles.json")).unwrap();
    assert!(secrets.iter().all(|secret| !stored.contains(secret)));
    let after_restart = bench.second().run_flow(RunRequest::new(Flow::ClientCredentials, Mode::Fresh)).await.unwrap();
    assert_eq!(after_restart.problem.unwrap().code, "missing_secret");

    bench.workshop.delete_profile("Renamed".into()).await.unwrap();
    assert_eq!(bench.workshop.profile().unwrap().name, PRACTICE);
}

#[tokio::test]
async fn the_tenant_decides_the_authority_and_graph() {
    let bench = Bench::new();
    bench.save(None, &[("name", "p"), ("tenant", "Contoso.com")]).await.unwrap();
    for (values, authority, graph) in [
        (&[][..], "https://login.microsoftonline.com/contoso.com", "https://graph.microsoft.com"),
        (
            &[("cloud", "china")],
            "https://login.partner.microsoftonline.cn/contoso.com",
            "https://microsoftgraph.chinacloudapi.cn",
        ),
        (
            &[("tenant", "https://login.microsoftonline.us/A.us/v2.0")],
            "https://login.microsoftonline.us/a.us",
            "https://graph.microsoft.us",
        ),
        (
            &[("tenant", "shop.ciamlogin.com")],
            "https://shop.ciamlogin.com/shop.onmicrosoft.com",
            "https://graph.microsoft.com",
        ),
        (
            &[("tenant", "mall.onmicrosoft.com")],
            "https://mall.ciamlogin.com/mall.onmicrosoft.com",
            "https://graph.microsoft.com",
        ),
        (
            &[("cloud", "custom"), ("authority", "https://login.example"), ("tenant", "a.com")],
            "https://login.example/a.com",
            "",
        ),
        (&[("authority", "https://login.example/b.com")], "https://login.example/b.com", ""),
        (&[("tenant", "c.com")], "https://login.example/c.com", ""),
        (&[("cloud", "global")], "https://login.microsoftonline.com/c.com", "https://graph.microsoft.com"),
    ] {
        bench.save(Some("p"), values).await.unwrap();
        assert_eq!(
            (&*bench.setting("p", "authority").await, &*bench.setting("p", "graph_url").await),
            (authority, graph)
        );
    }
    assert_eq!(bench.setting("p", "downstream_url").await, "https://graph.microsoft.com/v1.0/me");
}

#[tokio::test]
async fn a_bad_value_names_its_field_and_changes_nothing() {
    let bench = Bench::new();
    bench.save(None, &[("name", "p"), ("tenant", GUID)]).await.unwrap();
    let stored = || std::fs::read(bench.folder.path().join("profiles.json")).unwrap();
    let before = stored();
    for (key, value) in [
        ("name", "PRACTICE"),
        ("name", ""),
        ("tenant", "contoso"),
        ("tenant", ""),
        ("tenant", "http://login.example/t"),
        ("cloud", "moon"),
        ("client_id", &format!("api://{GUID}")),
        ("api_url", "http://api.example"),
        ("redirect_uri", "localhost:8400"),
        ("daemon_secret", "two\nlines"),
        ("colour", "blue"),
    ] {
        let problem = bench.save(Some("p"), &[(key, value)]).await.unwrap_err();
        assert_eq!(problem.subject.as_deref(), Some(key), "{problem}");
    }
    assert_eq!(bench.save(Some(PRACTICE), &[("tenant", GUID)]).await.unwrap_err().subject.unwrap(), "tenant");
    bench.workshop.delete_profile(PRACTICE.into()).await.unwrap_err();
    assert_eq!(stored(), before);
}

#[tokio::test]
async fn a_flow_names_the_setting_that_it_lacks_before_sending_anything() {
    let bench = Bench::new();
    bench.save(None, &[("name", "p"), ("tenant", "http://localhost:1/t")]).await.unwrap();
    bench.workshop.use_profile("p".into()).await.unwrap();
    for key in ["daemon_client_id", "api_client_id", "daemon_secret"] {
        let run = bench.run(Flow::ClientCredentials, Mode::Fresh).await;
        assert_eq!((run.problem.unwrap().subject.as_deref(), run.steps.len()), (Some(key), 0));
        bench.save(Some("p"), &[(key, GUID)]).await.unwrap();
    }
    assert_eq!(bench.run(Flow::ClientCredentials, Mode::Fresh).await.problem.unwrap().code, "network");
}
