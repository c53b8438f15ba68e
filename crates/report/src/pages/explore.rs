//! What the page of `explore` shows at one moment.

use lossnet_model::Warned;
use lossnet_model::words::{grouped, percent};
use lossnet_study::Comparison;
use serde_json::{Map, Value, json};

use super::compare::{pairs, whole};
use super::pairs::Pairs;
use super::{spectrum, unserved};
use crate::document::Figure;
pub use crate::render::html::{SCRIPT, STYLE};
pub use scene::Scene;
pub use trace::trace;

mod curves;
mod map;
mod occupancy;
mod scene;
mod trace;

impl Scene<'_> {
    /// The parts of the page that are known so far, by name. Figures are SVG, and all else is plain text.
    pub fn parts(&self) -> Map<String, Value> {
        let (exploration, load_factor) = (self.exploration, self.focus.load_factor);
        let (found, info) = (exploration.at(load_factor), exploration.info(load_factor));
        let comparison = found.and_then(Result::ok);
        let others = exploration.warnings(load_factor).into_iter().map(|warning| warning.to_string());
        let warnings = comparison.into_iter().flat_map(Comparison::open_warnings).chain(others);
        let verdict = found.map(|found| match found {
            Ok(comparison) => comparison.verdict.clone(),
            Err(cause) => format!("Load factor {load_factor} cannot be simulated: {cause}."),
        });
        let figure = |figure: Option<Figure>| figure.map(|figure| json!(figure));
        let methods = exploration.methods().iter().map(|method| json!([method, method.in_words()]));
        let each = [
            ("methods", Some(methods.collect())),
            ("subtitle", info.as_ref().map(|info| json!(super::about("", Some(info)).subtitle))),
            ("verdict", verdict.map(Value::from)),
            ("warnings", found.map(|_| warnings.collect())),
            ("table", comparison.map(|comparison| self.table(comparison))),
            ("curve", figure(curves::figure(self, None))),
            ("demand", figure(self.demand.and_then(|demand| curves::figure(self, Some(demand))))),
            ("map", figure(comparison.and_then(|comparison| map::figure(self, comparison, info.as_ref())))),
            ("occupancy", figure(occupancy::figure(self))),
            ("numbers", Some(curves::csv(self).into())),
        ];
        each.into_iter().filter_map(|(name, part)| Some((name.into(), part?))).collect()
    }

    /// The figures at the load in focus: the network's, and the demand's.
    fn table(&self, comparison: &Comparison) -> Value {
        let (mut all, simulation) = (pairs(comparison), &comparison.simulation);
        let demand = self.demand.map(|demand| all.pairs.swap_remove(demand.index()));
        let rows = Vec::from_iter([whole(comparison)].into_iter().chain(demand));
        let note = format!(
            "From {} simulated calls, of which {} took an alternative route.{}{}",
            grouped(simulation.calls),
            percent(
                simulation.alternative_share
                    * (1.0 - simulation.blocked_calls as f64 / simulation.calls as f64)
            ),
            unserved::sentence(simulation.unserved_interval(), simulation.settings.confidence),
            spectrum::sentences(simulation)
        );
        let mut table = json!(Pairs { pairs: Vec::new(), ..all }.table(&rows, 0)[0])["table"].take();
        table["note"] = note.into();
        table
    }
}
