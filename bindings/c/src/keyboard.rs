//! Ctrl-C during a check. Python's own handler would run only once the check has returned, so it is replaced meanwhile.

use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use tollens::Interrupt;

static TARGET: AtomicPtr<Interrupt> = AtomicPtr::new(std::ptr::null_mut());
static WAS_PRESSED: AtomicBool = AtomicBool::new(false);
/// How many calls of the handler are under way, on any thread.
static HANDLING: AtomicUsize = AtomicUsize::new(0);

#[cfg(unix)]
extern "C" fn handle(_: libc::c_int) {
    HANDLING.fetch_add(1, SeqCst);
    // SAFETY: the target is cleared, and this count waited for, before it goes away.
    if let Some(target) = unsafe { TARGET.load(SeqCst).as_ref() } {
        WAS_PRESSED.store(true, SeqCst);
        target.interrupt();
    }
    HANDLING.fetch_sub(1, SeqCst);
}

/// Puts the earlier handler back.
#[cfg(unix)]
struct Installed(libc::sigaction);

#[cfg(unix)]
impl Drop for Installed {
    fn drop(&mut self) {
        // SAFETY: this is the action that the system gave us.
        unsafe { libc::sigaction(libc::SIGINT, &self.0, std::ptr::null_mut()) };
        TARGET.store(std::ptr::null_mut(), SeqCst);
        while HANDLING.load(SeqCst) > 0 {
            std::hint::spin_loop();
        }
    }
}

/// Also returns whether the key was pressed. Of several checks at once, only the first hears it.
#[cfg(unix)]
pub fn listening<T>(target: &Interrupt, task: impl FnOnce() -> T) -> (T, bool) {
    if TARGET
        .compare_exchange(
            std::ptr::null_mut(),
            std::ptr::from_ref(target).cast_mut(),
            SeqCst,
            SeqCst,
        )
        .is_err()
    {
        return (task(), false);
    }
    WAS_PRESSED.store(false, SeqCst);
    // SAFETY: zeros are a valid action, and the handler only uses atomics.
    let _installed = unsafe {
        let [mut action, mut earlier]: [libc::sigaction; 2] = std::mem::zeroed();
        action.sa_sigaction = handle as *const () as libc::sighandler_t;
        libc::sigaction(libc::SIGINT, &action, &mut earlier);
        Installed(earlier)
    };
    (task(), WAS_PRESSED.load(SeqCst))
}

#[cfg(not(unix))]
pub fn listening<T>(_: &Interrupt, task: impl FnOnce() -> T) -> (T, bool) {
    (task(), false)
}
