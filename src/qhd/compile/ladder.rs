//! The published method: each k-local Z string is a ladder of k - 1 CNOTs, one Rz, and the ladder
//! again.

use super::CircuitOptions;
use super::construction::{Construction, PotentialBound, SetCosts, StringCost};
use crate::circuit::gates::{CountedGates, Counter, Qubit, Sink};
use crate::model::encoding::{Basis, Block, Encoding, Hamiltonian, Registers};
use crate::model::problem::PenalisedProblem;
use crate::support::angle::eighth_turns;
use crate::support::error::Result;
use crate::support::progress::Progress;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) struct Ladder<'a>(Hamiltonian<'a>);

impl<'a> Construction<'a> for Ladder<'a> {
    fn plan(problem: &'a PenalisedProblem, options: &CircuitOptions) -> Result<Self> {
        Hamiltonian::new(
            problem,
            &options.registers,
            Basis::plain(options.registers.encoding),
        )
        .map(Self)
    }

    fn bound(
        _: &PenalisedProblem,
        coupled_sets: &[u64],
        options: &CircuitOptions,
    ) -> Result<PotentialBound> {
        Ok(PotentialBound::of_strings(coupled_sets, 0, |k| {
            set_cost(k, &options.registers)
        }))
    }

    fn set_costs(_: &PenalisedProblem, options: &CircuitOptions) -> Option<SetCosts> {
        let registers = options.registers.clone();
        Some(Box::new(move |set| {
            set_cost(set.len() as u32, &registers).cnots as f64
        }))
    }

    fn emit(&self, tau: f64, sink: &mut impl Sink, progress: &Progress) -> Result<u64> {
        emit(&self.0, tau, sink, progress)
    }

    fn work(&self) -> usize {
        self.0.entries()
    }

    fn hamiltonian(&mut self) -> Option<&mut Hamiltonian<'a>> {
        Some(&mut self.0)
    }
}

/// The cost of one set of k variables, if each has the largest register.
fn set_cost(k: u32, registers: &Registers) -> StringCost {
    let r = registers.most_points as u128;
    let width = registers.most_width() as u128;
    let size = u128::from(k);
    match registers.encoding {
        Encoding::OneHot => StringCost {
            strings: r.pow(k),
            cnots: 2 * (size - 1) * r.pow(k),
        },
        Encoding::Binary => {
            // A string on w qubits takes 2 (w - 1) CNOTs, and each qubit is in r / 2 of its register's masks.
            let strings = (r - 1).pow(k);
            let twice_their_qubits = size * width * r * (r - 1).pow(k - 1);
            StringCost {
                strings,
                cnots: twice_their_qubits - 2 * strings,
            }
        }
    }
}

fn emit(
    hamiltonian: &Hamiltonian,
    tau: f64,
    sink: &mut impl Sink,
    progress: &Progress,
) -> Result<u64> {
    let (mut strings, mut shapes) = (0, Shapes::default());
    for (block, coefficients) in hamiltonian.stream(hamiltonian.blocks.iter()) {
        let ladders = Ladders {
            hamiltonian,
            block,
            coefficients: &coefficients,
            tau,
        };
        if sink
            .as_counter()
            .and_then(|counter| shapes.count(&ladders, counter))
            .is_none()
        {
            ladders.push(sink);
        }
        strings += coefficients.iter().filter(|&&own| own != 0.0).count() as u64;
        progress.advance(coefficients.len());
        sink.status()?;
    }
    Ok(strings)
}

/// The ladders of one block's strings.
struct Ladders<'a> {
    hamiltonian: &'a Hamiltonian<'a>,
    block: &'a Block,
    coefficients: &'a [f64],
    tau: f64,
}

/// All that decides what a block adds to a counter, if each of its rotations is generic.
#[derive(PartialEq, Eq, Hash)]
struct BlockShape {
    widths: SmallVec<[usize; 6]>,
    /// A bit for each string, which is set if its coefficient is not zero.
    strings: Vec<u64>,
}

impl Ladders<'_> {
    fn push(&self, sink: &mut impl Sink) {
        self.hamiltonian
            .for_each_string(self.block, self.coefficients, |qubits, coefficient| {
                sink.push_ladder(qubits, self.angle(coefficient))
            });
    }

    #[inline(always)]
    fn angle(&self, coefficient: f64) -> f64 {
        2.0 * self.tau * coefficient
    }

    /// It is `None` if a rotation is by a multiple of pi/4.
    fn shape(&self) -> Option<BlockShape> {
        let is_exact = |&own: &f64| own != 0.0 && eighth_turns(self.angle(own)).is_some();
        let as_bits = |some: &[f64]| {
            some.iter()
                .fold(0, |bits, &own| bits << 1 | u64::from(own != 0.0))
        };
        let width = |&variable| self.hamiltonian.registers.width(variable);
        (!self.coefficients.iter().any(is_exact)).then(|| BlockShape {
            widths: self.block.variables.iter().map(width).collect(),
            strings: self.coefficients.chunks(64).map(as_bits).collect(),
        })
    }
}

/// The shapes of block that a counter has met. A large grid has few, and blocks of one shape are counted alike.
#[derive(Default)]
struct Shapes(FxHashMap<BlockShape, Sightings>);

#[derive(Default)]
struct Sightings {
    blocks: usize,
    counted: Option<CountedGates>,
}

impl Shapes {
    /// These three limits keep the table within about 50 MB.
    const MOST_SHAPES: usize = 1 << 11;
    const MOST_STRINGS: usize = 1 << 16;
    const MOST_QUBITS: usize = 32;

    /// It is `None`, and counts nothing, if the block's ladders must be pushed one by one.
    fn count(&mut self, ladders: &Ladders, counter: &mut Counter) -> Option<()> {
        if ladders.coefficients.len() > Self::MOST_STRINGS {
            return None;
        }
        let (shape, registers) = (ladders.shape()?, &ladders.hamiltonian.registers);
        let variables = ladders.block.variables.iter();
        let qubits: Vec<Qubit> = variables.flat_map(|&own| registers.register(own)).collect();
        let has_room =
            self.0.len() < Self::MOST_SHAPES && (1..=Self::MOST_QUBITS).contains(&qubits.len());
        let seen = match has_room {
            true => self.0.entry(shape).or_default(),
            false => self.0.get_mut(&shape)?,
        };
        seen.blocks += 1;
        // A rehearsal costs as much as one block for each qubit, so it waits for that many blocks.
        if seen.blocks == qubits.len() {
            seen.counted = counter.rehearse(&qubits, |counter| ladders.push(counter));
        }
        counter.push_counted(&qubits, seen.counted.as_ref()?)
    }
}
