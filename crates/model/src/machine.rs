//! What the machine offers: memory and vector instructions.

use std::sync::LazyLock;

use pulp::Arch;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// Refuses work that cannot fit in memory, before it allocates.
///
/// The ceiling is the machine's memory, its control group's if lower, or `LOSSNET_MEMORY_MB`.
pub fn check_memory(bytes: f64) -> Result<(), String> {
    const MB: f64 = 1e6;
    let chosen = std::env::var("LOSSNET_MEMORY_MB").ok().and_then(|text| text.parse::<f64>().ok());
    // Asking the system costs more than a small solve.
    if chosen.is_none() && bytes < 100.0 * MB {
        return Ok(());
    }
    let ceiling = chosen.map_or_else(installed_memory, |megabytes| megabytes * MB);
    if bytes <= ceiling {
        return Ok(());
    }
    Err(format!(
        "this run needs about {:.0} MB of memory and {:.0} MB is allowed; use fewer threads or a smaller \
         network, or raise LOSSNET_MEMORY_MB",
        bytes / MB,
        ceiling / MB
    ))
}

fn installed_memory() -> f64 {
    let Ok(mut system) = System::new() else { return f64::INFINITY };
    system.refresh_memory();
    // The system's limits are the root group's, as in a container. Slurm and systemd limit the process's own.
    let own = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[pid]),
            false,
            ProcessRefreshKind::nothing(),
        );
        system.process(pid)?.cgroup_limits()
    });
    let groups = own.into_iter().chain(system.cgroup_limits());
    match groups.map(|limits| limits.total_memory).fold(system.total_memory(), u64::min) {
        0 => f64::INFINITY,
        bytes => bytes as f64,
    }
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

/// Runs `kernel` as compiled for [`vector_unit`]. It, and all it calls, must be `#[inline(always)]`.
#[doc(hidden)]
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    // The `FnOnce` bound matters: a closure inferred as `FnMut` is called through a shim that is not inlined.
    vector_unit().dispatch(kernel)
}
