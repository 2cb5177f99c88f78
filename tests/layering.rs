//! Holds the code to its layers, to having no circle of imports, and to opening each file with what it
//! is for.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;
use std::path::Path;

#[test]
fn modules_use_only_the_layers_above_them() {
    let root = read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lib.rs")).unwrap();
    let layers: Vec<&str> =
        root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert!(layers.len() > 10);
    for (position, layer) in layers.iter().enumerate() {
        for path in common::files(&format!("src/{layer}"), "rs") {
            for rest in read_to_string(&path).unwrap().split("crate::").skip(1) {
                let used = match rest.strip_prefix('{') {
                    Some(group) => group.split('}').next().unwrap().split(", ").collect(),
                    None => vec![rest.split(|c: char| !c.is_alphanumeric()).next().unwrap()],
                };
                for module in used {
                    assert!(
                        layers[..=position].contains(&module),
                        "{} uses {module}",
                        path.display()
                    );
                }
            }
        }
    }
}

#[test]
fn every_file_opens_with_its_purpose() {
    for path in common::files("src", "rs") {
        assert!(read_to_string(&path).unwrap().starts_with("//! "), "{}", path.display());
    }
}

/// A module's path from the crate's root, or a path as written.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each imported name stands for.
    imports: BTreeMap<String, Segments>,
    /// The paths in its code. A module that only declares and re-exports others has none.
    paths: Vec<Segments>,
}

/// The paths that one `use` tree names, each after `prefix`.
fn flatten(prefix: &[String], tree: &str, paths: &mut Vec<Segments>) {
    let (head, group) = tree.split_once('{').unwrap_or((tree, ""));
    let names = head.split("::").map(str::trim).filter(|name| !["", "self"].contains(name));
    let path: Segments = prefix.iter().cloned().chain(names.map(String::from)).collect();
    let Some(group) = group.trim_end().strip_suffix('}') else { return paths.push(path) };
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ',' && depth == 0
    };
    for member in group.split(is_separator).filter(|member| !member.trim().is_empty()) {
        flatten(&path, member, paths);
    }
}

fn read_module(source: &str) -> Module {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut lines = source.lines().map(|line| line.split("//").next().unwrap());
    let (mut imports, mut code) = (Vec::new(), String::new());
    while let Some(line) = lines.next() {
        let item = ["pub ", "pub(super) ", "pub(crate) "]
            .iter()
            .find_map(|own| line.strip_prefix(own))
            .unwrap_or(line);
        if let Some(start) = item.strip_prefix("use ") {
            let mut tree = start.to_string();
            while !tree.contains(';') {
                tree += lines.next().unwrap();
            }
            flatten(&[], tree.split(';').next().unwrap(), &mut imports);
        } else if !item.starts_with("mod ") && !item.starts_with('#') {
            code = code + line + "\n";
        }
    }
    let mut module = Module::default();
    for mut path in imports {
        let last = path.pop().unwrap();
        let (name, alias) = last.split_once(" as ").unwrap_or((&last, &last));
        path.push(name.into());
        module.imports.insert(alias.into(), path);
    }
    if !code.trim().is_empty() {
        let words = code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        let written = words.filter(|word| word.contains("::"));
        module.paths = written.map(|word| word.split("::").map(String::from).collect()).collect();
        module.paths.extend(module.imports.values().cloned());
    }
    module
}

/// The module in which a path that is written in `module` ends, through any re-exports.
fn resolve(
    modules: &BTreeMap<Segments, Module>,
    mut module: Segments,
    path: &[String],
) -> Segments {
    for (position, name) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        if name == "crate" {
            module.clear();
        } else if name == "super" {
            module.pop();
        } else if modules.contains_key(&child) {
            module = child;
        } else if let Some(target) =
            modules[&module].imports.get(name).filter(|own| own[0] != *name)
        {
            return resolve(modules, module, &[target, &path[position + 1..]].concat());
        } else {
            break;
        }
    }
    module
}

/// For each module that lies on a circle of imports, those of its imports that lead back to it.
fn circles(modules: &BTreeMap<Segments, Module>) -> Vec<String> {
    let mut uses: BTreeMap<&Segments, BTreeSet<Segments>> = BTreeMap::new();
    for (name, module) in modules {
        let targets = module.paths.iter().map(|path| resolve(modules, name.clone(), path));
        uses.insert(name, targets.filter(|target| target != name).collect());
    }
    let reaches = |start: &Segments, goal: &Segments| {
        let (mut open, mut seen) = (vec![start], BTreeSet::new());
        while let Some(module) = open.pop() {
            if seen.insert(module) {
                open.extend(&uses[module]);
            }
        }
        seen.contains(goal)
    };
    let mut found = Vec::new();
    for (&name, targets) in &uses {
        let back = targets.iter().filter(|target| reaches(target, name));
        let back: Vec<String> = back.map(|target| target.join("::")).collect();
        if !back.is_empty() {
            found.push(format!("{} uses {}", name.join("::"), back.join(", ")));
        }
    }
    found
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let (root, mut modules) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), BTreeMap::new());
    for file in common::files("src", "rs").into_iter().filter(|file| !file.ends_with("main.rs")) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_string());
        let name: Segments = names.filter(|name| name != "mod" && name != "lib").collect();
        modules.insert(name, read_module(&read_to_string(&file).unwrap()));
    }
    let found = circles(&modules);
    assert!(found.is_empty(), "\n{}\n", found.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let circles_with = |inner: &str| {
        let sources = [
            ("", "mod a;\nmod b;"),
            ("a", "use crate::b::{self, Other};\npub struct Thing;"),
            ("b", "mod inner;\npub use inner::Other;"),
            ("b::inner", inner),
        ];
        let name = |path: &str| path.split_terminator("::").map(String::from).collect();
        circles(&sources.into_iter().map(|(path, text)| (name(path), read_module(text))).collect())
    };
    assert!(circles_with("pub struct Other;").is_empty());
    assert_eq!(
        circles_with("pub struct Other(crate::a::Thing);"),
        ["a uses b::inner", "b::inner uses a"]
    );
}
