//! Figures as SVG that needs no script, font file or style sheet.
//!
//! They are drawn here rather than by a plotting crate because each must scale with the page, carry a
//! tooltip on every mark, and stay small with tens of thousands of cells.

use lossnet_solve::Method;

mod axis;
mod canvas;
mod chart;
mod heat_map;

pub(crate) use axis::Axis;
pub(crate) use chart::{Chart, Layer};
pub(crate) use heat_map::{HeatCell, heat_map};

/// How a line or mark looks. Colours are Okabe and Ito's, and never the only difference.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    colour: &'static str,
    dashes: &'static str,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
}

impl Style {
    pub(crate) const SIMULATED: Self = Self { colour: "#1b1f23", dashes: "none", shape: Shape::Circle };

    pub(crate) fn of(method: Method) -> Self {
        match method {
            Method::ReducedLoad => Self { colour: "#d55e00", dashes: "7 4", shape: Shape::Square },
            Method::NodeConditioned => Self { colour: "#0072b2", dashes: "2 3", shape: Shape::Triangle },
            _ => Self { colour: "#009e73", dashes: "9 3 2 3", shape: Shape::Diamond },
        }
    }
}
