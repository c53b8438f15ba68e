//! A list in each lane of all its calls on alternatives, which then take no place on their demands' scales.
//!
//! At each event a few lanes sit out, and each ends the call in one slot of its list. Which lanes do so is drawn afresh every
//! time, so each lane still has independent events. How many do so hardly varies, so the lanes share no noise by it.

use lossnet_model::machine;

use super::vector::{Backend, LANES, Row, Vector};

/// The binary places of the mean number of lanes that sit out, and of a list's length.
const LANE_BITS: u32 = 24;
const LENGTH_BITS: u32 = 32;
const NUMBERS: Row = {
    let (mut numbers, mut lane) = ([0; LANES], 0);
    while lane < LANES {
        (numbers[lane], lane) = (lane as i16, lane + 1);
    }
    Row(numbers)
};

/// How often events fall on the lists.
#[derive(Clone, Copy, Default)]
pub(super) struct ListScale {
    lanes: u64,
    /// Its slots, and part of one more.
    length: u64,
}

impl ListScale {
    /// With at least so many slots, beside the demands' events in a holding time.
    pub(super) fn new(slots: u32, other_events: f64) -> Self {
        let share = f64::from(slots) / (f64::from(slots) + other_events);
        let scale = Self { lanes: (share * (LANES << LANE_BITS) as f64).ceil() as u64, length: 0 };
        let length = (other_events * scale.share() / (1.0 - scale.share())).max(slots.into());
        Self { length: (length * (1u64 << LENGTH_BITS) as f64) as u64, ..scale }
    }

    pub(super) fn slots(self) -> usize {
        (self.length >> LENGTH_BITS) as usize
    }

    /// The chance that a lane's event falls on its list.
    #[inline(always)]
    pub(super) fn share(self) -> f64 {
        self.lanes as f64 / (LANES << LANE_BITS) as f64
    }

    /// The word's leading bits pick the slot. Its trailing ones pick the first lane, and round their number up or down.
    #[inline(always)]
    pub(super) fn draw(self, word: u64) -> Ending {
        Ending {
            first: (word >> LANE_BITS) as u8 % LANES as u8,
            lanes: ((self.lanes + word % (1 << LANE_BITS)) >> LANE_BITS) as u8,
            slot: ((u128::from(word) * u128::from(self.length)) >> (u64::BITS + LENGTH_BITS)) as u32,
        }
    }
}

/// The part of an event that falls on the lists: on one slot, in some lanes in a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Ending {
    first: u8,
    lanes: u8,
    slot: u32,
}

impl Ending {
    /// Its lanes, as a mask.
    #[inline(always)]
    pub(super) fn mask<U: Backend>(self, backend: U) -> U::Vector {
        let beyond_first =
            (backend.load(&NUMBERS) - backend.splat(self.first.into())) & backend.splat(LANES as i16 - 1);
        beyond_first.is_less(backend.splat(self.lanes.into()))
    }

    #[inline(always)]
    fn lane(self, number: u8) -> usize {
        (usize::from(self.first) + usize::from(number)) % LANES
    }
}

/// A call, by the nodes that it joins and the one between them.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct Call {
    pub(super) from: u8,
    pub(super) middle: u8,
    pub(super) to: u8,
}

#[derive(Clone, Default)]
pub(super) struct Lists {
    calls: [Vec<Call>; LANES],
    /// No list is longer than this.
    pub(super) longest: usize,
    total: u64,
    /// In this step: the sum of that total at each event, and the departures.
    exposure: u64,
    departures: u64,
}

impl Lists {
    #[inline(always)]
    pub(super) fn add(&mut self, lane: usize, call: Call) {
        self.calls[lane].push(call);
        self.longest = self.longest.max(self.calls[lane].len());
        self.total += 1;
    }

    /// Counts an event, before it is applied.
    #[inline(always)]
    pub(super) fn expose(&mut self) {
        self.exposure += self.total;
    }

    /// Gives `release` the calls that an event ends, with their lanes.
    #[inline(always)]
    pub(super) fn end(&mut self, ending: Ending, mut release: impl FnMut(usize, Call)) {
        for lane in (0..ending.lanes).map(|number| ending.lane(number)) {
            if (ending.slot as usize) < self.calls[lane].len() {
                release(lane, self.calls[lane].swap_remove(ending.slot as usize));
                (self.total, self.departures) = (self.total - 1, self.departures + 1);
            }
        }
    }

    /// Fetches the calls that a coming event is likely to end.
    #[inline(always)]
    pub(super) fn prefetch(&self, ending: Ending) {
        (0..2).for_each(|number| machine::prefetch(&self.calls[ending.lane(number)], ending.slot as usize));
    }

    /// Brings [`Self::longest`] down to the truth, and returns it.
    pub(super) fn measure(&mut self) -> usize {
        self.longest = self.calls.iter().map(Vec::len).fold(0, usize::max);
        self.longest
    }

    /// Ends a step, and returns the departures that were expected and did not come.
    pub(super) fn take_surplus(&mut self, scale: ListScale) -> f32 {
        let chance = scale.share() * (1u64 << LENGTH_BITS) as f64 / scale.length.max(1) as f64;
        (std::mem::take(&mut self.exposure) as f64 * chance - std::mem::take(&mut self.departures) as f64)
            as f32
    }

    pub(super) fn calls(&self, lane: usize) -> &[Call] {
        &self.calls[lane]
    }
}
