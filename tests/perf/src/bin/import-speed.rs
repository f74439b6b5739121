//! Times the import of a workbook of new points into a site that has none.
//!
//! An argument gives another number of points.

use std::fmt::Write;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::json;
use vigie_perf::write_report;
use vigie_pointlist::Layout;

const POINTS: usize = 10_000;
const LIMIT: Duration = Duration::from_secs(2);

const EMPTY_SITE: &str = r#"
version = 1
name = "Benchmark"
dnp3 = { listen = "127.0.0.1:20000", address = 10, master = [{ name = "m", allow = ["127.0.0.1"] }] }
device = [{ name = "plant", link.modbus_tcp.address = "127.0.0.1:5020" }]
"#;

/// Status points and measurements, in turn.
fn site_with(points: usize) -> Result<String> {
    let mut text = EMPTY_SITE.to_owned();
    for n in 0..points {
        let (table, encoding, more) = match n % 2 {
            0 => ("discrete", "bit", ""),
            _ => ("input", "u16", "unit = 'kV'\nfull_scale = 250\ndeadband_percent = 0.5"),
        };
        writeln!(
            text,
            "[[point]]\nname = 'p{n}'\ndescription = 'Point {n}'\ndnp3.index = {n}\n{more}\n\
             source.modbus = {{ device = 'plant', table = '{table}', address = {n}, type = '{encoding}' }}"
        )?;
    }
    Ok(text)
}

fn main() -> Result<()> {
    let points = std::env::args().nth(1).map_or(Ok(POINTS), |count| count.parse())?;
    let site = vigie_site::parse(&site_with(points)?)?;
    let workbook = vigie_pointlist::workbook(&site, Layout::default())?;

    let start = Instant::now();
    let import = vigie_pointlist::import(&workbook, EMPTY_SITE)?;
    let took = start.elapsed();

    let imported = vigie_site::parse(&import.text)?;
    let csv = |site| vigie_pointlist::csv(site, Layout::default());
    ensure!(csv(&imported)? == csv(&site)?, "points differ");
    println!("{points} points imported in {took:.2?}");
    write_report("import-speed", &json!({ "points": points, "seconds": took.as_secs_f64() }))?;
    ensure!(took <= LIMIT, "the import took longer than {LIMIT:?}");
    Ok(())
}
