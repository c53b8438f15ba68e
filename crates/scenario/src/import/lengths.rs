//! Links' lengths from their ends' coordinates.

use foldhash::HashMap;
use lossnet_model::words::excerpt;

use super::Distance;
use crate::number::rounded;
use crate::source::Text;
use crate::{Error, Scenario};

/// The Earth's mean radius, in km.
const RADIUS: f64 = 6371.0088;

/// By the haversine formula, which keeps its accuracy over short distances.
fn great_circle(from: [f64; 2], to: [f64; 2]) -> f64 {
    let ([x, y], [other_x, other_y]) = (from.map(f64::to_radians), to.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    2.0 * RADIUS
        * (haversine(other_y - y) + y.cos() * other_y.cos() * haversine(other_x - x)).sqrt().min(1.0).asin()
}

pub(super) fn measure(scenario: &mut Scenario, distance: Distance) -> Result<(), Error> {
    let positions: HashMap<_, _> = scenario.coordinates.iter().map(|(node, at, _)| (node, *at)).collect();
    let position = |node: &Text| match (positions.get(node), distance) {
        (None, _) => Err(format!("node {} has no coordinates to give a length", excerpt(node))),
        (Some(&[x, y]), Distance::GreatCircle) if x.abs() > 360.0 || y.abs() > 90.0 => Err(format!(
            "node {} is at {x}, {y}, which is no longitude and latitude; on a plane, use --lengths straight",
            excerpt(node)
        )),
        (Some(&at), _) => Ok(at),
    };
    let length = |(from, to)| {
        let (from, to) = (position(from)?, position(to)?);
        Ok(match distance {
            Distance::GreatCircle => great_circle(from, to),
            Distance::Straight => (from[0] - to[0]).hypot(from[1] - to[1]),
        })
    };
    let each = scenario.links.iter().map(|link| {
        let ends = link
            .ends
            .as_ref()
            .map(|(from, to)| (from, to))
            .ok_or("a link without ends has no length".to_owned());
        ends.and_then(length).map_err(|cause| link.place.error(cause))
    });
    let (lengths, mut replaces) = (each.collect::<Result<Vec<_>, _>>()?, false);
    for (link, length) in scenario.links.iter_mut().zip(lengths) {
        replaces |= link.length.replace(rounded(length, 6)).is_some();
    }
    let what = match distance {
        Distance::GreatCircle => "great-circle distances in km, and a real cable is longer",
        Distance::Straight => "straight distances in the unit of the coordinates",
    };
    scenario
        .notes
        .push(format!("lengths are {what}{}", if replaces { "; they replace the file's" } else { "" }));
    Ok(())
}
