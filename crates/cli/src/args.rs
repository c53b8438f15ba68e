//! The commands and their own flags. Those that several share are in [`crate::settings`].

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use lossnet_model::Policy;
use lossnet_scenario::{Directions, Kind, parse_count, parse_fraction};
use lossnet_sim::Holding;
use lossnet_solve::Method;
use lossnet_study::Loads;

use crate::settings::{
    AlternativeArgs, ComparisonArgs, RoutingArgs, SimulationArgs, SolverArgs, count, named,
};

const EXAMPLES: &str = "Examples:
  lossnet compare six-node-moderate
  lossnet sweep six-node-moderate --load 1.0:1.5:0.05 --out study
  lossnet reproduce II V

Exit codes: 0 a result, perhaps with warnings; 1 no trustworthy result; 2 bad input or usage.";

/// Loss networks: exact simulation and the reduced-load approximation, side by side.
#[derive(Parser)]
#[command(name = "lossnet", bin_name = "lossnet", version, after_help = EXAMPLES, max_term_width = 110)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Threads to use; the numbers never depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "General")]
    pub(crate) threads: Option<u16>,
    /// How to print the result
    #[arg(long, global = true, default_value = "table", help_heading = "General")]
    pub(crate) format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Compute blocking analytically
    #[command(
        after_help = "Examples:\n  lossnet solve six-node-moderate --method node-conditioned\n  lossnet solve triangle --method exact"
    )]
    Solve {
        #[command(flatten)]
        input: Input,
        /// The method
        #[arg(long, value_parser = named(Method::ALL), default_value = "reduced-load")]
        method: Method,
        /// Do not check whether the load looks critical
        #[arg(long)]
        no_critical_check: bool,
        /// The holding times you mean; any but exponential gives a warning
        #[arg(long, value_name = "DISTRIBUTION", default_value = "exponential")]
        holding: Holding,
        #[command(flatten)]
        solver: SolverArgs,
    },
    /// Simulate blocking, with confidence intervals
    #[command(
        after_help = "Examples:\n  lossnet simulate six-node-heavy --calls 1e8\n  lossnet simulate triangle --precision 0.005 --holding lognormal:3"
    )]
    Simulate {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        simulation: SimulationArgs,
    },
    /// Simulate and solve, and say how wrong the approximations are
    #[command(
        after_help = "Examples:\n  lossnet compare six-node-moderate\n  lossnet compare mesh36 --load-factor 0.867 --out report"
    )]
    Compare {
        #[command(flatten)]
        input: Input,
        /// Also write a report, with figures, to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        comparison: ComparisonArgs,
    },
    /// Compare over a range of loads, and find the critical region
    #[command(
        after_help = "Examples:\n  lossnet sweep six-node-moderate --load 1.0:1.5:0.05 --out study\n  lossnet sweep --generate asymmetric --nodes 6,12 --capacity 50 --reservation 3"
    )]
    Sweep(SweepArgs),
    /// Simulate policies or reservations on the same calls, with intervals for their differences
    #[command(
        after_help = "Example:\n  lossnet contrast six-node-moderate --policy least-loaded,dar --reservation 0,3"
    )]
    Contrast(ContrastArgs),
    /// Recompute Tables II-X of Chung, Kashper and Ross (1993)
    #[command(after_help = "Examples:\n  lossnet reproduce\n  lossnet reproduce II V --out tables")]
    Reproduce {
        /// The tables, as in `III` or `3` [default: all]
        #[arg(value_name = "TABLE")]
        tables: Vec<String>,
        /// Also write a report to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// The seed of the simulations
        #[arg(long, value_parser = parse_count, default_value = "1")]
        seed: u64,
    },
    /// Validate and describe a scenario
    #[command(after_help = "Example:\n  lossnet check multirate --routes")]
    Check {
        #[command(flatten)]
        input: Input,
        /// List every demand's routes
        #[arg(long)]
        routes: bool,
    },
    /// Write a seeded, fully connected network
    #[command(
        after_help = "Example:\n  lossnet generate asymmetric --nodes 20 --capacity 80 --reservation 5 --out net.yaml"
    )]
    Generate(GenerateArgs),
    /// Convert lists, matrices, workbooks, JSON, GML, GraphML, SNDlib or Net2Plan files to a scenario
    #[command(
        after_help = "Examples:\n  lossnet import links.csv demands.csv --out net.yaml\n  lossnet import nobel-us.json --unit 10 --target-blocking 0.01 --out net.yaml"
    )]
    Import(ImportArgs),
    /// List the example scenarios and studies, print one, or copy them all to a folder
    #[command(
        after_help = "Examples:\n  lossnet examples six-node-moderate\n  lossnet examples --out scenarios"
    )]
    Examples {
        /// The one to print
        name: Option<String>,
        /// Copy them all to this folder
        #[arg(long, value_name = "DIR", conflicts_with = "name")]
        out: Option<PathBuf>,
    },
    /// Print the JSON Schema of scenario files, for editors
    Schema,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lossnet completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Input {
    /// A scenario file, or the name of an example
    pub(crate) file: PathBuf,
    /// Multiply every load by this, in place of the file's factor
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub(crate) load_factor: Option<f64>,
    #[command(flatten)]
    pub(crate) routing: RoutingArgs,
}

/// Several routing rules at once.
#[derive(Args)]
pub(crate) struct RuleAxes {
    /// Policies, separated by commas
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = named(Policy::ALL))]
    pub(crate) policy: Vec<Policy>,
    /// Reservations, separated by commas
    #[arg(long, value_name = "R", value_delimiter = ',', value_parser = count)]
    pub(crate) reservation: Vec<u32>,
    #[command(flatten)]
    pub(crate) alternatives: AlternativeArgs,
}

#[derive(Args)]
pub(crate) struct ContrastArgs {
    /// A scenario file, or the name of an example
    pub(crate) file: PathBuf,
    /// Multiply every load by this, in place of the file's factor
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub(crate) load_factor: Option<f64>,
    #[command(flatten)]
    pub(crate) rules: RuleAxes,
    #[command(flatten)]
    pub(crate) simulation: SimulationArgs,
}

#[derive(Args)]
pub(crate) struct SweepArgs {
    /// A scenario file, a study file, or the name of an example
    #[arg(required_unless_present = "generate")]
    pub(crate) file: Option<PathBuf>,
    /// Study generated networks of this kind instead; the load factor is then the load on each circuit
    #[arg(long, value_name = "KIND", conflicts_with = "file", value_parser = named(Kind::ALL))]
    pub(crate) generate: Option<Kind>,
    /// Load factors, as FROM:TO:STEP or a list [default: from negligible blocking to overload]
    #[arg(long, visible_alias = "load-factor", value_name = "RANGE")]
    pub(crate) load: Option<Loads>,
    /// Numbers of nodes of generated or `complete` networks, separated by commas
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = count)]
    pub(crate) nodes: Vec<u32>,
    /// Their mean capacities, separated by commas
    #[arg(long, value_name = "C", value_delimiter = ',', value_parser = count)]
    pub(crate) capacity: Vec<u32>,
    /// Keep to the grid, and run each point once
    #[arg(long)]
    pub(crate) no_refine: bool,
    /// Keep each job's result and the report in this folder; the same command then resumes
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) rules: RuleAxes,
    #[command(flatten)]
    pub(crate) comparison: ComparisonArgs,
}

/// Where a new scenario goes.
#[derive(Args)]
pub(crate) struct Destination {
    /// Write the scenario to this file instead of printing it
    #[arg(long, short, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    pub(crate) force: bool,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct GenerateArgs {
    /// Equal links, or a gravity model with uneven loads
    #[arg(value_parser = named(Kind::ALL), default_value = "symmetric")]
    pub(crate) kind: Kind,
    /// The number of nodes
    #[arg(long, value_name = "N", value_parser = count, default_value = "10")]
    pub(crate) nodes: u32,
    /// The mean circuits on a link
    #[arg(long, value_name = "C", value_parser = count, default_value = "100")]
    pub(crate) capacity: u32,
    /// The mean erlangs offered to a pair [default: 0.85 of the capacity]
    #[arg(long, value_name = "A")]
    pub(crate) load: Option<f64>,
    /// How uneven an asymmetric network is
    #[arg(long, value_name = "X", default_value = "1")]
    pub(crate) skew: f64,
    /// The seed of an asymmetric network
    #[arg(long, value_parser = parse_count, default_value = "1")]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) routing: RoutingArgs,
    #[command(flatten)]
    pub(crate) destination: Destination,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct ImportArgs {
    /// The links: a list or matrix (text, xlsx, xls, ods), node-link JSON, GML, GraphML, SNDlib or .n2p
    pub(crate) network: PathBuf,
    /// The traffic, if not in that file
    pub(crate) traffic: Option<PathBuf>,
    /// The file's traffic that makes one erlang; also divides capacities that are not in circuits [default: 1]
    #[arg(long, value_name = "U")]
    pub(crate) unit: Option<f64>,
    /// Offer this many erlangs to every pair of nodes [default: 1 if the file has no traffic]
    #[arg(long, value_name = "A")]
    pub(crate) uniform_load: Option<f64>,
    /// Size every link by Erlang B to this blocking, as in 0.02 or 2% [default: 1% for links without a capacity]
    #[arg(long, value_name = "B", value_parser = parse_fraction)]
    pub(crate) target_blocking: Option<f64>,
    /// Give every link this many circuits
    #[arg(long, value_name = "C", value_parser = count)]
    pub(crate) capacity: Option<u32>,
    /// What the network file's columns are, as in from,to,capacity; or which key gives what, as in length=weight
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    pub(crate) columns: Vec<String>,
    /// The workbook's sheet to read, by name or number [default: the first that holds a table]
    #[arg(long, value_name = "SHEET")]
    pub(crate) sheet: Option<String>,
    /// The sheet with the traffic: in the traffic file, or without one, in the network's workbook
    #[arg(long, value_name = "SHEET")]
    pub(crate) traffic_sheet: Option<String>,
    /// Read links as one-way
    #[arg(long)]
    pub(crate) directed: bool,
    /// How to combine the two directions of a pair on two-way links
    #[arg(long, value_name = "HOW", value_parser = named(Directions::ALL), default_value = "sum")]
    pub(crate) directions: Directions,
    /// Shortest paths for each demand [default: 3 unless fully connected]
    #[arg(long, value_name = "K", value_parser = count)]
    pub(crate) paths: Option<u32>,
    /// The most links in a path
    #[arg(long, value_name = "H", value_parser = count)]
    pub(crate) max_hops: Option<u32>,
    #[command(flatten)]
    pub(crate) routing: RoutingArgs,
    #[command(flatten)]
    pub(crate) destination: Destination,
}
