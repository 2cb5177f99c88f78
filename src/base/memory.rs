//! How much memory the process uses, and how much the system will let it have.
//!
//! Both are read from `/proc` and the cgroup files, so elsewhere than on Linux nothing is limited.
//! The system's limits are read once, when they are first needed. It enforces them by failing an
//! allocation or by killing the process, so Tollens stops well short of them.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// What may be allocated between two looks at the memory, apart from vectors that double.
const SLACK: u64 = 16 << 20;
/// The share of a container's limit that may be used. The rest is for tables that grow, and for
/// other processes.
const CONTAINER_PERCENT: u64 = 75;
/// The first version of cgroups writes a huge number where there is no limit.
const UNLIMITED: u64 = 1 << 60;

/// In bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct SystemLimits {
    address_space: Option<u64>,
    data: Option<u64>,
    container: Option<u64>,
}

/// In bytes. Only `resident` leaves out what is allocated but untouched.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Usage {
    address_space: u64,
    data: u64,
    resident: u64,
}

/// Whether `more` bytes can be allocated, within the system's limits and `chosen` resident bytes.
pub(super) fn has_room(more: u64, chosen: Option<u64>) -> bool {
    static SYSTEM: OnceLock<SystemLimits> = OnceLock::new();
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let system = SYSTEM.get_or_init(|| SystemLimits::read(read));
    if chosen.is_none() && *system == SystemLimits::default() {
        return true;
    }
    Usage::read(read).is_none_or(|usage| system.admit(usage.plus(more), chosen))
}

/// The bytes that the process has in memory, or 0 if that is not known.
pub(super) fn resident() -> u64 {
    Usage::read(|path| std::fs::read_to_string(path).ok()).map_or(0, |usage| usage.resident)
}

/// The number that follows `label` at the start of a line.
fn field(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

impl Usage {
    fn read(read: impl Fn(&Path) -> Option<String>) -> Option<Self> {
        let status = read(Path::new("/proc/self/status"))?;
        let bytes = |label| Some(field(&status, label)? * 1024);
        let resident = bytes("VmRSS:")?;
        let [address_space, data] =
            ["VmSize:", "VmData:"].map(|own| bytes(own).unwrap_or(resident));
        Some(Self { address_space, data, resident })
    }

    fn plus(self, more: u64) -> Self {
        let [address_space, data, resident] =
            [self.address_space, self.data, self.resident].map(|used| used.saturating_add(more));
        Self { address_space, data, resident }
    }
}

impl SystemLimits {
    fn read(read: impl Fn(&Path) -> Option<String>) -> Self {
        let limits = read(Path::new("/proc/self/limits")).unwrap_or_default();
        let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
        let files = groups.lines().flat_map(limit_files);
        let container = files.filter_map(|file| read(&file)?.trim().parse().ok()).min();
        Self {
            address_space: field(&limits, "Max address space"),
            data: field(&limits, "Max data size"),
            container: container.filter(|&bytes| bytes < UNLIMITED),
        }
    }

    fn admit(&self, usage: Usage, chosen: Option<u64>) -> bool {
        // A chosen limit stands in for the container's, unless it could never be reached.
        let resident = match (chosen, self.container) {
            (Some(chosen), Some(container)) if chosen < container => Some(chosen),
            (_, Some(container)) => Some(container / 100 * CONTAINER_PERCENT),
            (chosen, None) => chosen,
        };
        // Any vector may be about to double, which counts in full before a byte of it is touched.
        let headroom = usage.data.saturating_add(SLACK);
        let fits = |used: u64, limit: Option<u64>| limit.is_none_or(|limit| used <= limit);
        fits(usage.resident, resident)
            && fits(usage.data.saturating_add(headroom), self.data)
            && fits(usage.address_space.saturating_add(headroom), self.address_space)
    }
}

/// The files that may hold a memory limit, for a line of `/proc/self/cgroup`. The limits of the
/// group's ancestors hold too, and a container may see its own group as the root.
fn limit_files(line: &str) -> Vec<PathBuf> {
    let mut fields = line.splitn(3, ':').skip(1);
    let (Some(controllers), Some(group)) = (fields.next(), fields.next()) else {
        return Vec::new();
    };
    let (root, file) = if controllers.is_empty() {
        ("/sys/fs/cgroup", "memory.max")
    } else if controllers.split(',').any(|controller| controller == "memory") {
        ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
    } else {
        return Vec::new();
    };
    let groups = Path::new(group.trim_start_matches('/')).ancestors();
    groups.map(|group| Path::new(root).join(group).join(file)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: u64 = 1 << 20;

    fn limits(files: &[(&str, &str)]) -> SystemLimits {
        SystemLimits::read(|path| {
            files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_soft_limits_of_the_process_are_read() {
        let table =
            "Max data size   unlimited  unlimited  bytes\nMax address space  700  900  bytes\n";
        let expected = SystemLimits { address_space: Some(700), ..SystemLimits::default() };
        assert_eq!(limits(&[("/proc/self/limits", table)]), expected);
        assert_eq!(limits(&[]), SystemLimits::default());
    }

    #[test]
    fn the_least_limit_of_a_group_and_its_ancestors_is_read() {
        let second = [
            ("/proc/self/cgroup", "0::/jobs/one/step\n"),
            ("/sys/fs/cgroup/jobs/one/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "9000\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n"),
        ];
        assert_eq!(limits(&second).container, Some(5000));
        let first = |limit| {
            let groups = ("/proc/self/cgroup", "5:cpu:/other\n4:memory:/not/mounted\n");
            limits(&[groups, ("/sys/fs/cgroup/memory/memory.limit_in_bytes", limit)]).container
        };
        assert_eq!((first("4096\n"), first("9223372036854771712\n")), (Some(4096), None));
    }

    #[test]
    fn a_chosen_limit_replaces_only_a_containers_that_is_higher() {
        let usage = Usage { address_space: 900 * MB, data: 850 * MB, resident: 800 * MB };
        let container = SystemLimits { container: Some(1000 * MB), ..SystemLimits::default() };
        let chosen = [None, Some(700 * MB), Some(900 * MB), Some(2000 * MB)];
        assert_eq!(chosen.map(|own| container.admit(usage, own)), [false, false, true, false]);
        let process = SystemLimits { address_space: Some(1000 * MB), ..SystemLimits::default() };
        assert_eq!(chosen.map(|own| process.admit(usage, own)), [false; 4]);
    }
}
