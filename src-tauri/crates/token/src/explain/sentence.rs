//! The one sentence: who may call what, as whom, with which permission, until when.

use super::names::Named;
use super::{Span, SpanStyle, rows};
use crate::wording::utc;
use crate::{Decoded, Kind};

/// Longer lists are left to the table of claims.
const MOST_LISTED: usize = 4;

pub(super) fn of(named: &Named, now: i64) -> Vec<Span> {
    let token = named.token;
    let expired = token.time("exp").is_some_and(|end| end <= now);
    let tense = |present, past| if expired { past } else { present };
    let mut sentence = Sentence::default();
    match named.shape {
        Kind::Delegated => {
            sentence.strong(named.client()).plain(tense(" may call ", " could call "));
            sentence.strong(&named.audience()).plain(" as ").strong(named.subject());
            sentence.plain(", with ").list("scope", &token.scopes(), SpanStyle::Scp);
            if !token.roles().is_empty() {
                sentence.plain(" and ").list("user's role", &token.roles(), SpanStyle::Roles);
            }
        }
        Kind::App if token.roles().is_empty() => {
            sentence.strong(named.client()).plain(tense(" can prove", " could prove"));
            sentence.plain(" who it is to ").strong(&named.audience());
            sentence.plain(", but with no user and ").list("role", &[], SpanStyle::Roles);
        }
        Kind::App => {
            sentence.strong(named.client()).plain(tense(" may call ", " could call "));
            sentence.strong(&named.audience()).plain(" as itself, with no user and ");
            sentence.list("role", &token.roles(), SpanStyle::Roles);
        }
        Kind::Id => {
            sentence.plain("This ID token, which opens no API, ").plain(tense("tells ", "told "));
            sentence.strong(&named.audience()).plain(" that ").strong(named.subject());
            sentence.plain(" signed in");
        }
        _ => {
            sentence.strong(token.text("iss").unwrap_or("An unnamed issuer"));
            sentence.plain(tense(" vouches for ", " vouched for ")).strong(named.subject());
            sentence.plain(" to ").strong(&named.audience());
        }
    }
    sentence.period(token, now, expired);
    sentence.0
}

#[derive(Default)]
struct Sentence(Vec<Span>);

impl Sentence {
    fn period(&mut self, token: &Decoded, now: i64, expired: bool) {
        self.plain(", ");
        if token.time("nbf").is_some_and(|start| start > now) {
            self.plain("not before ").time(token, "nbf").plain(" and ");
        }
        match token.time("exp") {
            Some(_) if expired => self.plain("until the token expired at ").time(token, "exp"),
            Some(_) => self.plain("until ").time(token, "exp"),
            None => self.plain("with no expiry time"),
        };
        self.plain(".");
    }

    fn list(&mut self, noun: &str, items: &[&str], style: SpanStyle) -> &mut Self {
        match items {
            [] => return self.push(&format!("no {noun}"), style, None),
            [_] => self.plain(&format!("the {noun} ")),
            _ => self.plain(&format!("the {noun}s ")),
        };
        for (index, item) in items.iter().take(MOST_LISTED).enumerate() {
            if index > 0 {
                self.plain(if index + 1 == items.len() { " and " } else { ", " });
            }
            self.push(item, style, None);
        }
        match items.len().saturating_sub(MOST_LISTED) {
            0 => self,
            more => self.plain(&format!(" and {more} more")),
        }
    }

    fn time(&mut self, token: &Decoded, claim: &str) -> &mut Self {
        let text = token.time(claim).map(utc).unwrap_or_default();
        self.push(&text, SpanStyle::Strong, rows::date(token, claim))
    }

    fn plain(&mut self, text: &str) -> &mut Self {
        self.push(text, SpanStyle::Plain, None)
    }

    fn strong(&mut self, text: &str) -> &mut Self {
        self.push(text, SpanStyle::Strong, None)
    }

    fn push(&mut self, text: &str, style: SpanStyle, time: Option<i64>) -> &mut Self {
        match self.0.last_mut() {
            Some(last) if last.style == SpanStyle::Plain && style == last.style => last.text += text,
            _ => self.0.push(Span { text: text.to_owned(), style, time }),
        }
        self
    }
}
