use serde_json::{Value, json};
use workshop::*;

use crate::harness::*;

/// For each model: whether the job works, then the statuses of reading and writing each repository.
async fn grid(bench: &Bench, granted: &[&str]) -> (Vec<(bool, Vec<u16>)>, Reach) {
    let reach = bench.workshop.run_zero_trust(granted.iter().map(|&name| name.into()).collect()).await.unwrap();
    assert_eq!(reach.run.problem, None);
    (
        reach
            .rows
            .iter()
            .map(|row| (row.job.succeeded, row.cells.iter().map(|cell| cell.status.unwrap_or(0)).collect()))
            .collect(),
        reach,
    )
}

fn with_tokens() -> [(bool, Vec<u16>); 3] {
    [
        (true, vec![200, 403, 200, 403, 200, 403]),
        (true, vec![200, 403, 200, 403, 403, 403]),
        (true, vec![200, 403, 403, 403, 403, 403]),
    ]
}

#[tokio::test]
async fn each_model_narrows_what_a_compromised_service_reaches() {
    let bench = Bench::new();
    let (rows, reach) = grid(&bench, &["alice-website"]).await;
    assert_eq!((&rows[0], &rows[1..]), (&(true, vec![200; 6]), &with_tokens()[..]));
    assert_eq!(reach.outsider.iter().map(|one| one.status).collect::<Vec<_>>(), [Some(403), Some(200)]);
    for cell in reach.rows.iter().flat_map(|row| &row.cells) {
        let step = reach.run.steps.iter().find(|step| Some(&step.number) == cell.steps.last()).unwrap();
        assert!(
            step.label.contains(cell.label.split(' ').nth(1).unwrap())
                && Some(step.reply.as_ref().unwrap().status) == cell.status,
            "{cell:?}"
        );
    }
    assert!(
        reach.rows[2].cells[4].why.contains("does not own bob-payroll")
            && reach.rows[3].cells[2].why.contains("has not granted alice-diary")
    );
    assert_eq!(grid(&bench, &["alice-diary"]).await.0[3], (false, vec![403, 403, 200, 403, 403, 403]));
}

#[tokio::test]
async fn the_grid_follows_the_directory() {
    let bench = Bench::new();
    let tenant = bench.tenant().await;
    let ci = tenant.find("/servicePrincipals", "workshop-ci").await;
    let grants = tenant
        .0
        .list("/oauth2PermissionGrants", Some(&format!("clientId eq '{}'", ci["id"].as_str().unwrap())))
        .await
        .unwrap();
    tenant
        .0
        .send("DELETE", &format!("/oauth2PermissionGrants/{}", grants[0]["id"].as_str().unwrap()), None)
        .await
        .unwrap();
    let (rows, reach) = grid(&bench, &[]).await;
    assert_eq!((&rows[1], &rows[2]), (&with_tokens()[0], &(false, vec![0; 6])));
    assert!(reach.rows[2].cells[0].why.starts_with("AADSTS65001"));
}

#[tokio::test]
async fn provision_sets_it_up_in_an_empty_tenant_of_ones_own_without_the_perimeter() {
    let bench = Bench::new();
    bench.workshop.reset_practice(true).await.unwrap();
    bench.own_profile_with_graph(&bench.info().await.tenant.graph_url).await;
    assert_eq!(bench.workshop.run_zero_trust(Vec::new()).await.unwrap_err().code, "zero_trust_not_set_up");
    let selection = Selection::Checklist { id: "zero-trust".into() };
    let plan = bench.workshop.plan_provision(selection.clone()).await.unwrap();
    assert_eq!(bench.workshop.provision(selection, plan.confirmation()).await.unwrap().problem, None);
    assert_eq!(bench.workshop.check("zero-trust".into(), true).await.unwrap().checklist.verified, 7);

    let (rows, reach) = grid(&bench, &["alice-website"]).await;
    assert_eq!(rows, with_tokens());
    let url = reach.run.steps.last().unwrap().request.as_ref().unwrap().url.replace("fine-grained", "perimeter");
    assert_eq!(client().get(url).header("x-forwarded-for", "10.0.0.5").send().await.unwrap().status(), 404);
}

fn client() -> reqwest::Client {
    reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}

async fn send(method: &str, url: String, token: &str, body: Value) -> (u16, Value) {
    let reply = client()
        .request(method.parse().unwrap(), url)
        .bearer_auth(token)
        .header("x-forwarded-for", "10.0.0.5")
        .json(&body)
        .send()
        .await
        .unwrap();
    (reply.status().as_u16(), reply.json().await.unwrap())
}

#[tokio::test]
async fn the_services_keep_each_users_things_apart_and_run_no_command() {
    let bench = Bench::new();
    let info = bench.info().await;
    let token = async |flow, user: &str, app: &str, scope: &str| {
        let scope = Some(format!("api://{}/{scope}", info.tenant.apps[app].client_id));
        let request = RunRequest {
            scope,
            client_id: (flow != Flow::User).then(|| user.into()),
            ..RunRequest::new(flow, Mode::Fresh)
        };
        let options = RunOptions {
            sample_user: Some(format!("{user}@practice.example")),
            login_hint: Some(format!("{user}@practice.example")),
            then: Then::Stop,
            ..RunOptions::default()
        };
        bench
            .workshop
            .reveal_token(bench.workshop.run_flow_with(request, options).await.unwrap().token.unwrap())
            .await
            .unwrap()
    };
    let own = async |user| token(Flow::User, user, "workshop-repository", "UserImpersonation.ReadWrite.All").await;
    let for_ci = async |user| token(Flow::User, user, "workshop-ci", "access_as_user").await;
    let (alice, bob, alice_ci, bob_ci) =
        (own("alice").await, own("bob").await, for_ci("alice").await, for_ci("bob").await);
    let service = token(Flow::ClientCredentials, "workshop-ci", "workshop-repository", ".default").await;

    for (method, path, token, body, status, pointer, value) in [
        ("POST", "/repository/", &*alice, json!({"name": "a", "owner": "bob"}), 201, "/name", "a"),
        ("POST", "/repository/", &bob, json!({"name": "a"}), 409, "/finding", "name_taken"),
        ("POST", "/repository/", &bob, json!({"name": "../a"}), 400, "/finding", "bad_name"),
        ("PUT", "/repository/a", &alice, json!({"description": "d"}), 200, "/description", "d"),
        ("PUT", "/repository/a/code", &alice, json!({"code": "abc"}), 200, "/code", "abc"),
        ("PUT", "/repository/a/code", &alice, json!({}), 400, "/finding", "bad_body"),
        ("GET", "/repository/a", &bob, json!({}), 403, "/finding", "not_owner"),
        ("GET", "/repository/", &bob, json!({}), 200, "/0/name", "bob-payroll"),
        ("GET", "/repository/a/code", &alice_ci, json!({}), 401, "/finding", "wrong_audience"),
        ("GET", "/repository/a/code", &service, json!({}), 200, "/code", "abc"),
        ("GET", "/repository/", &service, json!({}), 403, "/finding", "missing_scope"),
        ("GET", "/on-behalf-of/repository/a/code", &service, json!({}), 403, "/finding", "missing_scope"),
        ("GET", "/fine-grained/repository/a/code", &service, json!({}), 403, "/finding", "missing_scope"),
        ("GET", "/repository/a/code", "", json!({}), 401, "/finding", "missing_token"),
    ] {
        let (found, reply) = send(method, format!("{}{path}", info.labs.repository_url), token, body).await;
        assert_eq!((found, reply.pointer(pointer)), (status, Some(&json!(value))), "{method} {path}: {reply}");
    }

    let (marker, jobs) = (bench.folder.path().join("executed"), format!("{}/job/", info.labs.ci_url));
    let order = json!({"repository_name": "a", "shell_command": format!("touch {}", marker.display())});
    let (status, job) = send("POST", jobs.clone(), &alice_ci, order.clone()).await;
    assert_eq!(
        (status, &job["status"], &job["shell_command"], marker.exists()),
        (201, &json!("fetched"), &order["shell_command"], false)
    );
    assert_eq!(send("POST", jobs.clone(), &bob_ci, order).await.1["status"], "failed");
    assert_eq!(send("GET", jobs.clone(), &alice_ci, json!({})).await.1, json!([job]));
    for (token, status) in [(&alice_ci, 200), (&bob_ci, 404), (&alice, 401)] {
        assert_eq!(send("GET", format!("{jobs}{}", job["id"].as_str().unwrap()), token, json!({})).await.0, status);
    }
}
