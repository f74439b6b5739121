//! `vigie man` and `vigie completions`, both made from the definition of the command line.

use std::io::{self, Write};

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::output::Output;

pub fn completions(shell: Shell, mut command: Command) -> Result<()> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "vigie", &mut script);
    Ok(Output.write_all(&script)?)
}

/// One page for all the commands, so that there is one file to install.
pub fn page(command: Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    man.render_title(&mut Output)?;
    man.render_name_section(&mut Output)?;
    man.render_synopsis_section(&mut Output)?;
    man.render_options_section(&mut Output)?;
    writeln!(Output, ".SH COMMANDS")?;
    command.get_subcommands().try_for_each(describe)?;
    Ok(man.render_version_section(&mut Output)?)
}

fn describe(command: &Command) -> io::Result<()> {
    let man = Man::new(command.clone());
    let mut sections = Vec::new();
    man.render_description_section(&mut sections)?;
    man.render_synopsis_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    if command.get_after_help().is_some() {
        man.render_extra_section(&mut sections)?;
    }
    writeln!(Output, ".SS \"{}\"", command.get_bin_name().unwrap_or(command.get_name()))?;
    // What would be the sections of a page of its own become paragraphs.
    for line in String::from_utf8_lossy(&sections).lines() {
        writeln!(Output, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    command.get_subcommands().try_for_each(describe)
}
