//! How much memory the operating system leaves to the process.

use super::NativeHost;
use std::fs::read_to_string;
use std::path::Path;

/// Assumed where the system does not say.
const UNKNOWN_ROOM: u64 = 4 << 30;

impl NativeHost {
    /// The bytes that this process can hold in all, given that it has `resident` now: the least that the machine, the
    /// control groups and the resource limits allow. It is for a front end that stops a run before the system does.
    pub fn memory_room(self, resident: u64) -> u64 {
        let read = |path: &str| read_to_string(path).unwrap_or_default();
        let machine = number_after("MemAvailable:", &read("/proc/meminfo")).map(|kibibytes| kibibytes << 10);
        let groups = room_in_groups(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
        let unused = machine.into_iter().chain(groups).min().map_or(UNKNOWN_ROOM, |free| free + resident);
        // A table that doubles asks for three times the address space that it has filled.
        let limits = read("/proc/self/limits");
        let mapped = ["Max address space", "Max data size"].into_iter().filter_map(|name| number_after(name, &limits));
        mapped.map(|bytes| bytes / 4).fold(unused, u64::min)
    }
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
