//! Small flags and value checks that several commands share.

use crate::compile::Recipe;
use crate::error::Result;
use crate::io::output::Output;
use crate::report::{Format, Report};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct ReportFlags {
    /// How to print the result
    #[arg(long, default_value = "table")]
    pub(super) format: Format,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
}

impl ReportFlags {
    /// Opens the output, does the work, and writes its report.
    pub(super) fn deliver<R: Report>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let mut output = Output::open(self.output.as_deref())?;
        let report = work()?;
        report.write(self.format, &mut output)?;
        output.commit().map(|()| report)
    }
}

#[derive(clap::Args)]
pub(super) struct Accuracy {
    /// The error allowed for the whole circuit
    #[arg(long, value_name = "E", default_value = "1e-6", value_parser = accuracy, allow_negative_numbers = true)]
    pub(super) accuracy: f64,
}

fn checked(text: &str, fits: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|&value: &f64| value.is_finite() && fits(value))
        .ok_or(format!("expected {expected}"))
}

pub(super) fn finite(text: &str) -> Result<f64, String> {
    checked(text, |_| true, "a finite number")
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    checked(text, |value| value > 0.0, "a finite number above 0")
}

pub(super) fn time(text: &str) -> Result<f64, String> {
    checked(text, |value| (1e-6..=1e4).contains(&value), "a number from 1e-6 to 1e4")
}

pub(super) fn chance(text: &str) -> Result<f64, String> {
    checked(text, |value| value > 0.0 && value < 1.0, "a number above 0 and below 1")
}

fn accuracy(text: &str) -> Result<f64, String> {
    checked(text, |value| Recipe::ACCURACIES.contains(&value), "a number from 1e-30 to 1")
}
