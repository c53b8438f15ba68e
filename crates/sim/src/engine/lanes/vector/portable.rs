//! The instructions that every processor of the target has, such as SSE2 or NEON.

use wide::{i8x16, i16x16, i16x32};

use super::{Backend, Row, Vector, methods};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Backend for Portable {
    type Vector = i16x32;

    #[inline(always)]
    fn load(self, row: &Row) -> i16x32 {
        i16x32::from_array(row.0)
    }

    #[inline(always)]
    fn splat(self, value: i16) -> i16x32 {
        i16x32::splat(value)
    }
}

impl Vector for i16x32 {
    methods! {
        min(a, b) = i16x32::min(a, b);
        max(a, b) = i16x32::max(a, b);
        saturating_add(a, b) = i16x32::saturating_add(a, b);
        is_less(a, b) = a.simd_lt(b);
        is_less_unsigned(a, b) = (a ^ Self::splat(i16::MIN)).simd_lt(b ^ Self::splat(i16::MIN));
        is_equal(a, b) = a.simd_eq(b);
        replace_where(a, mask, b) = mask.select(b, a);
        without(a, b) = a & !b;
    }

    #[inline(always)]
    fn row(self) -> Row {
        Row(self.to_array())
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        let [low, high]: [i16x16; 2] = bytemuck::cast(self);
        i8x16::from_i16x16_saturate(low).to_bitmask() | i8x16::from_i16x16_saturate(high).to_bitmask() << 16
    }
}
