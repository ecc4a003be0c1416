//! Where the lab's two services run: beside the practice tenant, or for a real one in this process.

use std::sync::{Arc, Mutex};

use sample_api::zero_trust::{Registrations, Services};
use support::loopback::{Loopback, Server};
use support::sync::lock;

use crate::practice_host::no_port;
use crate::target::Target;
use crate::{Problem, Result, Slot, Workshop};

/// The services of the last run on a real tenant. They stay up, so that its copied requests work.
#[derive(Default)]
pub(crate) struct Hosting(Mutex<Vec<Server>>);

pub(super) struct Urls {
    pub repository: String,
    pub ci: String,
}

impl Workshop {
    pub(super) async fn zero_trust_services(&self, target: &Target) -> Result<Urls> {
        let not_set_up = |problem: Problem| Problem {
            code: "zero_trust_not_set_up",
            fix: "Follow the zero-trust checklist, or let `entractl provision zero-trust` do it.".to_owned(),
            ..problem
        };
        let required = |key| target.profile.required(key).map_err(not_set_up);
        let (repository, ci) = (required("repository_client_id")?, required("ci_client_id")?);
        let ci_secret = Some(self.client_secret(target, Slot::Ci, &ci).await.map_err(not_set_up)?);
        if let Some(info) = &target.practice {
            return Ok(Urls { repository: info.labs.repository_url.clone(), ci: info.labs.ci_url.clone() });
        }
        let known = Registrations { repository: Some(repository), ci: Some(ci), ci_secret };
        let services = Services {
            issuer: target.issuer.clone(),
            clock: target.clock.clone(),
            registrations: Arc::new(move || known.clone()),
            with_perimeter: false,
        };
        let url = |server: &Server| format!("http://localhost:{}", server.port());
        // A real tenant has no Bob, so his repository belongs to an ID that nobody has.
        let repository =
            Loopback::bind(0).await.map_err(no_port)?.serve(services.repository(&uuid::Uuid::nil().to_string()));
        let ci = Loopback::bind(0).await.map_err(no_port)?.serve(services.ci(&url(&repository)));
        let urls = Urls { repository: url(&repository), ci: url(&ci) };
        *lock(&self.zero_trust.0) = vec![repository, ci];
        Ok(urls)
    }
}
