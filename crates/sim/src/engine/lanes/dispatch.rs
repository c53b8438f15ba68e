//! Chooses the vector instructions when the work is done.

use lossnet_model::machine;

use super::vector::Backend;
use super::vector::portable::Portable;

/// Work that is compiled once for each [`Backend`]. `run`, and all that it calls, must be `#[inline(always)]`.
pub(super) trait Work {
    type Output;

    fn run<U: Backend>(self, backend: U) -> Self::Output;
}

/// Does the work with the widest instructions at hand.
pub(super) fn dispatch<W: Work>(work: W) -> W::Output {
    match machine::vector_unit() {
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(backend) => backend.vectorize(
            #[inline(always)]
            || work.run(backend),
        ),
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V3(backend) => backend.vectorize(
            #[inline(always)]
            || work.run(backend),
        ),
        _ => work.run(Portable),
    }
}
