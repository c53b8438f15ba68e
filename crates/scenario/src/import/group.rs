//! One trunk group by itself, under Bernoulli–Poisson–Pascal traffic. Erlang B and Engset's formula are cases of it.

/// What a group does with its traffic.
#[derive(Clone, Copy)]
pub(super) struct Service {
    /// The mean number of busy circuits.
    pub(super) carried: f64,
    /// The share of calls that are blocked.
    pub(super) blocking: f64,
}

/// The service of 0, 1, 2 and more circuits, to a load above 0 with this peakedness.
pub(super) fn by_circuits(load: f64, peakedness: f64) -> impl Iterator<Item = Service> {
    let rate = move |calls: f64| ((load + calls * (peakedness - 1.0)) / peakedness).max(0.0);
    let one_more = move |&(circuits, full, carried): &(f64, f64, f64)| {
        let odds = full * rate(circuits) / (circuits + 1.0);
        let full = odds / (1.0 + odds);
        Some((circuits + 1.0, full, carried + full * (circuits + 1.0 - carried)))
    };
    std::iter::successors(Some((0.0, 1.0, 0.0)), one_more).map(move |(circuits, full, carried)| {
        let blocked = full * rate(circuits);
        Service { carried, blocking: blocked / (blocked + carried) }
    })
}

/// What notes call the formula.
pub(super) fn formula(is_poisson: bool) -> &'static str {
    if is_poisson { "Erlang B" } else { "the Bernoulli–Poisson–Pascal formula" }
}
