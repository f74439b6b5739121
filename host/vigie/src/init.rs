//! `vigie init`: a starting site file, from a profile.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::schema;

/// The name by which each profile's first line points an editor to the schema.
const SCHEMA_FILE: &str = "site.schema.json";

macro_rules! profiles {
    ($($name:literal),*) => {
        &[$(Profile { name: $name, text: include_str!(concat!("../profiles/", $name, ".toml")) }),*]
    };
}

const PROFILES: &[Profile] = profiles![
    "plain",
    "load-shedding",
    "hydro-quebec-industrial",
    "hydro-quebec-wind-farm",
    "transelectrica-substation"
];

#[derive(Clone, Copy)]
struct Profile {
    name: &'static str,
    text: &'static str,
}

impl Profile {
    /// The comment with which the file introduces itself.
    fn summary(&self) -> &'static str {
        self.text.lines().find_map(|line| line.strip_prefix("# ")).unwrap_or_default()
    }

    fn parser() -> impl TypedValueParser<Value = Self> {
        let choices = PROFILES.iter().map(|it| PossibleValue::new(it.name).help(it.summary()));
        PossibleValuesParser::new(choices).try_map(|name| {
            PROFILES.iter().copied().find(|profile| profile.name == name).ok_or("no such profile")
        })
    }
}

#[derive(clap::Args)]
pub struct Options {
    /// What sort of site it is
    #[arg(value_parser = Profile::parser())]
    profile: Profile,
    /// The site file to write, which must not exist. The schema for editors goes beside it
    #[arg(default_value = "site.toml")]
    file: PathBuf,
}

pub fn run(Options { profile, file }: &Options) -> Result<()> {
    let shown = file.display();
    if !create(file, profile.text)? {
        bail!("{shown} exists, and was left as it is. Name another file");
    }
    println!("Wrote {shown}. Edit it, then run `vigie check {shown}`");
    let schema_file = file.with_file_name(SCHEMA_FILE);
    if create(&schema_file, &schema::text())? {
        println!("Wrote {}, with which an editor completes and checks it", schema_file.display());
    }
    Ok(())
}

/// Writes a new file, whole or not at all. It is false if the name is taken.
fn create(path: &Path, text: &str) -> Result<bool> {
    let fill = |mut file: File| -> io::Result<()> {
        file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(path)))
    };
    match File::create_new(path).and_then(fill) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        other => other.map(|()| true).with_context(|| format!("cannot write {}", path.display())),
    }
}
