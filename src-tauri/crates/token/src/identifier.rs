//! The ways in which Entra spells one API or one issuer.

use crate::content::microsoft_app;

pub(crate) const GRAPH: &str = "00000003-0000-0000-c000-000000000000";
/// What `common` and `organizations` publish in place of a tenant.
const ANY_TENANT: &str = "{tenantid}";
const V1_HOSTS: [&str; 2] = ["https://sts.windows.net", "https://sts.chinacloudapi.cn"];

/// Whether `text` is a GUID with hyphens and without braces, in any letter case.
pub fn is_guid(text: &str) -> bool {
    text.len() == 36
        && text.bytes().enumerate().all(|(index, byte)| match index {
            8 | 13 | 18 | 23 => byte == b'-',
            _ => byte.is_ascii_hexdigit(),
        })
}

/// The client ID that an audience stands for, where the text alone tells.
pub(crate) fn app_id(audience: &str) -> Option<&str> {
    let bare = audience.strip_prefix("api://").unwrap_or(audience).trim_end_matches('/');
    if is_guid(bare) { Some(bare) } else { microsoft_app(audience).map(|app| app.id.as_str()) }
}

pub(crate) fn same_api(left: &str, right: &str) -> bool {
    match (app_id(left), app_id(right)) {
        (Some(left), Some(right)) => left.eq_ignore_ascii_case(right),
        // A v1 token repeats the URI as it was asked for, with or without the final slash.
        _ => left.trim_end_matches('/') == right.trim_end_matches('/'),
    }
}

pub(crate) fn tenant_of(issuer: &str) -> Option<&str> {
    issuer.split('/').skip(3).find(|segment| is_guid(segment))
}

/// Whether `found` is the `published` issuer, with the token's `tid` put into a template.
pub(crate) fn is_issuer(published: &str, found: &str, tid: Option<&str>) -> bool {
    for_tenant(published, tid).is_some_and(|issuer| issuer == found)
}

/// Whether `found` is what the tenant with this `published` v2 issuer calls itself in v1 tokens.
pub(crate) fn is_v1_issuer(published: &str, found: &str, tid: Option<&str>) -> bool {
    let Some(issuer) = for_tenant(published, tid) else { return false };
    let (Some(on_same_host), Some(tenant)) = (issuer.strip_suffix("v2.0"), tenant_of(&issuer)) else {
        return false;
    };
    found == on_same_host || V1_HOSTS.iter().any(|host| found == format!("{host}/{tenant}/"))
}

fn for_tenant(published: &str, tid: Option<&str>) -> Option<String> {
    if !published.contains(ANY_TENANT) {
        return Some(published.to_owned());
    }
    tid.filter(|tid| is_guid(tid)).map(|tid| published.replace(ANY_TENANT, tid))
}
