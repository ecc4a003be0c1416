use serde_json::json;
use workshop::*;

use crate::graph::{Act, Relay};
use crate::harness::*;

impl Bench {
    pub async fn provision(&self, selection: Selection) -> Plan {
        let plan = self.workshop.plan_provision(selection.clone()).await.unwrap();
        self.workshop.provision(selection, plan.confirmation()).await.unwrap()
    }

    pub async fn tear_down(&self) {
        let plan = self.workshop.plan_teardown().await.unwrap();
        assert_eq!(self.workshop.teardown(plan.confirmation()).await.unwrap().problem, None);
        assert_eq!(self.workshop.plan_teardown().await.unwrap().changes.len(), 0);
    }

    async fn assert_all_pass(&self) {
        self.picks(Some("alice"));
        assert_eq!(status(&self.run(Flow::User, Mode::Fresh).await), 200);
        for checklist in ["m2m", "user", "obo"] {
            let view = self.check(checklist).await;
            assert_eq!(
                view.checklist.verified,
                view.checklist.total,
                "{:#?}",
                view.steps.iter().find(|s| s.status != StepStatus::Pass)
            );
        }
        self.picks(Some("admin"));
    }
}

async fn blank() -> Bench {
    let bench = Bench::new();
    bench.workshop.reset_practice(true).await.unwrap();
    bench
}

#[tokio::test]
async fn an_empty_tenant_is_set_up_and_emptied_again() {
    let bench = blank().await;
    let tenant = bench.tenant().await;
    let before = tenant.everything().await;
    let plan = bench.workshop.plan_provision(Selection::Everything).await.unwrap();
    assert_eq!((tenant.everything().await, plan.permissions.len()), (before.clone(), 3));

    let made = bench.workshop.provision(Selection::Everything, plan.confirmation()).await.unwrap();
    assert!(made.problem.is_none() && made.changes.iter().all(|change| change.done), "{made:#?}");
    bench.assert_all_pass().await;
    assert_eq!(bench.provision(Selection::Everything).await.changes.len(), 0);
    bench.tear_down().await;
    assert_eq!(tenant.everything().await, before);
    assert_eq!(bench.setting(PRACTICE, "daemon_secret").await, "");
}

#[tokio::test]
async fn one_step_brings_only_what_it_needs_and_a_stale_plan_is_refused() {
    let bench = blank().await;
    let (step, m2m) = (Selection::Step { id: "app-role".into() }, Selection::Checklist { id: "m2m".into() });
    let small = bench.workshop.plan_provision(step.clone()).await.unwrap();
    assert_eq!(bench.workshop.provision(m2m, small.confirmation()).await.unwrap_err().code, "plan_changed");
    assert_eq!(bench.statuses("m2m").await, "F..F...");
    assert_eq!(bench.provision(step).await.permissions, ["Application.ReadWrite.All"]);
    assert_eq!(bench.statuses("m2m").await, "ppFF...");
}

#[tokio::test]
async fn what_was_there_is_kept_by_provision_and_by_teardown() {
    let bench = blank().await;
    let tenant = bench.tenant().await;
    let spa = Redirect { uri: "http://localhost:3000".into(), platform: Platform::Spa };
    let api = bench.workshop.register_app("workshop-api".into(), None).await.unwrap();
    bench.workshop.register_app("workshop-client".into(), Some(spa)).await.unwrap();
    let role = AppRole {
        id: String::new(),
        value: "Svc.Invoke".into(),
        display_name: "Theirs".into(),
        for_users: true,
        for_apps: false,
        enabled: true,
    };
    let scope = Scope {
        id: String::new(),
        value: "theirs".into(),
        display_name: "Theirs".into(),
        admins_only: false,
        enabled: true,
    };
    for change in [
        AppChange::SaveRole { role: AppRole { value: "Theirs".into(), ..role.clone() } },
        AppChange::SaveRole { role },
        AppChange::SaveScope { scope },
        AppChange::AddSecret { description: "Theirs".into(), days: 30 },
    ] {
        bench.change("workshop-api", change).await;
    }
    let id = bench.workshop.registration(api.clone()).await.unwrap().scopes[0].id.clone();
    let permission = AppChange::SetPermission {
        api_client_id: api.clone(),
        id,
        permission_kind: PermissionKind::Delegated,
        listed: true,
    };
    bench.change("workshop-client", permission).await;
    bench.change("workshop-client", AppChange::GrantAdminConsent).await;
    tenant.patch("workshop-client", json!({"publicClient": {"redirectUris": ["http://localhost/theirs"]}})).await;
    let before = tenant.everything().await;

    assert_eq!(bench.provision(Selection::Everything).await.problem, None);
    bench.assert_all_pass().await;
    let (api, client) = (bench.workshop.registration(api).await.unwrap(), tenant.app("workshop-client").await);
    assert_eq!((api.roles.len(), api.roles[1].for_users, api.scopes.len(), api.secrets.len()), (2, true, 2, 2));
    assert_eq!(client["spa"]["redirectUris"], json!(["http://localhost:3000"]));
    assert_eq!(
        client["publicClient"]["redirectUris"],
        json!(["http://localhost/theirs", "http://localhost/entra-workshop"])
    );

    bench.tear_down().await;
    let mut after = tenant.everything().await;
    // Alice's own consent to signing in was not made by the set-up.
    after[3].as_array_mut().unwrap().retain(|grant| grant["consentType"] == "AllPrincipals");
    assert_eq!((after, bench.setting(PRACTICE, "redirect_uri").await), (before, String::new()));
}

#[tokio::test]
async fn it_asks_for_write_permission_late_and_waits_out_paging_throttling_and_lag() {
    let bench = blank().await;
    let relay = Relay::to(&bench.tenant().await).await;
    bench.own_profile_with_graph(&relay.url).await;
    let (mut requests, mut lag) = (0, vec![403, 400, 404]);
    relay.follow(move |method, path| {
        requests += 1;
        match method {
            _ if requests % 5 == 0 => Act::Refuse(429),
            "GET" if !path.starts_with("/next") => Act::EmptyPage,
            "POST" if path.ends_with("/servicePrincipals") => lag.pop().map_or(Act::Forward, Act::Refuse),
            _ => Act::Forward,
        }
    });
    let plan = bench.workshop.plan_provision(Selection::Everything).await.unwrap();
    assert!(bench.opened_links().iter().all(|link| !link.contains("Write")));
    assert_eq!(bench.workshop.provision(Selection::Everything, plan.confirmation()).await.unwrap().problem, None);
    assert!(bench.opened_links()[1].contains("Application.ReadWrite.All"));
    bench.assert_all_pass().await;
}

#[tokio::test]
async fn losing_the_reply_to_every_write_once_makes_nothing_twice_and_leaves_nothing_behind() {
    let bench = blank().await;
    let tenant = bench.tenant().await;
    let relay = Relay::to(&tenant).await;
    bench.own_profile_with_graph(&relay.url).await;
    let planned = bench.workshop.plan_provision(Selection::Everything).await.unwrap().changes.len();
    let mut secrets_seen = std::collections::BTreeSet::new();
    relay.follow(move |method, path| match method {
        "GET" => Act::Forward,
        // A secret's value is in the reply, so the second try has to get through.
        _ if path.ends_with("Password") && !secrets_seen.insert(path.replace("remove", "add")) => Act::Forward,
        _ => Act::LoseReply,
    });
    let mut interruptions = 0;
    while bench.provision(Selection::Everything).await.problem.is_some() {
        interruptions += 1;
        assert!(interruptions <= planned);
    }
    assert_eq!(interruptions, planned);
    relay.follow(|_, _| Act::Forward);
    bench.assert_all_pass().await;
    let apps = async || tenant.0.list("/applications", None).await.unwrap();
    let secrets: Vec<usize> =
        apps().await.iter().map(|app| app["passwordCredentials"].as_array().unwrap().len()).collect();
    assert_eq!(secrets, [1, 0, 1, 1, 0, 0, 1], "admin, set-up, api, daemon, client, repository, ci");
    bench.tear_down().await;
    assert_eq!((apps().await.len(), bench.setting("own", "api_client_id").await), (2, String::new()));
}

#[tokio::test]
async fn a_format_1_journal_opens_whole_and_what_is_gone_is_skipped() {
    let bench = Bench::new();
    let journal = include_str!("fixtures/provisioned-1.json").replace("TENANT", &bench.info().await.tenant.tenant_id);
    support::files::write_private(&bench.folder.path().join("provisioned/practice.json"), journal.as_bytes()).unwrap();
    let before = bench.tenant().await.everything().await;
    assert_eq!(bench.workshop.plan_teardown().await.unwrap().changes.len(), 11);
    bench.tear_down().await;
    assert_eq!(bench.tenant().await.everything().await, before);
}
