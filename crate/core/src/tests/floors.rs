//! Each floor of the core uses only those below it, and no two files of one import each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FLOORS: [&[&str]; 10] = [
    &["primitives"],
    &["market"],
    &["contribution"],
    &["center", "sale"],
    &["matching", "statistics"],
    &["services"],
    &["audit"],
    &["api"],
    &["client"],
    &["dishonest"],
];

fn sources(path: &Path) -> Vec<(PathBuf, String)> {
    if let Ok(entries) = path.read_dir() {
        return entries.flat_map(|entry| sources(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    if path.ends_with("tests.rs") { Vec::new() } else { vec![(path.into(), code.into())] }
}

fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let name = |rest: &str| rest.chars().take_while(|c| c.is_lowercase() || *c == '_').collect();
    code.split(prefix).skip(1).map(name).filter(|name: &String| !name.is_empty()).collect()
}

#[test]
fn no_floor_reaches_up_and_only_the_list_names_a_service() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let floor_of = |name: &str| FLOORS.iter().position(|floor| floor.contains(&name));
    let mut siblings = BTreeMap::new();
    for room in FLOORS.concat() {
        let path = [root.join(room), root.join(room).with_extension("rs")]
            .into_iter()
            .find(|path| path.exists());
        for (file, code) in sources(&path.unwrap()) {
            for used in names_after(&code, "crate::").iter().filter(|used| *used != room) {
                assert!(floor_of(used).unwrap() < floor_of(room).unwrap(), "{file:?} uses {used}");
                let is_service = FLOORS[4].contains(&used.as_str());
                assert!(
                    !is_service || ["services", "dishonest"].contains(&room),
                    "{file:?} uses {used}"
                );
            }
            let used = names_after(&code, "use super::").into_iter();
            siblings.insert(
                file.clone(),
                used.map(|name| file.with_file_name(name + ".rs")).collect::<Vec<_>>(),
            );
        }
    }
    // What is left once every file without imports has been taken away, again and again, is a circle.
    while let Some((file, _)) =
        siblings.iter().find(|(_, used)| used.iter().all(|one| !siblings.contains_key(one)))
    {
        siblings.remove(&file.clone());
    }
    assert!(siblings.is_empty(), "{:?}", siblings.keys());
}
