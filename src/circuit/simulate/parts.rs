//! Splits a circuit into parts that no gate joins, so that each is simulated alone and idle qubits not at all.

use super::{Histogram, Samples};
use crate::circuit::gates::{Bit, BitRegister, GateSource, Op, Qubit, QubitSelection, Shape, Sink};
use crate::support::error::Result;
use crate::support::random::{Random, seeded};
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rand::RngExt;
use rand::seq::SliceRandom;

/// Each part reads the whole circuit, so small ones are joined up to this width, and a circuit of more parts stays in one.
const QUBITS_OF_JOINED_PARTS: usize = 6;
const MOST_PARTS: usize = 64;

/// What one reading of a circuit tells of which wires belong together. The bits follow the qubits.
struct Links {
    sets: UnionFind<usize>,
    qubits: usize,
    is_used: Vec<bool>,
    /// The qubits that are measured into a bit of the result.
    is_read: Vec<bool>,
    result_bits: usize,
    has_conditions: bool,
    /// Whether it assigns to a bit, through which any measurement may reach the result.
    assigns: bool,
    measures: bool,
    writes_the_result: bool,
}

impl Sink for Links {
    fn push(&mut self, op: Op) {
        self.writes_the_result |= op
            .written_bit()
            .is_some_and(|bit| (bit.0 as usize) < self.result_bits);
        match op {
            Op::Barrier { .. } => return,
            Op::If(_) | Op::While => self.has_conditions = true,
            Op::Store(_) => {
                self.has_conditions = true;
                self.assigns = true;
            }
            Op::Measure(qubit, bit) => {
                self.sets.union(qubit.index(), self.qubits + bit.0 as usize);
                self.is_read[qubit.index()] |= (bit.0 as usize) < self.result_bits;
                self.measures = true;
            }
            _ => {}
        }
        let qubits = op.qubits();
        for qubit in &qubits {
            self.is_used[qubit.index()] = true;
            self.sets.union(qubits[0].index(), qubit.index());
        }
    }
}

/// The instructions on some of a circuit's qubits, with all its classical bits.
pub(crate) struct Part<'a> {
    source: &'a (dyn GateSource + Sync),
    selection: QubitSelection,
    pub(crate) shape: Shape,
    /// Whether the circuit measures nothing, so that each qubit is measured into the bit of its own number.
    is_measured_at_the_end: bool,
}

impl Part<'_> {
    pub(crate) fn qubits(&self) -> Vec<Qubit> {
        self.selection.qubits().collect()
    }
}

impl GateSource for Part<'_> {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        self.selection.play(self.source, sink)?;
        for (wire, qubit) in (0..)
            .zip(self.selection.qubits())
            .filter(|_| self.is_measured_at_the_end)
        {
            sink.push(Op::Measure(Qubit(wire), Bit(qubit.0)));
        }
        sink.status()
    }
}

pub(crate) struct Parts<'a>(Vec<Part<'a>>);

impl<'a> Parts<'a> {
    /// `None` if the circuit is one part with no idle qubit, or cannot be split. A part that nothing reads is left out.
    pub(crate) fn of(source: &'a (dyn GateSource + Sync), shape: &Shape) -> Result<Option<Self>> {
        let qubits = shape.qubits;
        let mut links = Links {
            sets: UnionFind::new(qubits + shape.bits()),
            qubits,
            is_used: vec![false; qubits],
            is_read: vec![false; qubits],
            result_bits: shape.own_bits(),
            has_conditions: false,
            assigns: false,
            measures: false,
            writes_the_result: false,
        };
        source.play(&mut links)?;
        let is_measured_at_the_end =
            !links.measures && !links.has_conditions && shape.own_qubits() == qubits;
        let mut groups = IndexMap::<usize, Vec<Qubit>>::new();
        for qubit in (0..qubits).filter(|&qubit| links.is_used[qubit]) {
            let group = if links.has_conditions {
                0
            } else {
                links.sets.find_mut(qubit)
            };
            groups.entry(group).or_default().push(Qubit(qubit as u32));
        }
        // The qubits that no gate joins to another stay together, as one part.
        let (alone, mut groups): (Vec<_>, Vec<_>) =
            groups.into_values().partition(|group| group.len() == 1);
        groups.extend((!alone.is_empty()).then(|| alone.concat()));
        let mut joined: Vec<Vec<Qubit>> = Vec::new();
        for group in groups.into_iter().filter(|group| {
            is_measured_at_the_end
                || (links.assigns && links.writes_the_result)
                || group.iter().any(|qubit| links.is_read[qubit.index()])
        }) {
            match joined.last_mut() {
                Some(last) if last.len() + group.len() <= QUBITS_OF_JOINED_PARTS => {
                    last.extend(group)
                }
                _ => joined.push(group),
            }
        }
        if joined.len() > MOST_PARTS {
            joined = vec![joined.concat()];
        }
        let registers = match is_measured_at_the_end {
            true => vec![BitRegister {
                name: "c".into(),
                size: qubits as u32,
            }],
            false => shape.registers.clone(),
        };
        let part = |own: Vec<Qubit>| Part {
            source,
            shape: Shape {
                qubits: own.len(),
                registers: registers.clone(),
            },
            selection: own.into_iter().collect(),
            is_measured_at_the_end,
        };
        let gains = joined.first().is_some_and(|first| first.len() < qubits);
        Ok(gains.then(|| Self(joined.into_iter().map(part).collect())))
    }

    /// Takes the shots of each part, and pairs them at random. No two parts set the same bit.
    pub(crate) fn sample(
        &self,
        mut random: Random,
        shots_of: &dyn Fn(&Part, Random) -> Result<Samples>,
    ) -> Result<Samples> {
        let mut all = shots_of(&self.0[0], seeded(random.random()))?;
        for part in &self.0[1..] {
            let own = shots_of(part, seeded(random.random()))?.counts;
            let each_shot = |counts: &'_ Histogram| -> Vec<u32> {
                (0..)
                    .zip(counts.values())
                    .flat_map(|(key, &count)| (0..count).map(move |_| key))
                    .collect()
            };
            let mut partners = each_shot(&own);
            partners.shuffle(&mut random);
            let mut pairs = IndexMap::<(u32, u32), u64>::new();
            each_shot(&all.counts)
                .into_iter()
                .zip(partners)
                .for_each(|pair| *pairs.entry(pair).or_default() += 1);
            let [first, second] =
                [&all.counts, &own].map(|counts| counts.keys().collect::<Vec<_>>());
            let both = |(a, b): (u32, u32)| {
                first[a as usize]
                    .chars()
                    .zip(second[b as usize].chars())
                    .map(|(a, b)| a.max(b))
                    .collect()
            };
            all.counts = pairs
                .into_iter()
                .map(|(pair, count)| (both(pair), count))
                .collect();
        }
        Ok(all)
    }
}
