//! Modules depend on each other in one direction: that of the table in `docs/architecture.md`.
//! Files that stand side by side do not name each other in a circle.

use crate::program::project_file;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Attribute, UseTree};

/// A module or an item, from the crate's root.
type Name = Vec<String>;

/// Gathers every path of one module that starts with `crate`, `super` or a child module, however it is written.
struct Uses {
    module: Name,
    children: Vec<String>,
    found: Vec<Name>,
}

impl Uses {
    fn note(&mut self, path: &[String]) {
        let climbs = path
            .iter()
            .take_while(|segment| *segment == "super")
            .count();
        match path.first().map(String::as_str) {
            Some("crate") => self.found.push(path[1..].to_vec()),
            Some("super") => self
                .found
                .push([&self.module[..self.module.len() - climbs], &path[climbs..]].concat()),
            Some(first) if self.children.iter().any(|child| child == first) => {
                self.found.push([&self.module[..], path].concat())
            }
            _ => {}
        }
    }

    fn walk(&mut self, prefix: &[String], tree: &UseTree) {
        let then = |segment: &syn::Ident| [prefix, &[segment.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.walk(&then(&path.ident), &path.tree),
            UseTree::Name(name) => self.note(&then(&name.ident)),
            UseTree::Rename(rename) => self.note(&then(&rename.ident)),
            UseTree::Glob(_) => self.note(prefix),
            UseTree::Group(group) => group.items.iter().for_each(|item| self.walk(prefix, item)),
        }
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes
        .iter()
        .filter_map(|attribute| attribute.meta.require_list().ok())
        .any(|list| list.tokens.to_string() == "test")
}

impl Visit<'_> for Uses {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.walk(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note(
            &path
                .segments
                .iter()
                .map(|segment| segment.ident.to_string())
                .collect::<Name>(),
        );
        visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string().replace(" :: ", "::");
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        for word in words.filter(|word| word.contains("::")) {
            self.note(&word.split("::").map(String::from).collect::<Name>());
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if !is_for_tests(&item.attrs) {
            self.children.push(item.ident.to_string());
            self.module.push(item.ident.to_string());
            visit::visit_item_mod(self, item);
            self.module.pop();
        }
    }
}

fn uses_in(module: &[String], text: &str) -> Vec<Name> {
    let mut uses = Uses {
        module: module.to_vec(),
        children: Vec::new(),
        found: Vec::new(),
    };
    uses.visit_file(&syn::parse_file(text).unwrap());
    uses.found
}

/// Every module of the product under a folder, with what it names.
fn modules(folder: &Path, name: &[String], all: &mut BTreeMap<Name, Vec<Name>>) {
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = if stem == "mod" {
            name.to_vec()
        } else {
            [name, &[stem.into()]].concat()
        };
        if path.is_dir() {
            modules(&path, &own, all);
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !["lib", "main", "fuzz", "tests", "testing"].contains(&stem)
        {
            all.insert(
                own.clone(),
                uses_in(&own, &std::fs::read_to_string(&path).unwrap()),
            );
        }
    }
}

fn product() -> BTreeMap<Name, Vec<Name>> {
    let mut all = BTreeMap::new();
    modules(&project_file("src"), &[], &mut all);
    all
}

#[test]
fn every_way_to_write_a_use_is_seen() {
    let text = "use crate::{a, b::{c as d, e::*}}; fn f() { super::g(); println!(\"{}\", crate::h::i()); }";
    let found = uses_in(&["top".into(), "own".into()], text);
    assert_eq!(
        found.iter().map(|name| name.join("/")).collect::<Vec<_>>(),
        ["a", "b/c", "b/e", "top/g", "h/i"]
    );
}

#[test]
fn a_module_uses_only_those_above_it() {
    let page = std::fs::read_to_string(project_file("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let order: Vec<Name> = rows
        .map(|row| row.split('/').map(String::from).collect())
        .collect();
    // A name at the crate's root is public, and could lead anywhere.
    let place = |name: &Name| {
        order
            .iter()
            .position(|listed| name.starts_with(listed))
            .unwrap_or_else(|| panic!("{name:?} is not listed"))
    };
    for (module, uses) in product() {
        for used in uses.into_iter().filter(|used| !used.starts_with(&module)) {
            assert!(place(&used) <= place(&module), "{module:?} uses {used:?}");
            assert!(
                !(module[0] == "circuit" && used[0] == "model"),
                "{module:?} uses {used:?}"
            );
        }
    }
}

/// Where a name leads, once every re-export such as `pub(crate) use child::Name` is followed.
fn resolved(mut name: Name, exports: &BTreeMap<Name, Name>) -> Name {
    while let Some(length) = (1..=name.len()).find(|&length| exports.contains_key(&name[..length]))
    {
        name = [&exports[&name[..length]][..], &name[length..]].concat();
    }
    name
}

#[test]
fn no_files_name_each_other_in_a_circle() {
    let all = product();
    let mut exports = BTreeMap::new();
    for (module, used) in all
        .iter()
        .flat_map(|(module, uses)| uses.iter().map(move |used| (module, used)))
    {
        let is_of_a_child = used.len() > module.len() + 1
            && used.starts_with(module)
            && all.contains_key(&used[..=module.len()]);
        let export = [&module[..], &used[used.len().saturating_sub(1)..]].concat();
        if is_of_a_child && !all.contains_key(&export) {
            exports.insert(export, used.clone());
        }
    }
    assert!(exports.contains_key(&["circuit", "gates", "Op"].map(String::from)[..]));
    let mut waits_for = BTreeMap::<Name, BTreeSet<Name>>::new();
    for (module, used) in all
        .iter()
        .flat_map(|(module, uses)| uses.iter().map(move |used| (module, used)))
    {
        let used = resolved(used.clone(), &exports);
        let shared = module.iter().zip(&used).take_while(|(a, b)| a == b).count();
        if shared < module.len().min(used.len()) && all.contains_key(&used[..=shared]) {
            waits_for
                .entry(module[..=shared].to_vec())
                .or_default()
                .insert(used[..=shared].to_vec());
        }
    }
    assert_no_circle(waits_for);
}

#[test]
fn no_python_modules_import_each_other_in_a_circle() {
    let mut waits_for = BTreeMap::<Name, BTreeSet<Name>>::new();
    for entry in std::fs::read_dir(project_file("python/alqhd")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let imports = text
            .lines()
            .filter_map(|line| line.trim().strip_prefix("from .")?.split_once(" import "));
        let imported = imports
            .flat_map(|(module, names)| if module.is_empty() { names } else { module }.split(", "));
        waits_for
            .entry(vec![path.file_stem().unwrap().to_str().unwrap().into()])
            .or_default()
            .extend(imported.map(|module| vec![module.into()]));
    }
    assert!(waits_for[&vec!["problem".to_string()]].len() > 3);
    assert_no_circle(waits_for);
}

/// The table of features in `CONTRIBUTING.md` says where a method and a target are listed.
#[test]
fn methods_and_targets_are_named_only_at_their_seams() {
    let seams = [
        (
            "Method::",
            &["Ladder", "Parity", "Lookup", "Arithmetic", "PureArithmetic"][..],
            &["qhd/compile/method", "qhd/compile/planned"][..],
        ),
        (
            "Target::",
            &["CxRz", "IonqMs", "IonqZz", "CliffordT"],
            &["circuit/target", "circuit/device/built_in"],
        ),
    ];
    for (module, line) in lines_of_code() {
        for (kind, variants, places) in seams {
            let names_one = variants
                .iter()
                .any(|variant| line.contains(&format!("{kind}{variant}")));
            assert!(
                !names_one || places.iter().any(|place| module.starts_with(place)),
                "{module}: {line}"
            );
        }
    }
}

/// The core's errors name a `Setting`. Only `cheapest` writes flags, as the command that gives its machine.
#[test]
fn the_core_spells_no_flag() {
    let is_core = |module: &str| {
        ["support", "model", "circuit", "qhd"]
            .iter()
            .any(|layer| module.starts_with(layer))
            && !["qhd/estimate/cheapest", "model/power/matpower/octave"].contains(&module)
    };
    for (module, line) in lines_of_code().filter(|(module, _)| is_core(module)) {
        let is_flag = |word: &str| word.starts_with(|first: char| first.is_ascii_lowercase());
        assert!(!line.split("--").skip(1).any(is_flag), "{module}: {line}");
    }
}

/// Each line of the product that is no comment, with its module.
fn lines_of_code() -> impl Iterator<Item = (String, String)> {
    product().into_keys().flat_map(|module| {
        let module = module.join("/");
        let read = |path: String| std::fs::read_to_string(project_file(&path));
        let text = read(format!("src/{module}.rs"))
            .or_else(|_| read(format!("src/{module}/mod.rs")))
            .unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code = product
            .lines()
            .filter(|line| !line.trim().starts_with("//"));
        code.map(|line| (module.clone(), line.to_string()))
            .collect::<Vec<_>>()
    })
}

/// Takes away whatever waits for nothing and whatever nothing waits for, until only circles are left.
fn assert_no_circle(mut waits_for: BTreeMap<Name, BTreeSet<Name>>) {
    loop {
        let before = waits_for.clone();
        waits_for.retain(|name, used| {
            used.retain(|used| before.contains_key(used));
            !used.is_empty() && before.values().any(|others| others.contains(name))
        });
        if waits_for == before {
            break;
        }
    }
    assert!(waits_for.is_empty(), "{waits_for:?}");
}
