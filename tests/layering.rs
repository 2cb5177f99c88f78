//! Holds the code to its layers, and to opening each file with what it is for.

mod common;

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
