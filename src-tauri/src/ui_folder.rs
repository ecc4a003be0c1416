//! For work on the UI: a debug build serves it from `ENTRA_WORKSHOP_UI_DIR`, so that a change
//! needs `npm run build` and no Rust build. Release builds have only the embedded UI.

use std::borrow::Cow;
use std::path::PathBuf;

use tauri::utils::assets::{AssetKey, AssetsIter, CspHash};
use tauri::{Assets, Context, Wry};

pub fn apply(mut context: Context) -> Context {
    if let Some(folder) = std::env::var_os("ENTRA_WORKSHOP_UI_DIR") {
        context.set_assets(Box::new(Folder(folder.into())));
    }
    context
}

struct Folder(PathBuf);

impl Assets<Wry> for Folder {
    fn get(&self, key: &AssetKey) -> Option<Cow<'_, [u8]>> {
        let relative = Some(key.as_ref().trim_start_matches('/')).filter(|path| !path.contains(".."))?;
        std::fs::read(self.0.join(relative)).ok().map(Cow::Owned)
    }

    fn iter(&self) -> Box<AssetsIter<'_>> {
        Box::new(std::iter::empty())
    }

    fn csp_hashes(&self, _page: &AssetKey) -> Box<dyn Iterator<Item = CspHash<'_>> + '_> {
        Box::new(std::iter::empty())
    }
}
