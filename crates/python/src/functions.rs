//! Python functions as methods, and the network as they see it.

use std::sync::Mutex;

use lossnet::Method;
use lossnet_model::{DemandId, Network, machine};
use lossnet_study::{Approximator, Error};
use pyo3::prelude::*;
use serde_json::{Value, json};

/// About what Python takes for one route.
const ROUTE_BYTES: f64 = 400.0;

/// A function's name, its position in the list of methods if it was given there, and a callable from the JSON of
/// [`arrays`] to a list of numbers.
pub(crate) type Given = (String, Option<usize>, Py<PyAny>);

struct Function {
    given: Given,
    /// What it raised, to be raised again as it was.
    raised: Mutex<Option<PyErr>>,
}

impl Approximator for Function {
    fn name(&self) -> &str {
        &self.given.0
    }

    fn blocking(&self, network: &Network) -> Result<Vec<f64>, Box<dyn std::error::Error + Send + Sync>> {
        let arrays = arrays(network)?;
        Python::attach(|py| self.given.2.call1(py, (arrays,))?.extract(py)).map_err(|error: PyErr| {
            *self.raised.lock().expect("no holder panics") = Some(error);
            "it raised an exception".into()
        })
    }
}

pub(crate) struct Functions(Vec<Function>);

impl Functions {
    /// Runs some work that calls these functions, and raises what any of them did.
    pub(crate) fn lent<T>(given: Vec<Given>, work: impl FnOnce(&Self) -> PyResult<T>) -> PyResult<T> {
        let functions =
            Self(given.into_iter().map(|given| Function { given, raised: Mutex::default() }).collect());
        let result = work(&functions);
        functions
            .0
            .into_iter()
            .find_map(|own| own.raised.into_inner().expect("no holder panics"))
            .map_or(result, Err)
    }

    /// Puts each in its place among the built-in methods, and returns them.
    pub(crate) fn among(&self, methods: &mut Vec<Method>) -> Result<Vec<&dyn Approximator>, Error> {
        for (name, position) in self.0.iter().filter_map(|own| Some((own.name(), own.given.1?))) {
            methods.insert(position.min(methods.len()), Method::own(name).map_err(Error::Invalid)?);
        }
        Ok(self.0.iter().map(|own| own as _).collect())
    }
}

/// The fields of `lossnet.Arrays`, as JSON.
pub(crate) fn arrays(network: &Network) -> Result<String, Error> {
    let routes: usize = network.demand_ids().map(|demand| network.usable_routes(demand)).sum();
    machine::check_memory(ROUTE_BYTES * routes as f64).map_err(Error::Invalid)?;
    let by_demand = |field: &dyn Fn(DemandId) -> Value| Value::from_iter(network.demand_ids().map(field));
    let usable = |demand| network.routes(demand).take(network.usable_routes(demand));
    let ends = |ends: Option<(lossnet_model::NodeId, lossnet_model::NodeId)>| {
        ends.map_or(json!([-1, -1]), |(from, to)| json!([from.index(), to.index()]))
    };
    let retry = |demand| network.class_of(demand).retry;
    let fields = json!({
        "name": network.name(),
        "policy": network.policy(),
        "levels": network.levels(),
        "assignment": network.assignment(),
        "load_factor": network.load_factor(),
        "nodes": network.nodes(),
        "links": Value::from_iter(network.link_ids().map(|link| network.link_label(link).to_string())),
        "link_ends": Value::from_iter(network.links().iter().map(|link| ends(link.ends))),
        "capacity": Value::from_iter(network.links().iter().map(|link| link.capacity)),
        "fibres": Value::from_iter(network.links().iter().map(|link| link.fibres)),
        "converters": Value::from_iter(network.spectrum().iter().flat_map(|own| &own.converters).map(|node| node.index())),
        "reservation": Value::from_iter(network.link_ids().map(|link| network.reservation_on(link))),
        "prices": network.shape().is_priced().then(|| network.link_prices()),
        "demands": by_demand(&|demand| json!(network.demand_label(demand).to_string())),
        "demand_ends": by_demand(&|demand| ends(network.demand(demand).ends)),
        "load": by_demand(&|demand| json!(network.load(demand))),
        "bandwidth": by_demand(&|demand| json!(network.usual_width(demand).unwrap_or(0))),
        "holding_time": by_demand(&|demand| json!(network.class_of(demand).holding_time)),
        "class_reservation": by_demand(&|demand| json!(network.class_of(demand).reservation)),
        "arrivals": by_demand(&|demand| Value::from_iter(network.demand(demand).arrivals.key())),
        "retry_probability": by_demand(&|demand| json!(retry(demand).map_or(0.0, |own| own.probability))),
        "retry_delay": by_demand(&|demand| json!(retry(demand).map_or(0.0, |own| own.delay))),
        "routes": by_demand(&|demand| usable(demand).map(|route| Value::from_iter(route.iter().map(|link| link.index()))).collect()),
        "widths": by_demand(&|demand| usable(demand).map(|route| network.width(demand, &route).unwrap_or(0)).collect()),
    });
    Ok(fields.to_string())
}
