//! What the engine needs of a demand's alternative routes, however they are stored.

use lossnet_model::{DemandId, LinkId, Network};

use super::lists::{Ending, Lists};
use super::pool::{Hop, Pool};
use super::vector::{Backend, Row, Vector};

/// The alternative that each lane would take.
#[derive(Clone, Copy)]
pub(super) struct Best<V> {
    pub(super) spare: V,
    pub(super) choice: V,
}

impl<V: Vector> Best<V> {
    /// No alternative, which has no spare.
    #[inline(always)]
    pub(super) fn none(backend: impl Backend<Vector = V>) -> Self {
        Self { spare: backend.splat(0), choice: backend.splat(0) }
    }

    /// Turns to another alternative in the lanes where it has more spare.
    #[inline(always)]
    pub(super) fn consider(&mut self, spare: V, choice: V) {
        self.choice = self.choice.replace_where(self.spare.is_less(spare), choice);
        self.spare = self.spare.max(spare);
    }
}

/// The calls that one event moves onto and off a demand's alternatives. No lane does both.
pub(super) struct Moves<'r, V> {
    pub(super) bandwidth: i16,
    /// The lanes that set up a call, and on which alternative.
    pub(super) entering: V,
    pub(super) choice: V,
    /// The lanes that end one. Their points say which: the calls on alternatives lie first on the scale.
    pub(super) leaving: V,
    pub(super) points: &'r Row,
    pub(super) width: u16,
    /// The calls on the demand's alternatives before the event.
    pub(super) diverted: &'r Row,
}

/// Keeps the calls on alternatives. A *choice* is its own number for one of a demand's alternatives.
///
/// The rows in `links` hold each link's idle circuits less its reservation, which is its spare on an alternative.
pub(super) trait Alternatives: Clone + Send {
    /// What it keeps for one demand. The engine stores that beside its own, to be fetched together.
    type Own: Clone + Default + Send;

    /// Whether every primary is one link, and every link has two rows.
    const IS_MESH: bool = false;

    /// Whether its calls are on [`Lists`]. Then the pools count none of them, and no [`Moves`] end one.
    const HAS_LISTS: bool = false;

    /// Starts without calls, and gives each demand's own part.
    fn new(network: &Network) -> (Self, Vec<Self::Own>);

    /// How many rows it needs for the links.
    fn rows(&self) -> usize;

    /// A link's two rows, which may be one.
    fn place(&self, network: &Network, link: LinkId) -> [u32; 2];

    /// The choice that stands for the route at `position`, which is 1 or more.
    fn choice(network: &Network, demand: DemandId, position: usize) -> i16;

    /// Fetches what a coming event on a demand is likely to read.
    #[inline(always)]
    fn prefetch(_: &Self::Own) {}

    fn spare<U: Backend>(&self, backend: U, links: &[Row], own: &Self::Own, choice: i16) -> U::Vector;

    /// Shows `visit` every alternative's spare, and perhaps that of routes that do not exist, which is 0.
    fn each_spare<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        own: &Self::Own,
        visit: impl FnMut(U::Vector),
    );

    /// The earliest alternative with most spare, counting no more than `ceiling`. With none, the spare is 0.
    fn best<U: Backend>(
        &self,
        backend: U,
        links: &[Row],
        own: &Self::Own,
        ceiling: U::Vector,
    ) -> Best<U::Vector>;

    fn apply<U: Backend>(
        &mut self,
        backend: U,
        links: &mut [Row],
        own: &mut Self::Own,
        moves: Moves<'_, U::Vector>,
    );

    /// Its lists, if it has them.
    #[inline(always)]
    fn lists(&mut self) -> Option<&mut Lists> {
        None
    }

    /// Applies the part of an event that falls on those.
    #[inline(always)]
    fn end_listed(&mut self, _links: &mut [Row], _: Ending) {}

    /// Appends one lane's calls on alternatives.
    fn store(&self, pools: &[Pool<Self::Own>], lane: usize, stored: &mut Vec<i16>);

    /// Puts such calls back in a lane, whose pools already say how many they are.
    fn restore(&mut self, pools: &mut [Pool<Self::Own>], lane: usize, stored: &[i16]);

    /// Adds the calls set up since it was last asked to each link's count. `links` starts with their rows.
    fn report(&mut self, links: &[Hop], rerouted_by_link: &mut [u64]);

    /// The choice of each call of a demand in one lane, in their order on the scale, given how many there are.
    fn calls(&self, own: &Self::Own, lane: usize, diverted: usize) -> Vec<i16>;
}
