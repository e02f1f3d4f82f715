//! How much of a circuit's phases is lost by holding F's terms and K's energies in doubles, or in wide numbers.

use super::method::Phases;
use super::{CircuitOptions, stages};
use crate::model::encoding::Encoding;
use crate::model::problem::PenalisedProblem;
use crate::qhd::evolution::Kinetic;
use crate::support::wide::KEPT_BITS;

/// Roundings that add up at random are taken at this many standard deviations.
const DEVIATIONS: f64 = 4.0;

/// Doubles will do for the lookup while they lose no more than this share of the accuracy.
const SHARE_FOR_DOUBLES: f64 = 0.01;

/// An estimate, in radians, for the whole circuit.
pub(crate) fn phase_rounding(problem: &PenalisedProblem, options: &CircuitOptions) -> f64 {
    let in_doubles: f64 = rounding_of_doubles(problem, options).iter().sum();
    if !is_too_much(in_doubles, problem, options) {
        return in_doubles;
    }
    // The angles that are written are doubles all the same, but each is within one turn.
    let kinetic_stages = options.evolution.stages(options.evolution.steps())[1] as f64;
    let angles = match options.is_arithmetic_throughout() {
        true => 0.0,
        false => {
            kinetic_stages
                * options
                    .registers
                    .points
                    .iter()
                    .map(|&points| (points as f64).powi(2))
                    .sum::<f64>()
        }
    };
    in_doubles / f64::EPSILON * 2f64.powi(-KEPT_BITS) + f64::EPSILON * angles
}

/// What doubles would lose in the potential stages, and in the kinetic ones.
pub(crate) fn rounding_of_doubles(
    problem: &PenalisedProblem,
    options: &CircuitOptions,
) -> [f64; 2] {
    let [potential_time, kinetic_time] = stages::total_times(options.evolution);
    let highest_mode = if options.kinetic == Kinetic::Spectral {
        5.0
    } else {
        2.0
    };
    let largest_energy = highest_mode
        * options
            .registers
            .points
            .iter()
            .enumerate()
            .map(|(place, &points)| options.kinetic_weight(place) * (points as f64).powi(2))
            .sum::<f64>();
    [
        potential_time * magnitude(problem, options),
        kinetic_time * largest_energy,
    ]
    .map(|phase| f64::EPSILON * phase)
}

/// Whether the lookup's tables and the kinetic part's angles are found in wide numbers. Arithmetic's always are.
pub(crate) fn needs_wide_numbers(problem: &PenalisedProblem, options: &CircuitOptions) -> bool {
    is_too_much(
        rounding_of_doubles(problem, options).iter().sum(),
        problem,
        options,
    )
}

/// An F that is known only as tables has no more digits to give.
fn is_too_much(rounding: f64, problem: &PenalisedProblem, options: &CircuitOptions) -> bool {
    options.method.has_gradient()
        && !options.keeps_to_doubles
        && problem.parts.is_some()
        && rounding > SHARE_FOR_DOUBLES * options.accuracy
}

/// The size of the numbers whose rounding reaches the phases.
fn magnitude(problem: &PenalisedProblem, options: &CircuitOptions) -> f64 {
    let potential = &problem.potential;
    let variables = &problem.variables;
    let plain = potential.term_magnitude(variables);
    if (options.method.phases(), options.registers.encoding)
        != (Phases::PublishedStrings, Encoding::OneHot)
    {
        return plain;
    }
    // A function of one register becomes a constant r / 2 times its size and r strings of half its
    // size, which largely cancel.
    let r = options.registers.most_points as f64;
    let growth = |coupled: usize| (r * (r + 1.0) / 4.0).powf(coupled as f64 / 2.0);
    let sizes = potential
        .magnitudes(variables)
        .zip(potential.supports())
        .map(|(size, set)| size * growth(set.len()));
    plain + DEVIATIONS * sizes.fold(0.0, f64::hypot)
}
