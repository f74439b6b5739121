//! `vigie documents`

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The site file
    site: PathBuf,
    /// The folder to write them in. It is made if need be
    out_dir: PathBuf,
}

pub fn run(options: &Options) -> Result<()> {
    let (site, _) = crate::check::load(&options.site)?;
    let folder = &options.out_dir;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    for document in vigie_documents::documents(&site) {
        let path = folder.join(document.file);
        fs::write(&path, document.write(&site)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("{}", path.display());
    }
    Ok(())
}
