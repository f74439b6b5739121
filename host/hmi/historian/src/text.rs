//! Texts that many wordings share. A site has thousands of wordings, but few places and states.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq)]
#[serde(from = "String")]
pub(crate) struct Text(Arc<str>);

impl Text {
    /// Takes the equal one among `known` in its own place, or joins them.
    pub fn share(&mut self, known: &mut HashSet<Self>) {
        match known.get(self) {
            Some(equal) => *self = equal.clone(),
            None => drop(known.insert(self.clone())),
        }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&Text> for String {
    fn from(text: &Text) -> Self {
        (*text.0).to_owned()
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&self.0)
    }
}
