//! The mesh kernel's vector routines in AVX2. They give the same bits as the plain ones.

use std::arch::x86_64::{__m128i, __m256, __m256i};

use bytemuck::cast;
use pulp::x86::V3;

use super::events::{Block, Draw, EventTable};
use super::sides::{Keys, Sides};
use super::unit::{EVENTS, Picks, Unit};
use super::word;

impl Unit for V3 {
    #[inline(always)]
    fn draw(self, table: &EventTable, draw: Draw<'_>, picks: &mut Picks, block: &mut Block) -> u64 {
        // In one loop, each index would have to be taken out of its vector, which costs more than reading it back.
        pick(self, table, draw, picks);
        place(self, table, draw, &picks[..draw.halves.len() / EVENTS], block)
    }

    #[inline(always)]
    fn greatest_key(self, form: &Keys, Sides { idle, reservations }: Sides<'_>, ceiling: u16) -> Option<u16> {
        let Self { avx, avx2, sse2, sse4_1, .. } = self;
        let limit = avx2._mm256_min_epu16(cast(form.most), avx._mm256_set1_epi16(ceiling as i16));
        let mut keys = avx._mm256_setzero_si256();
        for (part, ((&first, &second), &inverted)) in
            idle[0].iter().zip(idle[1]).zip(&form.inverted).enumerate()
        {
            let (mut first, mut second) = (cast(first), cast(second));
            if let Some(reservations) = reservations {
                first = avx2._mm256_subs_epu16(first, cast(reservations[0][part]));
                second = avx2._mm256_subs_epu16(second, cast(reservations[1][part]));
            }
            let spare = avx2._mm256_min_epu16(avx2._mm256_min_epu16(first, limit), second);
            let key = avx2._mm256_or_si256(avx2._mm256_mullo_epi16(spare, cast(form.unit)), cast(inverted));
            keys = avx2._mm256_max_epu16(keys, key);
        }
        let [low, high]: [__m128i; 2] = cast(keys);
        let complement = sse2._mm_xor_si128(sse4_1._mm_max_epu16(low, high), sse2._mm_set1_epi16(-1));
        Some(!sse2._mm_cvtsi128_si32(sse4_1._mm_minpos_epu16(complement)) as u16)
    }
}

/// Finds each event's bucket, as a place among the table's words, and its place there.
#[inline(always)]
fn pick(V3 { avx, avx2, .. }: V3, table: &EventTable, draw: Draw<'_>, picks: &mut Picks) {
    let (count, offset) = table.scaling(draw.dither);
    let (count, offset) = (avx._mm256_set1_epi32(count as i32), avx._mm256_set1_epi64x(offset as i64));
    let surplus = avx._mm256_set1_epi32(table.surplus_bits as i32);
    for (&halves, pick) in draw.halves.as_chunks::<EVENTS>().0.iter().zip(picks) {
        let even = avx2._mm256_add_epi64(avx2._mm256_mul_epu32(cast(halves), count), offset);
        let odd = avx2._mm256_mul_epu32(avx2._mm256_srli_epi64::<32>(cast(halves)), count);
        let odd = avx2._mm256_add_epi64(odd, offset);
        let buckets = avx2._mm256_blend_epi32::<0xaa>(avx2._mm256_srli_epi64::<32>(even), odd);
        let places = avx2._mm256_blend_epi32::<0xaa>(even, avx2._mm256_slli_epi64::<32>(odd));
        *pick =
            [cast(avx2._mm256_add_epi32(buckets, buckets)), cast(avx2._mm256_srlv_epi32(places, surplus))];
    }
}

/// Makes events of buckets and places, and counts the arrivals.
#[inline(always)]
fn place(
    unit: V3,
    table: &EventTable,
    draw: Draw<'_>,
    picks: &[[[u32; EVENTS]; 2]],
    block: &mut Block,
) -> u64 {
    let (V3 { avx, avx2, .. }, Draw { time, shape, .. }, buckets) =
        (unit, draw, bytemuck::cast_slice::<_, u64>(&table.buckets));
    let starts = buckets.len() - 1;
    assert!(starts < buckets.len());
    let (columns, entering) =
        (avx._mm256_set1_epi32(shape.column(!0).into()), i32::from(shape.entering) << 16);
    let [to_row, to_column] = [16 + shape.bits, 16 - shape.bits].map(|bits| cast([bits; EVENTS]));
    let mut departures: __m256i = cast([0, 1, 2, 3].map(|later| word::departure(time + later)));
    let mut arrived = avx._mm256_setzero_si256();
    let outputs =
        block.reaches.as_chunks_mut::<EVENTS>().0.iter_mut().zip(block.changes.as_chunks_mut::<EVENTS>().0);
    for ((&[ref picked, places], cells), (reaches, changes)) in
        picks.iter().zip(block.cells.as_chunks_mut::<EVENTS>().0).zip(outputs)
    {
        let mut pairs = [avx._mm256_setzero_si256(); 4];
        for event in 0..4 {
            let (low, high) =
                (bucket(buckets, starts, picked[event]), bucket(buckets, starts, picked[event + 4]));
            pairs[event] = avx._mm256_set_m128i(cast(high), cast(low));
        }
        let [own, own_offsets, other_offsets, both_cells] = transposed(unit, pairs);
        let is_own = avx2._mm256_cmpgt_epi32(own, cast(places));
        let points = avx2._mm256_add_epi32(cast(places), select(unit, is_own, own_offsets, other_offsets));
        arrived = avx2._mm256_add_epi32(arrived, avx2._mm256_srli_epi32::<31>(points));
        let cell = avx2._mm256_srli_epi32::<16>(select(
            unit,
            is_own,
            avx2._mm256_slli_epi32::<16>(both_cells),
            both_cells,
        ));

        let row = avx2._mm256_sllv_epi32(avx2._mm256_and_si256(cell, columns), to_row);
        let mirror = avx2._mm256_or_si256(row, avx2._mm256_sllv_epi32(cell, to_column));
        let mirror = avx2._mm256_add_epi32(mirror, avx._mm256_set1_epi32(entering));
        *cells = cast(avx2._mm256_blend_epi16::<0xaa>(cell, mirror));

        let points = avx2._mm256_or_si256(points, avx._mm256_set1_epi32((word::BELOW_SLOTS >> 32) as i32));
        let (points, ones) =
            (avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(points), avx._mm256_set1_epi32(-1));
        let mut halves = [avx2._mm256_unpacklo_epi32(ones, points), avx2._mm256_unpackhi_epi32(ones, points)];
        *reaches = cast(halves);
        for half in &mut halves {
            let arrivals = avx2._mm256_sub_epi64(avx._mm256_set1_epi64x(word::ARRIVAL as i64), departures);
            *half = cast(avx._mm256_blendv_pd(cast(departures), cast(arrivals), cast(*half)));
            departures = avx2._mm256_add_epi64(departures, avx._mm256_set1_epi64x(4 << word::MOMENT_SHIFT));
        }
        *changes = cast(halves);
    }
    cast::<_, [u32; EVENTS]>(arrived).into_iter().sum::<u32>().into()
}

/// The two words from `start` on. An address can be scaled by a word's size, but not by a bucket's.
#[inline(always)]
fn bucket(words: &[u64], starts: usize, start: u32) -> [u64; 2] {
    assert!((start as usize) < starts);
    *words[start as usize..].first_chunk().expect("there are two")
}

/// Turns four rows of four numbers into columns, in each half of the vectors.
#[inline(always)]
fn transposed(V3 { avx2, .. }: V3, [a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let (low_ab, high_ab) = (avx2._mm256_unpacklo_epi32(a, b), avx2._mm256_unpackhi_epi32(a, b));
    let (low_cd, high_cd) = (avx2._mm256_unpacklo_epi32(c, d), avx2._mm256_unpackhi_epi32(c, d));
    [
        avx2._mm256_unpacklo_epi64(low_ab, low_cd),
        avx2._mm256_unpackhi_epi64(low_ab, low_cd),
        avx2._mm256_unpacklo_epi64(high_ab, high_cd),
        avx2._mm256_unpackhi_epi64(high_ab, high_cd),
    ]
}

#[inline(always)]
fn select(unit: V3, mask: __m256i, set: __m256i, clear: __m256i) -> __m256i {
    cast::<__m256, _>(unit.avx._mm256_blendv_ps(cast(clear), cast(set), cast(mask)))
}
