//! How much memory the process has, and how much it may take.

use std::fs::read_to_string;
use std::path::Path;
use std::time::Duration;

/// Assumed where the system does not say.
const UNKNOWN_ROOM: u64 = 4 << 30;
/// The process needs about this much to start, to stop and to write its report.
const LOWEST_CEILING: u64 = 32 << 20;
/// About as fast as fresh pages can be filled.
const MOST_BYTES_PER_MICROSECOND: u64 = 8000;

#[derive(Clone, Copy, Debug)]
pub struct MemoryLimits {
    /// Here a chain that has bounds and still grows is asked to stop. Its tables double, and to solve it and write its
    /// rows takes more, so it would not end within the budget, and at the ceiling its bounds would be lost.
    pub for_unfolding: u64,
    /// Here any computation is asked to stop.
    pub budget: u64,
    /// Here it is not waited for: it is about to break the user's limit, or the kernel's kill is near.
    pub ceiling: u64,
}

impl MemoryLimits {
    pub fn new(asked: Option<u64>) -> MemoryLimits {
        let Some(budget) = asked else {
            let room = room();
            return MemoryLimits { for_unfolding: room / 3 * 2, budget: room / 3 * 2, ceiling: room / 10 * 9 };
        };
        // The rest of the promised tenth is for what is allocated until the process has ended.
        let ceiling = budget.saturating_add(budget / 16).max(LOWEST_CEILING);
        MemoryLimits { for_unfolding: budget / 4 * 3, budget, ceiling }
    }

    /// How long the process needs, at the least, to grow from `resident` to its next limit.
    pub fn time_to_reach(self, resident: u64) -> Duration {
        let room = [self.for_unfolding, self.budget, self.ceiling].iter().find_map(|limit| limit.checked_sub(resident));
        Duration::from_micros(room.unwrap_or(0) / MOST_BYTES_PER_MICROSECOND)
    }
}

/// Huge pages that are only partly used add about 20 MiB to a run, all of which must be cleared. Only a large run gains.
#[cfg(target_os = "linux")]
pub mod huge_pages {
    use rustix::thread::{disable_transparent_huge_pages, transparent_huge_pages_are_disabled};
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    static ARE_PUT_OFF: AtomicBool = AtomicBool::new(false);

    pub fn put_off() {
        let are_allowed = transparent_huge_pages_are_disabled() == Ok(false);
        ARE_PUT_OFF.store(are_allowed && disable_transparent_huge_pages(true).is_ok(), Relaxed);
    }

    pub fn resume() {
        if ARE_PUT_OFF.swap(false, Relaxed) {
            _ = disable_transparent_huge_pages(false);
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub mod huge_pages {
    pub fn put_off() {}

    pub fn resume() {}
}

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The least of what the machine, the control groups and the resource limits leave to this process.
fn room() -> u64 {
    let read = |path: &str| read_to_string(path).unwrap_or_default();
    let machine = number_after("MemAvailable:", &read("/proc/meminfo")).map(|kibibytes| kibibytes << 10);
    let groups = room_in_groups(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    let unused = machine.into_iter().chain(groups).min().map_or(UNKNOWN_ROOM, |free| free + resident());
    // A table that doubles asks for three times the address space that it has filled.
    let limits = read("/proc/self/limits");
    let mapped = ["Max address space", "Max data size"].into_iter().filter_map(|name| number_after(name, &limits));
    mapped.map(|bytes| bytes / 4).fold(unused, u64::min)
}

/// `membership` is the text of `/proc/self/cgroup`. A limit on any ancestor of a group binds it too.
fn room_in_groups(mount: &Path, membership: &str) -> Option<u64> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit_files, in_use): (_, &[&str], _) = match controllers {
            // Past `memory.high` a process is not killed, but slowed to a crawl.
            "" => (mount.to_owned(), &["memory.max", "memory.high"], "anon "),
            "memory" => (mount.join("memory"), &["memory.limit_in_bytes"], "total_rss "),
            _ => return None,
        };
        let room_in = |group: &Path| {
            let read = |name: &str| read_to_string(root.join(group).join(name)).unwrap_or_default();
            let limit: u64 = limit_files.iter().filter_map(|file| read(file).trim().parse().ok()).min()?;
            Some(limit.saturating_sub(number_after(in_use, &read("memory.stat")).unwrap_or(0)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room_in).min()
    });
    rooms.min()
}

fn number_after(label: &str, table: &str) -> Option<u64> {
    table.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_decides() {
        let mount = tempfile::tempdir().unwrap();
        let files = [
            ("a/memory.max", "1000\n"),
            ("a/memory.stat", "anon_thp 7\nanon 300\nfile 500\n"),
            ("a/b/memory.max", "max\n"),
            ("a/b/memory.high", "max\n"),
            ("a/throttled/memory.max", "max\n"),
            ("a/throttled/memory.high", "500\n"),
            ("a/throttled/memory.stat", "anon 100\n"),
            ("a/killed/memory.max", "200\n"),
            ("a/killed/memory.high", "500\n"),
            ("memory/memory.limit_in_bytes", "64\n"),
        ];
        for (name, text) in files {
            let path = mount.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(room_in_groups(mount.path(), "0::/a/b\n"), Some(700));
        assert_eq!(room_in_groups(mount.path(), "0::/a/throttled\n"), Some(400));
        assert_eq!(room_in_groups(mount.path(), "0::/a/killed\n"), Some(200));
        assert_eq!(room_in_groups(mount.path(), "5:cpu:/a\n4:memory:/hidden/by/a/container\n"), Some(64));
        assert_eq!(room_in_groups(mount.path(), "0::/\n"), None);
    }
}
