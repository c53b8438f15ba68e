//! The loads that a user's source offers, estimated from its first calls. They set the warm-up and the batches, and no
//! estimate of blocking rests on them.

use lossnet_model::capabilities::Feature;
use lossnet_model::words::significant;
use lossnet_model::{Network, Variation};

use super::call::Random;
use super::chosen::Named;
use super::traits::{AnySource, Arrival};
use crate::Error;
use crate::rng::RandomStreams;

/// The calls that are drawn, from so many fresh starts.
const STARTS: u32 = 16;
const CALLS_FOR_A_START: usize = 20_000;
/// A class's calls may last this many times as long as it says, or as short.
const HOLDING_MISMATCH: f64 = 1.5;
/// That is judged only from this many calls.
const CALLS_TO_JUDGE: f64 = 1000.0;

pub(super) fn loaded(network: &Network, source: &Named<dyn AnySource>) -> Result<Network, Error> {
    let refuse = |cause: &str| Error::Invalid(format!("the source `{}` {cause}", source.name));
    let needs = network.needs();
    if needs.has_any(Feature::REAL_TRAFFIC) || needs.has(Feature::Timeline) || network.load_factor() != 1.0 {
        return Err(refuse(
            "decides when calls come, so the scenario can have no load factor, timeline, retries, sources, peakedness or gaps",
        ));
    }
    let calls_of = |start| {
        let (mut code, mut random) = (source.code.clone(), RandomStreams::new(0, start));
        let next = |_| code.next_call(&mut Random(&mut random.traffic)).check(network);
        (0..CALLS_FOR_A_START).map(next).collect::<Result<Vec<Arrival>, _>>()
    };
    let starts: Vec<_> = (0..STARTS)
        .map(calls_of)
        .collect::<Result<_, _>>()
        .map_err(|cause| refuse(&format!("gave {cause}")))?;
    if starts.iter().all(|calls| *calls == starts[0]) {
        return Err(refuse(
            "gives every stream the same calls, so no interval could be honest; let it start at a random place",
        ));
    }
    let (mut time, mut held, mut classes) =
        (0.0, vec![0.0; network.demands().len()], vec![[0.0; 2]; network.classes().len()]);
    for call in starts.iter().flatten() {
        let duration = call.duration.unwrap_or(network.class_of(call.demand).holding_time);
        let [calls, total] = &mut classes[network.demand(call.demand).class.index()];
        (time, *calls, *total) = (time + call.gap, *calls + 1.0, *total + duration);
        held[call.demand.index()] += duration;
    }
    if time == 0.0 {
        return Err(refuse("lets no time pass between its calls"));
    }
    for (class, [calls, total]) in
        network.classes().iter().zip(classes).filter(|(_, own)| own[0] >= CALLS_TO_JUDGE)
    {
        if (total / calls / class.holding_time).ln().abs() > HOLDING_MISMATCH.ln() {
            return Err(refuse(&format!(
                "has calls that last {} on average, but their class's `holding_time` is {}; make those agree",
                significant(total / calls),
                class.holding_time
            )));
        }
    }
    if let Some(demand) =
        network.demand_ids().find(|&own| held[own.index()] > 0.0 && !network.can_ever_carry(own))
    {
        return Err(refuse(&format!(
            "has calls of {}, which no route can ever carry",
            network.demand_label(demand).title()
        )));
    }
    let loads = network
        .demand_ids()
        .fold(Variation::default(), |loads, own| loads.load(own, held[own.index()] / time));
    network.varied(&loads).map_err(|invalid| refuse(&format!("offers too much: {}", invalid.cause)))
}
