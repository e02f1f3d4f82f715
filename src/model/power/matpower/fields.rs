//! Runs a case file, and finds its fields: in a struct of any name, or, in format version 1, as the
//! function's separate results.

use crate::model::matlab::{self, Binding, Constants, Matrix};
use crate::model::power::case::Place;
use crate::model::power::kept::{Kept, KeptFields};
use crate::support::error::{Error, Result};
use crate::support::text::Text;
use indexmap::IndexMap;
use std::rc::Rc;

/// What the `idx_` functions return, in order. A name without a value is one more than the last.
const COLUMN_NAMES: [(&str, &str); 4] = [
    (
        "idx_bus",
        "PQ=1 PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    ),
    (
        "idx_brch",
        "F_BUS=1 T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST \
         ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    ),
    (
        "idx_gen",
        "GEN_BUS=1 PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN \
         PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    ),
    (
        "idx_cost",
        "PW_LINEAR=1 POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST",
    ),
];

const RESULTS_OF_VERSION_ONE: [&str; 6] = ["baseMVA", "bus", "gen", "branch", "areas", "gencost"];

const GENERATOR_COLUMNS_OF_VERSION_TWO: usize = 21;

const OF_THE_RUN: &str =
    "version f et success iterations order om x mu var lin nle nli qdc cost raw internal";

pub(super) struct Field {
    pub(super) line: Option<usize>,
    pub(super) matrix: Rc<Matrix>,
    /// Where each row came from, in a table that was made from another format.
    pub(super) places: Rc<[Place]>,
}

#[derive(Default)]
pub(in crate::model::power) struct Fields {
    pub(super) all: IndexMap<String, Binding>,
    pub(super) is_version_one: bool,
    places: IndexMap<&'static str, Rc<[Place]>>,
}

fn constants() -> Vec<Constants> {
    let numbered = |last: &mut f64, entry: &'static str| {
        let (name, value) = entry.split_once('=').unwrap_or((entry, ""));
        *last = value.parse().unwrap_or(*last + 1.0);
        Some((name, *last))
    };
    COLUMN_NAMES
        .map(|(function, names)| (function, names.split(' ').scan(0.0, numbered).collect()))
        .into()
}

impl Fields {
    pub(super) fn read(text: &Text) -> Result<Self> {
        if text.content.trim().is_empty() {
            return Err(Error::in_file(
                &text.name,
                "the file is empty; expected a MATPOWER case",
            ));
        }
        Self::among(&text.name, matlab::run(text, &constants())?)
    }

    /// PYPOWER saves the fields as variables of their own, and so did MATPOWER in format version 1.
    pub(super) fn read_binary(file: &str, bytes: &[u8]) -> Result<Self> {
        let mut workspace = matlab::read_mat_file(file, bytes)?;
        let is_bare =
            workspace.variables.contains_key("bus") && !workspace.variables.contains_key("mpc.bus");
        let has_version = workspace.variables.contains_key("version");
        if is_bare {
            let variables = workspace.variables.into_iter();
            workspace.variables = variables
                .map(|(name, own)| (format!("mpc.{name}"), own))
                .collect();
        }
        workspace.outputs.extend(
            workspace
                .variables
                .contains_key("mpc.bus")
                .then(|| "mpc".into()),
        );
        let mut fields = Self::among(file, workspace)?;
        let generator_columns = fields
            .get("gen")?
            .and_then(|own| Some(own.matrix.each_row().next()?.1.len()));
        fields.is_version_one |=
            is_bare && !has_version && generator_columns < Some(GENERATOR_COLUMNS_OF_VERSION_TWO);
        Ok(fields)
    }

    fn among(
        file: &str,
        matlab::Workspace {
            outputs,
            mut variables,
        }: matlab::Workspace,
    ) -> Result<Self> {
        if outputs.len() > 1 {
            // With five results there are no areas.
            let names = RESULTS_OF_VERSION_ONE
                .into_iter()
                .filter(|&name| name != "areas" || outputs.len() != 5 || outputs[4] == "areas");
            let all = names
                .zip(&outputs)
                .filter_map(|(name, output)| Some((name.into(), variables.swap_remove(output)?)))
                .collect();
            return Ok(Self {
                all,
                is_version_one: true,
                ..Self::default()
            });
        }
        let owner = outputs
            .first()
            .map(String::as_str)
            .or_else(|| variables.keys().find_map(|name| name.strip_suffix(".bus")));
        let prefix = format!("{}.", owner.unwrap_or("mpc"));
        let all = variables
            .into_iter()
            .filter_map(|(name, variable)| Some((name.strip_prefix(&prefix)?.into(), variable)))
            .collect();
        let mut fields = Self {
            all,
            ..Self::default()
        };
        if let Some(version) = fields.get("version")? {
            fields.is_version_one = match version.matrix.number() {
                Some(number @ (1.0 | 2.0)) => number == 1.0,
                _ => {
                    return Err(Place::of_line(version.line)
                        .error(file, "only case format versions 1 and 2 are read"));
                }
            };
        }
        Ok(fields)
    }

    /// An error if a statement that made it could not be evaluated.
    pub(super) fn get(&self, name: &str) -> Result<Option<Field>> {
        self.all
            .get(name)
            .map(|variable| {
                Ok(Field {
                    line: variable.line,
                    matrix: variable.value.clone()?,
                    places: self.places.get(name).cloned().unwrap_or_default(),
                })
            })
            .transpose()
    }

    /// Whether a field tells of the file's format or of a solver's run, and not of the grid.
    pub(super) fn is_of_the_run(name: &str) -> bool {
        let outermost = name.split('.').next().unwrap_or(name);
        OF_THE_RUN.split(' ').any(|own| own == outermost)
    }

    pub(in crate::model::power) fn of_base(base_mva: f64) -> Self {
        let mut fields = Self::default();
        fields.add_table("baseMVA", [(Place::File, vec![base_mva])]);
        fields
    }

    pub(in crate::model::power) fn add_table(
        &mut self,
        name: &'static str,
        rows: impl IntoIterator<Item = (Place, Vec<f64>)>,
    ) {
        let (places, rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        self.all.insert(
            name.into(),
            Binding::new(None, Ok(Rc::new(Matrix::from_rows(&rows)))),
        );
        self.places.insert(name, places.into());
    }

    pub(in crate::model::power) fn add_texts(&mut self, name: &str, texts: Vec<String>) {
        self.all.insert(
            name.into(),
            Binding {
                texts: Some(texts),
                ..Binding::new(None, Ok(Rc::default()))
            },
        );
    }

    pub(super) fn keep(self) -> KeptFields {
        let kept = |binding: Binding| match (binding.texts, binding.value) {
            (Some(texts), _) => Kept::Texts(texts),
            (None, Ok(matrix)) => Kept::Matrix(Rc::unwrap_or_clone(matrix)),
            (None, Err(_)) => Kept::Unread,
        };
        KeptFields {
            all: self
                .all
                .into_iter()
                .map(|(name, binding)| (name, kept(binding)))
                .collect(),
            is_version_one: self.is_version_one,
        }
    }
}
