//! `--scenario`: plays a story against a running appliance, and narrates what comes back. Every
//! line of the centre's tells of something that was seen.

mod industrial;
mod stage;
mod substation;

use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, bail};

use self::stage::Stage;

#[derive(Clone, Copy)]
pub enum Scenario {
    LoadShedding,
    LineFault,
}

impl Scenario {
    pub fn of(plant: &str) -> Result<Self> {
        match plant {
            "industrial-plant" => Ok(Self::LoadShedding),
            "substation" => Ok(Self::LineFault),
            _ => bail!("{plant} has no scenario. Leave out --scenario"),
        }
    }

    pub fn play(self, socket: &Path, appliance: SocketAddr) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let played = runtime
            .map_err(Into::into)
            .and_then(|runtime| runtime.block_on(self.script(socket, appliance)));
        if let Err(error) = played {
            log!("the scenario stopped: {error:#}");
        }
    }

    async fn script(self, socket: &Path, appliance: SocketAddr) -> Result<()> {
        let mut stage = Stage::enter(socket, appliance).await?;
        match self {
            Self::LoadShedding => industrial::script(&mut stage, appliance).await?,
            Self::LineFault => substation::script(&mut stage, appliance).await?,
        }
        stage.centre.acknowledge().await?;
        stage.say("scenario", "is over, and the appliance is yours. Ctrl-C stops it").await;
        Ok(())
    }
}
