//! Making one edit to a sound file, and judging the fault that it gives.

use vigie_site::parse;

pub const EXAMPLE: &str = include_str!("../../../../sites/industrial-plant.toml");

/// A sound site that leaves every setting to its default.
pub const SITE: &str = include_str!("site.toml");

/// The line, from 1, on which a text ends.
pub fn last_line(text: &str) -> usize {
    1 + text.matches('\n').count()
}

/// Each case is a text of [`SITE`], what replaces it, and words of the one fault that this gives.
/// The fault must be on the line where the replacement ends.
#[track_caller]
pub fn assert_faults(cases: &[(&str, &str, &str)]) {
    for (from, to, words) in cases {
        let (before, after) = SITE.split_once(from).expect(from);
        let Err(rejection) = parse(&format!("{before}{to}{after}")) else {
            panic!("`{to}` was accepted");
        };
        let (message, line) = (rejection.to_string(), last_line(&format!("{before}{to}")));
        assert!(
            rejection.faults.len() == 1
                && message.starts_with(&format!("line {line}: "))
                && message.contains(words),
            "`{to}` should give \"{words}\" on line {line}, and gave:\n{message}"
        );
    }
}

/// Each case is a line to add under `header`, and words of the one fault that it gives.
#[track_caller]
pub fn assert_faults_under(header: &str, cases: &[(&str, &str)]) {
    for (line, words) in cases {
        assert_faults(&[(header, &format!("{header}\n{line}"), words)]);
    }
}
