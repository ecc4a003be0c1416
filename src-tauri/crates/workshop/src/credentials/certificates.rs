//! A profile's certificates. Each is kept with its private key among the profile's secrets.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use flows::slips::Warning;
use flows::{Certificate, ExposeSecret};
use serde::Serialize;
use ts_rs::TS;

use crate::target::Target;
use crate::{AppChange, Event, Problem, Result, Slot, Workshop};

#[derive(Clone, Debug, Serialize, TS)]
pub struct CertificateView {
    pub slot: Slot,
    pub app_name: String,
    pub client_id: String,
    pub held: Option<HeldCertificate>,
    /// The commands that add it to the registration.
    pub upload: String,
}

/// The public half.
#[derive(Clone, Debug, Serialize, TS)]
pub struct HeldCertificate {
    pub subject: String,
    pub thumbprint: String,
    pub expires_at: i64,
    pub pem: String,
    /// Whether the registration has it; null on a real tenant.
    pub registered: Option<bool>,
}

impl Workshop {
    pub async fn certificates(&self) -> Result<Vec<CertificateView>> {
        let (target, mut views) = (self.target().await?, Vec::new());
        for slot in Slot::WITH_CERTIFICATE {
            let client_id = target.profile.field(slot.client_key());
            let mut held = None;
            if let Some(certificate) = self.stored_certificate(&target, slot).await? {
                let (thumbprint, mut registered) = (certificate.thumbprint(), None);
                if target.admin.is_some() {
                    let known =
                        self.registration(client_id.clone()).await.map(|app| app.certificates).unwrap_or_default();
                    registered = Some(known.iter().any(|known| known.thumbprint == thumbprint));
                }
                held = Some(HeldCertificate {
                    subject: certificate.subject.clone(),
                    expires_at: certificate.not_after,
                    pem: certificate.public_pem(),
                    thumbprint,
                    registered,
                });
            }
            let upload = target.upload_commands(
                slot,
                &support::quote::sh(if client_id.is_empty() { "<client ID>" } else { &client_id }),
            );
            views.push(CertificateView { slot, app_name: app_name(&target, slot), client_id, held, upload });
        }
        Ok(views)
    }

    /// Makes a self-signed certificate, in place of any that the profile has.
    pub async fn make_certificate(&self, slot: Slot) -> Result<Vec<Warning>> {
        self.keep_certificate(slot, Some(&self.new_certificate(slot).await?)).await
    }

    /// A self-signed certificate that is not kept yet.
    pub async fn new_certificate(&self, slot: Slot) -> Result<Certificate> {
        let target = self.target().await?;
        let (name, now) = (app_name(&target, slot), target.clock.now());
        let made = tokio::task::spawn_blocking(move || Certificate::generate(&name, now)).await;
        Ok(made.map_err(|_| Problem::invalid("Making the key was interrupted.", "Try again."))??)
    }

    /// `file` is a PEM or PFX file in base64.
    pub async fn import_certificate(&self, slot: Slot, file: String, password: String) -> Result<Vec<Warning>> {
        let bytes = BASE64_STANDARD.decode(file).ok().filter(|bytes| bytes.len() <= 1 << 20);
        let bytes =
            bytes.ok_or_else(|| Problem::invalid("The file is larger than 1 MB.", "Choose a PEM or PFX file."))?;
        self.keep_certificate(slot, Some(&Certificate::read(&bytes, &password)?)).await
    }

    pub async fn remove_certificate(&self, slot: Slot) -> Result<()> {
        self.keep_certificate(slot, None).await.map(drop)
    }

    /// The warning says that it will not outlive the process.
    pub async fn keep_certificate(&self, slot: Slot, certificate: Option<&Certificate>) -> Result<Vec<Warning>> {
        let pem = certificate.map(Certificate::private_pem).transpose()?;
        let in_memory = self.secrets.set_value(&self.active_profile()?, &slot.certificate_key(), pem).await?;
        self.emit(Event::Changed);
        let fix = "Start or unlock a keyring to keep it, or give entractl a file with --certificate.";
        Ok(Vec::from_iter(in_memory.map(|reason| {
            Warning::new("secret_in_memory", format!("{reason} The certificate is kept in memory only."), fix)
        })))
    }

    /// Adds the profile's certificate to its registration in the practice tenant.
    pub async fn upload_certificate(&self, slot: Slot) -> Result<()> {
        let target = self.target().await?;
        if target.admin.is_none() {
            let fix =
                "Upload it under Certificates & secrets, or with the commands that `entractl certificate list` prints.";
            return Err(Problem::invalid("Only the practice tenant's registrations are changed from here.", fix));
        }
        let pem = self.certificate(&target, slot).await?.public_pem();
        self.change_app(target.profile.required(slot.client_key())?, AppChange::AddCertificate { pem }).await.map(drop)
    }

    pub(crate) async fn certificate(&self, target: &Target, slot: Slot) -> Result<Arc<Certificate>> {
        self.stored_certificate(target, slot).await?.ok_or_else(|| {
            let message =
                format!("The profile “{}” has no certificate for {}.", target.profile.name, app_name(target, slot));
            Problem::new(
                "missing_certificate",
                message,
                format!("Make or import one under Credentials, or with `entractl certificate new {}`.", slot.word()),
            )
        })
    }

    async fn stored_certificate(&self, target: &Target, slot: Slot) -> Result<Option<Arc<Certificate>>> {
        let pem = self.secrets.value(&target.profile, &slot.certificate_key()).await?;
        Ok(pem.map(|pem| Certificate::read(pem.expose_secret().as_bytes(), "")).transpose()?.map(Arc::new))
    }
}

impl Target {
    /// `client_id` is already a word of the shell.
    pub(crate) fn upload_commands(&self, slot: Slot, client_id: &str) -> String {
        let (word, flag) = (slot.word(), self.profile.flag(support::quote::sh));
        format!(
            "entractl certificate show {word}{flag} > {word}.crt\naz ad app credential reset --id {client_id} \\\n  --append --cert @{word}.crt --output none"
        )
    }
}

fn app_name(target: &Target, slot: Slot) -> String {
    let known = target.names.get(&target.profile.field(slot.client_key())).filter(|_| target.admin.is_some());
    known.cloned().unwrap_or_else(|| format!("{}-{}", target.profile.name_prefix, slot.word()))
}
