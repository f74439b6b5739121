//! The operator `like`.

/// A text to look for, or a whole pattern in which `*` is any run of characters and `?` any one.
pub(super) enum Pattern {
    Part(Vec<char>),
    Whole(Vec<char>),
}

/// Going through upper case makes one letter of those with two lower-case forms, like sigma.
fn fold(text: &str) -> Vec<char> {
    if text.is_ascii() {
        return text.bytes().map(|byte| byte.to_ascii_lowercase().into()).collect();
    }
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

impl Pattern {
    pub fn new(value: &str) -> Self {
        if value.contains(['*', '?']) { Self::Whole(fold(value)) } else { Self::Part(fold(value)) }
    }

    pub fn matches_text(&self, text: &str) -> bool {
        self.matches(&fold(text))
    }

    /// Takes a text that is in lower case already.
    pub fn matches(&self, text: &[char]) -> bool {
        match self {
            Self::Part(part) => {
                part.is_empty() || text.windows(part.len()).any(|window| window.iter().eq(part))
            }
            Self::Whole(pattern) => matches_whole(pattern, text),
        }
    }
}

fn matches_whole(pattern: &[char], text: &[char]) -> bool {
    let (mut in_pattern, mut in_text) = (0, 0);
    // Only the last star ever needs to take more.
    let mut last_star = None;
    while in_text < text.len() {
        match (pattern.get(in_pattern), last_star) {
            (Some('*'), _) => {
                in_pattern += 1;
                last_star = Some((in_pattern, in_text));
            }
            (Some(&wanted), _) if wanted == '?' || wanted == text[in_text] => {
                (in_pattern, in_text) = (in_pattern + 1, in_text + 1);
            }
            (_, Some((after_star, taken))) => {
                (in_pattern, in_text) = (after_star, taken + 1);
                last_star = Some((in_pattern, in_text));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(|rest| *rest == '*')
}
