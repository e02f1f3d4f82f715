//! Sizes a job up before it starts, and refuses one that would take hours or fill the disk. The
//! rates are round figures for two cores; they decide only whether the user is asked.

use crate::circuit::device::Device;
use crate::circuit::gates::Tally;
use crate::circuit::synthesis::Synthesis;
use crate::circuit::target::Target;
use crate::support::context::warn;
use crate::support::error::{Error, Result};

const LONGEST_SECONDS: f64 = 3600.0;

/// Output this large is announced even when there is room, or when the room is unknown.
const NOTABLE_BYTES: f64 = 1e10;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) seconds: f64,
    pub(super) bytes: f64,
}

impl Effort {
    /// The effort of lowering these gates to a target, with `epsilon` for each rotation.
    pub(super) fn of_counting(
        gates: Tally,
        target: Target,
        epsilon: f64,
        synthesis: Synthesis,
    ) -> Self {
        let rotations = gates.rotations as f64;
        let plain = (gates.t + gates.clifford) as f64;
        let (seconds, bytes) = if target.is_synthesised() {
            let rotations_a_second = if synthesis == Synthesis::Diagonal {
                5e4
            } else {
                1e4
            };
            (
                plain / 5e7 + rotations / rotations_a_second,
                20.0 * plain - 70.0 * epsilon.log2() * rotations,
            )
        } else if target.is_native() {
            ((plain + rotations) / 1e7, 50.0 * (plain + rotations))
        } else {
            (
                gates.gates() as f64 / 2e8,
                20.0 * gates.gates() as f64 + 15.0 * rotations,
            )
        };
        Self { seconds, bytes }
    }

    /// The same effort, and that of routing these gates if the device has a coupling graph.
    pub(super) fn on(self, device: Option<&Device>, gates: Tally) -> Self {
        let is_routed = device.is_some_and(|own| own.graph.is_some());
        let routing = if is_routed {
            gates.lowered_two_qubit() as f64 / 3e4
        } else {
            0.0
        };
        Self {
            seconds: self.seconds + routing,
            ..self
        }
    }

    /// The effort of lowering these gates and writing them.
    pub(super) fn of_writing(
        gates: Tally,
        target: Target,
        epsilon: f64,
        synthesis: Synthesis,
    ) -> Self {
        let counting = Self::of_counting(gates, target, epsilon, synthesis);
        Self {
            seconds: counting.seconds + counting.bytes / 4e8,
            ..counting
        }
    }

    /// The effort of writing these gates, reading them back and applying them to this many states.
    pub(super) fn of_verifying(
        gates: Tally,
        target: Target,
        epsilon: f64,
        synthesis: Synthesis,
        states: usize,
    ) -> Self {
        let writing = Self::of_writing(gates, target, epsilon, synthesis);
        let updates = (gates.single_qubit + 16 * gates.toffoli) as f64 * states as f64;
        Self {
            seconds: writing.seconds + writing.bytes / 3e7 + updates / 5e8,
            ..writing
        }
    }

    pub(super) fn is_brief(self) -> bool {
        self.seconds <= LONGEST_SECONDS
    }

    /// Refuses a job that is too long or too large, or with `force` only warns. `advice` says how to make the job
    /// smaller.
    pub(super) fn check(self, force: bool, free_bytes: Option<u64>, advice: &str) -> Result<()> {
        let gigabytes = self.bytes / 1e9;
        let problem = match free_bytes {
            Some(free) if self.bytes > free as f64 => {
                format!(
                    "this would write about {gigabytes:.1} GB and fill the disk, which has {:.1} GB free",
                    free as f64 / 1e9
                )
            }
            _ if self.seconds > LONGEST_SECONDS => match self.seconds / 3600.0 {
                hours @ ..1e6 => format!("this would take about {hours:.1} hours"),
                hours => format!("this would take about {hours:.1e} hours"),
            },
            _ => {
                if self.bytes > NOTABLE_BYTES {
                    warn(format!("this will write about {gigabytes:.0} GB"));
                }
                return Ok(());
            }
        };
        if !force {
            return Err(Error::input(format!(
                "{problem}; {advice}, or go ahead with --force"
            )));
        }
        warn(problem);
        Ok(())
    }
}
