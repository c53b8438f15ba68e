//! Tables II–X of Chung, Kashper and Ross (1993), recomputed and set beside the printed values.

use lossnet_model::words::unknown;
use lossnet_model::{Observer, Warned, Warning};
use serde::{Deserialize, Serialize};

use crate::{Error, Stamped};
use bench::Bench;
pub use table::{Cell, Claim, Quantity, Table, Verdict};

mod bench;
mod printed;
mod six_node;
mod table;
mod thirty_six;

/// The numbers of the tables that can be recomputed.
pub const TABLES: [&str; 9] = ["II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];

/// Recomputed tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reproduction {
    /// The finding, in plain words.
    pub verdict: String,
    /// The tables, in the paper's order.
    pub tables: Vec<Table>,
    /// What the paper concludes from its 36-node network, tested on the synthetic one.
    pub claims: Vec<Claim>,
    /// The settings that repeat this run, apart from its timings.
    pub settings: Options,
    /// What a user should know before relying on the numbers.
    pub warnings: Vec<String>,
    /// The same, with their codes and remedies.
    #[serde(default)]
    pub typed_warnings: Vec<Warning>,
}

lossnet_model::warned!(Reproduction);

lossnet_model::settings! {
    /// What to recompute.
    Options, "Options" {
        /// The tables, as in `III` or `3`; by default all.
        #[option(positional = true, value_name = "TABLE")]
        tables: Vec<String>,
        /// The seed of the simulations.
        seed: u64 = 1,
    }
}

/// Recomputes tables. All of them take about a minute on two cores.
pub fn reproduce(options: &Options, observer: &dyn Observer) -> Result<Stamped<Reproduction>, Error> {
    let number = |given: &String| {
        let mut known = TABLES
            .into_iter()
            .zip(2..)
            .filter(|(roman, arabic)| given.eq_ignore_ascii_case(roman) || *given == arabic.to_string());
        known.next().map(|(roman, _)| roman).ok_or_else(|| Error::Invalid(unknown("table", given, &TABLES)))
    };
    let asked: Vec<_> = options.tables.iter().map(number).collect::<Result<_, _>>()?;
    let wanted = |table: &str| asked.is_empty() || asked.contains(&table);
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .map_err(|error| Error::Failed(error.to_string()))?;
    let mut bench = Bench { seed: options.seed, observer, one_thread, warnings: Vec::new() };

    let mut tables = six_node::tables(&bench, &wanted)?;
    let verdict = verdict(&tables);
    let (more, claims) = thirty_six::tables(&mut bench, &wanted)?;
    let holding = claims.iter().filter(|claim| claim.holds).count();
    let on_claims = (!claims.is_empty()).then(|| {
        format!("On the synthetic 36-node network, {holding} of the {} claims tested hold.", claims.len())
    });
    tables.extend(more);
    let verdict = verdict.into_iter().chain(on_claims).collect::<Vec<_>>().join(" ");
    Ok(Stamped::new(
        None,
        Reproduction {
            verdict,
            tables,
            claims,
            settings: options.clone(),
            warnings: Vec::new(),
            typed_warnings: Vec::new(),
        }
        .warned(bench.warnings),
    ))
}

fn verdict(tables: &[Table]) -> Vec<String> {
    // The table of both readings holds cells that are meant to differ.
    let cells = || {
        tables.iter().filter(|table| TABLES.contains(&table.number.as_str())).flat_map(|table| &table.cells)
    };
    let count = |verdict| cells().filter(|cell| cell.verdict == Some(verdict)).count();
    let [matches, differs, within, outside] =
        [Verdict::Matches, Verdict::Differs, Verdict::WithinNoise, Verdict::OutsideNoise].map(count);
    let digits = (matches + differs > 0).then(|| format!("On the six-node network, {matches} of {} approximation values and iteration counts match the printed digits.", matches + differs));
    let noise = (within + outside > 0).then(|| {
        format!(
            "{within} of its {} printed simulation values are within the noise of the paper's run lengths.",
            within + outside
        )
    });
    digits.into_iter().chain(noise).collect()
}
