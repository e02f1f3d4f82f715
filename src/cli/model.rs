//! The input and the model flags: from them to a problem.

use super::{flags, warn};
use crate::encoding::{Encoding, Registers, count_coupled_sets};
use crate::error::{Error, Result};
use crate::io::text::Text;
use crate::power::{Boundary, BusNumber, BusOrder, Case, Formulation, Network, penalised_acopf, read_case};
use crate::problem::{Penalty, Problem};
use std::path::{Path, PathBuf};

const DEFAULT_CASE: (&str, &str) = ("ACTIVSg2000", include_str!("../../data/case_ACTIVSg2000.m"));
const EXAMPLES: [(&str, &str); 2] = [("two-bus", include_str!("../../data/two_bus.m")), DEFAULT_CASE];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Buses {
    First(usize),
    All,
}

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
    /// A MATPOWER case, `-` for standard input, or the example `two-bus` [default: the embedded ACTIVSg2000]
    #[arg(help_heading = None)]
    input: Option<PathBuf>,

    /// How many buses to keep, or `all`; `estimate` takes a list [default: 2, or the paper's seven sizes]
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

    /// The weight of the penalty
    #[arg(long, value_name = "X", default_value = "1000", value_parser = flags::positive, allow_negative_numbers = true)]
    rho: f64,

    /// Grid points for each variable
    #[arg(long, value_name = "R", default_value_t = 5)]
    resolution: usize,

    /// How a variable is held in qubits
    #[arg(long, default_value = "one-hot")]
    encoding: Encoding,
}

/// The problem on one subgraph, with its registers.
pub(super) struct Model {
    pub(super) buses: usize,
    pub(super) problem: Problem,
    pub(super) registers: Registers,
    pub(super) coupled_sets: Vec<u64>,
}

impl ModelFlags {
    /// For the commands that take one size.
    pub(super) fn single(&self) -> Result<Model> {
        if self.buses.len() > 1 {
            return Err(Error::usage("this command takes one value of --buses; only `estimate` takes a list"));
        }
        Ok(self.load(&[2])?.1.remove(0))
    }

    /// The input's name, and a model for each size: those asked for, else the defaults that fit,
    /// else the whole case.
    pub(super) fn load(&self, defaults: &[usize]) -> Result<(String, Vec<Model>)> {
        self.encoding.check(self.resolution)?;
        let mut warnings = Vec::new();
        let case = read_case(&self.text()?, &mut warnings)?;
        let order = match &self.bus_order {
            Some(list) => BusOrder::from_list(&case, &Text::read(list)?)?,
            None => BusOrder::breadth_first(&case, self.seed_bus.map(BusNumber), self.all_generators)?,
        };
        let mut sizes: Vec<usize> = match &self.buses[..] {
            [] => defaults.iter().copied().filter(|&size| size <= order.len()).collect(),
            asked => {
                asked.iter().map(|&size| if let Buses::First(count) = size { count } else { order.len() }).collect()
            }
        };
        if sizes.is_empty() {
            sizes.push(order.len());
        }
        let left_out = order.left_out(&case);
        if left_out > 0 && sizes.contains(&order.len()) {
            let place = if self.bus_order.is_some() { "are not in the list" } else { "lie in other islands" };
            if self.bus_order.is_none() || self.buses.contains(&Buses::All) {
                warnings.push(format!("{}: {left_out} buses {place}, and are left out", case.name));
            }
        }
        let models = sizes.iter().map(|&size| self.model(&case, &order, size, &mut warnings)).collect::<Result<_>>()?;
        warnings.dedup();
        warnings.into_iter().for_each(warn);
        Ok((case.name, models))
    }

    fn text(&self) -> Result<Text> {
        let path = self.input.as_deref().unwrap_or(Path::new(DEFAULT_CASE.0));
        match EXAMPLES.into_iter().find(|(name, _)| path.as_os_str() == *name) {
            Some((name, content)) => Ok(Text::new(name, content)),
            None => Text::read(path),
        }
    }

    fn model(&self, case: &Case, order: &BusOrder, buses: usize, warnings: &mut Vec<String>) -> Result<Model> {
        let network = Network::cut(case, order, buses, self.all_generators, self.boundary, warnings)?;
        let formulation = Formulation { penalty: Penalty { rho: self.rho }, line_limits: self.line_limits };
        let problem = penalised_acopf(network, formulation).map_err(|cause| Error::in_file(&case.name, cause))?;
        let registers = Registers::new(self.encoding, self.resolution, problem.variables.len())?;
        Ok(Model { buses, coupled_sets: count_coupled_sets(&problem), problem, registers })
    }
}
