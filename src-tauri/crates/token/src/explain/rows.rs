//! The table of claims.

use jiff::Timestamp;
use serde_json::Value;

use super::names::Named;
use super::{ClaimRow, Tone};
use crate::content::{CLAIMS, Claim};
use crate::decode::strings;
use crate::wording::plain;
use crate::{Decoded, Kind};

/// The claims that lead the table, in this order. The rest follow as the token has them.
const ORDER: [&str; 13] =
    ["scp", "scope", "roles", "aud", "azp", "appid", "oid", "sub", "iss", "tid", "exp", "nbf", "iat"];

pub(super) fn header(named: &Named) -> Vec<ClaimRow> {
    let fields = named.token.header.iter();
    fields.map(|(name, value)| row(named, name, Some(value), CLAIMS.header.get(name))).collect()
}

pub(super) fn claims(named: &Named) -> Vec<ClaimRow> {
    let token = named.token;
    let is_access_token = matches!(named.shape, Kind::Delegated | Kind::App);
    let absent = CLAIMS.absent.iter().filter(|(name, _)| is_access_token && !token.has(name));
    let absent = absent.map(|(name, entry)| row(named, name, None, Some(entry)));
    let present = token.claims.iter().map(|(name, value)| row(named, name, Some(value), entry(name)));
    let mut rows: Vec<ClaimRow> = absent.chain(present).collect();
    for row in &mut rows {
        row.key = key_claims(named.shape).contains(&row.name.as_str());
    }
    rows.sort_by_key(|row| (!row.key, rank(&row.name)));
    rows
}

pub(super) fn rank(name: &str) -> usize {
    ORDER.iter().position(|&known| known == name).unwrap_or(ORDER.len())
}

/// The meaning that is not tied to one kind of token.
pub(super) fn common_meaning(name: &str) -> Option<&'static str> {
    entry(name).map(|entry| entry.meaning.as_str())
}

/// A time that a screen can show as a date.
pub(super) fn date(token: &Decoded, claim: &str) -> Option<i64> {
    token.time(claim).filter(|&seconds| Timestamp::from_second(seconds).is_ok())
}

fn key_claims(shape: Kind) -> &'static [&'static str] {
    match shape {
        Kind::Id => &["roles", "aud", "oid", "sub", "nonce"],
        Kind::External => &["scp", "scope", "aud", "sub", "iss"],
        _ => &["scp", "roles", "aud", "azp", "appid", "oid"],
    }
}

fn entry(name: &str) -> Option<&'static Claim> {
    let family = || CLAIMS.prefix.iter().find(|(prefix, _)| name.starts_with(*prefix));
    CLAIMS.claim.get(name).or_else(|| family().map(|(_, entry)| entry))
}

fn row(named: &Named, name: &str, value: Option<&Value>, entry: Option<&Claim>) -> ClaimRow {
    let unknown = "Not a documented claim; its issuer defines it";
    ClaimRow {
        name: name.to_owned(),
        value: value.map(plain),
        display: value.and_then(|value| display(named, name, value, entry)),
        time: entry.filter(|entry| entry.time).and_then(|_| date(named.token, name)),
        meaning: entry.map_or(unknown, |entry| entry.meaning_in(named.shape)).to_owned(),
        tone: match name {
            "scp" | "scope" => Some(Tone::Scp),
            "roles" => Some(Tone::Roles),
            _ => None,
        },
        key: false,
    }
}

fn display(named: &Named, name: &str, value: &Value, entry: Option<&Claim>) -> Option<String> {
    let codes = entry.and_then(|entry| CLAIMS.codes.get(entry.codes.as_ref()?));
    if let Some(codes) = codes.filter(|_| named.token.is_entra() || name == "amr") {
        let text = if value.is_array() { strings(value).join(" ") } else { plain(value) };
        let words: Vec<&str> = text.split(' ').collect();
        return spell_out(&words, |word| codes.get(word).map(String::as_str));
    }
    let party = match name {
        "oid" | "sub" if named.shape == Kind::App => named.client_name(),
        "oid" => named.user_name(),
        "azp" | "appid" => named.client_name(),
        _ => None,
    };
    party.map(str::to_owned).or_else(|| spell_out(&strings(value), |id| named.name_of(id)))
}

/// `None` unless some item is known. The unknown ones stay as they are.
fn spell_out<'a>(items: &[&'a str], known: impl Fn(&str) -> Option<&'a str>) -> Option<String> {
    let spelled: Vec<&str> = items.iter().map(|&item| known(item).unwrap_or(item)).collect();
    (spelled != items).then(|| spelled.join(", "))
}
