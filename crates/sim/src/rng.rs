//! A stream's random numbers, which are kept apart from the network that they drive.

use std::convert::Infallible;

use rand::{Rng, RngExt, SeedableRng, TryRng};
use rand_pcg::Pcg64Dxsm;

use xoshiro::Xoshiro;

pub(crate) mod alias;
pub(crate) mod sample;
pub(crate) mod xoshiro;

/// The uses of randomness in a stream. Each has its own generator, so that runs which differ only in
/// routing see the same traffic.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Warmup,
    Measurement,
    Routing,
    Start,
}

/// The generator for one purpose of one stream.
pub(crate) fn generator(seed: u64, stream: u32, purpose: Purpose) -> Pcg64Dxsm {
    // Each part is hashed into a full state; nearby seeds and streams then share nothing.
    let key: u64 = Pcg64Dxsm::seed_from_u64(seed).random();
    Pcg64Dxsm::seed_from_u64(key ^ (u64::from(stream) << 8 | purpose as u64))
}

const WORDS: usize = 128;

/// The random numbers of one stream. A copy gives the same numbers again.
#[derive(Clone, Debug)]
pub struct RandomStreams {
    /// Arrivals and holding times: one at a time for the calendar, and in blocks for the other engines.
    pub(crate) traffic: Pcg64Dxsm,
    pub(crate) traffic_blocks: Xoshiro,
    pub(crate) routing: Pcg64Dxsm,
    /// A block for [`Self::traffic_word`], and how much of it is used.
    words: [u64; WORDS],
    used: usize,
}

impl RandomStreams {
    /// Those of this seed and stream, which share nothing with any other's.
    pub fn new(seed: u64, stream: u32) -> Self {
        Self::with(generator(seed, stream, Purpose::Warmup), generator(seed, stream, Purpose::Routing))
    }

    /// Continues with other traffic, and the same routing.
    pub(crate) fn change_traffic(&mut self, traffic: Pcg64Dxsm) {
        *self = Self::with(traffic, self.routing.clone());
    }

    fn with(traffic: Pcg64Dxsm, routing: Pcg64Dxsm) -> Self {
        Self {
            traffic_blocks: Xoshiro::new(traffic.clone()),
            traffic,
            routing,
            words: [0; WORDS],
            used: WORDS,
        }
    }

    /// The next word of the traffic that comes in blocks.
    #[inline(always)]
    pub(crate) fn traffic_word(&mut self) -> u64 {
        if self.used >= WORDS {
            self.traffic_blocks.fill(&mut self.words);
            self.used = 0;
        }
        self.used += 1;
        self.words[self.used - 1]
    }

    /// Those words as a generator.
    pub(crate) fn traffic_words(&mut self) -> impl Rng {
        Words(self)
    }
}

struct Words<'a>(&'a mut RandomStreams);

impl TryRng for Words<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0.traffic_word() as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.traffic_word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.0.traffic_word() as u8);
        Ok(())
    }
}
