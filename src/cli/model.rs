//! The input and the model flags: from them to a problem.

use super::{flags, warn};
use crate::encoding::{DEFAULT_RESOLUTION, Encoding};
use crate::error::{Error, Result};
use crate::input::{Buses, Content, DEFAULT_CASE, Input, Model, Selection, Task};
use crate::io::text::{Origin, Text};
use crate::power::{Boundary, Scope};
use crate::problem::{Penalty, Round};
use std::path::{Path, PathBuf};

fn buses(text: &str) -> Result<Buses, &'static str> {
    match text.trim().parse() {
        Ok(count @ 1..) => Ok(Buses::First(count)),
        _ if text.trim() == "all" => Ok(Buses::All),
        _ => Err("expected a number of buses from 1 up, or `all`"),
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelFlags {
    /// A MATPOWER case, a problem file (.toml), `-` for standard input, or `two-bus`, `ackley` or `rastrigin` [default: the embedded ACTIVSg2000]
    #[arg(help_heading = None)]
    input: Option<PathBuf>,

    /// How many buses to keep, or `all`; `estimate` takes a list [default: 2; the paper's sizes for `estimate`; all for `solve`]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = buses)]
    buses: Vec<Buses>,

    /// Where the breadth-first search starts [default: the bus with the largest total Pmax]
    #[arg(long, value_name = "B", conflicts_with = "bus_order")]
    seed_bus: Option<u64>,

    /// Take the buses from this list, one number a line, instead of searching
    #[arg(long, value_name = "FILE")]
    bus_order: Option<PathBuf>,

    /// Keep generators that are out of service
    #[arg(long)]
    all_generators: bool,

    /// What becomes of branches that leave the subgraph
    #[arg(long, default_value = "drop")]
    boundary: Boundary,

    /// Penalise flows over each branch's rateA
    #[arg(long)]
    line_limits: bool,

    /// The weight of the penalty [default: 1000; `solve` starts from the problem's own scales]
    #[arg(long, value_name = "X", value_parser = flags::positive, allow_negative_numbers = true)]
    pub(super) rho: Option<f64>,

    /// Take the multipliers, penalty and box from a round that `solve --out` saved
    #[arg(long, value_name = "FILE", conflicts_with = "rho")]
    round: Option<PathBuf>,

    /// Which of that round's zoom levels gives the box [default: the last]
    #[arg(long, value_name = "Z", requires = "round")]
    level: Option<usize>,

    /// Grid points for each variable; `estimate` takes a list [default: 5; for `solve`, 64 down to 4]
    #[arg(long, value_name = "R", value_delimiter = ',')]
    resolution: Vec<usize>,

    /// How a variable is held in qubits
    #[arg(long, default_value = "one-hot")]
    encoding: Encoding,
}

impl ModelFlags {
    /// For the commands that take one size.
    pub(super) fn single(&self) -> Result<Model> {
        self.check_single()?;
        Ok(self.load(&[2])?.1.remove(0))
    }

    /// A model for each size and resolution.
    pub(super) fn load(&self, default_sizes: &[usize]) -> Result<(Origin, Vec<Model>)> {
        let penalty = match &self.round {
            Some(path) => {
                Text::read(path).and_then(|text| Penalty::of_round(&text.name, Round::read(&text)?, self.level))?
            }
            None => Penalty::plain(self.rho.unwrap_or(Penalty::DEFAULT_RHO)),
        };
        let resolutions = if self.resolution.is_empty() { &[DEFAULT_RESOLUTION] } else { &self.resolution[..] };
        // `solve` takes the whole case by default, and so does a round that it saved.
        self.with_input(if penalty.is_saved() { &[] } else { default_sizes }, |input, selection, warnings| {
            let models = input.models(selection, &penalty, self.encoding, resolutions, warnings)?;
            Ok((input.origin, models))
        })
    }

    pub(super) fn task(&self) -> Result<Task> {
        self.check_single()?;
        if self.round.is_some() {
            return Err(Error::usage("`solve` saves rounds, and starts from none; drop --round"));
        }
        self.with_input(&[], |input, selection, warnings| {
            input.task(selection, self.resolution.first().copied(), warnings)
        })
    }

    fn check_single(&self) -> Result<()> {
        match self.buses.len().max(self.resolution.len()) {
            ..=1 => Ok(()),
            _ => Err(Error::usage(
                "this command takes one value of --buses and of --resolution; only `estimate` takes lists",
            )),
        }
    }

    /// Reads the input, does the work, and prints the warnings of both.
    fn with_input<T>(
        &self,
        defaults: &[usize],
        work: impl FnOnce(Input, &Selection, &mut Vec<String>) -> Result<T>,
    ) -> Result<T> {
        let mut warnings = Vec::new();
        let input = Input::read(self.input.as_deref().unwrap_or(Path::new(DEFAULT_CASE)), &mut warnings)?;
        let scope =
            Scope { all_generators: self.all_generators, boundary: self.boundary, line_limits: self.line_limits };
        let picks_buses = !self.buses.is_empty() || self.seed_bus.is_some() || self.bus_order.is_some();
        if matches!(input.content, Content::Formulas(_)) && (picks_buses || scope != Scope::default()) {
            warnings.push(format!(
                "{} is not a power grid, so the flags for buses, generators and lines do nothing",
                input.origin.name
            ));
        }
        let list = self.bus_order.as_deref().map(Text::read).transpose()?;
        let selection =
            Selection { buses: &self.buses, defaults, seed_bus: self.seed_bus, bus_order: list.as_ref(), scope };
        let result = work(input, &selection, &mut warnings)?;
        warnings.dedup();
        warnings.into_iter().for_each(warn);
        Ok(result)
    }
}
