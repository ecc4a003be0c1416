//! Finds and explains the errors in a pasted log, reply, URL or page.

use std::sync::LazyLock;

use base64::Engine;
use regex::Regex;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::content::table;
use crate::paste::pattern;
use crate::{LARGEST_PASTE, PasteError, error_entry};

const MOST_ERRORS: usize = 50;
/// Bounds the work on a log that repeats one error.
const MOST_MENTIONS: usize = 500;
/// How far after its code an error's details are looked for.
const REACH: usize = 3000;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct ExplainedError {
    /// Such as `AADSTS50011`, `IDX10214` or `cors`.
    pub code: String,
    pub known: bool,
    pub cause: String,
    pub fix: String,
    /// What the message names, such as the app or the redirect URI.
    pub details: Vec<Detail>,
    pub trace_id: Option<String>,
    pub correlation_id: Option<String>,
    /// Microsoft's page for the code.
    pub link: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Detail {
    pub name: String,
    pub value: String,
}

/// Each distinct error in `text`: first those with a code, in their order, then the others.
pub fn explain_errors(text: &str) -> Result<Vec<ExplainedError>, PasteError> {
    if text.len() > LARGEST_PASTE {
        return Err(PasteError::TooLarge);
    }
    let text = unescape(text);
    let mut errors = with_codes(&text);
    let mut groups = Vec::new();
    for message in &CATALOGUE.message {
        let is_covered = groups.contains(&&message.group) || (message.last_resort && !errors.is_empty());
        if let Some(found) =
            message.pattern.as_ref().filter(|_| !is_covered).and_then(|Pattern(pattern)| pattern.find(&text))
        {
            groups.push(&message.group);
            let line_start = text[..found.start()].rfind('\n').map_or(0, |newline| newline + 1);
            errors.push(described(
                &message.code,
                Some((&message.cause, &message.fix)),
                reach(&text, line_start.max(found.start().saturating_sub(REACH / 2))),
            ));
        }
    }
    Ok(errors)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Catalogue {
    detail: Vec<DetailRule>,
    message: Vec<Message>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DetailRule {
    name: String,
    pattern: Pattern,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Message {
    code: String,
    pattern: Option<Pattern>,
    #[serde(default)]
    group: String,
    #[serde(default)]
    last_resort: bool,
    cause: String,
    fix: String,
}

#[derive(Deserialize)]
#[serde(from = "String")]
struct Pattern(Regex);

impl From<String> for Pattern {
    fn from(text: String) -> Self {
        Self(pattern(&text))
    }
}

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| table(include_str!("../content/messages.toml")));
/// Greedy digits make every match a whole number: 70021 is not found in 700213.
static CODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?i)AADSTS ?([0-9]+)|(ID[XW][0-9]{5,})|error_codes["']?\s*[:=]\s*\[([0-9,\s]+)|(?:error ?code["']?\s*[:=]?\s*|/error\?code=)([0-9]{5,})|\A\s*([0-9]{5,})\s*\z"#,
    )
});
static TRACE_ID: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(?i)(?:trace|request)[ _]id["']?\s*[:=]\s*["']?([0-9a-f-]{36})"#));
static CORRELATION_ID: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(?i)correlation[ _]?id["']?\s*[:=]\s*["']?([0-9a-f-]{36})"#));
static CREDENTIAL_LINE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^[\s*-]*(?:CredentialUnavailableError: )?([A-Z][A-Za-z]+Credential)\b:? *(.*)"));
static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"</?[a-zA-Z][a-zA-Z0-9]*(?:\s[^<>]*)?/?>"));

fn with_codes(text: &str) -> Vec<ExplainedError> {
    let mentions: Vec<regex::Captures> = CODE.captures_iter(text).take(MOST_MENTIONS).collect();
    let starts_message = |found: &regex::Captures| found.get(1).or(found.get(2)).map(|code| code.start());
    let mut errors: Vec<ExplainedError> = Vec::new();
    for (index, found) in mentions.iter().enumerate() {
        let end = mentions[index + 1..].iter().find_map(starts_message).unwrap_or(text.len());
        let message = reach(&text[..end], found.get_match().start());
        let listed = found.iter().skip(1).flatten().flat_map(|group| group.as_str().split(',')).map(str::trim);
        for code in listed.filter(|code| !code.is_empty()) {
            let error = by_code(&code.to_ascii_uppercase(), message);
            // A reply gives its code twice, and a log may repeat the reply.
            let is_repeat = |seen: &ExplainedError| {
                seen.code == error.code && (starts_message(found).is_none() || seen.details == error.details)
            };
            if errors.len() < MOST_ERRORS && !errors.iter().any(is_repeat) {
                errors.push(error);
            }
        }
    }
    // Entra's error page gives the IDs above the message.
    if let [only] = &mut errors[..] {
        only.trace_id = only.trace_id.take().or_else(|| first_group(&TRACE_ID, text));
        only.correlation_id = only.correlation_id.take().or_else(|| first_group(&CORRELATION_ID, text));
    }
    errors
}

fn by_code(code: &str, message: &str) -> ExplainedError {
    if code.starts_with("ID") {
        let entry = CATALOGUE.message.iter().find(|entry| entry.code == code);
        return described(code, entry.map(|entry| (&entry.cause, &entry.fix)), message);
    }
    let code = &code[..code.len().min(20)];
    let entry = code.parse().ok().and_then(error_entry);
    let mut error = described(&format!("AADSTS{code}"), entry.map(|entry| (&entry.cause, &entry.fix)), message);
    let link = format!("https://login.microsoftonline.com/error?code={code}");
    if !error.known {
        error.fix = format!("Look it up at {link}");
    }
    ExplainedError { link: Some(link), ..error }
}

fn described(code: &str, entry: Option<(&String, &String)>, message: &str) -> ExplainedError {
    let lists_sources = code == "DefaultAzureCredential";
    let details = if lists_sources { credential_sources(message) } else { details(message) };
    let named: Vec<String> = details.iter().map(|detail| format!("{} {}", detail.name, detail.value)).collect();
    let mut cause = entry.map_or("This code is not in the app's catalogue.", |(cause, _)| cause).to_owned();
    if !named.is_empty() && !lists_sources {
        cause = format!("{cause} The message names: {}.", named.join("; "));
    }
    ExplainedError {
        code: code.to_owned(),
        known: entry.is_some(),
        cause,
        fix: entry
            .map_or("Read the text after the code, and search Microsoft Learn for it.", |(_, fix)| fix)
            .to_owned(),
        details,
        trace_id: first_group(&TRACE_ID, message),
        correlation_id: first_group(&CORRELATION_ID, message),
        link: None,
    }
}

fn details(message: &str) -> Vec<Detail> {
    let mut details: Vec<Detail> = Vec::new();
    for DetailRule { name, pattern: Pattern(pattern) } in &CATALOGUE.detail {
        let Some(mut value) = first_group(pattern, message) else { continue };
        if name == "claims" {
            let decoded = base64::prelude::BASE64_STANDARD_NO_PAD.decode(value.trim_end_matches('='));
            value = decoded.ok().and_then(|json| String::from_utf8(json).ok()).unwrap_or(value);
        }
        if !details.iter().any(|detail| detail.value == value) {
            details.push(Detail { name: name.clone(), value });
        }
    }
    details
}

/// Each source that `DefaultAzureCredential` tried, with what its message comes down to.
fn credential_sources(message: &str) -> Vec<Detail> {
    let mut sources: Vec<Detail> = Vec::new();
    for line in CREDENTIAL_LINE
        .captures_iter(message)
        .filter(|line| !["DefaultAzureCredential", "ChainedTokenCredential"].contains(&&line[1]))
    {
        let said = line[2].to_ascii_lowercase();
        let meaning = match &line[1] {
            _ if said.contains("aadsts") => "It was set up, and Entra refused it: this is the one to fix",
            "EnvironmentCredential" => "AZURE_TENANT_ID, AZURE_CLIENT_ID and a secret or certificate are not all set",
            "WorkloadIdentityCredential" => {
                "No AZURE_FEDERATED_TOKEN_FILE; in a pod, the workload identity label is missing"
            }
            "ManagedIdentityCredential" if said.contains("not found") || said.contains("multiple") => {
                "The resource has no such identity, or several; name one by its client ID"
            }
            "ManagedIdentityCredential" => {
                "No identity endpoint answered, which is normal off Azure and never means a missing role"
            }
            "AzureCliCredential" if said.contains("az login") => "The Azure CLI is not signed in; run az login",
            _ => line[2].trim(),
        };
        if !sources.iter().any(|source| source.name == line[1]) {
            sources.push(Detail { name: line[1].to_owned(), value: meaning.chars().take(200).collect() });
        }
    }
    sources
}

fn first_group(pattern: &Regex, text: &str) -> Option<String> {
    Some(pattern.captures(text)?.iter().skip(1).flatten().next()?.as_str().to_owned())
}

fn reach(text: &str, start: usize) -> &str {
    &text[text.floor_char_boundary(start)..text.floor_char_boundary(start + REACH)]
}

/// Undoes what URLs, JSON and HTML do to a message.
fn unescape(text: &str) -> String {
    let decode_word = |word: &str| {
        let is_query = word.contains("error_description=") || word.contains("AADSTS") && word.contains('%');
        let mut word = if is_query { word.replace('+', " ") } else { return word.to_owned() };
        // Twice: a redirect that passes through a second one is encoded again.
        for _ in 0..2 {
            word = percent_encoding::percent_decode_str(&word).decode_utf8_lossy().into_owned();
        }
        word
    };
    let text: String = text.replace('\u{a0}', " ").split_inclusive(char::is_whitespace).map(decode_word).collect();
    let escapes = [
        ("\\r", ""),
        ("\\n", "\n"),
        ("\\t", "\t"),
        ("\\\"", "\""),
        ("\\'", "'"),
        ("\\/", "/"),
        ("\\u0027", "'"),
        ("&#39;", "'"),
        ("&#x27;", "'"),
        ("&apos;", "'"),
        ("&quot;", "\""),
        ("&amp;", "&"),
        ("‘", "'"),
        ("’", "'"),
    ];
    escapes.iter().fold(TAG.replace_all(&text, " ").into_owned(), |text, (escaped, plain)| text.replace(escaped, plain))
}
