//! Settings that would give wrong figures are refused.

use crate::harness::{HEAD, statistics_of_x};

fn assert_refused(tables: &str, words: &str) {
    let text = format!("{HEAD}{}{tables}", statistics_of_x(false));
    let rejection = format!("{:?}", vigie_site::parse(&text).expect_err(tables));
    assert!(rejection.contains(words), "{rejection}");
}

fn turbine(table: &str, quantity: &str) -> String {
    format!(
        "[[turbine]]\nname = 't'\nstatus = 'x'\ntable = '{table}'\nrated_kw = 2000\n\
         [[point]]\nname = 'q'\nsource.farm = '{quantity}'\n"
    )
}

#[test]
fn w1_sampling_is_at_least_every_five_seconds_and_fills_the_intervals() {
    assert_refused("[wind]\nsample_ms = 6000", "`sample_ms` cannot be 6000");
    assert_refused("[wind]\nsample_ms = 0", "`sample_ms` cannot be 0");
    assert_refused("[wind]\nsample_ms = 700", "do not fill an interval");
    assert_refused("[wind]\ninterval_s = 0", "do not fill a day");
    assert_refused("[wind]\ninterval_s = 5", "never has the 10 samples");
}

#[test]
fn a_quantity_that_a_turbine_cannot_tell_is_refused() {
    assert_refused(&turbine("repower", "producing"), "Give the `producing` codes");
    assert_refused(&turbine("ge", "stopped_low_wind"), "give the turbine `cut_in_mps`");
    assert_refused(&turbine("iec", "farm_available_power"), "its `feeder`");
}

#[test]
fn a_misspelt_table_is_refused() {
    assert_refused(&turbine("enercom", "producing"), "there is no table `enercom`");
    assert_refused("[wind.table.enercom]\nice = [1]", "no turbine uses the table `enercom`");
}

#[test]
fn the_substations_equipment_needs_status_points_and_a_rating() {
    assert_refused("[wind]\ngrid_switches = ['braker']", "braker");
    assert_refused("[[wind.transformer]]\nrated_mw = 0\nswitches = []", "`rated_mw` cannot be 0");
    assert_refused("[[wind.transformer]]\nrated_mw = 9\nswitches = []", "at least one point");
}
