//! What users implement.

use lossnet_model::{DemandId, Network};

use super::call::{Call, Random, SlotSet};

/// Your own routing rule.
///
/// ```
/// use lossnet_sim::{Call, RoutingRule};
///
/// /// The last route that fits.
/// #[derive(Clone)]
/// struct Last;
///
/// impl RoutingRule for Last {
///     fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
///         (0..call.route_count()).rfind(|&route| call.spare(route).is_some())
///     }
/// }
/// ```
pub trait RoutingRule: Send + Sync {
    /// The position of the route that a call takes, 0 being the primary, or `None` to block it. A route on which it does
    /// not fit ends the run with an error.
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize>;
}

/// Your own rule for which slots a call takes in an optical network.
///
/// ```
/// use lossnet_sim::{Call, SlotAssignment, SlotSet};
///
/// #[derive(Clone)]
/// struct LastFit;
///
/// impl SlotAssignment for LastFit {
///     fn first_slot(&mut self, _: &mut Call<'_>, _: usize, places: SlotSet<'_>) -> u32 {
///         places.last().expect("the call fits")
///     }
/// }
/// ```
pub trait SlotAssignment: Send + Sync {
    /// The lowest of the slots that a call takes on the route at this position. `places` has every one that it could be, and
    /// is never empty. Any other ends the run with an error. On a route with converters, this is asked for each
    /// [segment](Call::segment), before the call has taken any slots.
    fn first_slot(&mut self, call: &mut Call<'_>, route: usize, places: SlotSet<'_>) -> u32;
}

/// Your own calls, in place of the scenario's.
///
/// A source never runs out, and must depend on `random`, since intervals come from how runs differ. So a log is replayed by
/// drawing its days at random, or from a random place.
pub trait CallSource: Send + Sync {
    /// The next call.
    fn next_call(&mut self, random: &mut Random<'_>) -> Arrival;
}

/// A call that a [`CallSource`] makes. Times are in the unit of the scenario's `holding_time`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrival {
    pub(crate) demand: DemandId,
    pub(crate) gap: f64,
    pub(crate) duration: Option<f64>,
}

impl Arrival {
    /// A call of this demand, a time `gap` after the source's last call. Its holding time is drawn as usual.
    pub fn new(demand: DemandId, gap: f64) -> Self {
        Self { demand, gap, duration: None }
    }

    /// This call with its own holding time.
    #[must_use]
    pub fn lasting(self, duration: f64) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// Says what is wrong with it.
    #[inline]
    pub(crate) fn check(self, network: &Network) -> Result<Self, String> {
        let (is_time, demands) = (|time: f64| (0.0..f64::INFINITY).contains(&time), network.demands().len());
        match self {
            Self { demand, .. } if demand.index() >= demands => Err(format!(
                "a call of demand {}, but the network has {demands}, numbered from 0",
                demand.index()
            )),
            Self { gap, .. } if !is_time(gap) => {
                Err(format!("a gap of {gap}; give a finite time, 0 or more"))
            }
            Self { duration: Some(time), .. } if !is_time(time) => {
                Err(format!("a call that lasts {time}; give a finite time, 0 or more"))
            }
            _ => Ok(self),
        }
    }
}

/// Declares a trait as another, but one whose objects can be cloned.
macro_rules! clonable {
    ($($any:ident: $own:ident),+) => {$(
        pub(crate) trait $any: $own {
            fn boxed_clone(&self) -> Box<dyn $any>;
        }

        impl<T: $own + Clone + 'static> $any for T {
            fn boxed_clone(&self) -> Box<dyn $any> {
                Box::new(self.clone())
            }
        }

        impl Clone for Box<dyn $any> {
            fn clone(&self) -> Self {
                (**self).boxed_clone()
            }
        }
    )+};
}

clonable!(AnyRule: RoutingRule, AnyAssignment: SlotAssignment, AnySource: CallSource);
