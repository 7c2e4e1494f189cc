//! Running out of memory. Under `ulimit -v` an allocation fails. Otherwise Linux grants it and later kills the process
//! without a word, so the watchdog looks at what is left. On other systems these files do not exist, and nothing is known.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

pub const MESSAGE: &str = "out of memory";
pub const HELP: &str = "this input needs more than the machine, its container or `ulimit -v` allows";

/// A smaller process is not the one that exhausts a machine.
const LEAST_WATCHED: u64 = 64 << 20;
/// More than a process can touch between two looks.
const WIDEST_MARGIN: u64 = 256 << 20;
/// The address space that the C library reserves for each thread's heap.
const THREAD_HEAP: usize = 64 << 20;

/// Set by the allocator.
pub static IS_REFUSED: AtomicBool = AtomicBool::new(false);

pub struct Gauge {
    /// Holds `proc` and `sys`.
    root: PathBuf,
    cgroup_limit: OnceCell<Option<u64>>,
}

impl Default for Gauge {
    fn default() -> Self {
        Gauge { root: "/".into(), cgroup_limit: OnceCell::new() }
    }
}

impl Gauge {
    pub fn has_run_out(&self) -> bool {
        IS_REFUSED.load(Ordering::Relaxed) || self.is_nearly_full() == Some(true)
    }

    fn is_nearly_full(&self) -> Option<bool> {
        let used = field(&self.read("proc/self/status")?, "RssAnon:").filter(|&used| used > LEAST_WATCHED)?;
        let machine = self.read("proc/meminfo")?;
        let in_cgroup = self.cgroup_limit.get_or_init(|| self.least_cgroup_limit()).unwrap_or(u64::MAX);
        let left = field(&machine, "MemAvailable:")?.min(in_cgroup.saturating_sub(used));
        Some(left + field(&machine, "SwapFree:")? < WIDEST_MARGIN.min(used / 32))
    }

    /// Of the process's control group and those around it, in either version of the hierarchy.
    fn least_cgroup_limit(&self) -> Option<u64> {
        let groups = self.read("proc/self/cgroup")?;
        let limits = groups.lines().filter_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
            let file = match controllers {
                "" => "memory.max",
                "memory" => "memory.limit_in_bytes",
                _ => return None,
            };
            let limit = |group| self.read(Path::new("sys/fs/cgroup").join(controllers).join(group).join(file));
            Path::new(group).ancestors().filter_map(|group| limit(group)?.trim().parse().ok()).min()
        });
        limits.min()
    }

    fn read(&self, path: impl AsRef<Path>) -> Option<String> {
        std::fs::read_to_string(self.root.join(path)).ok()
    }
}

/// The bytes of a line such as `MemAvailable: 1024 kB`.
fn field(text: &str, name: &str) -> Option<u64> {
    Some(number_after(text, name)? << 10)
}

fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// How many threads with this stack `ulimit -v` has room for, if half of what it allows is left to the heap.
pub fn room_for_threads(stack_bytes: usize) -> usize {
    let limits = Gauge::default().read("proc/self/limits");
    let allowed = limits.and_then(|limits| number_after(&limits, "Max address space"));
    allowed.map_or(usize::MAX, |bytes| (bytes as usize / 2 / (stack_bytes + THREAD_HEAP)).max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With sizes in MiB.
    fn has_run_out(used: u64, available: u64, swap: u64, cgroup: &[(&str, &str)]) -> bool {
        let root = tempfile::tempdir().unwrap();
        let status = format!("Name:\tcutset\nRssAnon:\t{} kB\n", used << 10);
        let machine = format!("MemAvailable:  {} kB\nSwapFree:  {} kB\n", available << 10, swap << 10);
        for (name, text) in [("proc/self/status", status.as_str()), ("proc/meminfo", &machine)].iter().chain(cgroup) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Gauge { root: root.path().into(), ..Gauge::default() }.has_run_out()
    }

    #[test]
    fn only_a_large_process_stops_on_a_full_machine() {
        assert!(has_run_out(16_000, 200, 0, &[]));
        assert!(!has_run_out(16_000, 300, 0, &[]) && !has_run_out(16_000, 0, 4000, &[]));
        assert!(!has_run_out(500, 200, 0, &[]) && !has_run_out(10, 0, 0, &[]));
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let unified = [
            ("proc/self/cgroup", "0::/jobs/mine\n"),
            ("sys/fs/cgroup/jobs/mine/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/memory.max", "1073741824\n"),
        ];
        let split = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/box\n4:memory:/box\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1073741824\n"),
        ];
        for cgroup in [&unified[..], &split] {
            assert!(has_run_out(1010, 50_000, 0, cgroup) && !has_run_out(900, 50_000, 0, cgroup));
        }
    }
}
