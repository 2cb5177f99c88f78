//! The files of `--partition`.

use crate::smtlib::Session;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

const PREFIX: &str = "part-";

/// Prints the path of each part, and returns the exit status.
pub fn run(
    session: &mut Session,
    script: &mut dyn Read,
    count: usize,
    folder: &Path,
) -> io::Result<u8> {
    let cannot_write =
        |problem| io::Error::other(format!("cannot write into {}: {problem}", folder.display()));
    fs::create_dir_all(folder).map_err(cannot_write)?;
    // Parts of an earlier query would pass for parts of this one.
    let mut entries = fs::read_dir(folder).map_err(cannot_write)?.flatten();
    if entries.any(|entry| entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())) {
        return Err(cannot_write(io::Error::other("it has parts already")));
    }
    let Some(parts) = session.partition(script, count)? else { return Ok(1) };
    let digits = count.to_string().len();
    for (ending, number) in parts.endings.iter().zip(1..) {
        let path = folder.join(format!("{PREFIX}{number:0digits$}.smt2"));
        let write = |mut file: File| {
            file.write_all(&parts.problem).and_then(|()| file.write_all(ending.as_bytes()))
        };
        File::create(&path).and_then(write).map_err(cannot_write)?;
        writeln!(io::stdout(), "{}", path.display())?;
    }
    Ok(0)
}
