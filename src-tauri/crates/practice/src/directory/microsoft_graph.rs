//! Microsoft Graph as a resource, with its real IDs.
//!
//! A tenant holds only Graph's service principal. The registration is Microsoft's, so it is
//! built in and never stored.

use std::sync::LazyLock;

use uuid::{Uuid, uuid};

use super::{Api, AppRole, Application, ConsentBy, MemberType, PermissionScope};

pub const APP_ID: Uuid = uuid!("00000003-0000-0000-c000-000000000000");
pub const URI: &str = "https://graph.microsoft.com";
pub const USER_READ: Uuid = uuid!("e1fe6dd8-ba31-4d61-89e7-88639da4683d");

pub static APPLICATION: LazyLock<Application> = LazyLock::new(|| Application {
    app_id: APP_ID,
    display_name: "Microsoft Graph".into(),
    identifier_uris: vec![URI.into()],
    api: Api {
        oauth2_permission_scopes: SCOPES.map(|(id, value, by, text)| PermissionScope::new(id, value, by, text)).into(),
        ..Api::default()
    },
    app_roles: ROLES.map(|(id, value, text)| AppRole::new(id, value, MemberType::Application, text)).into(),
    ..Application::default()
});

#[rustfmt::skip]
const SCOPES: [(Uuid, &str, ConsentBy, &str); 6] = [
    (uuid!("37f7f235-527c-4136-accd-4a02d197296e"), "openid", ConsentBy::User, "Sign you in"),
    (uuid!("14dad69e-099b-42c9-810b-d002981feec1"), "profile", ConsentBy::User, "See your name and sign-in name"),
    (uuid!("64a6cdd6-aab1-4aaf-94b8-3cc8405e90d0"), "email", ConsentBy::User, "See your email address"),
    (uuid!("7427e0e9-2fba-42fe-b0c0-848c9e6a8182"), "offline_access", ConsentBy::User, "Keep this access while you are away"),
    (USER_READ, "User.Read", ConsentBy::User, "Read your profile"),
    (uuid!("c79f8feb-a9db-4090-85f9-90d820caa0eb"), "Application.Read.All", ConsentBy::Admin, "Read every app registration"),
];

#[rustfmt::skip]
const ROLES: [(Uuid, &str, &str); 5] = [
    (uuid!("9a5d68dd-52b0-4cc2-bd40-abcf44ac3a30"), "Application.Read.All", "Read every app registration"),
    (uuid!("1bfefb4e-e0b5-418b-a88f-73c46d2cc8e9"), "Application.ReadWrite.All", "Change every app registration"),
    (uuid!("06b708a9-e830-4db3-a914-8e69da51d44f"), "AppRoleAssignment.ReadWrite.All", "Assign app roles"),
    (uuid!("8e8e4742-1d95-4f68-9d56-6ee75648c72a"), "DelegatedPermissionGrant.ReadWrite.All", "Grant delegated permissions"),
    (uuid!("19dbc75e-c2e2-444c-a770-ec69d8559fc7"), "Directory.ReadWrite.All", "Change the directory"),
];
