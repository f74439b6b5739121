//! The accounts, tokens and saved filters, and the rules for changing them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vigie_historian::{Condition, Query, SortKey};

use crate::failure::{Failure, Outcome};

const MAX_NAME_CHARACTERS: usize = 64;
/// The most accounts, the most tokens, and the most saved filters of each.
const MAX_ENTRIES: usize = 100;
const MAX_VALUE_BYTES: usize = 512;

/// Each role may do what those before it may.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Viewer,
    Operator,
    Administrator,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Operator => "operator",
            Self::Administrator => "administrator",
        }
    }
}

#[derive(Deserialize, Serialize)]
pub struct Account {
    pub role: Role,
    pub hash: String,
    pub one_time: bool,
    /// Changes when the account is made or reset, which ends its sessions.
    pub issue: String,
}

#[derive(Deserialize, Serialize)]
pub struct Token {
    pub role: Role,
    pub digest: String,
}

/// A saved filter.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct View {
    pub filter: Vec<Condition>,
    pub sort: Vec<SortKey>,
}

/// Accounts and tokens never share a name, so that an event's name means one of them.
#[derive(Default, Deserialize, Serialize)]
pub struct Registry {
    pub accounts: BTreeMap<String, Account>,
    pub tokens: BTreeMap<String, Token>,
    /// By owner, then by name.
    pub views: BTreeMap<String, BTreeMap<String, View>>,
}

impl Registry {
    pub fn role(&self, account: &str) -> Option<Role> {
        self.accounts.get(account).map(|account| account.role)
    }

    /// Whether an administrator has set a password.
    pub fn is_claimed(&self) -> bool {
        self.accounts.values().any(|it| it.role == Role::Administrator && !it.one_time)
    }

    /// Whether the account or token that a session began with still stands.
    pub fn is_current(&self, name: &str, issue: &str) -> bool {
        self.accounts.get(name).is_some_and(|account| account.issue == issue)
            || self.tokens.get(name).is_some_and(|token| token.digest == issue)
    }

    pub fn put_account(&mut self, name: &str, account: Account) -> Outcome<()> {
        if self.tokens.contains_key(name) {
            return Err(Failure::conflict(format!("a token is already called `{name}`")));
        }
        if account.role != Role::Administrator {
            self.spare(name)?;
        }
        put(&mut self.accounts, "accounts", name, account)
    }

    pub fn remove_account(&mut self, name: &str) -> Outcome<Role> {
        self.spare(name)?;
        let account =
            self.accounts.remove(name).ok_or_else(|| Failure::unknown("account", name))?;
        self.views.remove(name);
        Ok(account.role)
    }

    /// Refuses to do without the last administrator.
    fn spare(&self, name: &str) -> Outcome<()> {
        let administrators = self.accounts.iter().filter(|(_, it)| it.role == Role::Administrator);
        if administrators.map(|(name, _)| name).eq([name]) {
            return Err(Failure::conflict(format!("`{name}` is the last administrator")));
        }
        Ok(())
    }

    pub fn put_token(&mut self, name: &str, token: Token) -> Outcome<()> {
        if self.accounts.contains_key(name) || self.tokens.contains_key(name) {
            return Err(Failure::conflict(format!(
                "an account or token is already called `{name}`"
            )));
        }
        put(&mut self.tokens, "tokens", name, token)
    }

    pub fn remove_token(&mut self, name: &str) -> Outcome<Role> {
        let token = self.tokens.remove(name).ok_or_else(|| Failure::unknown("token", name))?;
        self.views.remove(name);
        Ok(token.role)
    }

    pub fn put_view(&mut self, owner: &str, name: &str, view: View) -> Outcome<()> {
        if view.filter.len() > Query::MAX_CONDITIONS
            || view.sort.len() > Query::MAX_SORT_KEYS
            || view.filter.iter().any(|condition| condition.value.len() > MAX_VALUE_BYTES)
        {
            return Err(Failure::bad(format!(
                "a filter has at most {} conditions of {MAX_VALUE_BYTES} bytes, and {} sort keys",
                Query::MAX_CONDITIONS,
                Query::MAX_SORT_KEYS
            )));
        }
        put(self.views.entry(owner.to_owned()).or_default(), "saved filters", name, view)
    }

    pub fn remove_view(&mut self, owner: &str, name: &str) -> Outcome<()> {
        let view = self.views.get_mut(owner).and_then(|views| views.remove(name));
        view.map(drop).ok_or_else(|| Failure::unknown("saved filter", name))
    }
}

fn put<T>(entries: &mut BTreeMap<String, T>, kind: &str, name: &str, entry: T) -> Outcome<()> {
    let tidy = name.trim() == name && !name.contains(char::is_control);
    // A browser would take these two for steps of a path, and could never remove them.
    let addressable = !matches!(name, "." | "..");
    if !tidy || !addressable || !(1..=MAX_NAME_CHARACTERS).contains(&name.chars().count()) {
        return Err(Failure::bad(format!(
            "a name has 1 to {MAX_NAME_CHARACTERS} printable characters, with no space at either end"
        )));
    }
    if entries.len() >= MAX_ENTRIES && !entries.contains_key(name) {
        return Err(Failure::conflict(format!("there are already {MAX_ENTRIES} {kind}")));
    }
    entries.insert(name.to_owned(), entry);
    Ok(())
}
