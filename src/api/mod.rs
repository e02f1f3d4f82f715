//! The public library. Its types are its own, so that nothing inside the crate is promised.

mod circuit;
mod options;
mod problem;

pub use circuit::{Circuit, CircuitCounts};
pub use options::{Buses, Encoding, Language, Method, Options, Target};
pub use problem::{Estimate, Problem, Solution, Verification};

/// Why a job failed. Its message names the file, the line and the cause, where there are such.
#[derive(Debug, Clone, thiserror::Error)]
#[error(transparent)]
pub struct Error(crate::error::Error);

#[doc(hidden)]
impl From<crate::error::Error> for Error {
    fn from(error: crate::error::Error) -> Self {
        Self(error)
    }
}

/// A Clifford+T word that approximates a Z rotation.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rotation {
    /// In time order, over the letters H, S, T, X, Y and Z.
    pub gates: String,
    /// How many of them are T.
    pub t_count: usize,
    /// The operator norm of the difference, minimised over global phase.
    pub error: f64,
}

/// Approximates `Rz(angle) = exp(-i angle Z / 2)` within `epsilon`, which is from 1e-24 to 0.1.
///
/// ```
/// let rotation = alqhd::synthesise(0.3, 1e-10)?;
/// assert!(rotation.error <= 1e-10 && rotation.t_count < 110);
/// assert_eq!(alqhd::synthesise(std::f64::consts::FRAC_PI_4, 1e-10)?.gates, "T");
/// # Ok::<(), alqhd::Error>(())
/// ```
pub fn synthesise(angle: f64, epsilon: f64) -> Result<Rotation, Error> {
    let found = crate::synthesis::synthesise(angle, epsilon)?;
    Ok(Rotation { gates: found.word.letters(), t_count: found.word.t_count(), error: found.error })
}
