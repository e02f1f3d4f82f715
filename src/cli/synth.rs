//! `alqhd synth`.

use super::flags::ReportFlags;
use crate::error::{Error, Result, excerpt};
use crate::io::progress::Progress;
use crate::io::text::Text;
use crate::qasm::evaluate;
use crate::report::SynthesisReport;
use crate::synthesis::{LARGEST_EPSILON, SMALLEST_EPSILON, sample_angles, synthesise_all};
use std::ffi::OsString;
use std::path::PathBuf;

/// Every word is held for the report.
const MOST_ANGLES: u32 = 2_000_000;

/// Approximate Z rotations by Clifford+T gates
#[derive(clap::Args)]
#[command(after_help = "Example:\n  alqhd synth pi/128 -0.3 --epsilon 1e-10")]
#[command(group = clap::ArgGroup::new("what").required(true).multiple(true))]
pub(super) struct Arguments {
    /// Radians: a number, or an expression such as pi/128
    #[arg(group = "what")]
    angle: Vec<String>,
    /// Read angles from this file, one a line
    #[arg(long, value_name = "FILE", group = "what")]
    angles: Option<PathBuf>,
    /// Add this many seeded angles, uniform in (-pi, pi]
    #[arg(long, value_name = "N", group = "what", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_ANGLES)))]
    sample: Option<u32>,
    /// The error allowed for each, from 1e-24 to 0.1
    #[arg(long, value_name = "E", value_parser = epsilon)]
    epsilon: f64,
    #[command(flatten)]
    report: ReportFlags,
}

fn epsilon(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value| (SMALLEST_EPSILON..=LARGEST_EPSILON).contains(value));
    value.ok_or(format!("expected a number from {SMALLEST_EPSILON:e} to {LARGEST_EPSILON}"))
}

/// Puts a space before each negative angle, such as `-pi/4`, which would otherwise read as flags.
pub(super) fn shield_negative_angles(mut arguments: Vec<OsString>) -> Vec<OsString> {
    for argument in arguments.iter_mut().skip_while(|argument| *argument != "synth") {
        if let Some(text) = argument.to_str().filter(|text| text.starts_with('-') && evaluate(text).is_ok()) {
            *argument = format!(" {text}").into();
        }
    }
    arguments
}

pub(super) fn run(arguments: Arguments, seed: u64) -> Result<()> {
    let angle = |text: &str| evaluate(text).map_err(|cause| format!("`{}` is not an angle: {cause}", excerpt(text)));
    let mut angles =
        arguments.angle.iter().map(|text| angle(text).map_err(Error::Input)).collect::<Result<Vec<_>>>()?;
    if let Some(path) = &arguments.angles {
        let list = Text::read(path)?;
        if !(1..=MOST_ANGLES as usize).contains(&list.items().count()) {
            return Err(Error::in_file(
                &list.name,
                format!("the list is empty or too long; write 1 to {MOST_ANGLES} angles, one a line"),
            ));
        }
        for (line, text) in list.items() {
            angles.push(angle(text).map_err(|cause| Error::at_line(&list.name, line, cause))?);
        }
    }
    angles.extend(sample_angles(arguments.sample.unwrap_or(0) as usize, seed));

    let synthesise = || {
        let (progress, mut found) = (Progress::new("synthesising", angles.len() as f64), Vec::new());
        for batch in angles.chunks(4096) {
            found.extend(synthesise_all(batch, arguments.epsilon)?);
            progress.advance(batch.len());
        }
        Ok(SynthesisReport::new(&angles, found, arguments.epsilon))
    };
    arguments.report.deliver(synthesise).map(drop)
}
