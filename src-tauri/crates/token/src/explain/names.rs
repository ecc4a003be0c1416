//! Names for the parties in a token.

use super::Names;
use crate::content::{directory_name, microsoft_app};
use crate::identifier::app_id;
use crate::{Decoded, Kind};

/// A token, with what is known of the IDs in it.
pub(super) struct Named<'a> {
    pub token: &'a Decoded,
    pub shape: Kind,
    names: &'a Names,
}

impl<'a> Named<'a> {
    pub fn new(token: &'a Decoded, names: &'a Names) -> Self {
        Self { token, shape: token.shape(), names }
    }

    /// For a GUID or a resource URI.
    pub fn name_of(&self, id: &str) -> Option<&'a str> {
        let id = app_id(id).unwrap_or(id).to_ascii_lowercase();
        let given = self.names.get(&id).or_else(|| microsoft_app(&id).map(|app| &app.name));
        given.map(String::as_str).or_else(|| directory_name(&id))
    }

    pub fn client(&self) -> &'a str {
        let id = self.token.client().or_else(|| self.token.text("oid"));
        self.client_name().or(id).unwrap_or("An unnamed app")
    }

    pub fn client_name(&self) -> Option<&'a str> {
        let known = self.token.client().and_then(|id| self.name_of(id));
        known.or_else(|| self.token.first_text(&["app_displayname"]))
    }

    /// The user, or the workload of another issuer's token.
    pub fn subject(&self) -> &'a str {
        let id = self.token.first_text(&["oid", "sub"]);
        self.user_name().or_else(|| self.name_of(id?)).or(id).unwrap_or("an unnamed subject")
    }

    pub fn user_name(&self) -> Option<&'a str> {
        self.token.first_text(&["name", "preferred_username", "upn", "unique_name", "email"])
    }

    pub fn audience(&self) -> String {
        let unlisted_graph = (self.token.kind() == Kind::Graph).then_some("Microsoft Graph");
        let name = |audience| self.name_of(audience).or(unlisted_graph).unwrap_or(audience);
        let names: Vec<&str> = self.token.audiences().into_iter().map(name).collect();
        if names.is_empty() { "an unnamed audience".to_owned() } else { names.join(", ") }
    }
}
