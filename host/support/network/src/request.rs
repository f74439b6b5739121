//! How the unprivileged appliance asks for the rules of the site that it runs.
//!
//! The site file will not do, since a trial and its rollback never touch it. The appliance leaves
//! its policy in the state directory, where `vigie-firewall.path` notices it.

use std::fs::{self, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::OFlag;

use crate::Policy;

const NAME: &str = "firewall-request.json";

/// Room for many thousands of devices.
pub(crate) const MAX_BYTES: u64 = 4 << 20;

/// Leaves a request, in the place of any that still waits.
pub fn leave(state: &Path, policy: &Policy) -> io::Result<()> {
    let draft = state.join(NAME).with_extension("draft");
    fs::write(&draft, serde_json::to_vec(policy)?)?;
    fs::rename(draft, state.join(NAME))
}

/// For how long a request has been waiting, if one is.
pub fn age(state: &Path) -> Option<std::time::Duration> {
    state.join(NAME).metadata().ok()?.modified().ok()?.elapsed().ok()
}

/// Removes the request that waits, and gives its bytes.
pub(crate) fn take(state: &Path) -> io::Result<Option<Vec<u8>>> {
    // Moving it first leaves the name free for a newer one, which is then not lost.
    let taken = state.join(NAME).with_extension("taken");
    match fs::rename(state.join(NAME), &taken) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        moved => moved?,
    }
    // The folder is not root's, so root neither follows a link in it nor waits on a pipe.
    let wary = OFlag::O_NOFOLLOW | OFlag::O_NONBLOCK;
    let file = OpenOptions::new().read(true).custom_flags(wary.bits()).open(&taken);
    fs::remove_file(taken)?;
    let mut json = Vec::new();
    file?.take(MAX_BYTES).read_to_end(&mut json)?;
    Ok(Some(json))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn policy(network: &str) -> Policy {
        let json = format!(r#"{{"network": {{{network}}}, "telecontrol": [], "devices": []}}"#);
        serde_json::from_str(&json).unwrap()
    }

    #[test]
    fn the_newest_request_is_taken_once() {
        let state = tempfile::tempdir().unwrap();
        leave(state.path(), &policy(r#""ssh": true"#)).unwrap();
        leave(state.path(), &policy(r#""ssh": false"#)).unwrap();
        let json = take(state.path()).unwrap().unwrap();
        assert_eq!(Policy::from_json(&json).unwrap(), Some(policy(r#""ssh": false"#)));
        assert_eq!(take(state.path()).unwrap(), None);
    }

    #[test]
    fn a_request_that_is_a_link_is_removed_unread() {
        let state = tempfile::tempdir().unwrap();
        let other = state.path().join("other");
        fs::write(&other, "null").unwrap();
        std::os::unix::fs::symlink(&other, state.path().join(NAME)).unwrap();
        assert!(take(state.path()).is_err());
        assert_eq!(take(state.path()).unwrap(), None);
        assert!(other.exists());
    }

    #[test]
    fn a_request_is_checked_as_a_site_file_is() {
        let json = serde_json::to_string(&policy(r#""plant": "eth7""#)).unwrap();
        for (name, words) in [(r#"a\" accept"#, "an interface's name"), ("utility", "share")] {
            let refusal = Policy::from_json(json.replace("eth7", name).as_bytes()).unwrap_err();
            assert!(refusal.to_string().contains(words), "{refusal}");
        }
    }
}
