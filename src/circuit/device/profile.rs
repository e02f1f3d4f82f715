//! Reads a device from a TOML profile. `docs/devices.md` lists the keys.

use super::connectivity::{Connectivity, list};
use super::noise::Calibration;
use super::{Device, GateErrors, Prices, Purpose, THRESHOLD};
use crate::circuit::target::Target;
use crate::support::context::warn;
use crate::support::error::{Error, Result, excerpt, unknown_choice};
use crate::support::text::Text;
use crate::support::toml::{Toml, Value, number};
use clap::ValueEnum;
use std::sync::Arc;

const LARGEST_DISTANCE: u32 = 99;

/// With a larger error than this, a channel on a bit or a qubit is no longer noise about a signal.
const LARGEST_NOISE: f64 = 0.5;

#[rustfmt::skip]
const KEYS: [&str; 29] = [
    "one_qubit_seconds", "two_qubit_seconds", "measurement_seconds", "one_qubit_error", "two_qubit_error", "measurement_error",
    "t_error", "max_code_distance", "gate_errors", "parallel_gates", "name", "source", "target", "shot_seconds",
    "qubits", "edges", "dead_qubits", "dead_edges", "one_qubit_errors", "two_qubit_errors", "measurement_errors",
    "least_shots", "side_by_side_qubits",
    "price_per_job", "price_per_shot", "price_per_one_qubit_gate", "price_per_two_qubit_gate", "price_per_second", "least_price_per_job",
];

struct Profile<'v, 'a> {
    file: &'v Toml<'a>,
    values: [Option<&'v Value<'a>>; KEYS.len()],
    purpose: Purpose,
}

impl<'v, 'a> Profile<'v, 'a> {
    fn value(&self, key: &str) -> Option<&'v Value<'a>> {
        self.values[KEYS
            .iter()
            .position(|&known| known == key)
            .expect("the key is listed")]
    }

    fn unfit(&self, key: &str, value: &Value, expected: &str) -> Error {
        self.file
            .error(value.span().start, format!("`{key}` must be {expected}"))
    }

    /// What a number under this key must be, if it is not.
    fn objection(&self, key: &str, x: f64) -> Option<&'static str> {
        let is_whole_up_to = |most: f64| x.fract() == 0.0 && (1.0..=most).contains(&x);
        let (fits, expected) = match key {
            "max_code_distance" => (is_whole_up_to(199.0), "a whole number from 1 to 199"),
            "least_shots" | "side_by_side_qubits" => {
                (is_whole_up_to(1e6), "a whole number from 1 to 1,000,000")
            }
            "shot_seconds" => ((0.0..=1e3).contains(&x), "from 0 to 1000"),
            _ if key.ends_with("seconds") => ((1e-15..=1e3).contains(&x), "from 1e-15 to 1000"),
            _ if key.contains("price") => ((0.0..=1e12).contains(&x), "from 0 to 1e12"),
            _ if self.purpose != Purpose::Correction || key.ends_with("errors") => {
                ((0.0..=LARGEST_NOISE).contains(&x), "from 0 to 0.5")
            }
            "t_error" => (
                (1e-30..0.05).contains(&x),
                "from 1e-30 to below 0.05, where distillation stops working",
            ),
            _ => (
                (1e-30..THRESHOLD).contains(&x),
                "from 1e-30 to below the surface code's threshold of 0.01",
            ),
        };
        (!fits).then_some(expected)
    }

    fn checked(&self, key: &str, value: &Value) -> Result<f64> {
        let x = number(value).unwrap_or(f64::NAN);
        self.objection(key, x)
            .map_or(Ok(x), |expected| Err(self.unfit(key, value, expected)))
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        self.value(key)
            .map(|value| self.checked(key, value))
            .transpose()
    }

    fn text(&self, key: &str) -> Result<Option<&'v str>> {
        let text = |value: &'v Value<'a>| {
            value
                .get_ref()
                .as_str()
                .ok_or_else(|| self.unfit(key, value, "a text, in quotes"))
        };
        self.value(key).map(text).transpose()
    }

    /// A list of errors, with one for each of so many `things`. It is empty if the profile has none.
    fn errors(&self, key: &str, count: usize, things: &str) -> Result<Vec<f64>> {
        let Some(value) = self.value(key) else {
            return Ok(Vec::new());
        };
        match list(self.file, value)? {
            items if items.len() == count => {
                items.iter().map(|item| self.checked(key, item)).collect()
            }
            items => Err(self.unfit(
                key,
                value,
                &format!(
                    "a list with one error for each of the {count} {things}, and it has {}",
                    items.len()
                ),
            )),
        }
    }

    fn calibration(&self, connectivity: Option<&Connectivity>) -> Result<Calibration> {
        let qubits = connectivity.map_or(0, |own| own.qubits);
        let edges = connectivity
            .and_then(|own| own.edges.as_deref())
            .unwrap_or_default();
        let mut calibration = Calibration {
            one_qubit: self.errors("one_qubit_errors", qubits, "qubits")?,
            measurement: self.errors("measurement_errors", qubits, "qubits")?,
            ..Calibration::default()
        };
        // An edge that is listed both ways round has the larger of its two errors.
        for (&ends, error) in
            edges
                .iter()
                .zip(self.errors("two_qubit_errors", edges.len(), "edges")?)
        {
            let own = calibration.two_qubit.entry(ends).or_default();
            *own = own.max(error);
        }
        Ok(calibration)
    }

    fn prices(&self) -> Result<Option<Prices>> {
        let price = |key| self.number(key).map(Option::unwrap_or_default);
        let prices = Prices {
            job: price("price_per_job")?,
            shot: price("price_per_shot")?,
            one_qubit_gate: price("price_per_one_qubit_gate")?,
            two_qubit_gate: price("price_per_two_qubit_gate")?,
            second: price("price_per_second")?,
            least_of_a_job: price("least_price_per_job")?,
        };
        Ok(KEYS
            .iter()
            .any(|key| key.contains("price") && self.value(key).is_some())
            .then_some(prices))
    }

    fn target(&self) -> Result<Option<Target>> {
        let known = |(name, value): (&str, &Value)| {
            Target::from_str(name, false).map_err(|_| {
                let all: Vec<_> = Target::value_variants()
                    .iter()
                    .filter_map(ValueEnum::to_possible_value)
                    .collect();
                let names: Vec<&str> = all.iter().map(|own| own.get_name()).collect();
                self.file
                    .error(value.span().start, unknown_choice("target", name, &names))
            })
        };
        self.text("target")?
            .zip(self.value("target"))
            .map(known)
            .transpose()
    }

    /// Refuses a profile that lacks a figure which its purpose needs, and warns of one that is taken to be 0.
    fn check_what_is_missing(&self, device: &Device) -> Result<()> {
        let is_missing = |key: &&str| {
            self.value(key).is_none()
                && !(KEYS[3..6].contains(key) && self.value(&format!("{key}s")).is_some())
        };
        let needed = match self.purpose {
            Purpose::Correction => &KEYS[..7],
            Purpose::Noise => &KEYS[..6],
            Purpose::Compiling => &[],
        };
        if let Some(key) = needed.iter().copied().find(is_missing) {
            return Err(Error::in_file(
                &self.file.text.name,
                format!("`{key}` is missing; a profile needs {}", needed.join(", ")),
            ));
        }
        let is_timed = device.prices.is_some_and(|prices| prices.second > 0.0);
        let used = KEYS[..3]
            .iter()
            .filter(|_| is_timed)
            .chain(KEYS[3..6].iter().filter(|_| device.has_errors));
        for key in used.copied().filter(is_missing) {
            warn(format!(
                "{}: it gives no `{key}`, which is taken to be 0",
                self.file.text.name
            ));
        }
        Ok(())
    }
}

fn median(errors: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<f64> = errors.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied()
}

impl Device {
    /// A device with no figures, on which any two qubits can meet.
    pub(super) fn bare(name: &str) -> Self {
        Self {
            name: name.into(),
            one_qubit_seconds: 0.0,
            two_qubit_seconds: 0.0,
            measurement_seconds: 0.0,
            one_qubit_error: 0.0,
            two_qubit_error: 0.0,
            measurement_error: 0.0,
            t_error: f64::NAN,
            max_code_distance: LARGEST_DISTANCE,
            gate_errors: GateErrors::Infidelity,
            parallel_gates: true,
            target: None,
            source: String::new(),
            qubits: None,
            graph: None,
            calibration: Arc::default(),
            has_errors: false,
            shot_seconds: 0.0,
            least_shots: 1,
            side_by_side_qubits: None,
            prices: None,
            definition: name.into(),
        }
    }

    pub(crate) fn read(text: &Text, purpose: Purpose) -> Result<Self> {
        let file = Toml::parse(text)?;
        let profile = Profile {
            file: &file,
            values: file.keys(&file.root, KEYS)?,
            purpose,
        };
        let connectivity = Connectivity::read(
            &file,
            ["qubits", "edges", "dead_qubits", "dead_edges"].map(|key| profile.value(key)),
        )?;
        let calibration = profile.calibration(connectivity.as_ref())?;
        let seconds = |key| profile.number(key).map(Option::unwrap_or_default);
        let error = |key, own: Option<f64>| {
            Ok::<_, Error>(profile.number(key)?.or(own).unwrap_or_default())
        };
        let bare = Self::bare(&profile.text("name")?.map_or(text.name.clone(), excerpt));
        let mut device = Self {
            one_qubit_seconds: seconds("one_qubit_seconds")?,
            two_qubit_seconds: seconds("two_qubit_seconds")?,
            measurement_seconds: seconds("measurement_seconds")?,
            shot_seconds: seconds("shot_seconds")?,
            one_qubit_error: error(
                "one_qubit_error",
                median(calibration.one_qubit.iter().copied()),
            )?,
            two_qubit_error: error(
                "two_qubit_error",
                median(calibration.two_qubit.values().copied()),
            )?,
            measurement_error: error(
                "measurement_error",
                median(calibration.measurement.iter().copied()),
            )?,
            t_error: profile.number("t_error")?.unwrap_or(bare.t_error),
            max_code_distance: profile
                .number("max_code_distance")?
                .map_or(bare.max_code_distance, |own| own as u32),
            target: profile.target()?,
            source: profile
                .text("source")?
                .unwrap_or_default()
                .replace(char::is_control, " "),
            calibration: Arc::new(calibration),
            least_shots: profile
                .number("least_shots")?
                .map_or(bare.least_shots, |own| own as u64),
            side_by_side_qubits: profile
                .number("side_by_side_qubits")?
                .map(|own| own as usize),
            prices: profile.prices()?,
            definition: format!("{}\n", text.content.trim_end()).into(),
            ..bare
        };
        let is_an_error =
            |key: &&str| key.contains("error") && !["t_error", "gate_errors"].contains(key);
        device.has_errors = KEYS
            .into_iter()
            .filter(is_an_error)
            .any(|key| profile.value(key).is_some());
        if let Some(value) = profile.value("gate_errors") {
            device.gate_errors = match value.get_ref().as_str() {
                Some("pauli") => GateErrors::Pauli,
                Some("infidelity") => GateErrors::Infidelity,
                _ => {
                    return Err(profile.unfit("gate_errors", value, "\"pauli\" or \"infidelity\""));
                }
            };
        }
        if let Some(value) = profile.value("parallel_gates") {
            device.parallel_gates = value
                .get_ref()
                .as_bool()
                .ok_or_else(|| profile.unfit("parallel_gates", value, "true or false"))?;
        }
        profile.check_what_is_missing(&device)?;
        connectivity.map_or(Ok(()), |own| own.give_to(&mut device))?;
        Ok(device)
    }
}
