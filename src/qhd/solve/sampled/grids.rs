//! How large a block is, and how long its circuit runs.

use crate::model::encoding::Encoding;
use crate::support::error::{Error, Result};
use crate::support::remedy::{Remedy, Setting};

/// No circuit's registers take more qubits, unless one variable alone does.
const MOST_QUBITS: usize = 20;

const LARGEST_RESOLUTION: usize = 1024;

/// The shape of one kind of block.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct BlockGrid {
    pub(crate) axes: usize,
    pub(crate) resolution: usize,
    pub(crate) steps: u64,
    pub(crate) shots: u64,
    /// A block's half width, over the distance to the minimum of F's quadratic model. It follows from the other settings.
    #[serde(skip)]
    pub(crate) reach: f64,
}

impl BlockGrid {
    /// A few shots on a coarse grid gain most often from a block that stops short of the minimum.
    pub(crate) const USUAL_REACH: f64 = 0.75;

    /// Many shots on a finer grid find a minimum that is inside it. On `two-bus`, `case9`, `case14` and `case30`, any reach from 1.1 to
    /// 1.3 took about as many batches, and 0.75 took a fifth more on `case9`.
    pub(crate) const REACH_OF_MANY_SHOTS: f64 = 1.2;

    /// The grid with as many axes as keep the grid within `points`.
    pub(crate) fn within(
        points: usize,
        encoding: Encoding,
        resolution: usize,
        steps: u64,
        shots: u64,
    ) -> Result<Self> {
        encoding.check(resolution)?;
        let widest = if encoding == Encoding::OneHot {
            MOST_QUBITS
        } else {
            LARGEST_RESOLUTION
        };
        if resolution > widest {
            return Err(Error::input(format!(
                "the resolution is {resolution}, and a block's circuit in this encoding takes at most {widest}")).advising([Remedy::Lower(Setting::Resolution)]));
        }
        let axes = (points.ilog(resolution) as usize)
            .min(MOST_QUBITS / encoding.width(resolution))
            .max(1);
        Ok(Self {
            axes,
            resolution,
            steps,
            shots,
            reach: Self::USUAL_REACH,
        })
    }
}
