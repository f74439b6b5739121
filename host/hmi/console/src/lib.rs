//! The web console and its API.
//!
//! It has a thread and a runtime of its own, so that no hashing, TLS or query delays telecontrol.
//! `docs/operate/api.md` describes the routes, and `docs/install/security.md` what protects them.

mod access;
mod api;
mod app;
mod audit;
mod failure;
mod files;
mod headers;
mod middleware;
mod pages;
mod server;
mod tls;
mod web;

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use anyhow::{Result, anyhow};
use tokio::sync::{oneshot, watch};
use vigie_config::Configuration;
use vigie_historian::Lists;
use vigie_hub::Hub;

use crate::access::{Accounts, Role};
use crate::app::App;
pub use crate::audit::Audit;
use crate::tls::Tls;

/// The account that a new unit starts with.
pub const FIRST_ACCOUNT: &str = "admin";

/// How many threads hash, query and export at most.
const BLOCKING_THREADS: usize = 8;

/// A console that has its port, its accounts and its certificate, and does not yet serve.
pub struct Console {
    listener: TcpListener,
    address: SocketAddr,
    settings: vigie_site::Console,
    accounts: Accounts,
    tls: Option<Tls>,
}

impl Console {
    /// Reads the console's files in the state directory, and makes a certificate if one is needed.
    pub fn open(
        listener: TcpListener,
        settings: &vigie_site::Console,
        state: &Path,
    ) -> Result<Self> {
        listener.set_nonblocking(true)?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            settings: settings.clone(),
            accounts: Accounts::open(folder(state))?,
            tls: Tls::for_console(settings, &folder(state))?,
        })
    }

    /// Where a browser finds it.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// The SHA-256 fingerprint of its certificate, under HTTPS.
    pub fn fingerprint(&self) -> Option<String> {
        self.tls.as_ref().map(|tls| tls.fingerprint.clone())
    }

    /// A fresh one-time password for [`FIRST_ACCOUNT`], unless an administrator has set a password.
    pub fn first_password(&self) -> Result<Option<String>> {
        if self.accounts.registry().is_claimed() {
            return Ok(None);
        }
        Ok(Some(self.accounts.reset(FIRST_ACCOUNT, Role::Administrator)?))
    }

    /// Starts serving.
    pub fn start(
        self,
        hub: Hub,
        lists: Lists,
        audit: Audit,
        configuration: Arc<Configuration>,
    ) -> Result<Running> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .thread_name("console-work")
            .max_blocking_threads(BLOCKING_THREADS)
            .build()?;
        let listener = {
            let _inside = runtime.enter();
            tokio::net::TcpListener::from_std(self.listener)?
        };
        let app = Arc::new(App::new(
            hub,
            lists,
            audit,
            configuration,
            self.accounts,
            self.settings,
            self.tls.is_some(),
        ));
        let (router, routers) = watch::channel(web::router(&app));
        let (app, apps) = watch::channel(app);
        let (stop, stopped) = oneshot::channel();
        let (listening, port_closed) = mpsc::channel();
        std::thread::Builder::new().name("console".into()).spawn(move || {
            let (close, closing) = watch::channel(());
            runtime.block_on(async {
                tokio::select! {
                    () = server::serve(listener, self.tls, routers, closing) => {}
                    () = App::expire_sessions_periodically(apps) => {}
                    _ = stopped => {}
                }
                close.send_replace(());
                drop(listening);
                // A request may be waiting for the very change of site that ends this console.
                let _ = tokio::time::timeout(server::TIMEOUT, close.closed()).await;
            });
            runtime.shutdown_background();
        })?;
        Ok(Running { app, router, thread: Some((stop, port_closed)) })
    }
}

/// The console's thread. Dropping this closes its port, and lets the requests under way end.
pub struct Running {
    app: watch::Sender<Arc<App>>,
    router: watch::Sender<axum::Router>,
    thread: Option<(oneshot::Sender<()>, mpsc::Receiver<()>)>,
}

impl Running {
    /// Serves another site from the next request on. Logins stay.
    pub fn switch(&self, hub: Hub, lists: Lists) {
        let app = Arc::new(self.app.borrow().succeed(hub, lists));
        drop(self.router.send_replace(web::router(&app)));
        self.app.send_replace(app);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some((stop, port_closed)) = self.thread.take() {
            self.app.borrow().retired.store(true, Ordering::Relaxed);
            drop(stop);
            let _ = port_closed.recv();
        }
    }
}

/// Gives an account a one-time password, whether or not the unit is running. [`FIRST_ACCOUNT`] is
/// always made an administrator, even if it had been removed.
pub fn reset_password(state: &Path, name: &str) -> Result<String> {
    if !folder(state).is_dir() {
        return Err(anyhow!("no console has run with {} as its state directory", state.display()));
    }
    let accounts = Accounts::open(folder(state))?;
    let role = if name == FIRST_ACCOUNT {
        Some(Role::Administrator)
    } else {
        accounts.registry().role(name)
    };
    Ok(accounts.reset(name, role.ok_or_else(|| anyhow!("there is no account `{name}`"))?)?)
}

fn folder(state: &Path) -> PathBuf {
    state.join("console")
}
