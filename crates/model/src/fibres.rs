//! An optical network's fibres and converters, and the limits of what its rules can work with.

use std::ops::Range;

use crate::bounds::{Check, require};
use crate::{Assignment, Invalid, Item, LinkId, Network, limits};

impl Network {
    /// Whether any link has more than one fibre.
    #[doc(hidden)]
    pub fn has_fibres(&self) -> bool {
        self.links().iter().any(|link| link.fibres > 1)
    }

    /// Whether any node has converters.
    #[doc(hidden)]
    pub fn has_converters(&self) -> bool {
        self.spectrum().is_some_and(|spectrum| !spectrum.converters.is_empty())
    }

    /// A route cut at its converters, as ranges of its links. A call needs the same slots all along each *segment*.
    pub fn segments<'a>(&'a self, route: &'a [LinkId]) -> impl Iterator<Item = Range<usize>> + 'a {
        let converters = self.spectrum().map_or(&[][..], |spectrum| &spectrum.converters);
        let is_unbroken = move |&before: &LinkId, &after: &LinkId| {
            self.link(before).ends.zip(self.link(after).ends).is_none_or(|((a, b), (c, d))| {
                ![a, b].iter().any(|node| [c, d].contains(node) && converters.binary_search(node).is_ok())
            })
        };
        route.chunk_by(is_unbroken).scan(0, |start, links| {
            *start += links.len();
            Some(*start - links.len()..*start)
        })
    }

    /// Checks the capacity that a link has, or is to have.
    pub(crate) fn check_slots(&self, link: LinkId, capacity: u32) -> Check {
        let fibres = self.link(link).fibres;
        require(self.spectrum.is_some() || fibres == 1, || {
            "`fibres` is for optical networks; add `spectrum`, or give all its circuits as its `capacity`"
                .into()
        })?;
        require(capacity.is_multiple_of(fibres), || {
            format!("its {fibres} fibres cannot share {capacity} slots equally")
        })?;
        require(self.spectrum.is_none() || capacity / fibres <= limits::SLOTS, || {
            format!("capacity is {}; the limit is {} slots", capacity / fibres, limits::SLOTS)
        })
    }

    /// Refuses an assignment that means nothing on this network.
    pub(crate) fn check_assignment(&self) -> Result<(), Invalid> {
        let is = |assignment| self.assignment() == Some(assignment);
        require(!is(Assignment::Mscl) || !self.has_fibres(), || {
            "mscl is for links of one fibre: on several, taking a slot need not take a place from any route"
                .into()
        })
        .and(require(!is(Assignment::FirstLastFit) || self.class_rates().is_some(), || {
            "first-last-fit compares the classes' sizes, so give a `rate` to every class or to none".into()
        }))
        .map_err(|cause| Invalid::new(Item::Spectrum, cause))
    }
}
