//! How the parity method's gates fall as `--drop` grows.

use super::{CircuitPlan, CountSettings};
use crate::qhd::compile::CircuitOptions;
use crate::support::error::Result;
use crate::support::progress::Progress;
use serde::Serialize;

const DROPS: [f64; 5] = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1];

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DropPoint {
    /// The error that was allowed, and those that were made.
    pub(crate) drop: f64,
    pub(crate) dropped: f64,
    pub(crate) dropped_worst: f64,
    pub(crate) z_strings: u128,
    pub(crate) two_qubit: u128,
}

impl CircuitPlan<'_> {
    /// At its own error and at each power of ten, less those at which F' is too large to hold.
    pub(crate) fn drop_curve(
        &self,
        settings: CountSettings,
        workload: &super::Workload,
    ) -> Vec<DropPoint> {
        let settings = CountSettings {
            exact: false,
            samples: 1,
            target: Some(settings.target)
                .filter(|target| target.is_native())
                .unwrap_or(CountSettings::default().target),
            ..settings
        };
        let point = |drop: f64| -> Result<DropPoint> {
            let plan = CircuitPlan::new(
                self.model,
                CircuitOptions {
                    drop,
                    ..self.options.clone()
                },
            )?;
            let circuit = plan.circuit(settings)?;
            let cost = plan.instance(
                circuit.as_ref(),
                settings,
                workload.routing(),
                &Progress::hidden(),
            )?;
            Ok(DropPoint {
                drop,
                dropped: cost.dropped(),
                dropped_worst: cost
                    .drop_error
                    .dropped_worst
                    .map_or(0.0, |worst| worst.dropped),
                z_strings: cost.z_strings,
                two_qubit: cost.two_qubit.total,
            })
        };
        let mut drops = [&DROPS[..], &[self.options.drop]].concat();
        drops.sort_by(f64::total_cmp);
        drops.dedup();
        drops
            .into_iter()
            .filter_map(|drop| point(drop).ok())
            .collect()
    }
}
