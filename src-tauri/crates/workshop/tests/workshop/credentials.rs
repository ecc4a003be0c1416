use workshop::*;

use crate::harness::*;

impl Bench {
    async fn run_with(&self, flow: Flow, credential: CredentialKind) -> RunView {
        self.workshop
            .run_flow(RunRequest { credential: Some(credential), ..RunRequest::new(flow, Mode::Fresh) })
            .await
            .unwrap()
    }

    async fn run_as(&self, flow: Flow, client: &str, tenant: Option<&str>) -> RunView {
        let request = RunRequest {
            client_id: Some(client.into()),
            tenant: tenant.map(str::to_owned),
            ..RunRequest::new(flow, Mode::Cached)
        };
        self.workshop.run_flow(request).await.unwrap()
    }
}

#[tokio::test]
async fn a_certificate_serves_both_flows_once_it_is_uploaded() {
    let bench = Bench::new();
    for (slot, flow, checklist) in [(Slot::Daemon, Flow::ClientCredentials, "m2m"), (Slot::Api, Flow::Obo, "obo")] {
        bench.save(Some(PRACTICE), &[(&format!("{}_credential", slot.word()), "certificate")]).await.unwrap();
        assert_eq!(bench.run(flow, Mode::Fresh).await.problem.unwrap().code, "missing_certificate");
        bench.workshop.make_certificate(slot).await.unwrap();
        let refused = bench.run(flow, Mode::Fresh).await;
        let cause = bench.workshop.diagnose(refused.id).await.unwrap().unwrap();
        assert_eq!(
            (refusal_code(&refused), cause.setting.unwrap().as_str()),
            (700027, "The profile's certificate is not registered")
        );

        bench.workshop.upload_certificate(slot).await.unwrap();
        let run = bench.run(flow, Mode::Fresh).await;
        assert_eq!((status(&run), bench.claims(&run).await["azpacr"].as_str()), (200, Some("2")));
        let shown = serde_json::to_string(&run).unwrap();
        assert!(
            labels(&run).contains(&"Sign an assertion") && !shown.contains("client_secret") && !shown.contains("eyJ")
        );
        assert!(!bench.statuses(checklist).await.contains(['F', '?', '.']));
    }
    bench.control(Control::MoveClock { seconds: 366 * 86_400 }).await;
    assert_eq!(
        (refusal_code(&bench.run(Flow::ClientCredentials, Mode::Fresh).await), bench.statuses("m2m").await.as_str()),
        (700027, "pppF...")
    );
}

#[tokio::test]
async fn the_token_file_is_read_anew_for_each_exchange() {
    let bench = Bench::new();
    let path = bench.setting(PRACTICE, "federated_token_file").await;
    let first = std::fs::read_to_string(&path).unwrap();
    assert_eq!(status(&bench.run_with(Flow::Obo, CredentialKind::Federated).await), 200);
    bench.control(Control::MoveClock { seconds: 7200 }).await;
    assert_eq!(status(&bench.run(Flow::Federated, Mode::Fresh).await), 200);

    std::fs::write(&path, format!("{first}\r\n")).unwrap();
    assert_eq!(refusal_code(&bench.run(Flow::Federated, Mode::Fresh).await), 700024);
    std::fs::remove_file(&path).unwrap();
    assert!(bench.run(Flow::Federated, Mode::Fresh).await.problem.unwrap().message.contains("cannot be used"));
}

#[tokio::test]
async fn the_pod_gets_a_token_in_the_second_tenant_only_by_asking_that_one() {
    let bench = Bench::new();
    let partner = bench.info().await.tenant.partner.tenant_id;
    let run = bench.run_as(Flow::Federated, "partner-workload", Some("Partner.Example")).await;
    assert_eq!((status(&run), &bench.claims(&run).await["tid"]), (200, &partner.as_str().into()));
    let checks = bench.workshop.token(run.token.unwrap()).await.unwrap().checks;
    assert!(checks.iter().all(|check| check.status == token::CheckStatus::Pass), "{checks:#?}");

    assert_eq!(refusal_code(&bench.run_as(Flow::Federated, "partner-workload", None).await), 700016);
    assert_eq!(status(&bench.run_as(Flow::Federated, "workshop-identity", None).await), 200);
    let at_home = CallRequest { token: run.token, ..CallRequest::get(&bench.setting(PRACTICE, "api_url").await) };
    assert_eq!(status(&bench.workshop.call_api(at_home).await.unwrap()), 401);
}

#[tokio::test]
async fn both_protocols_give_both_kinds_of_identity() {
    let bench = Bench::new();
    for source in ["app-service", "vm"] {
        bench.save(Some(PRACTICE), &[("identity_source", source)]).await.unwrap();
        for identity in bench.info().await.tenant.managed_identity.identities {
            let names = if identity.system_assigned { vec![""] } else { vec![&*identity.name, &identity.resource_id] };
            for name in names {
                let run = bench.run_as(Flow::ManagedIdentity, name, None).await;
                let claims = bench.claims(&run).await;
                assert_eq!(
                    (status(&run), &claims["azp"], &claims["xms_mirid"]),
                    (200, &identity.client_id.as_str().into(), &identity.resource_id.as_str().into())
                );
                assert!(
                    !serde_json::to_string(&run).unwrap().contains(&bench.info().await.tenant.managed_identity.header)
                );
            }
        }
        assert_eq!(
            bench.run_as(Flow::ManagedIdentity, "workshop-daemon", None).await.problem.unwrap().code,
            "identity_not_found"
        );
    }
}

#[tokio::test]
async fn app_service_hides_entras_refusal_and_is_asked_again() {
    let bench = Bench::new();
    bench.save(Some(PRACTICE), &[("app_scope", "api://nobody/.default")]).await.unwrap();
    let run = bench.run_with(Flow::ManagedIdentity, CredentialKind::AppService).await;
    assert_eq!(labels(&run).iter().filter(|label| label.starts_with("Ask the host")).count(), 4);
    assert!(
        run.problem.unwrap().fix.contains("sign-in log")
            && bench.workshop.sign_in_log().await.unwrap()[0].code == Some(500011)
    );

    let run = bench.run_with(Flow::ManagedIdentity, CredentialKind::Vm).await;
    assert_eq!((refusal_code(&run), run.steps.len()), (500011, 1));
}

#[tokio::test]
async fn the_identity_checklist_asks_for_no_token_before_the_role_is_there() {
    let bench = Bench::new();
    bench.workshop.reset_practice(true).await.unwrap();
    let selection = || Selection::Checklist { id: "m2m-identity".into() };
    let plan = bench.provision(selection()).await;
    assert_eq!(
        (plan.warnings[0].id.as_str(), bench.statuses("m2m-identity").await.as_str()),
        ("manual_step", "pppF...")
    );

    bench.control(Control::Identity { name: "workshop-identity".into(), present: true }).await;
    assert_eq!(bench.statuses("m2m-identity").await, "ppppF..");
    assert_eq!(
        bench.setting(PRACTICE, "identity_client_id").await,
        bench.workshop.workloads().await.unwrap().identities[0].client_id
    );
    assert_eq!(bench.provision(selection()).await.changes.len(), 1);
    assert_eq!(bench.statuses("m2m-identity").await, "ppppppp");
}

#[tokio::test]
async fn federation_is_set_up_and_torn_down_and_outlives_a_change_of_ports() {
    let bench = Bench::new();
    bench.workshop.reset_practice(true).await.unwrap();
    let before = bench.tenant().await.everything().await;
    assert_eq!(bench.statuses("federation").await, "F..ppF....");
    assert_eq!(bench.provision(Selection::Checklist { id: "federation".into() }).await.problem, None);

    let issuer = bench.workshop.workloads().await.unwrap().issuer;
    bench.workshop.close(std::time::Duration::ZERO).await;
    let bench = bench.restarted();
    assert_ne!(
        bench
            .workshop
            .serve_practice(ServeOptions { blank: false, port: Some(0) })
            .await
            .unwrap()
            .tenant
            .workload_identity
            .issuer,
        issuer
    );
    assert_eq!(bench.statuses("federation").await, "pppppppppp");
    bench.tear_down().await;
    assert_eq!(bench.tenant().await.everything().await, before);
}
