//! The clock, which only ever stops a run. WebAssembly without a system has none, so there no time passes.

use std::time::Duration;

#[derive(Clone, Copy)]
pub(super) struct Stopwatch(Option<std::time::Instant>);

impl Stopwatch {
    pub fn start() -> Self {
        Self(
            cfg!(not(all(target_family = "wasm", target_os = "unknown")))
                .then(std::time::Instant::now),
        )
    }

    pub fn elapsed(self) -> Duration {
        self.0.map_or(Duration::ZERO, |started| started.elapsed())
    }
}
