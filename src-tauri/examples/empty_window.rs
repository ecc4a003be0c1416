//! A Tauri window of the app's size with one word in it: what the benchmark compares the app with.

use tauri::{WebviewUrl, WebviewWindowBuilder, http::Response};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let page =
        || Response::builder().header("content-type", "text/html").body(&b"<p>Ready</p>"[..]).unwrap_or_default();
    let app = tauri::Builder::default()
        .register_uri_scheme_protocol("empty", move |_, _| page())
        .build(tauri::generate_context!())?;
    WebviewWindowBuilder::new(&app, "main", WebviewUrl::CustomProtocol("empty://localhost".parse()?))
        .inner_size(1366.0, 800.0)
        .build()?;
    app.run(|_, _| ());
    Ok(())
}
