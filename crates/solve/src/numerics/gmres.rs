//! Solves x = b + A x by restarted GMRES (Saad and Schultz, 1986), where only products with A are at hand.
//!
//! Plain substitution would be as slow near a critical load as it is for the fixed point itself.

use rayon::prelude::*;

use crate::Error;

/// The directions kept before a restart: as many as fit in about this many numbers, within these bounds.
const KEPT_NUMBERS: usize = 12_000_000;
const KEPT: [usize; 2] = [12, 60];
/// Sums are taken in pieces of this length, so that they do not depend on the number of threads.
const PIECE: usize = 1 << 14;

pub(crate) struct Solved {
    pub(crate) x: Vec<f64>,
    pub(crate) products: u32,
    pub(crate) converged: bool,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let piece = |(a, b): (&[f64], &[f64])| {
        let mut sums = [0.0; 8];
        for (a, b) in a.chunks(8).zip(b.chunks(8)) {
            sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
        }
        sums.iter().sum::<f64>()
    };
    a.par_chunks(PIECE).zip(b.par_chunks(PIECE)).map(piece).collect::<Vec<_>>().iter().sum()
}

fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    let piece = |(sum, other): (&mut [f64], &[f64])| {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other)
    };
    sum.par_chunks_mut(PIECE).zip(other.par_chunks(PIECE)).for_each(piece);
}

/// Stops once the residual is `tolerance` times `b`, or after about `most` products. `times` gives A x, and is told
/// the residual so far, relative to `b`.
pub(crate) fn solve(
    b: &[f64],
    (tolerance, most): (f64, u32),
    mut times: impl FnMut(&[f64], f64) -> Result<Vec<f64>, Error>,
) -> Result<Solved, Error> {
    let (size, kept) = (dot(b, b).sqrt(), (KEPT_NUMBERS / b.len().max(1)).clamp(KEPT[0], KEPT[1]));
    let (mut x, mut residual, mut products) = (vec![0.0; b.len()], b.to_vec(), 0);
    loop {
        let mut length = dot(&residual, &residual).sqrt();
        // The basis, the triangle that the rotations leave, and the right-hand side under them.
        let (mut basis, mut columns, mut sides) = (Vec::new(), Vec::<Vec<f64>>::new(), vec![length]);
        let (mut rotations, mut next) = (Vec::<(f64, f64)>::new(), residual);
        let left = |sides: &[f64]| sides[sides.len() - 1].abs();
        while left(&sides) > tolerance * size && basis.len() < kept && products < most {
            next.iter_mut().for_each(|entry| *entry /= length);
            let image = times(&next, left(&sides) / size)?;
            basis.push(std::mem::replace(&mut next, image));
            products += 1;
            let mut column = Vec::new();
            for direction in &basis {
                column.push(-dot(&next, direction));
                add_scaled(&mut next, column[column.len() - 1], direction);
            }
            // That was a column of −A, and the matrix is I − A.
            let last = basis.len() - 1;
            column[last] += 1.0;
            length = dot(&next, &next).sqrt();
            for (index, &(cos, sin)) in rotations.iter().enumerate() {
                let [a, b] = [column[index], column[index + 1]];
                (column[index], column[index + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            let diagonal = column[last].hypot(length);
            let (cos, sin) = (column[last] / diagonal, -length / diagonal);
            column[last] = diagonal;
            sides.push(-sin * sides[last]);
            sides[last] *= cos;
            rotations.push((cos, sin));
            columns.push(column);
        }
        let converged = left(&sides) <= tolerance * size;
        let is_over = converged || products >= most || !left(&sides).is_finite();
        for (index, column) in columns.iter().enumerate().rev() {
            let factor = sides[index] / column[index];
            sides.iter_mut().zip(column).for_each(|(side, entry)| *side -= factor * entry);
            add_scaled(&mut x, factor, &basis[index]);
        }
        if is_over {
            return Ok(Solved { x, products, converged });
        }
        residual = times(&x, left(&sides) / size)?;
        products += 1;
        add_scaled(&mut residual, 1.0, b);
        add_scaled(&mut residual, -1.0, &x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_a_system_on_which_substitution_diverges_and_restarts_are_needed() {
        // A is diagonal, from -30 to 0.99.
        let diagonal: Vec<_> = (0..400).map(|index| 0.99 - 31.0 * f64::from(index) / 400.0).collect();
        let times = |x: &[f64], _| Ok(x.iter().zip(&diagonal).map(|(x, a)| x * a).collect());
        let Solved { x, products, converged } = solve(&[1.0; 400], (1e-10, 2000), times).unwrap();
        assert!(converged && products > KEPT[1] as u32);
        assert!(x.iter().zip(&diagonal).all(|(x, a)| (x * (1.0 - a) - 1.0).abs() < 1e-8));
    }
}
