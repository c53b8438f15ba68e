//! AVX-512, where a vector is one register, and AVX2, where it is two.
//!
//! Every value carries `pulp`'s proof that the processor has the instructions, so none of this is `unsafe`.
//! AVX-512 has registers for masks, but masks are written as vectors here too: the compiler then keeps them in
//! those registers, whereas it would move whole numbers out of them and back.

use std::arch::x86_64::{__m256i, __m512i};
use std::ops::{Add, BitAnd, BitOr, Mul, Sub};

use bytemuck::cast;
use pulp::x86::{V3, V4};

use super::{Backend, Row, Vector, methods};

#[derive(Clone, Copy)]
pub(in crate::engine::lanes) struct Avx512(V4, __m512i);

#[derive(Clone, Copy)]
pub(in crate::engine::lanes) struct Avx2(V3, [__m256i; 2]);

/// Implements operators from their results.
macro_rules! operators {
    ($type:ty: $($operator:ident::$method:ident($a:ident, $b:ident) = $result:expr;)+) => {$(
        impl $operator for $type {
            type Output = Self;

            methods!($method($a, $b) = $result;);
        }
    )+};
}

/// Applies an AVX-512 instruction of some extension.
macro_rules! whole {
    ($extension:ident.$instruction:ident($a:expr, $b:expr)) => {
        Avx512($a.0, $a.0.$extension.$instruction($a.1, $b.1))
    };
}

/// Applies an AVX-512 comparison, and spreads its bits over the lanes.
macro_rules! compared {
    ($comparison:ident($a:expr, $b:expr)) => {
        Avx512($a.0, $a.0.avx512bw._mm512_movm_epi16($a.0.avx512bw.$comparison($a.1, $b.1)))
    };
}

/// Applies an AVX2 instruction to both halves of its operands.
macro_rules! halves {
    ($instruction:ident($first:expr $(, $rest:expr)*)) => {{
        let Avx2(backend, [low, high]) = $first;
        Avx2(backend, [backend.avx2.$instruction(low $(, $rest.1[0])*), backend.avx2.$instruction(high $(, $rest.1[1])*)])
    }};
}

impl Backend for V4 {
    type Vector = Avx512;

    #[inline(always)]
    fn load(self, row: &Row) -> Self::Vector {
        Avx512(self, cast(row.0))
    }

    #[inline(always)]
    fn splat(self, value: i16) -> Self::Vector {
        Avx512(self, self.avx512f._mm512_set1_epi16(value))
    }
}

operators! { Avx512:
    Add::add(a, b) = whole!(avx512bw._mm512_add_epi16(a, b));
    Sub::sub(a, b) = whole!(avx512bw._mm512_sub_epi16(a, b));
    Mul::mul(a, b) = whole!(avx512bw._mm512_mullo_epi16(a, b));
    BitAnd::bitand(a, b) = whole!(avx512f._mm512_and_si512(a, b));
    BitOr::bitor(a, b) = whole!(avx512f._mm512_or_si512(a, b));
}

impl Vector for Avx512 {
    methods! {
        min(a, b) = whole!(avx512bw._mm512_min_epi16(a, b));
        max(a, b) = whole!(avx512bw._mm512_max_epi16(a, b));
        saturating_add(a, b) = whole!(avx512bw._mm512_adds_epi16(a, b));
        is_less(a, b) = compared!(_mm512_cmplt_epi16_mask(a, b));
        replace_where(a, mask, b) = Self(a.0, a.0.avx512bw._mm512_mask_mov_epi16(a.1, mask.bits(), b.1));
        is_less_unsigned(a, b) = compared!(_mm512_cmplt_epu16_mask(a, b));
        is_equal(a, b) = compared!(_mm512_cmpeq_epi16_mask(a, b));
        without(a, b) = whole!(avx512f._mm512_andnot_si512(b, a));
    }

    #[inline(always)]
    fn row(self) -> Row {
        Row(cast(self.1))
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.0.avx512bw._mm512_movepi16_mask(self.1)
    }
}

/// A search in [packed](Avx2::packed) vectors, which take one instruction where whole ones take two.
struct ByteSearch {
    ceiling: __m256i,
    /// The greatest minimum so far, its place, and the next place.
    most: __m256i,
    best: __m256i,
    place: __m256i,
}

impl ByteSearch {
    #[inline(always)]
    fn consider(&mut self, unit @ V3 { avx, avx2, .. }: V3, first: &[Row], second: &[Row]) {
        for (first, second) in first.iter().zip(second) {
            let least = avx2._mm256_min_epi8(unit.load(first).min(unit.load(second)).packed(), self.ceiling);
            self.best =
                avx2._mm256_blendv_epi8(self.best, self.place, avx2._mm256_cmpgt_epi8(least, self.most));
            self.most = avx2._mm256_max_epi8(self.most, least);
            self.place = avx2._mm256_add_epi8(self.place, avx._mm256_set1_epi8(1));
        }
    }
}

impl Backend for V3 {
    type Vector = Avx2;

    #[inline(always)]
    fn load(self, row: &Row) -> Self::Vector {
        Avx2(self, cast(row.0))
    }

    #[inline(always)]
    fn splat(self, value: i16) -> Self::Vector {
        Avx2(self, [self.avx._mm256_set1_epi16(value); 2])
    }

    #[inline(always)]
    fn best_in_bytes(self, [first, second]: [&[Row]; 2], ceiling: Avx2) -> Option<[Avx2; 2]> {
        let (Self { avx, avx2, .. }, zero) = (self, self.avx._mm256_setzero_si256());
        let mut search = ByteSearch { ceiling: ceiling.packed(), most: zero, best: zero, place: zero };
        let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
        for (first, second) in first.iter().zip(second) {
            search.consider(self, first, second);
        }
        search.consider(self, first_rest, second_rest);
        let saturated = avx2._mm256_cmpeq_epi8(search.most, avx._mm256_set1_epi8(i8::MAX));
        (avx2._mm256_movemask_epi8(saturated) == 0)
            .then_some([Avx2::unpacked(self, search.most), Avx2::unpacked(self, search.best)])
    }
}

operators! { Avx2:
    Add::add(a, b) = halves!(_mm256_add_epi16(a, b));
    Sub::sub(a, b) = halves!(_mm256_sub_epi16(a, b));
    Mul::mul(a, b) = halves!(_mm256_mullo_epi16(a, b));
    BitAnd::bitand(a, b) = halves!(_mm256_and_si256(a, b));
    BitOr::bitor(a, b) = halves!(_mm256_or_si256(a, b));
}

impl Avx2 {
    /// A byte for each lane, with the two middle quarters swapped.
    #[inline(always)]
    fn packed(self) -> __m256i {
        self.0.avx2._mm256_packs_epi16(self.1[0], self.1[1])
    }

    /// The reverse, for bytes from 0 to 255.
    #[inline(always)]
    fn unpacked(unit @ V3 { avx, avx2, .. }: V3, bytes: __m256i) -> Self {
        let zero = avx._mm256_setzero_si256();
        Self(unit, [avx2._mm256_unpacklo_epi8(bytes, zero), avx2._mm256_unpackhi_epi8(bytes, zero)])
    }
}

impl Vector for Avx2 {
    methods! {
        min(a, b) = halves!(_mm256_min_epi16(a, b));
        max(a, b) = halves!(_mm256_max_epi16(a, b));
        saturating_add(a, b) = halves!(_mm256_adds_epi16(a, b));
        is_less(a, b) = halves!(_mm256_cmpgt_epi16(b, a));
        replace_where(a, mask, b) = halves!(_mm256_blendv_epi8(a, b, mask));
        is_less_unsigned(a, b) = {
            let sign = a.0.splat(i16::MIN);
            (a + sign).is_less(b + sign)
        };
        is_equal(a, b) = halves!(_mm256_cmpeq_epi16(a, b));
        without(a, b) = halves!(_mm256_andnot_si256(b, a));
    }

    #[inline(always)]
    fn row(self) -> Row {
        Row(cast(self.1))
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.0.avx2._mm256_movemask_epi8(self.0.avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(self.packed()))
            as u32
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.count() != 0
    }

    #[inline(always)]
    fn count(self) -> u32 {
        self.0.avx2._mm256_movemask_epi8(self.packed()).count_ones()
    }
}
