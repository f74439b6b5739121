//! The registry's file. The running unit and its shell both write it, so each change starts from the disk.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use super::registry::{Account, Registry, Role, Token};
use super::secret;
use crate::failure::{Failure, Outcome};
use crate::files;

const FILE: &str = "accounts.json";
const VERSION: u32 = 1;
const PASSWORD_CHARACTERS: std::ops::RangeInclusive<usize> = 10..=256;

#[derive(Deserialize, Serialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// Only [`Accounts::registry`] is quick. The rest hashes or waits for the disk.
pub struct Accounts {
    /// The console's folder in the state directory.
    pub folder: PathBuf,
    registry: watch::Sender<Arc<Registry>>,
}

impl Accounts {
    pub fn open(folder: PathBuf) -> Outcome<Self> {
        Ok(Self { registry: watch::Sender::new(Arc::new(read(&folder.join(FILE))?)), folder })
    }

    pub fn registry(&self) -> Arc<Registry> {
        Arc::clone(&self.registry.borrow())
    }

    /// Takes in what the shell has changed.
    pub fn reload(&self) -> Outcome<()> {
        let _lock = files::lock(&self.folder).map_err(Failure::internal)?;
        self.registry.send_replace(Arc::new(read(&self.folder.join(FILE))?));
        Ok(())
    }

    /// Makes a change durably, or not at all.
    pub fn change<T>(&self, change: impl FnOnce(&mut Registry) -> Outcome<T>) -> Outcome<T> {
        let path = self.folder.join(FILE);
        let cannot = |error| Failure::internal(format!("cannot write {}: {error}", path.display()));
        let _lock = files::lock(&self.folder).map_err(cannot)?;
        let mut registry = read(&path)?;
        let result = change(&mut registry)?;
        let text = serde_json::to_vec_pretty(&Versioned { version: VERSION, content: &registry });
        files::replace(&self.folder, FILE, &text.map_err(Failure::internal)?).map_err(cannot)?;
        self.registry.send_replace(Arc::new(registry));
        Ok(result)
    }

    /// Makes or resets an account, and gives its one-time password.
    pub fn reset(&self, name: &str, role: Role) -> Outcome<String> {
        let password = secret::one_time_password()?;
        let (hash, issue) = (secret::hash(&password)?, secret::token()?);
        self.change(|registry| {
            registry.put_account(name, Account { role, hash, one_time: true, issue })
        })?;
        Ok(password)
    }

    pub fn set_password(&self, name: &str, password: &str) -> Outcome<()> {
        if !PASSWORD_CHARACTERS.contains(&password.chars().count()) {
            let (least, most) = PASSWORD_CHARACTERS.into_inner();
            return Err(Failure::bad(format!("a password has {least} to {most} characters")));
        }
        let hash = secret::hash(password)?;
        self.change(|registry| {
            let account = registry.accounts.get_mut(name).ok_or_else(Failure::no_login)?;
            (account.hash, account.one_time) = (hash, false);
            Ok(())
        })
    }

    pub fn make_token(&self, name: &str, role: Role) -> Outcome<String> {
        let token = secret::token()?;
        self.change(|registry| {
            registry.put_token(name, Token { role, digest: secret::digest(&token) })
        })?;
        Ok(token)
    }
}

fn read(path: &Path) -> Outcome<Registry> {
    let cannot = |why: String| Failure::internal(format!("cannot read {}: {why}", path.display()));
    let damaged = |error| cannot(format!("{error}. Restore it, or remove it to start afresh"));
    let text = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Registry::default()),
        text => text.map_err(|error| cannot(error.to_string()))?,
    };
    let Versioned { version, content } =
        serde_json::from_slice::<Versioned<serde_json::Value>>(&text).map_err(damaged)?;
    if version != VERSION {
        return Err(cannot(format!("it is of version {version}, and this Vigie reads {VERSION}")));
    }
    serde_json::from_value(content).map_err(damaged)
}
