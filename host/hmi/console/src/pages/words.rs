//! The console's words in each language. Templates and modules read the same files.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use vigie_site::Language;

use super::assets::asset;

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
        let file = asset(&format!("locales/{code}.json"));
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fs;
    use std::path::Path;

    use super::*;

    /// Every text that stands between `open` and `close`.
    fn between<'a>(text: &'a str, open: &str, close: char) -> BTreeSet<&'a str> {
        text.split(open).skip(1).filter_map(|rest| rest.split(close).next()).collect()
    }

    fn outline(language: Language) -> Vec<(&'static String, BTreeSet<&'static str>)> {
        let words = Words::of(language).by_key.iter();
        words.map(|(key, text)| (key, between(text, "{", '}'))).collect()
    }

    #[test]
    fn every_language_has_the_same_keys_and_blanks() {
        assert_eq!(outline(Language::Fr), outline(Language::En));
        assert_eq!(outline(Language::Ro), outline(Language::En));
    }

    #[test]
    fn every_key_that_a_page_names_has_words() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let files = ["static", "templates"].map(|name| fs::read_dir(root.join(name)).unwrap());
        let sources = files.into_iter().flatten().map(|file| file.unwrap().path());
        let text: String = sources.map(|path| fs::read_to_string(path).unwrap()).collect();
        for call in ["words.get(\"", " t(\"", "(t(\"", "[t(\"", "{t(\""] {
            let keys = between(&text, call, '"');
            assert!(!keys.is_empty(), "nothing calls {call}");
            for key in keys {
                assert!(Words::of(Language::En).by_key.contains_key(key), "{key} has no words");
            }
        }
    }
}
