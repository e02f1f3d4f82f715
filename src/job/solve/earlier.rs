//! A solve that was saved under revision 1 of the model, and how it goes on under today's.
//!
//! In revision 1 a grid had one island, no capability curves or power factors, and boxes that followed
//! the case to the letter. A built-in machine's errors were read as average infidelities, so its
//! circuits were fitted to more noise. For most solves the two revisions are the same. Where they
//! differ, the batch in hand is finished under revision 1, since its circuits may have been paid for.
//! The point, the multipliers and the bill then move over.

use super::SolveRequest;
use super::folder::SolveFolder;
use super::setup::Setup;
use crate::circuit::device::Device;
use crate::job::opened::Opened;
use crate::model::power::{DefaultSizes, NetworkScope, Selection};
use crate::qhd::solve::SamplerKind;
use crate::qhd::solve::sampled::{Run, Sampling};
use crate::support::context::warn;
use crate::support::error::Result;

fn has_another_problem(earlier: &Setup, current: &Setup) -> bool {
    let [earlier, current] = [earlier, current].map(|setup| &setup.input.problem);
    earlier.variables != current.variables || earlier.constraints != current.constraints
}

/// The request's setup under revision 1. Returns `None` unless the folder holds a state of just that
/// setup, and it differs from the `current` one.
pub(super) fn setup(
    request: &SolveRequest,
    sampler: SamplerKind,
    opened: &Opened,
    current: &Setup,
    noise: Option<&Device>,
    folder: &SolveFolder,
) -> Result<Option<Setup>> {
    if folder.saved_revision() != Some(1) {
        return Ok(None);
    }
    let scope = NetworkScope {
        generator_limits: false,
        all_islands: false,
        solver_boxes: false,
        ..opened.scope
    };
    let selection = Selection {
        scope,
        ..opened.selection(DefaultSizes::Whole)
    };
    let resolution = request.model.resolution.first().copied();
    let input = opened
        .input
        .for_a_solver(&selection, resolution, &mut Vec::new())?;
    let noise = noise.map(Device::noise_of_infidelities);
    let mut earlier = Setup::new(
        request,
        sampler,
        opened,
        input,
        current.style.target,
        noise,
        None,
    )?;
    earlier.identity.revision = 1;
    let differs = has_another_problem(&earlier, current)
        || earlier.identity.settings != current.identity.settings;
    Ok((differs && folder.holds_the_state_of(&earlier.identity)).then_some(earlier))
}

/// Returns the saved run, and the setup that it goes on with: the `earlier` one for as long as it waits
/// for the results of the batch in hand, and from then on the `current` one.
pub(super) fn take_up(
    folder: &mut SolveFolder,
    opened: &Opened,
    sampling: Sampling,
    earlier: Setup,
    current: Setup,
) -> Result<(Setup, Option<Run>)> {
    let context = earlier.context(opened);
    let Some(mut run) = folder.take_up(earlier.identity.clone(), |run: &Run| run.fits(&context))?
    else {
        return Ok((current, None));
    };
    if !run.finish_the_batch(&context, &sampling)? {
        return Ok((earlier, Some(run)));
    }
    if has_another_problem(&earlier, &current) {
        run.carry_over(&context, &current.context(opened));
    }
    folder.identity = current.identity.clone();
    warn(
        "this solve was saved with an earlier model of its grid or its noise; it goes on from its point under \
         today's, with its shots in the bill",
    );
    Ok((current, Some(run)))
}
