//! The admin consent endpoint: an administrator grants an app's permissions for everyone.

use axum::response::Response;

use super::interaction::{Interaction, Purpose};
use super::redirect::{ReturnPath, error_fields};
use crate::protocol::{Call, Channel, Refusal, Scopes, Version};

pub async fn admin_consent(call: Call) -> Response {
    call.page(start(&call))
}

pub(super) fn granted(call: &Call, path: &ReturnPath, scope: &str) -> Response {
    path.send(vec![marker(), ("tenant", call.directory.tenant_id().to_string()), ("scope", scope.to_owned())])
}

pub(super) fn declined(call: &Call, path: &ReturnPath, refusal: Refusal) -> Response {
    refuse(call, path, &Refusal { kind: refusal.kind.with_error("consent_required"), ..refusal })
}

fn start(call: &Call) -> Result<Response, Refusal> {
    call.require_tenant("Admin consent")?;
    let app = call.client_app()?;
    let path = ReturnPath::of(call, app)?;
    let scope = match call.version {
        Version::V1 => ".default".to_owned(),
        Version::V2 => call.required_scope()?,
    };
    if let Err(refusal) = Scopes::parse(call, &scope, Channel::Browser) {
        return Ok(refuse(call, &path, &refusal));
    }
    let interaction =
        Interaction { client_id: app.app_id(), scope, ask_again: true, purpose: Purpose::AdminConsent(path) };
    interaction.show_picker(call, call.param("login_hint"))
}

/// Entra sends `admin_consent=True` with a refusal too.
fn refuse(call: &Call, path: &ReturnPath, refusal: &Refusal) -> Response {
    path.send([error_fields(call, refusal), vec![marker()]].concat())
}

fn marker() -> (&'static str, String) {
    ("admin_consent", "True".to_owned())
}
