//! A recorded request as a command to paste into a shell.

use serde::{Deserialize, Serialize};
use support::quote::{self, Word};
use ts_rs::TS;
use url::form_urlencoded::byte_serialize;

use crate::{Body, Field, Place, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Shell {
    Curl,
    Powershell,
}

/// Writes `request` as a command. Unless `reveal` is set, secrets are read from environment
/// variables that are named after them.
pub fn render(request: &Request, shell: Shell, reveal: bool) -> String {
    let fields = request.fields();
    let of = |place: Place| fields.iter().filter(move |field| field.place == place);
    let mut url = Word::default().text(request.address());
    for (index, field) in of(Place::Query).enumerate() {
        let encode = |text: &str| byte_serialize(text.as_bytes()).collect::<String>();
        url = url.text(&format!("{}{}=", if index == 0 { '?' } else { '&' }, encode(&field.name)));
        url = if field.secret && !reveal {
            with_value(url, field, false)
        } else {
            url.text(&encode(field.expose_secret()))
        };
    }
    let (headers, form): (Vec<_>, Vec<_>) = (of(Place::Header).collect(), of(Place::Form).collect());
    match shell {
        Shell::Curl => curl(request, &url, &headers, &form, reveal),
        Shell::Powershell => powershell(request, &url, &headers, &form, reveal),
    }
}

fn curl(request: &Request, url: &Word, headers: &[&Field], form: &[&Field], reveal: bool) -> String {
    let mut lines = vec![format!("curl --globoff --request {} {}", quote::sh(&request.method), url.sh())];
    let pair =
        |field: &Field, between: &str| with_value(Word::default().text(&field.name).text(between), field, reveal).sh();
    lines.extend(headers.iter().map(|field| format!("--header {}", pair(field, ": "))));
    lines.extend(form.iter().map(|field| format!("--data-urlencode {}", pair(field, "="))));
    if let Body::Text(text) = &request.body {
        lines.push(format!("--data-raw {}", quote::sh(text)));
    }
    lines.join(" \\\n  ")
}

fn powershell(request: &Request, url: &Word, headers: &[&Field], form: &[&Field], reveal: bool) -> String {
    let table = |fields: &[&Field]| {
        let entry = |field: &&Field| {
            format!(
                "    {} = {}\n",
                quote::powershell(&field.name),
                with_value(Word::default(), field, reveal).powershell("env:")
            )
        };
        format!("@{{\n{}  }}", fields.iter().map(entry).collect::<String>())
    };
    let method = quote::powershell(&request.method);
    let mut lines = vec![format!("Invoke-RestMethod -Method {method} -Uri {}", url.powershell("env:"))];
    // Windows PowerShell refuses Content-Type among the headers.
    let (content_type, headers): (Vec<&Field>, Vec<_>) = headers.iter().partition(|field| field.name == "Content-Type");
    lines.extend(content_type.iter().map(|field| format!("-ContentType {}", quote::powershell(field.masked()))));
    if !headers.is_empty() {
        lines.push(format!("-Headers {}", table(&headers)));
    }
    match &request.body {
        Body::None => {}
        Body::Form(_) => lines.push(format!("-Body {}", table(form))),
        Body::Text(text) => lines.push(format!("-Body {}", quote::powershell(text))),
    }
    lines.join(" `\n  ")
}

/// `word`, followed by the field's value or by the variable that stands for it.
fn with_value(word: Word, field: &Field, reveal: bool) -> Word {
    if reveal || !field.secret {
        return word.text(field.expose_secret());
    }
    let scheme = field.split_scheme().0;
    let name = if scheme == "Bearer " { "access_token" } else { &field.name };
    word.text(scheme).variable(&name.to_ascii_uppercase().replace('-', "_"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request() -> Request {
        let form = [("scope", "it's $(here)"), ("client_secret", "hunter2-hunter2")];
        Request::new("POST", "https://example.com/token?a=b c&sig=hidden".parse().unwrap())
            .bearer(&"bearer-token".into())
            .form(form.map(|(name, value)| (name.to_owned(), value.to_owned())).to_vec())
    }

    #[test]
    fn curl_quotes_text_and_reads_secrets_from_variables() {
        let expected = r#"curl --globoff --request POST 'https://example.com/token?a=b+c&sig='"$SIG" \
  --header 'Authorization: Bearer '"$ACCESS_TOKEN" \
  --header 'Content-Type: application/x-www-form-urlencoded' \
  --data-urlencode 'scope=it'\''s $(here)' \
  --data-urlencode client_secret="$CLIENT_SECRET""#;
        assert_eq!(render(&request(), Shell::Curl, false), expected);
    }

    #[test]
    fn powershell_quotes_text_and_reads_secrets_from_variables() {
        let expected = "Invoke-RestMethod -Method 'POST' -Uri ('https://example.com/token?a=b+c&sig=' + $env:SIG) `
  -ContentType 'application/x-www-form-urlencoded' `
  -Headers @{
    'Authorization' = ('Bearer ' + $env:ACCESS_TOKEN)
  } `
  -Body @{
    'scope' = 'it''s $(here)'
    'client_secret' = $env:CLIENT_SECRET
  }";
        assert_eq!(render(&request(), Shell::Powershell, false), expected);
    }

    #[test]
    fn secrets_appear_when_asked_for() {
        for shell in [Shell::Curl, Shell::Powershell] {
            let command = render(&request(), shell, true);
            assert!(["hunter2-hunter2", "Bearer bearer-token", "sig=hidden"].iter().all(|s| command.contains(s)));
        }
    }
}
