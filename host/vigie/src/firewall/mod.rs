//! `vigie firewall`: a site's nftables ruleset.

pub mod policy;

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use vigie_network::{loader, ruleset};
use vigie_site::Interface;

use crate::check;
use crate::output::Output;

#[derive(clap::Args)]
pub struct Options {
    /// The site file
    site: PathBuf,
    /// Print what the rules are made from, as JSON
    #[arg(long, conflicts_with = "load")]
    json: bool,
    /// As root, put the rules in force instead of printing them
    #[arg(long, requires = "state")]
    load: bool,
    /// The appliance's state directory. A request that it has left there outranks the site file
    #[arg(long, value_name = "DIR", requires = "load")]
    state: Option<PathBuf>,
    /// The user as whom the site file is read
    #[arg(long, value_name = "NAME", default_value = "vigie", requires = "load")]
    user: String,
    /// Where SSH stays open if the site file is bad and no rules are yet in force
    #[arg(long, value_name = "INTERFACE", default_value = "maintenance", requires = "load")]
    #[arg(value_parser = |name: &str| Interface::try_from(name.to_owned()))]
    rescue: Interface,
}

pub fn run(options: &Options) -> Result<()> {
    if let Some(state) = &options.state {
        let mut reader = Command::new("/proc/self/exe");
        reader.args(["firewall", "--json", "--"]).arg(&options.site);
        return loader::load(state, reader, &options.user, &options.rescue);
    }
    let policy = policy::of(&check::load(&options.site)?.0);
    if policy.is_none() {
        eprintln!("{} has no `[network]`, so no port is guarded", options.site.display());
    }
    match options.json {
        true => writeln!(Output, "{}", serde_json::to_string(&policy)?)?,
        false => write!(Output, "{}", ruleset::of(policy.as_ref()))?,
    }
    Ok(())
}
