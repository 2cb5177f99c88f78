//! Links the optimised binary statically on Linux, where the static C library is installed.
//!
//! Loading shared libraries is half the cost of a small script, and tools send thousands of those.
//! Rust's own switch for this, `+crt-static`, cannot be set for one binary from a manifest.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// The shared libraries that Rust's standard library asks for.
const SHARED: [&str; 7] = ["c", "m", "gcc_s", "dl", "pthread", "rt", "util"];

fn static_library(name: &str) -> Option<String> {
    let found = Command::new("cc").arg(format!("-print-file-name=lib{name}.a")).output().ok()?;
    let path = String::from_utf8(found.stdout).ok()?.trim().to_owned();
    Path::new(&path).is_absolute().then(|| format!("\"{path}\""))
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=TOLLENS_DYNAMIC");
    let setting = |name| env::var(name).unwrap_or_default();
    let is_wanted = setting("PROFILE") == "release"
        && env::var_os("CARGO_FEATURE_CLI").is_some()
        && setting("TARGET") == setting("HOST")
        && setting("TARGET").ends_with("-linux-gnu")
        && [
            setting("TOLLENS_DYNAMIC"),
            setting("RUSTC_LINKER"),
            setting("CARGO_ENCODED_RUSTFLAGS"),
        ]
        .concat()
        .is_empty();
    let archives = ["m", "c", "gcc_eh", "gcc"]
        .into_iter()
        .map(|name| is_wanted.then(|| static_library(name))?);
    let Some(archives) = archives.collect::<Option<Vec<String>>>() else { return Ok(()) };
    // A linker script under each shared library's name sends the linker to the archives.
    let folder = setting("OUT_DIR");
    for name in SHARED {
        fs::write(format!("{folder}/lib{name}.so"), format!("GROUP({})", archives.join(" ")))?;
    }
    for flag in [&format!("-L{folder}"), "-no-pie", "-static"] {
        println!("cargo::rustc-link-arg-bins={flag}");
    }
    Ok(())
}
