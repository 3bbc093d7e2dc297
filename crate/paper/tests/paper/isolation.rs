//! Code with known attacks must not reach the servers or the browser.

use std::collections::BTreeSet;

use toml::{Table, Value};

/// Everything that a package depends on, at any depth and on any target, by the lock file.
fn reachable(lock: &Table, root: &str) -> BTreeSet<String> {
    let (mut found, mut open) = (BTreeSet::new(), vec![root]);
    while let Some(name) = open.pop() {
        let packages = lock["package"].as_array().unwrap().iter();
        let named = packages.filter(|package| package["name"].as_str() == Some(name));
        let listed = named.filter_map(|package| package.get("dependencies")?.as_array()).flatten();
        // An entry is a name, with a version after it where there are several.
        let names = listed.filter_map(Value::as_str).filter_map(|entry| entry.split(' ').next());
        open.extend(names.filter(|name| found.insert(name.to_string())));
    }
    found
}

#[test]
fn the_servers_and_the_wasm_module_never_depend_on_this_crate() {
    let lock = include_str!("../../../../Cargo.lock").parse().unwrap();
    let this = env!("CARGO_PKG_NAME");
    assert!(reachable(&lock, "tpdm").contains(this), "the search must see a real dependency");
    for root in ["tpdm-server", "tpdm-wasm"] {
        let dependencies = reachable(&lock, root);
        assert!(dependencies.contains("tpdm-core") && !dependencies.contains(this), "{root}");
    }
}
