//! What the machine offers: memory and vector instructions.

use std::sync::LazyLock;

use pulp::Arch;
use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::number::amount;
use crate::words::excerpt;

const MB: f64 = 1e6;

/// Refuses work that cannot fit in memory, before it allocates.
///
/// The ceiling is `LOSSNET_MEMORY_MB`, or else the machine's memory or its control group's if lower. On Linux it is never
/// more than what `ulimit -v` and `ulimit -d` leave.
pub fn check_memory(bytes: f64) -> Result<(), String> {
    let ceiling = match chosen_memory()? {
        Some(chosen) => chosen,
        // Asking the system costs more than a small solve.
        None if bytes < 100.0 * MB => f64::INFINITY,
        None => installed_memory(),
    };
    let left = if bytes < MB { f64::INFINITY } else { address_space_left() };
    let (allowed, limit) =
        if left < ceiling { (left, "`ulimit -v` or `-d`") } else { (ceiling, "LOSSNET_MEMORY_MB") };
    if bytes <= allowed {
        return Ok(());
    }
    Err(format!(
        "this needs about {:.0} MB of memory and {:.0} MB is allowed; use fewer threads or a smaller network, or raise {limit}",
        bytes / MB,
        allowed / MB
    ))
}

fn chosen_memory() -> Result<Option<f64>, String> {
    let Some(text) = std::env::var_os("LOSSNET_MEMORY_MB").filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let text = text.to_string_lossy();
    match amount(text.trim()) {
        Some(megabytes) => Ok(Some(megabytes * MB)),
        None if text.parse() == Ok(f64::INFINITY) => Ok(Some(f64::INFINITY)),
        None => Err(format!(
            "LOSSNET_MEMORY_MB is `{}`; give a number of megabytes, such as 4000",
            excerpt(&text)
        )),
    }
}

fn own_process(system: &mut System) -> Option<&Process> {
    let pid = sysinfo::get_current_pid().ok()?;
    let refreshed = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, refreshed);
    system.process(pid)
}

fn installed_memory() -> f64 {
    let Ok(mut system) = System::new() else { return f64::INFINITY };
    system.refresh_memory();
    // The system's limits are the root group's, as in a container. Slurm and systemd limit the process's own.
    let own = own_process(&mut system).and_then(Process::cgroup_limits);
    let groups = own.into_iter().chain(system.cgroup_limits());
    match groups.map(|limits| limits.total_memory).fold(system.total_memory(), u64::min) {
        0 => f64::INFINITY,
        bytes => bytes as f64,
    }
}

#[cfg(target_os = "linux")]
fn address_space_left() -> f64 {
    use rustix::process::{Resource, getrlimit};

    let left = |resource, used: fn(&Process) -> u64| {
        getrlimit(resource).current.map_or(f64::INFINITY, |limit| {
            let used = System::new().ok().and_then(|mut system| own_process(&mut system).map(used));
            limit.saturating_sub(used.unwrap_or(0)) as f64
        })
    };
    left(Resource::As, Process::virtual_memory).min(left(Resource::Data, Process::memory))
}

#[cfg(not(target_os = "linux"))]
fn address_space_left() -> f64 {
    f64::INFINITY
}

/// The widest vector instructions the CPU has, unless `LOSSNET_SIMD` is `none` or `avx2`.
///
/// This is shared plumbing of lossnet's own crates and follows `pulp`'s versions.
#[doc(hidden)]
pub fn vector_unit() -> Arch {
    static UNIT: LazyLock<Arch> = LazyLock::new(|| match std::env::var("LOSSNET_SIMD").as_deref() {
        Ok("none") => Arch::Scalar,
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    });
    *UNIT
}

/// The same, but no wider than AVX2, for work that is mostly scalar. A few instructions of AVX-512 slow all the rest by a
/// fifth on some Intel processors, which lower their clock for them.
#[doc(hidden)]
#[inline(always)]
pub fn narrow_unit() -> Arch {
    match vector_unit() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(wider) => Arch::V3(*wider),
        unit => unit,
    }
}

/// Hints that the item at `index`, if there is one, will soon be read.
#[doc(hidden)]
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// Runs `kernel` as compiled for a unit. It, and all it calls, must be `#[inline(always)]`.
#[doc(hidden)]
#[inline(always)]
pub fn vectorised<T>(unit: Arch, kernel: impl FnOnce() -> T) -> T {
    // The `FnOnce` bound matters: a closure inferred as `FnMut` is called through a shim that is not inlined.
    unit.dispatch(kernel)
}
