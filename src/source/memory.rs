//! Refusing work that would not fit in the memory that the process may use.
//!
//! Under a container's limit the alternative is to be killed without a word. Callers estimate what they
//! need from its size alone, a little on the high side, so the answer does not depend on timing.

use std::sync::LazyLock;

use super::{Diagnostic, Span};

const MEGABYTE: usize = 1 << 20;
/// What the program takes before any work: of memory, and of addresses, which each thread sets more aside of.
const OWN_MEMORY: usize = 40 * MEGABYTE;
const OWN_ADDRESSES: usize = 200 * MEGABYTE;
/// Anything smaller is let through without a look at the limits.
const SLIGHT: usize = 16 * MEGABYTE;

static ALLOWED: LazyLock<Option<usize>> =
    LazyLock::new(|| allowed(&|path| std::fs::read_to_string(path).unwrap_or_default()));

/// What the tightest limit on the process, or on any control group that it is in, leaves for work.
/// Only Linux has these files.
fn allowed(read: &dyn Fn(&str) -> String) -> Option<usize> {
    let left = |limit: &str, own: usize| {
        Some(limit.split_whitespace().next()?.parse::<usize>().ok()?.saturating_sub(own))
    };
    let mut limits = Vec::new();
    for line in read("/proc/self/limits").lines() {
        let addresses = line.strip_prefix("Max address space").and_then(|limit| left(limit, OWN_ADDRESSES));
        // A growing list takes more addresses than it fills.
        limits.extend(addresses.map(|bytes| bytes / 4 * 3));
        limits.extend(line.strip_prefix("Max data size").and_then(|limit| left(limit, OWN_MEMORY)));
    }
    for line in read("/proc/self/cgroup").lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let parents = group.match_indices('/').map(|(at, _)| &group[..at]);
        for group in parents.chain([group]) {
            limits.extend(left(&read(&format!("{root}{group}/{file}")), OWN_MEMORY));
        }
    }
    limits.into_iter().min()
}

/// About how many bytes some work will take.
#[derive(Clone, Copy)]
pub struct Need(pub usize);

impl Need {
    /// `what` names the work, and `less` says how to make it smaller.
    pub fn check(self, span: Option<&Span>, what: &str, less: &str) -> Result<(), Diagnostic> {
        let Self(needed) = self;
        if needed < SLIGHT {
            return Ok(());
        }
        let Some(allowed) = ALLOWED.filter(|&allowed| needed > allowed) else { return Ok(()) };
        let message = format!(
            "{what} would need about {} MB of memory, and the limit here leaves {} MB",
            needed.div_ceil(MEGABYTE),
            allowed / MEGABYTE
        );
        let error =
            span.map_or_else(|| Diagnostic::general(&message), |span| Diagnostic::error(span, &message));
        Err(error.hint(less).hint("or raise the limit, which is set by `ulimit` or by the container"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn under(files: &[(&str, &str)]) -> Option<usize> {
        allowed(&|path| files.iter().find(|(name, _)| *name == path).map_or("", |(_, text)| text).to_owned())
    }

    #[test]
    fn the_lowest_of_all_the_limits_counts() {
        let own = "Max data size   unlimited  unlimited  bytes\nMax stack size  8  8  bytes\n\
                   Max address space  1073741824  unlimited  bytes\n";
        assert_eq!(under(&[]), None);
        assert_eq!(under(&[("/proc/self/limits", own)]), Some(618 << 20));
        let nested = [
            ("/proc/self/limits", own),
            ("/proc/self/cgroup", "0::/jobs/one\n"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "536870912\n"),
        ];
        assert_eq!(under(&nested), Some(472 << 20));
        let container = [
            ("/proc/self/cgroup", "4:memory:/docker/a\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "268435456\n"),
        ];
        assert_eq!(under(&container), Some(216 << 20));
    }
}
