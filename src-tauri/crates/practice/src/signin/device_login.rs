//! The user's half of the device code flow.

use axum::response::Response;

use super::interaction::{Interaction, Purpose};
use super::pages;
use crate::expiring::Gone;
use crate::grants::SignIn;
use crate::grants::device::{Progress, gone};
use crate::protocol::{Call, Refusal};

pub async fn show() -> Response {
    pages::device_code(None)
}

/// Always goes on to the account picker, even with a session: the user must see which app asks.
pub async fn submit(call: Call) -> Response {
    match waiting(&call) {
        Ok(interaction) => call.page(interaction.show_picker(&call, None)),
        Err(why) => pages::device_code(Some(&gone(why))),
    }
}

/// Gives the device its answer: a sign-in, or none if the user declined.
pub(super) fn decide(call: &Call, device_code: &str, sign_in: Option<SignIn>) -> Result<Response, Refusal> {
    let title = if sign_in.is_some() { "You have signed in" } else { "The sign-in was cancelled" };
    let decided = call.state().devices.update(device_code, call.now, |device| match device.progress {
        Progress::Pending => {
            device.progress = sign_in.map_or(Progress::Declined, Progress::Approved);
            Ok(())
        }
        _ => Err(Gone::Unknown),
    });
    decided.flatten().map_err(gone)?;
    Ok(pages::message(title, "Go back to your app. You can close this tab."))
}

/// The code may be typed in any case, with spaces or hyphens (RFC 8628, section 6.1).
fn waiting(call: &Call) -> Result<Interaction, Gone> {
    let typed = call.param("user_code").unwrap_or_default().to_ascii_uppercase();
    let user_code: String = typed.chars().filter(char::is_ascii_alphanumeric).collect();
    let device_code = call.state().user_codes.get(&user_code, call.now)?;
    let device = call.state().devices.get(&device_code, call.now)?;
    let Progress::Pending = device.progress else { return Err(Gone::Unknown) };
    let purpose = Purpose::Device { device_code };
    Ok(Interaction { client_id: device.client_id, scope: device.scope, ask_again: false, purpose })
}
