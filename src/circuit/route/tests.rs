//! Routed circuits against their originals, on seeded random circuits and graphs.

use super::*;
use crate::circuit::device::Purpose;
use crate::circuit::gates::testing::{apply, distance_up_to_phase, random_circuit, random_state};
use crate::circuit::gates::{Bit, Gate, Parities, ParityRotation};
use crate::support::random::{Random, property_cases, seeded};
use num_complex::Complex64;
use proptest::prelude::*;
use rand::RngExt;
use std::collections::BTreeMap;

/// A random tree with a few more edges, half of the time with random errors.
fn random_device(qubits: usize, random: &mut Random) -> Device {
    let mut edges: Vec<[usize; 2]> = (1..qubits)
        .map(|own| [random.random_range(own.saturating_sub(3)..own), own])
        .collect();
    for own in (2..qubits).step_by(3) {
        edges.push([own, random.random_range(0..own)]);
    }
    let errors: Vec<f64> = edges
        .iter()
        .map(|_| random.random_range(1e-3..1e-2))
        .collect();
    let errors = if random.random() {
        format!("two_qubit_errors = {errors:?}")
    } else {
        String::new()
    };
    Device::named(&format!("edges = {edges:?}\n{errors}"), Purpose::Compiling).unwrap()
}

/// The routed instructions, which are all on the graph, and their placement.
fn route(source: &dyn GateSource, qubits: usize, device: &Device) -> (Vec<Op>, Placement) {
    let shape = Shape {
        qubits,
        registers: Vec::new(),
    };
    let routed = Routed::new(source, &shape, Some(device), Thoroughness::QUICK).unwrap();
    let mut sinks = (Vec::new(), OffTheGraph::new(device));
    routed.play(&mut sinks).unwrap();
    assert_eq!(sinks.1.finding(), None);
    (sinks.0, routed.placement().unwrap())
}

/// The same state with each qubit on its place, and the other qubits in 0.
fn spread_out(state: &[Complex64], places: &[Qubit], qubits: usize) -> Vec<Complex64> {
    let mut wide = vec![Complex64::ZERO; 1 << qubits];
    for (index, &amplitude) in state.iter().enumerate() {
        wide[places
            .iter()
            .enumerate()
            .map(|(own, place)| (index >> own & 1) << place.0)
            .sum::<usize>()] = amplitude;
    }
    wide
}

/// A source that gives a router its sets of parities, and has no gates to give in their place.
struct Sets(Vec<Parities>);

impl GateSource for Sets {
    fn play(&self, sink: &mut dyn Sink) -> Result<()> {
        if !sink.takes_parities() {
            // A recording that is too long to hold gets no trial.
            (0..1 << 19).for_each(|_| sink.push(Op::GlobalPhase(0.0)));
            return sink.status();
        }
        self.0
            .iter()
            .for_each(|own| sink.push_parities(own.clone()));
        Ok(())
    }
}

proptest! {
    #![proptest_config(property_cases(60))]

    #[test]
    fn any_gates_keep_their_operator(seed: u64, qubits in 3..7usize, spare in 0..3usize, length in 0..80usize) {
        let mut random = seeded(seed);
        let (device, mut ops) = (random_device(qubits + spare, &mut random), random_circuit(qubits, length, &mut random));
        ops.insert(ops.len() / 2, if seed % 4 == 0 { Op::Checkpoint } else { Op::GlobalPhase(0.0) });
        let (routed, placement) = route(&ops, qubits, &device);
        let state = random_state(qubits, &mut random);
        let found = apply(&routed, &spread_out(&state, &placement.initial, qubits + spare));
        prop_assert!(distance_up_to_phase(&found, &spread_out(&apply(&ops, &state), &placement.last, qubits + spare)) < 1e-10);
    }

    /// Sets of up to 12 qubits take one walk, and wider ones go class by class.
    #[test]
    fn every_parity_gets_its_angle_and_every_qubit_ends_on_a_wire(seed: u64, width in 2..20usize, count in 1..150usize) {
        let (mut random, qubits) = (seeded(seed), 22);
        let device = random_device(qubits + 6, &mut random);
        let (mut sets, mut expected) = (Vec::new(), BTreeMap::<u64, f64>::new());
        for _ in 0..2 {
            let own: Vec<Qubit> = rand::seq::index::sample(&mut random, qubits, width).into_iter().map(|own| Qubit(own as u32)).collect();
            // Whole numbers add up exactly, in any order.
            let angles: BTreeMap<u64, f64> = (0..count).map(|_| (random.random_range(1..1 << width), f64::from(random.random_range(1..1000)))).collect();
            for (mask, angle) in &angles {
                *expected.entry((0..).zip(&own).map(|(bit, qubit)| (mask >> bit & 1) << qubit.0).sum()).or_default() += angle;
            }
            let rotations = angles.into_iter().map(|(mask, angle)| ParityRotation { mask, angle }).collect();
            sets.push(Parities { qubits: own, register_ends: (3..width).step_by(3).collect(), rotations });
        }
        let (routed, placement) = route(&Sets(sets), qubits, &device);
        let on_wires = |places: &[Qubit]| {
            let mut wires = vec![0u64; qubits + 6];
            (0..).zip(places).for_each(|(own, place)| wires[place.index()] = 1 << own);
            wires
        };
        let (mut wires, mut found) = (on_wires(&placement.initial), BTreeMap::<u64, f64>::new());
        for op in routed {
            match op {
                Op::Cx(control, target) => wires[target.index()] ^= wires[control.index()],
                Op::Rz(wire, angle) => *found.entry(wires[wire.index()]).or_default() += angle,
                other => prop_assert!(false, "{other:?}"),
            }
        }
        prop_assert_eq!(found, expected);
        prop_assert_eq!(wires, on_wires(&placement.last));
    }
}

#[test]
fn a_circuit_that_is_too_long_to_hold_streams_to_the_same_permutation() {
    let (mut random, qubits) = (seeded(1), 12);
    let device = random_device(qubits, &mut random);
    let cnot = |_| {
        let control = random.random_range(0..qubits as u32);
        Op::Cx(
            Qubit(control),
            Qubit((control + random.random_range(1..3)) % qubits as u32),
        )
    };
    let ops: Vec<Op> = (0..270_000).map(cnot).collect();
    let (routed, placement) = route(&ops, qubits, &device);
    let run = |ops: &[Op], at: &Placement| -> Vec<u32> {
        let mut wires = vec![0; qubits];
        (0..qubits as u32).for_each(|own| wires[at.start_of(Qubit(own)).index()] = 1 << own);
        for op in ops {
            let Op::Cx(control, target) = op else {
                panic!("{op:?}")
            };
            wires[target.index()] ^= wires[control.index()];
        }
        (0..qubits as u32)
            .map(|own| wires[at.end_of(Qubit(own)).index()])
            .collect()
    };
    assert_eq!(run(&routed, &placement), run(&ops, &Placement::default()));
}

#[test]
fn a_chain_takes_no_swap_and_the_best_edges_and_its_early_measurement_comes_last() {
    let profile = "edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6]]\ntwo_qubit_errors = [0.02, 0.02, 0.02, 0.001, 0.002, 0.02]\n";
    let [a, b, c] = [0, 1, 2].map(Qubit);
    let ops = vec![
        Op::Cx(a, c),
        Op::Measure(a, Bit(0)),
        Op::Cx(c, b),
        Op::Gate(Gate::H, b),
        Op::Cx(c, b),
    ];
    let (routed, placement) = route(
        &ops,
        3,
        &Device::named(profile, Purpose::Compiling).unwrap(),
    );
    assert_eq!(placement.initial, [5, 3, 4].map(Qubit));
    assert_eq!(
        (routed.len(), routed[4]),
        (ops.len(), Op::Measure(Qubit(5), Bit(0)))
    );
}
