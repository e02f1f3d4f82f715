//! Opens the files that the model's flags name, and loads the problems that those flags choose.

use super::check::no_effect;
use super::subgraph::{Subgraph, warn_of_narrow_angles, warn_of_omitted_limits};
use super::{Assignment, ModelOptions};
use crate::model::encoding::Encoding;
use crate::model::input::{Content, DEFAULT_CASE, EncodedProblem, Grids, Input};
use crate::model::power::{Buses, DefaultSizes, Selection};
use crate::model::power::{Case, Network, NetworkScope};
use crate::model::problem::{Penalty, Round, WholeRun};
use crate::qhd::compile::Method;
use crate::support::context::warn;
use crate::support::error::{Error, Result};
use crate::support::text::{Origin, Text};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What a stored file says of the problem that it was made for. An older one may say nothing.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Stored {
    pub(super) input_sha256: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) subgraph: Option<Subgraph>,
    /// The saved round, with only the level that was used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) round: Option<Round>,
    #[serde(skip)]
    pub(super) file: String,
}

/// An input that has been read, with the options that apply to it.
pub(super) struct Opened {
    pub(super) input: Arc<Input>,
    pub(super) options: ModelOptions,
    pub(super) scope: NetworkScope,
    /// Whether integers repeat their values to fill the resolution, as in the older layout that is being checked.
    pub(super) repeats_integers: bool,
    bus_list: Option<Text>,
    stored: Stored,
}

/// One model for each size and resolution.
pub(super) struct Loaded {
    pub(super) origin: Origin,
    pub(super) models: Vec<EncodedProblem>,
    /// The options, with every default filled in.
    pub(super) used: ModelOptions,
    /// What a layout stores of the last model.
    pub(super) stored: Stored,
}

impl Loaded {
    /// The method of a job that names none, unless any will do.
    pub(super) fn needed_method(&self) -> Option<Method> {
        let has_run = self.models.iter().any(|model| model.run.is_some());
        (has_run || self.used.needs_arithmetic()).then_some(Method::DEFAULT_WHEN_FINE)
    }
}

impl ModelOptions {
    /// Gives each variable the points of its register in a saved run, unless the options give it others.
    fn take_the_registers_of(&mut self, run: &WholeRun) {
        no_effect(
            self.margin.is_some(),
            "--margin",
            "the round sets every register",
        );
        if self.resolution.is_empty() {
            self.resolution
                .extend(run.registers.values().map(|own| own.points()).max());
            let saved = run.registers.iter().map(|(name, own)| Assignment {
                name: Some(name.clone()),
                value: own.points() as f64,
            });
            self.resolution_of.splice(..0, saved);
        }
    }

    /// Loads one model, for the commands that take one size.
    pub(super) fn load_single(&self) -> Result<Loaded> {
        self.check_single()?;
        self.open()?.load(DefaultSizes::Two)
    }

    pub(super) fn open(&self) -> Result<Opened> {
        self.check()?;
        let Some(path) = &self.round else {
            return self.open_as(Stored::default());
        };
        let text = Text::read(path)?;
        let mut round = Round::read(&text)?;
        round.keep_level(self.level.unwrap_or(Penalty::DEFAULT_LEVEL), &text.name)?;
        let unreadable =
            |error| Error::in_file(&text.name, format!("its options cannot be read: {error}"));
        let subgraph = round
            .options
            .take()
            .map(serde_json::from_value)
            .transpose()
            .map_err(unreadable)?;
        no_effect(
            self.angle_range.is_some(),
            "--angle-range",
            "the round sets every box",
        );
        self.open_as(Stored {
            input_sha256: round.input_sha256.take(),
            subgraph,
            round: Some(round),
            file: text.name,
        })
    }

    /// Takes the same problem that a stored file was made for, or fails.
    pub(super) fn open_as(&self, stored: Stored) -> Result<Opened> {
        self.check()?;
        let input = self
            .input
            .clone()
            .unwrap_or(DEFAULT_CASE.into())
            .problem()?;
        if stored
            .input_sha256
            .as_ref()
            .is_some_and(|hash| *hash != input.origin.sha256)
        {
            let cause = format!(
                "this was made for another problem: the SHA-256 that it records is not that of {}; use the input that made it",
                input.origin.name
            );
            return Err(Error::in_file(&stored.file, cause));
        }
        let mut options = self.clone();
        let stored_list = stored
            .subgraph
            .as_ref()
            .and_then(|subgraph| subgraph.fill(&mut options, &stored.file));
        let bus_list = options
            .bus_order
            .as_deref()
            .map(Text::read)
            .transpose()?
            .or(stored_list);
        let scope = NetworkScope {
            all_generators: options.all_generators,
            boundary: options.boundary.unwrap_or_default(),
            line_limits: options.line_limits,
            angle_limits: options.angle_limits,
            generator_limits: options.generator_limits,
            all_islands: stored
                .subgraph
                .as_ref()
                .is_some_and(Subgraph::has_several_islands)
                && options.seed_bus.is_none()
                && bus_list.is_none(),
            angle_range: options
                .angle_range
                .unwrap_or(NetworkScope::PUBLISHED.angle_range),
            ..NetworkScope::PUBLISHED
        };
        if let Content::Formulas(formulas) = &input.content {
            self.warn_of_grid_flags(&input.origin.name);
            no_effect(
                self.rho.is_some() && !formulas.has_constraints(),
                "--rho",
                "the problem has no constraints",
            );
        }
        Ok(Opened {
            input,
            options,
            scope,
            repeats_integers: false,
            bus_list,
            stored,
        })
    }

    fn warn_of_grid_flags(&self, name: &str) {
        for (flag, is_given) in [
            ("--buses", !self.buses.is_empty()),
            ("--seed-bus", self.seed_bus.is_some()),
            ("--bus-order", self.bus_order.is_some()),
            ("--all-generators", self.all_generators),
            ("--boundary", self.boundary.is_some()),
            ("--line-limits", self.line_limits),
            ("--angle-limits", self.angle_limits),
            ("--generator-limits", self.generator_limits),
            ("--angle-range", self.angle_range.is_some()),
        ] {
            no_effect(is_given, flag, &format!("{name} is not a power grid"));
        }
    }
}

impl Opened {
    pub(super) fn case(&self) -> Option<&Case> {
        if let Content::Case(case) = &self.input.content {
            Some(case)
        } else {
            None
        }
    }

    pub(super) fn selection(&self, defaults: DefaultSizes) -> Selection<'_> {
        Selection {
            buses: &self.options.buses,
            defaults,
            is_named: self.options.input.is_some(),
            uses_boxes: true,
            seed_bus: self.options.seed_bus,
            bus_order: self.bus_list.as_ref(),
            scope: self.scope,
        }
    }

    pub(super) fn subgraph(&self, network: &Network) -> Subgraph {
        Subgraph::of(network, self.scope, self.bus_list.is_some())
    }

    /// The options as they applied to these subgraphs, which are none for a problem file.
    pub(super) fn used(&self, networks: &[&Network]) -> ModelOptions {
        let input = Some(self.options.input.clone().unwrap_or(DEFAULT_CASE.into()));
        let ModelOptions {
            rho,
            round,
            level,
            resolution,
            resolution_of,
            margin,
            encoding,
            drop,
            ..
        } = self.options.clone();
        let common = ModelOptions {
            input,
            rho,
            round,
            level,
            resolution,
            resolution_of,
            margin,
            encoding,
            drop,
            ..ModelOptions::default()
        };
        let Some(first) = networks.first() else {
            return common;
        };
        let mut buses: Vec<_> = networks
            .iter()
            .map(|network| Buses::First(network.bus_numbers().len()))
            .collect();
        buses.dedup();
        // Several islands are what `solve` takes when it is given no size and no seed.
        buses.retain(|_| first.islands() == 1);
        ModelOptions {
            buses,
            seed_bus: first
                .bus_numbers()
                .next()
                .map(|bus| bus.0)
                .filter(|_| self.bus_list.is_none() && first.islands() == 1),
            bus_order: self.options.bus_order.clone(),
            all_generators: self.scope.all_generators,
            boundary: Some(self.scope.boundary),
            line_limits: self.scope.line_limits,
            angle_limits: self.scope.angle_limits,
            generator_limits: networks
                .iter()
                .any(|network| network.has_generator_limits()),
            angle_range: self
                .stored
                .round
                .is_none()
                .then_some(self.scope.angle_range),
            ..common
        }
    }

    /// What the subgraphs show of the model's shortcomings, and of flags given in vain.
    fn warn_of(&self, networks: &[&Network]) {
        let largest = networks
            .iter()
            .max_by_key(|network| network.bus_numbers().len());
        let (Some(case), Some(largest)) = (self.case(), largest) else {
            return;
        };
        // With no input, the job is the paper's own example, and nobody's limits are at stake.
        if self.options.input.is_some() {
            warn_of_omitted_limits(case, largest);
        }
        if self.stored.round.is_none() {
            warn_of_narrow_angles(case, largest, self.scope);
        }
    }

    pub(super) fn load(mut self, defaults: DefaultSizes) -> Result<Loaded> {
        let penalty = match self.stored.round.clone() {
            Some(round) => {
                self.options.level.get_or_insert(Penalty::DEFAULT_LEVEL);
                Penalty::of_round(&self.stored.file, round)?
            }
            None => Penalty::plain(*self.options.rho.get_or_insert(Penalty::DEFAULT_RHO)),
        };
        if let Some(run) = &penalty.run {
            self.options.take_the_registers_of(run);
        }
        let usual_encoding = if self.options.needs_arithmetic() || penalty.run.is_some() {
            Encoding::Binary
        } else {
            Encoding::OneHot
        };
        let encoding = *self.options.encoding.get_or_insert(usual_encoding);
        if self.options.resolution.is_empty() {
            self.options.resolution = vec![self.input.usual_resolution(encoding)];
        }
        // `solve` takes the whole case by default, and so does a round that it saved.
        let selection = self.selection(if penalty.is_saved() {
            DefaultSizes::Whole
        } else {
            defaults
        });
        let mut warnings = Vec::new();
        let own_resolutions: Vec<_> = self
            .options
            .resolution_of
            .iter()
            .filter_map(|own| Some((own.name.clone()?, own.value as usize)))
            .collect();
        let grids = Grids {
            own_resolutions: &own_resolutions,
            margin: self.options.margin.unwrap_or(0.0),
            repeats_integers: self.repeats_integers,
            ..Grids::plain(encoding, &self.options.resolution)
        };
        let mut models = self
            .input
            .models(&selection, &penalty, grids, &mut warnings)?;
        warnings.into_iter().for_each(warn);
        let drop = *self.options.drop.get_or_insert(0.0);
        models.iter_mut().for_each(|model| model.drop = drop);

        let networks: Vec<&Network> = models
            .iter()
            .filter_map(|model| model.network.as_deref())
            .collect();
        let subgraphs: Vec<_> = networks
            .iter()
            .map(|network| self.subgraph(network))
            .collect();
        if let Some(stored) = &self.stored.subgraph {
            subgraphs
                .iter()
                .try_for_each(|taken| stored.check_same(taken, &self.stored.file))?;
        }
        self.warn_of(&networks);
        let origin = self.input.origin.clone();
        let used = self.used(&networks);
        let stored = Stored {
            input_sha256: Some(origin.sha256.clone()),
            subgraph: subgraphs.last().cloned(),
            ..self.stored
        };
        Ok(Loaded {
            origin,
            models,
            used,
            stored,
        })
    }
}

impl Subgraph {
    /// Sets the options that the caller left open. Returns the bus list, if it is needed.
    fn fill(&self, options: &mut ModelOptions, file: &str) -> Option<Text> {
        if options.buses.is_empty() {
            options.buses = vec![Buses::First(self.buses)];
        }
        options.all_generators |= self.all_generators;
        options.line_limits |= self.line_limits;
        options.angle_limits |= self.angle_limits;
        options.generator_limits |= self.generator_limits;
        options.boundary.get_or_insert(self.boundary);
        if self.all_islands || options.seed_bus.is_some() || options.bus_order.is_some() {
            return None;
        }
        options.seed_bus = self.bus_order.is_none().then_some(self.seed_bus);
        let lines: String = self
            .bus_order
            .as_ref()?
            .iter()
            .map(|bus| format!("{bus}\n"))
            .collect();
        Some(Text::new(file, &lines))
    }
}
