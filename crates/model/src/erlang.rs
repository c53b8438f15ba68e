//! Erlang's loss formula.

/// Blocking on 0, 1, 2, … circuits, by the recursion that neither overflows nor cancels.
pub(crate) fn blocking_by_circuits(offered_load: f64) -> impl Iterator<Item = f64> {
    let mut circuits = 0.0;
    std::iter::successors(Some(1.0), move |&blocking| {
        circuits += 1.0;
        Some(offered_load * blocking / (circuits + offered_load * blocking))
    })
}

/// Erlang B: the blocking of `offered_load` erlangs on one link of `circuits`. O(`circuits`).
///
/// ```
/// assert!((lossnet_model::erlang_b(2, 1.0) - 0.2).abs() < 1e-15);
/// ```
pub fn erlang_b(circuits: u32, offered_load: f64) -> f64 {
    blocking_by_circuits(offered_load).nth(circuits as usize).unwrap_or(0.0)
}

/// The fewest circuits whose Erlang B blocking is at most `target`, if a link can have that many.
///
/// ```
/// assert_eq!(lossnet_model::circuits_for(10.0, 0.01), Some(18));
/// ```
pub fn circuits_for(offered_load: f64, target: f64) -> Option<u32> {
    let mut within_limit = blocking_by_circuits(offered_load).take(crate::limits::CIRCUITS as usize + 1);
    within_limit.position(|blocking| blocking <= target).map(|circuits| circuits as u32)
}
