//! A table's entries: its summands' phases, rounded to integers, in algebraic normal form.

use super::PhaseTables;
use super::address::{Address, to_normal_form};
use super::plan::PhaseTable;
use crate::model::encoding::ExactSamples;
use crate::model::problem::{Potential, VariableId};
use crate::support::angle::to_turns;
use crate::support::wide::{TAU, Unpacked, Wide, fraction, wide};
use num_complex::{Complex, Complex64};

/// For each product of the small half, the word of each product of the large half.
pub(super) fn parity_rows(
    lookup: &PhaseTables,
    potential: &Potential,
    table: &PhaseTable,
    address: &Address,
    tau: f64,
) -> Vec<Vec<u64>> {
    let modulus = 1u64 << lookup.plan.bits;
    let phase = |value: f64| (to_turns(-tau * value) * modulus as f64).round() as i64 as u64;
    let axes = axes_of(lookup, table);
    let rounded = |turns: u128| {
        (turns.wrapping_add(1 << (127 - lookup.plan.bits)) >> (128 - lookup.plan.bits)) as u64
    };
    let mut words: Vec<u64> = match &lookup.exact {
        Some(exact) => exact_turns(lookup, exact, potential, table, &axes, tau)
            .into_iter()
            .map(rounded)
            .collect(),
        None => entries(lookup, potential, table, &axes)
            .into_iter()
            .map(phase)
            .collect(),
    };
    // A shift of all entries is a global phase.
    let origin = words[0];
    words
        .iter_mut()
        .for_each(|word| *word = word.wrapping_sub(origin) & (modulus - 1));
    to_normal_form(&mut words, &address.radices);

    let mut offsets = [vec![0], vec![0]];
    let mut stride = 1;
    for (digit, &radix) in address.radices.iter().enumerate() {
        let half = &mut offsets[(address.small_digits >> digit & 1) as usize];
        *half = (0..radix)
            .flat_map(|value| half.iter().map(move |offset| offset + value * stride))
            .collect();
        stride *= radix;
    }
    let [large, small] = offsets;
    small
        .iter()
        .map(|row| large.iter().map(|column| words[row + column]).collect())
        .collect()
}

/// For each of an axis's values, the grid index of each of its variables.
type Axis = Vec<Vec<(VariableId, usize)>>;

fn axes_of(lookup: &PhaseTables, table: &PhaseTable) -> Vec<Axis> {
    let whole = table.whole().map(|variable| {
        (0..lookup.plan.registers.points_of(variable))
            .map(|k| vec![(variable, k)])
            .collect()
    });
    let merged = table.pairs.iter().map(|pair| {
        let members = lookup.decoder.classes(pair).members.iter();
        members
            .map(|&member| pair.variables.into_iter().zip(member).collect())
            .collect()
    });
    whole.chain(merged).collect()
}

/// The place of a term's factor of this variable among the sampled ones, if it has one.
fn factor_of(
    lookup: &PhaseTables,
    potential: &Potential,
    term: usize,
    variable: VariableId,
) -> Option<usize> {
    let place = potential.terms[term]
        .factors
        .iter()
        .position(|factor| factor.variable == variable)?;
    Some(lookup.sampled.term_factors[term][place] as usize)
}

/// For each address, the place in a tabulated term's own values.
fn places_in(lookup: &PhaseTables, variables: &[VariableId], axes: &[Axis]) -> Vec<usize> {
    let offset = |&(variable, k): &(_, usize)| {
        let place = variables.iter().position(|&own| own == variable);
        place.map_or(0, |place| {
            k * lookup
                .plan
                .registers
                .grid_size(variables[place + 1..].iter().copied())
        })
    };
    outer(
        axes,
        0,
        |points| points.iter().map(offset).sum(),
        |a, b| a + b,
    )
}

/// The sum of the summands at each address, the first axis running fastest.
fn entries(
    lookup: &PhaseTables,
    potential: &Potential,
    table: &PhaseTable,
    axes: &[Axis],
) -> Vec<f64> {
    let sampled = &lookup.sampled;
    let mut sums = vec![0.0; axes.iter().map(Vec::len).product()];
    for summand in table.summands.iter().map(|&summand| summand as usize) {
        if let Some(term) = potential.terms.get(summand) {
            let value = |&(variable, k): &(_, usize)| {
                factor_of(lookup, potential, summand, variable)
                    .map_or(Complex64::ONE, |own| sampled.factors[own][k])
            };
            let values = outer(
                axes,
                term.coefficient,
                |points| points.iter().map(value).product(),
                |a, b| a * b,
            );
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value.re);
        } else {
            let index = summand - potential.terms.len();
            let places = places_in(lookup, &potential.tables[index].variables, axes);
            sums.iter_mut()
                .zip(places)
                .for_each(|(sum, place)| *sum += sampled.tables[index][place]);
        }
    }
    sums
}

/// `-tau` times those sums from wide numbers, in units of `2^-128` turns.
///
/// Wide numbers are slow, so a term takes its complex axes first and then its real ones. Its phases are whole numbers by
/// the time that they are copied along the axes that it does not depend on.
fn exact_turns(
    lookup: &PhaseTables,
    exact: &ExactSamples,
    potential: &Potential,
    table: &PhaseTable,
    axes: &[Axis],
    tau: f64,
) -> Vec<u128> {
    let scale = wide(-tau) / TAU;
    let mut sums = vec![0u128; axes.iter().map(Vec::len).product()];
    for summand in table.summands.iter().map(|&summand| summand as usize) {
        let Some(&coefficient) = exact.coefficients.get(summand) else {
            let index = summand - potential.terms.len();
            let turns: Vec<u128> = exact.tables[index]
                .iter()
                .map(|value| fraction(scale * value))
                .collect();
            let places = places_in(lookup, &potential.tables[index].variables, axes);
            sums.iter_mut()
                .zip(places)
                .for_each(|(sum, place)| *sum = sum.wrapping_add(turns[place]));
            continue;
        };
        // Each axis's values of the term, with their offsets in the table.
        let (mut complex, mut real, mut idle, mut stride) = (Vec::new(), Vec::new(), Vec::new(), 1);
        for axis in axes {
            let factor = |&(variable, k): &(_, usize)| {
                Some(exact.factors[factor_of(lookup, potential, summand, variable)?][k])
            };
            let values: Option<Vec<Complex<Wide>>> = axis
                .iter()
                .map(|points| points.iter().filter_map(factor).reduce(|a, b| a * b))
                .collect();
            let offsets = (0..axis.len()).map(|value| value * stride);
            match values {
                None => idle.push(offsets.collect::<Vec<_>>()),
                Some(own) if own.iter().all(|value| value.im == Wide::ZERO) => real.push(
                    offsets
                        .zip(own.iter().map(|value| value.re))
                        .collect::<Vec<_>>(),
                ),
                Some(own) => complex.push(offsets.zip(own).collect::<Vec<_>>()),
            }
            stride *= axis.len();
        }
        let copies = outer(&idle, 0, |&offset| offset, |a, b| a + b);
        let products = outer(
            &real,
            (0, Wide::ONE),
            |&own| own,
            |a, b| (a.0 + b.0, a.1 * b.1),
        );
        let products: Vec<(usize, Unpacked)> = products
            .into_iter()
            .map(|(offset, value)| (offset, value.into()))
            .collect();
        for (first, wave) in outer(
            &complex,
            (0, coefficient * scale),
            |&own| own,
            |a, b| (a.0 + b.0, a.1 * b.1),
        ) {
            let real_part = Unpacked::from(wave.re);
            for (second, product) in &products {
                let turns = real_part.fraction_of_product(product);
                copies.iter().for_each(|copy| {
                    sums[first + second + copy] = sums[first + second + copy].wrapping_add(turns)
                });
            }
        }
    }
    sums
}

/// Combines one part from each axis in every way, the first axis running fastest.
fn outer<P, T: Copy>(
    axes: &[Vec<P>],
    start: T,
    part: impl Fn(&P) -> T,
    combine: impl Fn(T, T) -> T,
) -> Vec<T> {
    axes.iter().fold(vec![start], |so_far, axis| {
        let mut next = Vec::with_capacity(so_far.len() * axis.len());
        for part in axis.iter().map(&part) {
            next.extend(so_far.iter().map(|&earlier| combine(earlier, part)));
        }
        next
    })
}
