//! The look of each line and mark.

use lossnet_solve::Method;

/// How a line or mark looks. Colours are Okabe and Ito's, and never the only difference.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(super) colour: &'static str,
    pub(super) dashes: &'static str,
    pub(super) marker: Marker,
}

#[derive(Clone, Copy)]
pub(super) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
}

impl Style {
    pub(crate) const SIMULATED: Self = Self { colour: "#1b1f23", dashes: "none", marker: Marker::Circle };

    pub(crate) const REGIME: Self = Self { colour: "#009e73", dashes: "none", marker: Marker::Diamond };

    /// The methods take these in turn.
    const METHODS: [Self; 5] = [
        Self { colour: "#d55e00", dashes: "7 4", marker: Marker::Square },
        Self { colour: "#0072b2", dashes: "2 3", marker: Marker::Triangle },
        Self { colour: "#009e73", dashes: "9 3 2 3", marker: Marker::Diamond },
        Self { colour: "#cc79a7", dashes: "4 4", marker: Marker::Triangle },
        Self { colour: "#0072b2", dashes: "2 3", marker: Marker::Triangle },
    ];

    pub(crate) fn solid(self) -> Self {
        Self { dashes: "none", ..self }
    }

    pub(crate) fn of(method: Method) -> Self {
        Self::METHODS[method as usize % Self::METHODS.len()]
    }
}
