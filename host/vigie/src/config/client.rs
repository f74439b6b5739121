//! A client of a unit's API. Each request has a connection of its own.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use vigie_config::MAX_UPLOAD_BYTES;
use vigie_site::Fingerprint;
use vigie_tls::rustls::StreamOwned;
use vigie_tls::{Pem, Trust};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(120);
const MAX_ANSWER_BYTES: u64 = 128 << 20;

#[derive(clap::Args)]
pub struct Access {
    /// The console's address
    #[arg(long, global = true, value_name = "URL", default_value = "http://127.0.0.1:8080")]
    unit: String,
    /// A file with an administrator's token. Without it, the token is VIGIE_TOKEN
    #[arg(long, global = true, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// For HTTPS, the unit's own certificate in PEM
    #[arg(long, global = true, value_name = "FILE", conflicts_with = "fingerprint")]
    certificate: Option<PathBuf>,
    /// For HTTPS, the certificate's SHA-256 fingerprint, which the unit prints as it starts
    #[arg(long, global = true, value_name = "HEX")]
    fingerprint: Option<String>,
}

#[derive(Clone)]
pub struct Client {
    /// The host and the port.
    authority: String,
    https: bool,
    pin: Option<Fingerprint>,
    token: String,
}

impl Client {
    pub fn new(options: &Access) -> Result<Self> {
        let (https, host) = match options.unit.trim_end_matches('/').split_once("://") {
            Some(("http", host)) => (false, host),
            Some(("https", host)) => (true, host),
            _ => bail!("give --unit as https://ADDRESS:PORT, or http:// on the unit itself"),
        };
        let has_port = host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
        let usual = if https { 443 } else { 80 };
        let authority = if has_port { host.to_owned() } else { format!("{host}:{usual}") };
        let token = match &options.token_file {
            Some(path) => std::fs::read_to_string(path)
                .with_context(|| format!("cannot read {}", path.display()))?,
            None => std::env::var("VIGIE_TOKEN")
                .ok()
                .context("give an administrator's token in VIGIE_TOKEN or by --token-file")?,
        };
        let token = token.trim().to_owned();
        ensure!(token.bytes().all(|it| it.is_ascii_graphic()), "a token is a single word");
        let pin = match (&options.certificate, &options.fingerprint) {
            (Some(path), _) => Some(Pem::read(path)?.fingerprint()?),
            (_, Some(fingerprint)) => Some(fingerprint.parse().map_err(anyhow::Error::msg)?),
            _ => None,
        };
        Ok(Self { authority, https, pin, token })
    }

    /// The client for a console that has gone from one setting to another.
    pub fn follow(&self, old: &vigie_site::Console, new: &vigie_site::Console) -> Self {
        let mut next = self.clone();
        let (host, port) = self.authority.rsplit_once(':').unwrap_or_default();
        // Through a tunnel, the unit's own address says nothing of the way to it.
        if old != new && port == old.listen.port().to_string() {
            let ip = new.listen.ip();
            next.https = new.certificate.is_some() || !ip.is_loopback();
            next.authority = if ip == old.listen.ip() || ip.is_unspecified() {
                format!("{host}:{}", new.listen.port())
            } else {
                new.listen.to_string()
            };
        }
        next
    }

    pub fn get(&self, route: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&self.send("GET", route, &[])?)?)
    }

    pub fn post(&self, route: &str, body: &Value) -> Result<Value> {
        Ok(serde_json::from_slice(&self.send("POST", route, body.to_string().as_bytes())?)?)
    }

    /// Gives the body of a success.
    pub fn send(&self, method: &str, route: &str, body: &[u8]) -> Result<Vec<u8>> {
        let Self { authority, token, .. } = self;
        ensure!(
            body.len() <= MAX_UPLOAD_BYTES,
            "a unit takes {} MiB at most",
            MAX_UPLOAD_BYTES >> 20
        );
        let head = format!(
            "{method} /api/{route} HTTP/1.1\r\nHost: {authority}\r\nConnection: close\r\n\
             Authorization: Bearer {token}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        let answer = self
            .exchange(&[head.as_bytes(), body].concat())
            .with_context(|| format!("cannot reach the unit at {authority}"))?;
        let (status, body) =
            parse(&answer).with_context(|| format!("{authority} gave no whole answer"))?;
        if status != 200 {
            let failure: Value = serde_json::from_slice(body).unwrap_or_default();
            bail!(
                "the unit refuses ({status}): {}",
                failure["error"].as_str().unwrap_or("no reason")
            );
        }
        Ok(body.to_vec())
    }

    fn exchange(&self, request: &[u8]) -> Result<Vec<u8>> {
        let addresses = self.authority.to_socket_addrs()?;
        let address = addresses.min_by_key(SocketAddr::is_ipv6).context("it has no address")?;
        ensure!(
            self.https || address.ip().is_loopback(),
            "off loopback a token travels only over https://"
        );
        ensure!(!self.https || self.pin.is_some(), "HTTPS needs --certificate or --fingerprint");
        let mut stream = TcpStream::connect_timeout(&address, CONNECT_TIMEOUT)?;
        stream.set_read_timeout(Some(ANSWER_TIMEOUT))?;
        stream.set_write_timeout(Some(ANSWER_TIMEOUT))?;
        let Some(pin) = self.pin.filter(|_| self.https) else {
            return converse(stream, request);
        };
        let mut tls = vigie_tls::Client::new(Trust::Pin(pin), None)?.begin(address.ip())?;
        tls.complete_io(&mut stream)?;
        converse(StreamOwned::new(tls, stream), request)
    }
}

/// A unit that refuses a request hangs up before its end, so an answer counts for more than an error.
fn converse(mut stream: impl Read + Write, request: &[u8]) -> Result<Vec<u8>> {
    let written = stream.write_all(request).and_then(|()| stream.flush());
    let mut answer = Vec::new();
    let read = stream.take(MAX_ANSWER_BYTES).read_to_end(&mut answer);
    if answer.is_empty() {
        written.and(read)?;
    }
    Ok(answer)
}

fn parse(answer: &[u8]) -> Option<(u16, &[u8])> {
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut head = httparse::Response::new(&mut headers);
    let httparse::Status::Complete(start) = head.parse(answer).ok()? else { return None };
    let length = head.headers.iter().find(|it| it.name.eq_ignore_ascii_case("content-length"))?;
    let length: usize = str::from_utf8(length.value).ok()?.parse().ok()?;
    Some((head.code?, answer[start..].get(..length)?))
}
