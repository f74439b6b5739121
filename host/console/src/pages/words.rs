//! The console's words in each language. Templates and modules read the same files.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use vigie_site::Language;

pub(super) struct Words {
    pub(super) code: &'static str,
    by_key: BTreeMap<String, String>,
}

impl Words {
    pub(super) fn of(language: Language) -> &'static Self {
        static EN: LazyLock<Words> = LazyLock::new(|| Words::read("en"));
        static FR: LazyLock<Words> = LazyLock::new(|| Words::read("fr"));
        static RO: LazyLock<Words> = LazyLock::new(|| Words::read("ro"));
        match language {
            Language::En => &EN,
            Language::Fr => &FR,
            Language::Ro => &RO,
        }
    }

    fn read(code: &'static str) -> Self {
        let file = super::asset(&format!("locales/{code}.json"));
        let by_key = file.and_then(|(_, json)| serde_json::from_slice(json).ok());
        Self { code, by_key: by_key.unwrap_or_default() }
    }

    /// A key without words stands for itself, so that the page still works.
    pub(super) fn get<'a>(&'a self, key: &'a str) -> &'a str {
        self.by_key.get(key).map_or(key, String::as_str)
    }

    /// The words for one of a family of keys, such as `role.viewer`.
    pub(super) fn among<'a>(&'a self, family: &str, key: &'a str) -> &'a str {
        self.by_key.get(&format!("{family}.{key}")).map_or(key, String::as_str)
    }
}
