//! A tree of XML elements that is filled by path.

/// An element with either text or children.
#[derive(Default)]
pub struct Element {
    name: String,
    text: String,
    children: Vec<Element>,
}

impl Element {
    /// Appends an element at `a/b/c`. Each ancestor is reused if it is its parent's last child.
    pub fn add(&mut self, path: &str) -> &mut Self {
        let (name, rest) =
            path.split_once('/').map_or((path, None), |(name, rest)| (name, Some(rest)));
        if rest.is_none() || self.children.last().is_none_or(|last| last.name != name) {
            self.children.push(Self { name: name.to_owned(), ..Self::default() });
        }
        let last = self.children.len() - 1;
        match rest {
            Some(rest) => self.children[last].add(rest),
            None => &mut self.children[last],
        }
    }

    /// Appends an element that holds text.
    pub fn put(&mut self, path: &str, text: impl ToString) {
        self.add(path).text = text.to_string();
    }

    /// Writes the children, indented to this depth.
    pub fn write_children(&self, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        for child in &self.children {
            let name = &child.name;
            if !child.children.is_empty() {
                *out += &format!("{indent}<{name}>\n");
                child.write_children(depth + 1, out);
                *out += &format!("{indent}</{name}>\n");
            } else if child.text.is_empty() {
                *out += &format!("{indent}<{name}/>\n");
            } else {
                *out += &format!("{indent}<{name}>{}</{name}>\n", escape(&child.text));
            }
        }
    }
}

/// XML cannot hold most control characters, even as references.
fn escape(text: &str) -> String {
    let forbidden =
        |c| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(forbidden, "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
