//! The programs under measurement.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::Spread;

/// A loopback port that nothing listens on.
pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port())
}

/// A child process, which is killed when this is dropped.
pub struct Server(Child);

impl Server {
    /// Starts a program and waits for its first line, which must say that it is ready.
    pub fn start(command: &mut Command) -> Result<Self> {
        let child = command.stdout(Stdio::piped()).spawn();
        let mut server = Self(child.with_context(|| format!("starting {command:?}"))?);
        let mut line = String::new();
        BufReader::new(server.0.stdout.as_mut().context("it has no output")?)
            .read_line(&mut line)?;
        ensure!(line.contains("ready"), "{command:?} did not start");
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The release build of `vigie`, on `vigie-sim`.
pub struct Appliance {
    _host: Server,
    _simulator: Server,
    _folder: TempDir,
}

impl Appliance {
    /// Runs the site with this text. The journal is on the checkout's disk, as `/tmp` may be in RAM.
    pub fn start(site: &str) -> Result<Self> {
        let folder = tempfile::tempdir_in("target")?;
        let folder_name = folder.path().file_name().context("the folder has no name")?.display();
        // Relative, because a socket's path must be short.
        let path = |name| format!("target/{folder_name}/{name}");
        fs::write(path("site.toml"), site)?;
        let simulator = Server::start(Command::new("target/release/vigie-sim").args([
            "serve",
            "industrial-plant",
            "--port",
            "0",
            "--socket",
            &path("fabric"),
        ]))?;
        let host = Server::start(
            Command::new("target/release/vigie")
                .args(["run", &path("site.toml"), "--state", &path("state")])
                .args(["--fabric", &format!("sim:{}", path("fabric"))])
                .env("VIGIE_LOG", "error"),
        )?;
        Ok(Self { _host: host, _simulator: simulator, _folder: folder })
    }
}

/// How long the journal's disk takes to append and sync one page.
pub fn bare_commit() -> Result<Spread> {
    let folder = tempfile::tempdir_in("target")?;
    let mut file = File::create(folder.path().join("pages"))?;
    let commit = |_| {
        let began = Instant::now();
        file.write_all(&[0; 4096])?;
        file.sync_all()?;
        Ok(began.elapsed())
    };
    Spread::of((0..300).map(commit).collect::<Result<_>>()?)
}
