//! The directory that a new or reset tenant has.

use jiff::Timestamp;
use uuid::Uuid;

use super::microsoft_apps::{GRAPH, GRAPH_APP, RESOURCE_MANAGER, USER_READ};
use super::model::{PasswordCredential, RequiredResourceAccess};
use super::{
    AppRole, Application, ConsentBy, DOMAIN, MemberType, Objects, PermissionScope, ResourceAccess, ServicePrincipal,
    User,
};
use crate::crypto;
use crate::folder::{SampleApp, Samples};

const ACCESS_AS_USER: &str = "access_as_user";
/// Entra allows two years. The samples last ten, so that a folder does not go stale.
const SECRET_LIFETIME: i64 = 3650 * 24 * 60 * 60;

pub fn seed(samples: &Samples, blank: bool, now: i64) -> Objects {
    let objects = Objects { tenant_id: samples.tenant_id, generation: Uuid::new_v4(), ..Objects::default() };
    let mut seed = Seed { samples, now, objects };
    let graph_principal = seed.add_principal(GRAPH);
    seed.add_principal(RESOURCE_MANAGER);
    let alice = seed.add_user("Alice", false);
    seed.add_user("Bob", false);
    seed.add_user("Admin", true);
    seed.add_admin_app(graph_principal);
    if !blank {
        seed.add_workshop_apps(graph_principal, alice);
    }
    seed.objects
}

struct Seed<'a> {
    samples: &'a Samples,
    now: i64,
    objects: Objects,
}

impl Seed<'_> {
    fn add_admin_app(&mut self, graph_principal: Uuid) {
        let writing = GRAPH_APP
            .app_roles
            .iter()
            .filter(|role| role.value.contains("ReadWrite") || role.value.starts_with("AuditLog"));
        let roles: Vec<Uuid> = writing.map(|role| role.id).collect();
        let mut app = self.application("workshop-admin", &self.samples.admin);
        app.required_resource_access = vec![requires(GRAPH, roles.iter().copied().map(ResourceAccess::Role))];
        let admin = self.add(app);
        for role in roles {
            self.objects.assign(admin, graph_principal, role);
        }
    }

    fn add_workshop_apps(&mut self, graph_principal: Uuid, alice: Uuid) {
        let samples = self.samples;
        let (invoke_role, admin_role) = (samples.id("role Svc.Invoke"), samples.id("role Admin"));

        let (downstream, calls_downstream) = self.api("workshop-downstream", &samples.downstream);
        let downstream = self.add(downstream);

        let (mut api, calls_api) = self.api("workshop-api", &samples.api);
        api.app_roles = vec![
            AppRole::new(invoke_role, "Svc.Invoke", MemberType::Application, "Call workshop-api as a service"),
            AppRole::new(admin_role, "Admin", MemberType::User, "Administer workshop-api"),
        ];
        api.required_resource_access = vec![calls_downstream, reads_profile()];
        let api = self.add(api);
        self.objects.grant(api, downstream, None, ACCESS_AS_USER);
        self.objects.grant(api, graph_principal, None, "User.Read");
        self.objects.assign(alice, api, admin_role);

        let mut client = self.application("workshop-client", &samples.client);
        client.is_fallback_public_client = Some(true);
        client.public_client.redirect_uris = vec!["http://localhost".into()];
        client.required_resource_access = vec![calls_api, reads_profile()];
        self.add(client);

        let mut daemon = self.application("workshop-daemon", &samples.daemon);
        daemon.required_resource_access = vec![requires(samples.api.client_id, [ResourceAccess::Role(invoke_role)])];
        let daemon = self.add(daemon);
        self.objects.assign(daemon, api, invoke_role);

        self.add(self.application("workshop-stranger", &samples.stranger));
    }

    /// An API with v2 tokens and one scope, and the entry by which a client asks for that scope.
    fn api(&self, name: &str, sample: &SampleApp) -> (Application, RequiredResourceAccess) {
        let scope_id = self.samples.id(&format!("scope {name}"));
        let mut app = self.application(name, sample);
        app.identifier_uris = vec![format!("api://{}", sample.client_id)];
        app.api.requested_access_token_version = Some(2);
        app.api.oauth2_permission_scopes =
            vec![PermissionScope::new(scope_id, ACCESS_AS_USER, ConsentBy::User, &format!("Call {name} as you"))];
        (app, requires(sample.client_id, [ResourceAccess::Scope(scope_id)]))
    }

    fn application(&self, name: &str, sample: &SampleApp) -> Application {
        let password = |secret: &String| PasswordCredential {
            key_id: self.samples.id(&format!("secret {name}")),
            display_name: Some("Sample secret".into()),
            start_date_time: None,
            hint: secret.chars().take(3).collect(),
            end_date_time: Timestamp::from_second(self.now.saturating_add(SECRET_LIFETIME)).unwrap_or(Timestamp::MAX),
            secret_sha256: crypto::sha256(secret),
        };
        Application {
            id: self.samples.id(&format!("application {name}")),
            app_id: sample.client_id,
            display_name: name.into(),
            created_date_time: Timestamp::from_second(self.now).ok(),
            password_credentials: sample.secret.iter().map(password).collect(),
            ..Application::default()
        }
    }

    /// Adds a registration with its service principal, and returns the latter's ID.
    fn add(&mut self, app: Application) -> Uuid {
        let principal = self.add_principal(app.app_id);
        self.objects.applications.push(app);
        principal
    }

    fn add_principal(&mut self, app_id: Uuid) -> Uuid {
        let id = self.samples.id(&format!("principal {app_id}"));
        let principal = ServicePrincipal { id, app_id, account_enabled: true, app_role_assignment_required: false };
        self.objects.service_principals.push(principal);
        id
    }

    fn add_user(&mut self, given_name: &str, is_administrator: bool) -> Uuid {
        let name = format!("{}@{DOMAIN}", given_name.to_lowercase());
        let id = self.samples.id(&format!("user {name}"));
        self.objects.users.push(User {
            id,
            display_name: format!("{given_name} Example"),
            given_name: given_name.into(),
            surname: "Example".into(),
            mail: Some(name.clone()),
            user_principal_name: name,
            account_enabled: true,
            is_administrator,
            revocations: 0,
        });
        id
    }
}

fn reads_profile() -> RequiredResourceAccess {
    requires(GRAPH, [ResourceAccess::Scope(USER_READ)])
}

fn requires(resource_app_id: Uuid, access: impl IntoIterator<Item = ResourceAccess>) -> RequiredResourceAccess {
    RequiredResourceAccess { resource_app_id, resource_access: access.into_iter().collect() }
}
