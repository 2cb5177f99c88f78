//! A module for WebAssembly that runs scripts. Text goes in and out byte by byte, so it needs no glue but `run.mjs`.

use std::cell::RefCell;
use std::collections::VecDeque;

thread_local! {
    /// The script, and then its replies.
    static TEXT: RefCell<VecDeque<u8>> = RefCell::default();
}

/// Adds a byte to the script.
#[unsafe(no_mangle)]
pub extern "C" fn tollens_put(byte: u8) {
    TEXT.with_borrow_mut(|text| text.push_back(byte));
}

/// Runs the script, and returns how many bytes there are to take.
#[unsafe(no_mangle)]
pub extern "C" fn tollens_run() -> usize {
    TEXT.with_borrow_mut(|text| {
        let replies = tollens::Solver::new().run(&String::from_utf8_lossy(text.make_contiguous()));
        *text = replies.unwrap_or_else(|problem| format!("error: {problem}\n")).into_bytes().into();
        text.len()
    })
}

/// The next byte of the replies.
#[unsafe(no_mangle)]
pub extern "C" fn tollens_take() -> u8 {
    TEXT.with_borrow_mut(|text| text.pop_front().unwrap_or(0))
}
