//! Root's share: putting rules in the kernel. It reads a [`Policy`], and never the site file.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use nix::unistd::{Uid, User};
use vigie_model::network::Interface;

use crate::{Policy, request, ruleset};

const NO_NFT: &str = "cannot run `nft`; install nftables";

/// Loads the rules that the appliance has asked for, or else those of the site file.
///
/// `reader` is a command that prints the site file's policy, and it is run as `user`. If anything
/// fails, the rules that were in force stay. If there were none, the unit is left closed, but for
/// SSH on `rescue`.
pub fn load(state: &Path, reader: Command, user: &str, rescue: &Interface) -> Result<()> {
    ensure!(Uid::effective().is_root(), "only root can load the rules");
    // Taken before anything can fail, since a request that stays would start this again for ever.
    let mut request = request::take(state).context("cannot read the appliance's request");
    let outcome = if has_rules()? {
        "the rules are unchanged".to_owned()
    } else {
        nft(&ruleset::closed(rescue))?;
        // It may be from a trial that a power cut has ended.
        request = Ok(None);
        format!("every port is closed, but for SSH on `{rescue}`")
    };
    let update = || {
        let json = request?.map_or_else(|| output_as(user, reader), Ok)?;
        let policy = Policy::from_json(&json).context("the policy is damaged")?;
        nft(&ruleset::of(policy.as_ref()))
    };
    update().context(outcome)
}

fn output_as(name: &str, mut command: Command) -> Result<Vec<u8>> {
    let user = User::from_name(name)?.with_context(|| format!("there is no user `{name}`"))?;
    command.uid(user.uid.as_raw()).gid(user.gid.as_raw()).stdin(Stdio::null());
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut json = Vec::new();
    child.stdout.take().context("no pipe")?.take(request::MAX_BYTES).read_to_end(&mut json)?;
    ensure!(child.wait()?.success(), "the site file cannot be used");
    Ok(json)
}

fn has_rules() -> Result<bool> {
    let listing = Command::new("nft").args(["list", "table", "inet", "vigie"]).output();
    Ok(listing.context(NO_NFT)?.status.success())
}

fn nft(rules: &str) -> Result<()> {
    let mut nft =
        Command::new("nft").args(["-f", "-"]).stdin(Stdio::piped()).spawn().context(NO_NFT)?;
    let written = nft.stdin.take().context("no pipe")?.write_all(rules.as_bytes());
    ensure!(nft.wait()?.success(), "`nft` has refused the rules");
    Ok(written?)
}
