//! Safeguarded Anderson acceleration: the next rates are the mixture of recent images whose residual is least.
//!
//! Residuals are compared through a *sketch* of two numbers for each link and class, their mean and their
//! tilt under the link's distribution. That weights the levels that matter, and keeps the least-squares
//! problem small beside the rest of an iteration.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::equations::Block;
use super::{Equations, Occupancy};
use crate::numerics::vector::dot;

/// The differences remembered.
const DEPTH: usize = 8;
/// Iterations without a new least residual after which the steps are halved.
const PATIENCE: u32 = 25;
const ENTRIES_PER_TASK: usize = 1 << 14;

/// How things changed from one iteration to the next.
struct Difference {
    /// Of the image. Single precision is enough for a correction.
    image: Vec<f32>,
    /// Sketches: of the residual, and of the image.
    residual: Vec<f64>,
    image_sketch: Vec<f64>,
}

pub(crate) struct Anderson<'a> {
    equations: &'a Equations<'a>,
    history: VecDeque<Difference>,
    last_image: Vec<f64>,
    /// The sketch of the last residual.
    residual: Vec<f64>,
    least_size: f64,
    stalled: u32,
    damping: f64,
}

impl<'a> Anderson<'a> {
    pub(crate) fn new(equations: &'a Equations<'a>) -> Self {
        let last_image = vec![0.0; equations.entries * equations.classes()];
        Self {
            equations,
            history: VecDeque::new(),
            last_image,
            residual: Vec::new(),
            least_size: f64::INFINITY,
            stalled: 0,
            damping: 1.0,
        }
    }

    /// Takes in one evaluation of the equations, and returns the largest relative residual of a link's
    /// mean setup rate.
    pub(crate) fn observe(&mut self, links: &Occupancy, rates: &[f64], image: &[f64]) -> f64 {
        let (equations, classes) = (self.equations, self.equations.classes());
        let recycled = if self.history.len() == DEPTH { self.history.pop_front() } else { None };
        let mut change = recycled.map_or_else(|| vec![0.0; image.len()], |oldest| oldest.image);
        let blocks = equations
            .split(&mut self.last_image, classes)
            .into_par_iter()
            .zip(equations.split(&mut change, classes));
        let sketch_block = |((block, last), (_, change)): (Block<'_, f64>, Block<'_, f32>)| {
            let offset = equations.rows[block.start].span(classes).start;
            let mut sketches = Vec::with_capacity(block.len() * classes);
            for link in block {
                let row = equations.rows[link];
                let below = &links.below[row.start..=row.start + links.summary[link].reach as usize];
                for (class, start) in
                    equations.network.classes().iter().zip(row.span(classes).step_by(row.width()))
                {
                    let scale = f64::from(class.bandwidth) / f64::from(row.capacity + 1).sqrt();
                    sketches.push(sketch(
                        below,
                        &rates[start..],
                        &image[start..],
                        &last[start - offset..],
                        scale,
                    ));
                }
            }
            for ((last, change), &image) in last.iter_mut().zip(change).zip(&image[offset..]) {
                *change = (image - std::mem::replace(last, image)) as f32;
            }
            sketches
        };
        let sketches: Vec<Vec<Sketch>> = blocks.map(sketch_block).collect();
        let sketches = || sketches.iter().flatten();

        let residual: Vec<_> = sketches().flat_map(|sketch| sketch.residual).collect();
        if !self.residual.is_empty() {
            let difference = residual.iter().zip(&self.residual).map(|(now, before)| now - before).collect();
            self.history.push_back(Difference {
                image: change,
                residual: difference,
                image_sketch: sketches().flat_map(|sketch| sketch.image).collect(),
            });
        }
        self.residual = residual;
        sketches().map(|sketch| sketch.relative).fold(0.0, f64::max)
    }

    /// Moves `rates` to the next iterate.
    pub(crate) fn step(&mut self, rates: &mut [f64], image: &[f64]) {
        let size = dot(&self.residual, &self.residual);
        (self.least_size, self.stalled) =
            if size < self.least_size { (size, 0) } else { (self.least_size, self.stalled + 1) };
        if self.stalled >= PATIENCE
            && self.history.back().is_some_and(|last| dot(&last.residual, &last.residual) > size)
        {
            // The residual swings about rather than creeping, so shorter steps are what is missing.
            self.damping = (self.damping / 2.0).max(1.0 / 64.0);
            self.least_size = size;
            self.stalled = 0;
        }
        let mut weights = if self.damping < 1.0 && self.stalled >= PATIENCE / 2 {
            Vec::new()
        } else {
            self.least_squares()
        };
        // A step against the residual heads for an unstable fixed point, which the network would never
        // sit at. Substitution moves away from those.
        let along = |(weight, past): (&f64, &Difference)| weight * dot(&past.image_sketch, &self.residual);
        if weights.iter().zip(self.history.iter().rev()).map(along).sum::<f64>() >= size {
            weights.clear();
            self.history.drain(..self.history.len().saturating_sub(1));
        }
        let damping = if weights.is_empty() { self.damping } else { 1.0 };
        let tasks =
            rates.par_chunks_mut(ENTRIES_PER_TASK).zip(image.par_chunks(ENTRIES_PER_TASK)).enumerate();
        tasks.for_each(|(task, (rates, image))| {
            let mut correction = vec![0.0f32; rates.len()];
            for (&weight, past) in weights.iter().zip(self.history.iter().rev()) {
                correction
                    .iter_mut()
                    .zip(&past.image[task * ENTRIES_PER_TASK..])
                    .for_each(|(sum, change)| *sum += weight as f32 * change);
            }
            for ((rate, &image), correction) in rates.iter_mut().zip(image).zip(correction) {
                let next = image + (1.0 - damping) * (*rate - image) - f64::from(correction);
                // Rates stay positive, and near enough for the extrapolation to mean something.
                *rate = next.max(0.5 * rate.min(image)).min(2.0 * rate.max(image));
            }
        });
    }

    /// The weights of the differences, newest first, that cancel most of the residual. By Gram–Schmidt,
    /// stopping at the first that adds next to nothing new.
    fn least_squares(&self) -> Vec<f64> {
        let (mut basis, mut triangle) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
        for past in self.history.iter().rev() {
            let mut column = past.residual.clone();
            let mut coefficients = Vec::new();
            for earlier in &basis {
                let overlap = dot(&column, earlier);
                column.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
                coefficients.push(overlap);
            }
            let rest = dot(&column, &column).sqrt();
            if !rest.is_normal() || rest <= 1e-4 * dot(&past.residual, &past.residual).sqrt() {
                break;
            }
            coefficients.push(rest);
            basis.push(column.into_iter().map(|value| value / rest).collect());
            triangle.push(coefficients);
        }
        let mut weights: Vec<_> = basis.iter().map(|column| dot(column, &self.residual)).collect();
        for (k, coefficients) in triangle.iter().enumerate().rev() {
            weights[k] /= coefficients[k];
            (0..k).for_each(|earlier| weights[earlier] -= coefficients[earlier] * weights[k]);
        }
        weights
    }
}

struct Sketch {
    residual: [f64; 2],
    /// Of the change in the image.
    image: [f64; 2],
    relative: f64,
}

fn sketch(below: &[f64], rates: &[f64], image: &[f64], last: &[f64], scale: f64) -> Sketch {
    let (mut residual, mut change, mut absolute, mut mean) = ([0.0; 2], [0.0; 2], 0.0, 0.0);
    for (((bounds, rate), image), last) in below.windows(2).zip(rates).zip(image).zip(last) {
        let chance = bounds[1] - bounds[0];
        let weights = [scale * chance, scale * chance * (bounds[0] + bounds[1] - 1.0)];
        for k in 0..2 {
            residual[k] += weights[k] * (image - rate);
            change[k] += weights[k] * (image - last);
        }
        (absolute, mean) = (absolute + chance * (image - rate).abs(), mean + chance * image);
    }
    // Rates this small come from the floor under products, not from traffic.
    Sketch { residual, image: change, relative: absolute / mean.max(1e-90) }
}
