//! One libFuzzer binary for every parser; `FUZZ_TARGET` says which. None may panic or hang.

#![cfg_attr(not(test), no_main)]

use std::sync::LazyLock;

use rbac::{Audit, Export, Exports, Scope};
use token::{Content, Expectation, Names};

const NOW: i64 = 1_800_000_000;

static TARGET: LazyLock<fn(&str)> = LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
    Ok("paste") => paste,
    Ok("claims") => claims,
    Ok("errors") => |text| drop(token::explain_errors(text)),
    Ok("callback") => flows::fuzz_callback,
    Ok("filter") => practice::fuzz_filter,
    Ok("patterns") => patterns,
    Ok("exports") => exports,
    Ok("manifests") => manifests,
    other => panic!("FUZZ_TARGET names no target: {other:?}. Run scripts/fuzz."),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = support::text::decode(bytes) {
        TARGET(&text);
    }
});

fn paste(text: &str) {
    let some = |text: &str| Some(text.to_owned());
    let expected = Expectation {
        issuer: some("https://login.example/{tenantid}/v2.0"),
        tenant_id: None,
        audience: some("api://a"),
        scope: some("read"),
        role: some("Invoke"),
    };
    for pasted in token::read_paste(text).unwrap_or_default() {
        token::judge(&pasted.content, None, &expected, NOW);
        if let Content::Jwt(token) = pasted.content {
            token::explain(&token, &Names::default(), NOW);
            federation::faults_in_token(&token, NOW);
        }
    }
}

/// Base64 hides a token's claims from the fuzzer, so here the input is the claims.
fn claims(text: &str) {
    use base64::Engine;
    paste(&format!("eyJhbGciOiJSUzI1NiJ9.{}.c2ln", base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(text)));
}

fn patterns(text: &str) {
    let (first, second) = text.split_once('\n').unwrap_or((text, text));
    rbac::matches(first, second);
    assert!(rbac::matches(first, first) && rbac::matches("*", second));
    if let (Ok(outer), Ok(inner)) = (Scope::parse(first), Scope::parse(second)) {
        assert!(outer.contains(&outer));
        assert_eq!(Scope::parse(outer.as_str()).as_ref(), Ok(&outer));
        outer.contains(&inner);
        inner.described();
    }
}

fn exports(text: &str) {
    let file = || Export::new("export", text.as_bytes()).into_iter().collect();
    for exports in [
        Exports { assignments: file(), ..Exports::default() },
        Exports { assignments: file(), roles: file(), ..Exports::default() },
        Exports { apps: file(), ..Exports::default() },
        Exports { function_apps: file(), settings: file(), ..Exports::default() },
    ] {
        drop(Audit::of(&exports, NOW).map(|audit| audit.csv()));
    }
}

fn manifests(text: &str) {
    drop(federation::lint(text, federation::read_credentials(text).ok().as_deref()));
}
