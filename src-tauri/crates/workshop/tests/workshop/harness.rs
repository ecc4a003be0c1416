//! A workshop on a folder of its own, with a scripted person at the browser.

use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use support::loopback::{Loopback, Server};
use tempfile::TempDir;
use workshop::*;

/// Making RSA keys is the slow part of a first start, so every test starts from a copy of these.
static KEYS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let make = || {
        let folder = tempfile::tempdir().unwrap();
        let workshop = Workshop::open(Options { use_keyring: false, ..Options::new(Home::at(&folder)) });
        tokio::runtime::Runtime::new().unwrap().block_on(workshop.overview()).unwrap();
        std::fs::read(folder.path().join("practice/keys.json")).unwrap()
    };
    std::thread::spawn(make).join().unwrap()
});

pub struct Bench {
    pub workshop: Arc<Workshop>,
    pub folder: TempDir,
    person: Arc<Mutex<Person>>,
}

#[derive(Default)]
struct Person {
    /// The start of the sign-in name that they pick. Without one they leave the browser alone.
    picks: Option<&'static str>,
    links: Vec<String>,
}

impl Bench {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        support::files::write_private(&folder.path().join("practice/keys.json"), &KEYS).unwrap();
        let person = Arc::new(Mutex::new(Person { picks: Some("alice"), ..Person::default() }));
        Self { workshop: open(folder.path(), &person), folder, person }
    }

    /// Another process on the same folder.
    pub fn second(&self) -> Arc<Workshop> {
        open(self.folder.path(), &self.person)
    }

    /// The next process on this folder.
    pub fn restarted(self) -> Self {
        Self { workshop: self.second(), ..self }
    }

    pub fn picks(&self, user: Option<&'static str>) {
        self.person.lock().unwrap().picks = user;
    }

    pub fn opened_links(&self) -> Vec<String> {
        self.person.lock().unwrap().links.clone()
    }

    pub async fn run(&self, flow: Flow, mode: Mode) -> RunView {
        self.workshop.run_flow(RunRequest::new(flow, mode)).await.unwrap()
    }

    /// Starts a run and returns once it waits for the user.
    pub async fn start(&self, flow: Flow) -> (RunView, tokio::task::JoinHandle<RunView>) {
        let (workshop, mut events) = (self.workshop.clone(), self.workshop.subscribe());
        let known = workshop.runs().await.unwrap().first().map_or(0, |run| run.id);
        let task = tokio::spawn(async move { workshop.run_flow(RunRequest::new(flow, Mode::Fresh)).await.unwrap() });
        loop {
            match events.recv().await.unwrap() {
                Event::Run { run } if run.id > known && run.status != RunStatus::Running => return (*run, task),
                _ => {}
            }
        }
    }

    pub async fn save(&self, original: Option<&str>, values: &[(&str, &str)]) -> Result<SavedProfile> {
        let values = values.iter().map(|(key, value)| (key.to_string(), value.to_string())).collect();
        self.workshop.save_profile(original.map(str::to_owned), ProfileDraft { values }).await
    }

    pub async fn setting(&self, profile: &str, key: &str) -> String {
        self.workshop.profile_settings(profile).await.unwrap().into_iter().find(|fact| fact.name == key).unwrap().value
    }

    pub async fn info(&self) -> PracticeInfo {
        self.workshop.serve_practice(ServeOptions::default()).await.unwrap()
    }

    pub async fn claims(&self, run: &RunView) -> serde_json::Value {
        let jwt = self.workshop.reveal_token(run.token.unwrap()).await.unwrap();
        token::decode(&jwt).unwrap().claims.into()
    }
}

fn open(folder: &Path, person: &Arc<Mutex<Person>>) -> Arc<Workshop> {
    let person = person.clone();
    let browser = Browser::new(move |url| {
        let picks = {
            let mut person = person.lock().unwrap();
            person.links.push(url.to_owned());
            person.picks
        };
        if let Some(user) = picks {
            tokio::runtime::Runtime::new().unwrap().block_on(browse(url, user, None));
        }
        Ok(())
    });
    Arc::new(Workshop::open(Options { browser, use_keyring: false, ..Options::new(Home::at(folder)) }))
}

/// Picks `user`, accepts whatever is asked, and follows the redirect. Returns the last page.
pub async fn browse(url: &str, user: &str, device_code: Option<&str>) -> String {
    let client =
        reqwest::Client::builder().no_proxy().tls_certs_only([]).timeout(Duration::from_secs(60)).build().unwrap();
    let url = url::Url::parse(url).unwrap();
    let mut request = match device_code {
        Some(code) => client.post(url.clone()).form(&[("user_code", code)]),
        None => client.get(url.clone()),
    };
    loop {
        let page = request.send().await.unwrap().text().await.unwrap();
        let value_after = |start: &str| Some(page.split_once(start)?.1.split('"').next()?.to_owned());
        let Some(key) = value_after(r#"name="page" value=""#) else { return page };
        let choice = match value_after(&format!(r#"name="user" value="{user}"#)) {
            Some(rest) => ("user", format!("{user}{rest}")),
            None => ("answer", "accept".to_owned()),
        };
        request = client.post(url.join("/login").unwrap()).form(&[("page", key), choice]);
    }
}

/// The labels of a run's steps, without the fetches that are cached after the first run.
pub fn labels(run: &RunView) -> Vec<&str> {
    let labels = run.steps.iter().map(|step| step.label.as_str());
    labels.filter(|label| !["Discover endpoints", "Fetch signing keys"].contains(label)).collect()
}

pub fn status(run: &RunView) -> u16 {
    run.reply.as_ref().unwrap_or_else(|| panic!("no reply: {:?}", run.problem)).status
}

pub fn refusal_code(run: &RunView) -> u64 {
    run.problem.as_ref().unwrap().refusal.as_ref().unwrap().codes[0]
}

/// An API that answers with each status in turn, and repeats the Authorization header in its body.
pub struct EchoApi {
    pub url: String,
    pub authorizations: Arc<Mutex<Vec<String>>>,
    _server: Server,
}

impl EchoApi {
    pub async fn start(statuses: &'static [u16]) -> Self {
        let authorizations = Arc::<Mutex<Vec<String>>>::default();
        let seen = authorizations.clone();
        let router = axum::Router::new().fallback(async move |headers: axum::http::HeaderMap| {
            let sent = headers.get("authorization").map_or("", |value| value.to_str().unwrap()).to_owned();
            let mut seen = seen.lock().unwrap();
            seen.push(sent.clone());
            (axum::http::StatusCode::from_u16(statuses[seen.len() - 1]).unwrap(), sent)
        });
        let server = Loopback::bind(0).await.unwrap().serve(router);
        Self { url: format!("http://localhost:{}", server.port()), authorizations, _server: server }
    }

    pub fn request(&self, token: Option<u32>) -> CallRequest {
        CallRequest { token, confirmed_origin: Some(self.url.clone()), ..CallRequest::get(&self.url) }
    }
}

/// A file as the window sends it.
pub fn upload(text: &str) -> String {
    base64::Engine::encode(&base64::prelude::BASE64_STANDARD, text)
}
