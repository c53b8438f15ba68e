//! A number for each of eight levels of idle circuits, in as many vectors as that takes.
//!
//! Nothing is fused or reordered, so every set of vector instructions gives the same bits.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

use crate::reduced_load::equations::LANES;

/// Eight numbers at rest, in one cache line.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Line(pub(super) [f64; LANES]);

#[derive(Clone, Copy)]
pub(super) struct Levels<S>(S, pub(super) Line);

impl<S: Simd> Levels<S> {
    #[inline(always)]
    pub(super) fn of(simd: S, line: Line) -> Self {
        Self(simd, line)
    }

    #[inline(always)]
    pub(super) fn all(simd: S, value: f64) -> Self {
        Self(simd, Line([value; LANES]))
    }

    /// Those from `start` on.
    #[inline(always)]
    pub(super) fn read(simd: S, values: &[f64], start: usize) -> Self {
        Self(simd, Line(values[start..start + LANES].try_into().expect("the length is right")))
    }

    #[inline(always)]
    pub(super) fn add_to(self, values: &mut [f64], start: usize) {
        let sum = Self::read(self.0, values, start) + self;
        values[start..start + LANES].copy_from_slice(&sum.1.0);
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        self.each(
            other,
            #[inline(always)]
            |a, b| self.0.max_f64s(a, b),
        )
    }

    #[inline(always)]
    pub(super) fn negated(self) -> Self {
        Self::all(self.0, 0.0) - self
    }

    #[inline(always)]
    pub(super) fn last(self) -> f64 {
        self.1.0[LANES - 1]
    }

    /// A bit for each value that is greater than `limit`.
    #[inline(always)]
    pub(super) fn above(self, limit: f64) -> u8 {
        let mut bits = 0;
        for (level, value) in self.1.0.into_iter().enumerate() {
            bits |= u8::from(value > limit) << level;
        }
        bits
    }

    /// Each level's value one level lower, where `lower` is the value below the first.
    #[inline(always)]
    pub(super) fn preceded_by(self, lower: f64) -> Self {
        let [a, b, c, d, e, f, g, _] = self.1.0;
        Self(self.0, Line([lower, a, b, c, d, e, f, g]))
    }

    #[inline(always)]
    fn each(mut self, other: Self, operation: impl Fn(S::f64s, S::f64s) -> S::f64s) -> Self {
        for (a, &b) in S::as_mut_simd_f64s(&mut self.1.0).0.iter_mut().zip(S::as_simd_f64s(&other.1.0).0) {
            *a = operation(*a, b);
        }
        self
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident by $instruction:ident),+) => {$(
        impl<S: Simd> $operator for Levels<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.each(other, #[inline(always)] |a, b| self.0.$instruction(a, b))
            }
        }
    )+};
}
operators!(Add::add by add_f64s, Sub::sub by sub_f64s, Mul::mul by mul_f64s);
