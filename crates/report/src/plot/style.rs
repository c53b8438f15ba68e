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

    /// Where a user stands, and what that user has kept to compare with.
    pub(crate) const FOCUS: Self = Self { colour: "#009e73", dashes: "none", marker: Marker::Diamond };
    pub(crate) const PINNED: Self = Self { colour: "#56b4e9", dashes: "none", marker: Marker::Circle };

    /// The methods take these in turn.
    const METHODS: [Self; 5] = [
        Self { colour: "#d55e00", dashes: "7 4", marker: Marker::Square },
        Self { colour: "#0072b2", dashes: "2 3", marker: Marker::Triangle },
        Self { colour: "#009e73", dashes: "9 3 2 3", marker: Marker::Diamond },
        Self { colour: "#cc79a7", dashes: "4 4", marker: Marker::Triangle },
        Self { colour: "#0072b2", dashes: "2 3", marker: Marker::Triangle },
    ];

    /// And users' own methods these.
    const OWN: [Self; 3] = [
        Self { colour: "#cc79a7", dashes: "12 3", marker: Marker::Diamond },
        Self { colour: "#e69f00", dashes: "5 2 1 2", marker: Marker::Triangle },
        Self { colour: "#56b4e9", dashes: "3 5", marker: Marker::Square },
    ];

    /// One of several curves that are no methods. The first seven differ.
    pub(crate) fn nth(index: usize) -> Self {
        *Self::METHODS[..4]
            .iter()
            .chain(&Self::OWN[1..])
            .chain([&Self::SIMULATED])
            .cycle()
            .nth(index)
            .unwrap_or(&Self::SIMULATED)
    }

    pub(crate) fn solid(self) -> Self {
        Self { dashes: "none", ..self }
    }

    pub(crate) fn dashed_like(self, other: Self) -> Self {
        Self { dashes: other.dashes, ..self }
    }

    /// That of one of a figure's methods.
    pub(crate) fn of(method: Method, among: impl IntoIterator<Item = Method>) -> Self {
        match Method::ALL.iter().position(|&own| own == method) {
            Some(position) => Self::METHODS[position % Self::METHODS.len()],
            None => {
                let earlier = among.into_iter().filter(|own| own.is_own()).take_while(|&own| own != method);
                Self::OWN[earlier.count() % Self::OWN.len()]
            }
        }
    }
}
