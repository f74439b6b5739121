//! What a request's headers say: its cookies and its language.

use axum::http::HeaderMap;
use vigie_site::Language;

use crate::app::App;

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let mut pairs = headers.get("cookie")?.as_bytes().split(|octet| *octet == b';');
    pairs.find_map(|pair| str::from_utf8(pair).ok()?.trim().strip_prefix(name)?.strip_prefix('='))
}

/// One of the console's own cookies.
#[derive(Clone, Copy)]
pub enum Cookie {
    Session,
    /// Ties the login form to the browser that was shown it.
    Form,
}

impl Cookie {
    /// Browsers share cookies among a host's ports, where several units may be.
    fn name(self, app: &App) -> String {
        let purpose = match self {
            Self::Session => "session",
            Self::Form => "form",
        };
        format!("vigie_{purpose}_{}", app.settings.listen.port())
    }

    pub fn get<'a>(self, app: &App, headers: &'a HeaderMap) -> Option<&'a str> {
        cookie(headers, &self.name(app)).filter(|value| !value.is_empty())
    }

    /// The header that sets it, or removes it if the value is empty.
    pub fn set(self, app: &App, value: &str) -> [(&'static str, String); 1] {
        let secure = if app.https { "; Secure" } else { "" };
        let age = if value.is_empty() { "; Max-Age=0" } else { "" };
        let name = self.name(app);
        [("set-cookie", format!("{name}={value}; Path=/; HttpOnly; SameSite=Strict{secure}{age}"))]
    }
}

/// The user's choice, else the browser's, else the site's.
pub fn language(app: &App, headers: &HeaderMap) -> Language {
    let known = |tag: &str| match tag.trim().split(['-', ';']).next()? {
        "en" => Some(Language::En),
        "fr" => Some(Language::Fr),
        "ro" => Some(Language::Ro),
        _ => None,
    };
    cookie(headers, "language")
        .and_then(known)
        .or_else(|| header(headers, "accept-language")?.split(',').find_map(known))
        .unwrap_or(app.hub.site().alarms.language)
}
