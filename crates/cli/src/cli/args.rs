//! The commands, and the files that they read and write. Their other flags come from [`crate::offered`].

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use lossnet_model::settings::Settings;
use lossnet_scenario::{Kind, Overrides};

use super::flags::Flags;
use crate::offered;

const EXAMPLES: &str = "Examples:
  lossnet explore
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
    /// Print every row and column on a terminal, and not just what fits. Piped output is always whole
    #[arg(long, global = true, help_heading = "General")]
    pub(crate) all: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Open a page in the browser, to drag the load through the critical region and watch
    #[command(
        after_help = "Examples:\n  lossnet explore\n  lossnet explore net.yaml --reservation 2\n  lossnet explore mesh36 --no-open --port 8000"
    )]
    Explore(ExploreArgs),
    /// Compute blocking analytically
    #[command(
        after_help = "Examples:\n  lossnet solve six-node-moderate --method node-conditioned\n  lossnet solve triangle --method exact"
    )]
    Solve(Reported<offered::Solve>),
    /// Simulate blocking, with confidence intervals
    #[command(
        after_help = "Examples:\n  lossnet simulate six-node-heavy --calls 1e8\n  lossnet simulate six-node-light --rare 1e-12\n  lossnet simulate triangle --precision 0.005 --holding lognormal:3"
    )]
    Simulate(Reported<offered::Simulate>),
    /// Find the quiet and the congested regime, and how long the network stays in each
    #[command(after_help = "Example:\n  lossnet regimes tipping")]
    Regimes(Input<offered::Regimes>),
    /// Simulate and solve, and say how wrong the approximations are
    #[command(
        after_help = "Examples:\n  lossnet compare six-node-moderate\n  lossnet compare mesh36 --load-factor 0.867 --out report"
    )]
    Compare(Reported<offered::Compare>),
    /// Compare over a range of loads, and find the critical region
    #[command(
        after_help = "Examples:\n  lossnet sweep six-node-moderate --load 1.0:1.5:0.05 --out study\n  lossnet sweep --generate asymmetric --nodes 6,12 --capacity 50 --reservation 3"
    )]
    Sweep(SweepArgs),
    /// Score approximations, your own among them, against the stored truth of 200 networks and loads
    #[command(
        after_help = "Examples:\n  lossnet benchmark\n  lossnet benchmark --write points --family overflow\n  lossnet benchmark --against points/predictions.csv --out scores"
    )]
    Benchmark(BenchmarkArgs),
    /// Simulate policies, reservations or assignment rules on the same calls, and give their differences
    #[command(
        after_help = "Examples:\n  lossnet contrast six-node-moderate --policy least-loaded,dar --reservation 0,3\n  lossnet contrast nsfnet-elastic --assignment first-fit,best-fit,no-continuity"
    )]
    Contrast(Input<offered::Contrast>),
    /// Find a better routing rule, among the policies, reservations and learnt prices, and confirm it
    #[command(
        after_help = "Examples:\n  lossnet tune six-node-moderate --out tuned.yaml --report tuning\n  lossnet tune six-node-heavy --vary reservation"
    )]
    Tune(TuneArgs),
    /// Find blocking that no routing rule can beat, and in a tiny network the best rule's
    #[command(after_help = "Examples:\n  lossnet bounds six-node-heavy\n  lossnet bounds triangle")]
    Bounds(Reported<offered::Bounds>),
    /// Rank demands by what more traffic would lose, and links by what one more circuit would save
    #[command(
        after_help = "Examples:\n  lossnet sensitivity six-node-heavy\n  lossnet sensitivity six-node-moderate --simulate --link 2-4"
    )]
    Sensitivity(Reported<offered::Sensitivity>),
    /// Fail each link or node in turn, and rank the failures by blocking
    #[command(
        after_help = "Examples:\n  lossnet outages six-node-moderate\n  lossnet outages mesh36 --load-factor 0.8 --fail nodes --method reduced-load"
    )]
    Outages(Reported<offered::Outages>),
    /// Find the load factor at which blocking meets a target
    #[command(
        after_help = "Examples:\n  lossnet max-load six-node-moderate --target 0.01\n  lossnet max-load six-node-moderate --target 1e-6 --per demand"
    )]
    MaxLoad(Reported<offered::MaxLoad>),
    /// Find the cheapest capacities and best reservation that meet a target, and confirm them
    #[command(
        after_help = "Examples:\n  lossnet design six-node-heavy --target 0.01 --out new.yaml\n  lossnet design day.yaml evening.yaml --target 0.001 --module 30 --keep --out new.yaml"
    )]
    Design(DesignArgs),
    /// Recompute Tables II-X of Chung, Kashper and Ross (1993)
    #[command(after_help = "Examples:\n  lossnet reproduce\n  lossnet reproduce II V --out tables")]
    Reproduce {
        #[command(flatten)]
        flags: Flags<offered::Reproduce>,
        /// Also write a report to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Show a stored result and redraw its report, computing nothing
    #[command(after_help = "Examples:\n  lossnet report study\n  lossnet report solved.json --out report")]
    Report {
        /// A report folder, or a file of a result's JSON
        stored: PathBuf,
        /// Write the report to this folder [default: the folder given, if it is one]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Validate and describe a scenario, and draw it in a report
    #[command(
        after_help = "Examples:\n  lossnet check multirate --routes\n  lossnet check nsfnet-wavelengths --out drawing"
    )]
    Check(Reported<offered::Check>),
    /// Write a seeded, fully connected network
    #[command(
        after_help = "Example:\n  lossnet generate asymmetric --nodes 20 --capacity 80 --reservation 5 --out net.yaml"
    )]
    Generate(GenerateArgs),
    /// Convert lists, matrices, workbooks, JSON, GML, GraphML, SNDlib, Net2Plan or GNPy files to a scenario
    #[command(
        after_help = "Examples:\n  lossnet import hourly-counts.xlsx --out net.yaml\n  lossnet import minutes-a-day.csv --busy-hour 17% --target-blocking 1%\n  lossnet import links.csv demands.csv --out net.yaml\n  lossnet import nobel-us.json --unit 10 --target-blocking 0.01 --out net.yaml"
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

// A scenario, and the options of a command that is run on it.
#[derive(Args)]
pub(crate) struct Input<T: Settings> {
    /// A scenario file, or the name of an example
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) flags: Flags<T>,
}

// The same for a command that has a report.
#[derive(Args)]
pub(crate) struct Reported<T: Settings> {
    #[command(flatten)]
    pub(crate) input: Input<T>,
    /// Also write a report to this folder
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct DesignArgs {
    /// A scenario file, or the name of an example. Several with the same links are busy hours, all to be met
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Write the new scenario to this file. Further busy hours go beside it, numbered from 2
    #[arg(long, short, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long, requires = "out")]
    pub(crate) force: bool,
    /// Also write a report to this folder
    #[arg(long, value_name = "DIR")]
    pub(crate) report: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: Flags<offered::Design>,
}

#[derive(Args)]
pub(crate) struct TuneArgs {
    /// Write the new scenario to this file
    #[arg(long, short, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    pub(crate) force: bool,
    /// Also write a report to this folder
    #[arg(long, value_name = "DIR")]
    pub(crate) report: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input<offered::Tune>,
}

#[derive(Args)]
pub(crate) struct SweepArgs {
    /// A scenario file, a study file, or the name of an example
    #[arg(required_unless_present = "generate")]
    pub(crate) file: Option<PathBuf>,
    /// Study generated networks of this kind instead; the load factor is then the load on each circuit
    #[arg(long, value_name = "KIND", conflicts_with = "file", value_parser = kinds())]
    pub(crate) generate: Option<Kind>,
    /// Keep each job's result and the report in this folder; the same command then resumes
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: Flags<offered::Sweep>,
}

#[derive(Args)]
pub(crate) struct BenchmarkArgs {
    /// Score nothing, but write the scenarios and a table to fill in to this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["out", "methods", "against", "threshold"])]
    pub(crate) write: Option<PathBuf>,
    /// Also write a report to this folder
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: Flags<offered::Benchmark>,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.iter().map(|kind| kind.name())).try_map(|word| word.parse::<Kind>())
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
pub(crate) struct GenerateArgs {
    #[command(flatten)]
    pub(crate) destination: Destination,
    #[command(flatten)]
    pub(crate) flags: Flags<offered::Generate>,
}

#[derive(Args)]
pub(crate) struct ExploreArgs {
    /// A scenario file, or the name of an example
    #[arg(default_value = "six-node-moderate")]
    pub(crate) file: PathBuf,
    /// Only print the page's address, and start no browser
    #[arg(long)]
    pub(crate) no_open: bool,
    /// Listen on this port of the loopback address [default: any free one]
    #[arg(long, value_name = "N")]
    pub(crate) port: Option<u16>,
    #[command(flatten)]
    pub(crate) flags: Flags<Overrides>,
}

#[derive(Args)]
pub(crate) struct ImportArgs {
    /// The links or trunk groups: measurements, a call log, a list or a matrix (text, xlsx, xls, ods), node-link
    /// JSON, GML, GraphML, SNDlib, .n2p or GNPy
    pub(crate) network: PathBuf,
    /// The traffic, if not in that file
    pub(crate) traffic: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) destination: Destination,
    #[command(flatten)]
    pub(crate) flags: Flags<offered::Import>,
}
