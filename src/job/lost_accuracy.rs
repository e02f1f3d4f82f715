//! Warns where rounding, or the dropping of terms, loses more than a user would expect.

use crate::model::input::DropError;
use crate::qhd::compile::phase_rounding;
use crate::qhd::estimate::CircuitPlan;
use crate::support::context::warn;

pub(super) fn warn_of_rounding(plan: &CircuitPlan) {
    warn_of_lost_phase(
        phase_rounding(&plan.model.problem, &plan.options),
        plan.options.accuracy,
    );
}

pub(super) fn warn_of_lost_phase(radians: f64, accuracy: f64) {
    if radians > accuracy {
        warn(format!(
            "the phases are so large that double precision may lose {radians:.1e} rad of them, more than the \
             accuracy of {accuracy:e}; a smaller --tau or --rho avoids that"
        ));
    }
}

/// A few stiff lines hold most of F's variance, so a small error overall can be a large one somewhere.
pub(super) fn warn_of_a_lost_bus(error: &DropError) {
    const LARGE: f64 = 0.5;
    if let Some(worst) = error
        .dropped_worst
        .as_ref()
        .filter(|worst| worst.dropped >= LARGE)
    {
        warn(format!(
            "--drop makes an error of {:.1e} overall, but of {:.2} in the terms of {}, where 1 is all of them",
            error.dropped, worst.dropped, worst.place
        ));
    }
}
