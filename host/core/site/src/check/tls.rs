//! Rules for a protocol's TLS and its masters' certificates.

use super::{Checker, Path};
use crate::{Master, MasterTls, Tls};

/// `table` is `iec104` or `dnp3`.
pub fn server(
    check: &mut Checker<'_>,
    table: &'static str,
    tls: Option<&Tls>,
    masters: &[Master<'_>],
) {
    let at = Path::new(table);
    for (index, master) in masters.iter().enumerate() {
        let at = at.key("master").item(index);
        match (tls, master.tls) {
            _ if check.is_given(&at.key("serial")) => {
                check.only_for(&at.key("tls"), "a master that uses TCP");
            }
            (None, _) => check.only_for(&at.key("tls"), &format!("a site with `[{table}.tls]`")),
            (Some(tls), Some(own)) if *own != MasterTls::default() => {
                certificates(check, table, &at.key("tls"), tls, own);
            }
            (Some(_), _) => check.fault(
                &at.key("tls"),
                format!("`{}` is tied to no certificate", master.name),
                "Give it `tls.names` or `tls.fingerprints`.",
            ),
        }
    }
    if tls.is_some_and(|tls| tls.authority.is_none() && !tls.revocation_lists.is_empty()) {
        check.only_for(&at.key("tls").key("revocation_lists"), "TLS with an `authority`");
    }
}

fn certificates(check: &mut Checker<'_>, table: &str, at: &Path, tls: &Tls, own: &MasterTls) {
    let names = at.key("names");
    if !own.names.is_empty() && tls.authority.is_none() {
        let remedy = format!("Add `authority` to `[{table}.tls]`, or use `fingerprints`.");
        check.fault(&names, "no authority vouches for a name", remedy);
    }
    for (index, name) in own.names.iter().enumerate() {
        let at = names.item(index);
        if name.is_empty() || name.trim() != name || name.contains('*') {
            let remedy = "Give the whole name, with no wildcard and no space at either end.";
            check.fault(&at, "this cannot name a certificate", remedy);
        }
        check.claim(&at, format!("the certificate name `{}` in `[{table}]`", name.to_lowercase()));
    }
    for (index, fingerprint) in own.fingerprints.iter().enumerate() {
        let at = at.key("fingerprints").item(index);
        check.claim(&at, format!("the certificate {fingerprint} in `[{table}]`"));
    }
}
