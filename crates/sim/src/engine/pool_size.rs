//! How many slots to keep for calls that number about as a Poisson count does. Each empty slot wastes events.

/// Standard deviations of room above its load that a pool starts with.
pub(crate) const HEADROOM: f64 = 4.0;
/// Room that a Poisson count exceeds about once in 10¹⁵ draws.
pub(crate) const AMPLE_HEADROOM: f64 = 8.0;

/// The slots for a mean of `calls`, with `headroom` standard deviations to spare.
pub(crate) fn room_for(calls: f64, headroom: f64) -> u32 {
    if calls > 0.0 { (calls + headroom * calls.sqrt() + headroom * headroom / 8.0).ceil() as u32 } else { 0 }
}
