//! Modules depend on each other in one direction: that of the table in `docs/architecture.md`.

use crate::program::project_file;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn a_module_uses_only_those_above_it() {
    let page = std::fs::read_to_string(project_file("docs/architecture.md")).unwrap();
    let order: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let declared =
        include_str!("../../src/lib.rs").lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    for module in declared {
        let place =
            order.iter().position(|&listed| listed == module).unwrap_or_else(|| panic!("{module} is not listed"));
        for file in sources(&project_file("src").join(module)).into_iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(&file).unwrap();
            let upward = order[place + 1..].iter().find(|later| {
                text.contains(&format!("crate::{later}::")) || text.contains(&format!("crate::{later};"))
            });
            assert_eq!(upward, None, "{file:?}");
        }
    }
}
