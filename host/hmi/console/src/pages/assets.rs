//! The files that pages load, embedded so that the unit needs nothing beside its binary.

macro_rules! embed {
    ($folder:literal: $($name:literal)*) => {
        &[$(($name, include_bytes!(concat!("../../", $folder, $name))),)*]
    };
}

const STATIC: &[(&str, &[u8])] = embed!("static/":
    "access.js" "api.js" "arming.js" "checklist.js" "commands.js" "commissioning.css"
    "configuration.js" "console.css" "controls.css" "documents.js" "dom.js" "editor.js" "finder.js"
    "format.js" "frame.js" "grid.js" "icon.svg" "laboratory.js" "language.js" "list.css" "list.js"
    "live.js" "looks.js" "measurements.js" "menu.js" "overview.js" "pages.css" "password.js"
    "report.js" "review.js" "settings.js" "signals.js" "stack.js" "testmode.js" "tones.js"
    "trend.js" "views.js" "words.js"
);
const LOCALES: &[(&str, &[u8])] = embed!("": "locales/en.json" "locales/fr.json" "locales/ro.json");

/// The media type and the content of `/static/PATH`.
pub fn asset(path: &str) -> Option<(&'static str, &'static [u8])> {
    let (name, content) = STATIC.iter().chain(LOCALES).find(|(name, _)| *name == path)?;
    let media_type = match name.rsplit_once('.')?.1 {
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "application/json",
    };
    Some((media_type, content))
}
