use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::portable::Portable;
use super::*;

/// What every operation gives for two rows.
fn results<U: Backend>(backend: U, a: Row, b: Row) -> (Vec<Row>, Vec<(u32, u32, bool)>) {
    let (a, b, seven) = (backend.load(&a), backend.load(&b), backend.splat(7));
    let (less, unsigned) = (a.is_less(b), a.is_less_unsigned(b));
    let vectors = [
        a + b,
        a - b,
        a * b,
        a.saturating_add(b),
        a.min(b),
        a.max(b),
        a.add_where(less, seven),
        a.sub_where(less, seven),
        a.replace_where(less, seven),
    ];
    let masks = [
        less,
        unsigned,
        a.is_equal(b),
        less & unsigned,
        less | unsigned,
        less.without(unsigned),
        a.is_less(a),
    ];
    (vectors.map(Vector::row).into(), masks.map(|mask| (mask.bits(), mask.count(), mask.any())).into())
}

/// The same, a lane at a time.
fn expected(a: Row, b: Row) -> (Vec<Row>, Vec<(u32, u32, bool)>) {
    let vectors: [fn(i16, i16) -> i16; 9] = [
        i16::wrapping_add,
        i16::wrapping_sub,
        i16::wrapping_mul,
        i16::saturating_add,
        i16::min,
        i16::max,
        |a, b| if a < b { a.wrapping_add(7) } else { a },
        |a, b| if a < b { a.wrapping_sub(7) } else { a },
        |a, b| if a < b { 7 } else { a },
    ];
    let masks: [fn(i16, i16) -> bool; 7] = [
        |a, b| a < b,
        |a, b| (a as u16) < b as u16,
        |a, b| a == b,
        |a, b| a < b && (a as u16) < b as u16,
        |a, b| a < b || (a as u16) < b as u16,
        |a, b| a < b && (a as u16) >= b as u16,
        |_, _| false,
    ];
    let bits =
        masks.map(|holds| (0..LANES).map(|lane| u32::from(holds(a.0[lane], b.0[lane])) << lane).sum::<u32>());
    (
        vectors.map(|operation| Row(std::array::from_fn(|lane| operation(a.0[lane], b.0[lane])))).into(),
        bits.map(|bits| (bits, each_lane(bits).count() as u32, bits != 0)).into(),
    )
}

fn rows() -> impl Strategy<Value = Row> {
    let extremes = prop::sample::select(&[i16::MIN, -1, 0, 1, i16::MAX][..]);
    prop::array::uniform32(prop_oneof![any::<i16>(), extremes]).prop_map(Row)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Default::default() })]

    #[cfg(target_arch = "x86_64")]
    #[test]
    fn a_search_in_bytes_finds_the_first_best_or_gives_up(
        pairs in prop::collection::vec([prop::array::uniform32(-200..129i16), prop::array::uniform32(-5..300i16)], 0..11),
        ceiling in prop::sample::select(&[1, 40, 127, i16::MAX][..]),
    ) {
        let Some(avx2) = pulp::x86::V3::try_new() else { return Ok(()) };
        let sides = [0, 1].map(|side| Vec::from_iter(pairs.iter().map(|pair| Row(pair[side]))));
        let best = |lane: usize| {
            let each = pairs.iter().map(|[first, second]| first[lane].min(second[lane]).min(ceiling)).zip(0..);
            each.fold((0, 0), |best, next| if next.0 > best.0 { next } else { best })
        };
        let expected = [Row(std::array::from_fn(|lane| best(lane).0)), Row(std::array::from_fn(|lane| best(lane).1))];
        let found = avx2.best_in_bytes([&sides[0], &sides[1]], avx2.splat(ceiling)).map(|found| found.map(Vector::row));
        prop_assert_eq!(found, expected[0].0.iter().all(|&most| most < 127).then_some(expected));
    }

    #[test]
    fn every_set_of_instructions_does_what_scalar_arithmetic_does(a in rows(), b in rows()) {
        prop_assert_eq!(results(Portable, a, b), expected(a, b));
        #[cfg(target_arch = "x86_64")]
        {
            let (avx2, avx512) = (pulp::x86::V3::try_new(), pulp::x86::V4::try_new());
            for found in [avx2.map(|backend| results(backend, a, b)), avx512.map(|backend| results(backend, a, b))].into_iter().flatten() {
                prop_assert_eq!(found, expected(a, b));
            }
        }
    }
}
