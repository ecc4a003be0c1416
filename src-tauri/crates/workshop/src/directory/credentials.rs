//! A registration's certificates and federated credentials.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use serde_json::{Value, json};
use ts_rs::TS;

use super::{Admin, segment};
use crate::objects::{items, text, time};
use crate::{Problem, Result};

#[derive(Clone, Debug, Serialize, TS)]
pub struct RegisteredCertificate {
    pub id: String,
    pub description: String,
    pub thumbprint: String,
    pub expires_at: Option<i64>,
}

impl RegisteredCertificate {
    pub(super) fn all_of(app: &Value) -> Vec<Self> {
        let one = |key: &Value| Self {
            id: text(key, "keyId").into(),
            description: text(key, "displayName").into(),
            thumbprint: thumbprint(key),
            expires_at: time(key, "endDateTime"),
        };
        items(app, "/keyCredentials").iter().map(one).collect()
    }
}

/// Graph gives it in hexadecimal or in base64, depending on how the certificate was uploaded.
pub(crate) fn thumbprint(key: &Value) -> String {
    let given = text(key, "customKeyIdentifier");
    match BASE64_STANDARD.decode(given) {
        Ok(bytes) if bytes.len() == 20 => bytes.iter().map(|byte| format!("{byte:02X}")).collect(),
        _ => given.to_ascii_uppercase(),
    }
}

/// The PATCH body that adds a certificate and keeps the others.
pub(super) fn with_certificate(app: &Value, pem: &str) -> Result<Value> {
    if pem.contains("PRIVATE KEY") {
        return Err(Problem::invalid(
            "The text has a private key in it, which must stay with you.",
            "Upload the certificate alone.",
        ));
    }
    let key: String = pem.lines().filter(|line| !line.contains("-----")).map(str::trim).collect();
    let mut all = items(app, "/keyCredentials").to_vec();
    all.push(json!({"type": "AsymmetricX509Cert", "usage": "Verify", "key": key}));
    Ok(json!({ "keyCredentials": all }))
}

impl Admin {
    pub(super) async fn federated_credentials(&self, owner_path: &str) -> Result<Vec<federation::Credential>> {
        Ok(crate::federation_tools::credentials_in(
            &self.list(&format!("{owner_path}/federatedIdentityCredentials")).await?,
        ))
    }

    /// Adds the credential, or changes the one with its name.
    pub(super) async fn save_federated_credential(
        &self,
        app_path: &str,
        credential: federation::Credential,
    ) -> Result<()> {
        let federation::Credential { name, issuer, subject, audiences, .. } = credential;
        let (path, body) = (
            format!("{app_path}/federatedIdentityCredentials"),
            json!({"name": name, "issuer": issuer, "subject": subject, "audiences": audiences}),
        );
        match self.federated_credentials(app_path).await?.iter().any(|known| known.name == name) {
            true => self.send("PATCH", &format!("{path}/{}", segment(&name)), Some(body)).await.map(drop),
            false => self.send("POST", &path, Some(body)).await.map(drop),
        }
    }
}
