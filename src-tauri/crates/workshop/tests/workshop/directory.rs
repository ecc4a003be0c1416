use workshop::*;

use crate::harness::*;

#[tokio::test]
async fn a_permission_is_listed_then_granted_and_reaches_the_next_token() {
    let bench = Bench::new();
    let stranger = bench.info().await.tenant.apps["workshop-stranger"].client_id.clone();
    let call = async || {
        let request =
            RunRequest { client_id: Some(stranger.clone()), ..RunRequest::new(Flow::ClientCredentials, Mode::Fresh) };
        let permissions = bench.workshop.registration(stranger.clone()).await.unwrap().permissions;
        (status(&bench.workshop.run_flow(request).await.unwrap()), permissions.first().map(|p| (p.listed, p.granted)))
    };
    let apis = bench.workshop.registration(stranger.clone()).await.unwrap().apis;
    let role =
        apis.into_iter().flat_map(|api| api.permissions).find(|permission| permission.value == "Svc.Invoke").unwrap();
    let list = |listed| AppChange::SetPermission {
        api_client_id: role.api_client_id.clone(),
        id: role.id.clone(),
        permission_kind: role.kind,
        listed,
    };
    for (change, expected) in [
        (list(true), (403, Some((true, false)))),
        (AppChange::GrantAdminConsent, (200, Some((true, true)))),
        (list(false), (200, Some((false, true)))),
        (AppChange::RevokeAdminConsent, (403, None)),
    ] {
        bench.change("workshop-stranger", change).await;
        assert_eq!(call().await, expected);
    }
}

#[tokio::test]
async fn a_groups_role_reaches_its_members() {
    let bench = Bench::new();
    bench.picks(Some("bob"));
    bench.workshop.change_people(PeopleChange::CreateGroup { name: "<b>Operators</b>".into() }).await.unwrap();
    let directory = bench.workshop.directory().await.unwrap();
    let (group_id, user_id) = (directory.groups[0].id.clone(), directory.users[1].id.clone());
    let api = bench.workshop.enterprise_app(bench.setting(PRACTICE, "api_client_id").await).await.unwrap();
    let role_id = api.roles.iter().find(|role| role.for_users).map(|role| role.id.clone());
    bench.change("workshop-api", AppChange::Assign { holder_id: group_id.clone(), role_id }).await;
    for member in [true, false] {
        bench
            .workshop
            .change_people(PeopleChange::SetMember { group_id: group_id.clone(), user_id: user_id.clone(), member })
            .await
            .unwrap();
        assert_eq!(bench.workshop.directory().await.unwrap().groups[0].members.contains(&user_id), member);
        assert_eq!(bench.claims(&bench.run(Flow::User, Mode::Fresh).await).await["roles"][0] == "Admin", member);
    }
}

#[tokio::test]
async fn a_refused_change_says_why_and_changes_nothing() {
    let bench = Bench::new();
    let api = bench.workshop.registration(bench.setting(PRACTICE, "api_client_id").await).await.unwrap();
    for change in [
        AppChange::DeleteRole { id: api.roles[0].id.clone() },
        AppChange::SetRedirect {
            redirect: Redirect { uri: "http://app.example".into(), platform: Platform::Web },
            present: true,
        },
        AppChange::SaveManifest { manifest: "{ oops".into() },
        AppChange::SaveManifest { manifest: api.manifest.replace("\"notes\"", "\"colour\"").replace("null", "\"x\"") },
    ] {
        assert_eq!(bench.workshop.change_app(api.client_id.clone(), change).await.err().unwrap().code, "invalid_input");
    }
    assert_eq!(bench.workshop.registration(api.client_id).await.unwrap().manifest, api.manifest);
}

#[tokio::test]
async fn the_sign_in_log_gives_the_reason_for_a_refusal() {
    let bench = Bench::new();
    bench.save(Some(PRACTICE), &[("daemon_secret", "not-the-secret")]).await.unwrap();
    let refusal = bench.run(Flow::ClientCredentials, Mode::Fresh).await.problem.unwrap().refusal.unwrap();
    let log = bench.workshop.sign_in_log().await.unwrap();
    assert_eq!((log.len(), &*log[0].app, log[0].code), (1, "workshop-daemon", Some(7000215)));
    assert_eq!(Some(&log[0].correlation_id), refusal.correlation_id.as_ref());
    assert!(refusal.description.contains(&log[0].reason) && !log[0].reason.is_empty() && log[0].fix.is_some());
}
