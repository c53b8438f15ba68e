//! Thirty-two 16-bit numbers as one value, under each set of vector instructions.
//!
//! Every operation is on whole numbers, so all the sets give the same bits. `wide` chooses its
//! instructions when it is compiled, and `pulp`'s portable vectors vary in length, so this joins the two.

use std::ops::{Add, BitAnd, BitOr, Mul, Sub};

pub(crate) mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

/// The networks that run side by side.
pub(crate) const LANES: usize = 32;

/// A number for each lane, in one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Row(pub(super) [i16; LANES]);

impl Row {
    pub(super) fn all(value: i16) -> Self {
        Self([value; LANES])
    }
}

/// A set of vector instructions that this processor has.
pub(super) trait Backend: Copy {
    type Vector: Vector;

    fn load(self, row: &Row) -> Self::Vector;

    fn splat(self, value: i16) -> Self::Vector;

    /// Where that is the faster way: the greatest of some minima of two rows and a ceiling, or 0, and the first pair of rows
    /// with it, as found in bytes. `None` unless the bytes are enough.
    #[inline(always)]
    fn best_in_bytes(self, _sides: [&[Row]; 2], _ceiling: Self::Vector) -> Option<[Self::Vector; 2]> {
        None
    }
}

/// Numbers side by side. A comparison gives a *mask*: −1 in the lanes where it holds, and 0 in the others.
pub(super) trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    fn row(self) -> Row;

    fn min(self, other: Self) -> Self;

    fn max(self, other: Self) -> Self;

    fn saturating_add(self, other: Self) -> Self;

    fn is_less(self, other: Self) -> Self;

    /// With both read as numbers from 0 to 65,535.
    fn is_less_unsigned(self, other: Self) -> Self;

    fn is_equal(self, other: Self) -> Self;

    fn replace_where(self, mask: Self, other: Self) -> Self;

    /// This mask, less the lanes of another.
    fn without(self, other: Self) -> Self;

    /// Of a mask, bit k for lane k.
    fn bits(self) -> u32;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    fn count(self) -> u32 {
        self.bits().count_ones()
    }

    #[inline(always)]
    fn add_where(self, mask: Self, other: Self) -> Self {
        self + (other & mask)
    }

    #[inline(always)]
    fn sub_where(self, mask: Self, other: Self) -> Self {
        self - (other & mask)
    }
}

/// The lanes whose bits are set, in order.
#[inline(always)]
pub(crate) fn each_lane(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// Defines methods that take vectors and give one, from their results.
macro_rules! methods {
    ($($method:ident($first:ident $(, $rest:ident)*) = $result:expr;)+) => {$(
        #[inline(always)]
        fn $method(self $(, $rest: Self)*) -> Self {
            let $first = self;
            $result
        }
    )+};
}
use methods;
