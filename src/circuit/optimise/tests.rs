use super::*;
use crate::circuit::gates::testing::{apply, distance_up_to_phase, random_circuit, random_state};
use crate::circuit::gates::{Bit, BitRegister, Condition, Gate, Qubit, expand_toffoli};
use crate::support::random::{property_cases, seeded};
use proptest::prelude::*;
use rand::RngExt;

const TARGETS: [Target; 3] = [Target::CxRz, Target::IonqZz, Target::CliffordT];
const Q: [Qubit; 3] = [Qubit(0), Qubit(1), Qubit(2)];

fn shape(qubits: usize) -> Shape {
    Shape {
        qubits,
        registers: vec![BitRegister {
            name: "c".into(),
            size: 1,
        }],
    }
}

/// Before it is lowered, and after.
fn optimise(ops: &Vec<Op>, qubits: usize, target: Target, starts_in_zero: bool) -> [Vec<Op>; 2] {
    let mut overview = Overview::default();
    overview.push_all(ops.iter().copied());
    let accuracy = (target == Target::CliffordT).then_some(1e-4);
    let shape = shape(qubits);
    let original = Original {
        is_for_a_chip: false,
        source: ops,
        shape: &shape,
        overview: &overview,
        accuracy,
        starts_in_zero,
        synthesiser: Default::default(),
    };
    let optimised = Optimised::new(original, target).unwrap();
    let (mut logical, mut lowered) = (Vec::new(), Vec::new());
    optimised.play(&mut logical).unwrap();
    optimised
        .lowering
        .run(&optimised, &shape, &mut lowered)
        .unwrap();
    [logical, lowered]
}

fn tally(ops: &[Op]) -> Tally {
    Tally::of(ops.iter().copied())
}

proptest! {
    #![proptest_config(property_cases(150))]

    #[test]
    fn the_operator_stays_and_the_cost_never_rises(seed: u64, qubits in 3..6usize, length in 0..120usize) {
        let mut random = seeded(seed);
        let ops = random_circuit(qubits, length, &mut random);
        let state = random_state(qubits, &mut random);
        for target in TARGETS {
            let [_, lowered] = optimise(&ops, qubits, target, false);
            let tolerance = if target == Target::CliffordT { 1e-4 } else { 1e-10 };
            prop_assert!(distance_up_to_phase(&apply(&ops, &state), &apply(&lowered, &state)) <= tolerance);
            let mut plain = Tally::default();
            Lowering::sharing(target, 1e-4, tally(&ops)).unwrap().run(&ops, &shape(qubits), &mut plain).unwrap();
            let found = tally(&lowered);
            prop_assert!(found.two_qubit <= plain.two_qubit && found.rotations <= plain.rotations);
            prop_assert!(target != Target::CliffordT || found.t <= plain.t);
        }
    }

    /// Few rotations among many Cliffords give the search the most to change.
    #[test]
    fn a_resynthesised_network_keeps_the_operator_and_every_rotation(seed: u64, qubits in 3..7usize, is_thorough: bool) {
        let mut random = seeded(seed);
        let mut ops = Vec::new();
        random_circuit(qubits, 150, &mut random).into_iter().for_each(|op| expand_toffoli(op, |op| ops.push(op)));
        ops.retain(|op| !matches!(op, Op::GlobalPhase(_)) && (!op.is_z_rotation() || random.random_bool(0.3)));
        let budget = stretch::Budget { share: 0.0, spent: 0.0 };
        let mut found = stretch::Stretch { ops: ops.clone(), qubits, budget };
        let effort = if is_thorough { network::Effort::THOROUGH } else { network::Effort::ONE_SWEEP };
        prop_assert!(network::resynthesise(&mut found, &effort, false));
        let (before, after) = (tally(&ops), tally(&found.ops));
        prop_assert!(after.two_qubit < before.two_qubit && (after.t, after.rotations) == (before.t, before.rotations));
        let state = random_state(qubits, &mut random);
        prop_assert!(distance_up_to_phase(&apply(&ops, &state), &apply(&found.ops, &state)) < 1e-10);
    }

    #[test]
    fn two_qubits_take_three_entangling_gates_and_fifteen_rotations(seed: u64, is_exact: bool) {
        let on_two = |op: &Op| {
            let mut is_within = !(is_exact && op.generic_rotation().is_some());
            op.for_each_qubit(|qubit| is_within &= qubit.0 < 2);
            is_within
        };
        let ops: Vec<Op> = random_circuit(3, 600, &mut seeded(seed)).into_iter().filter(on_two).collect();
        let state = random_state(2, &mut seeded(seed));
        let [native, _] = optimise(&ops, 2, Target::IonqZz, false);
        prop_assert!(tally(&native).two_qubit <= 3);
        prop_assert!(distance_up_to_phase(&apply(&ops, &state), &apply(&native, &state)) < 1e-10);
        let [tolerant, _] = optimise(&ops, 2, Target::CliffordT, false);
        prop_assert!(tally(&tolerant).rotations <= 15);
    }

    /// A measurement, reset or conditional may hold any operator on its qubits, so a random gate stands in for it.
    #[test]
    fn nothing_crosses_what_is_not_unitary(seed: u64) {
        let mut random = seeded(seed);
        let mut ops = Vec::new();
        for op in random_circuit(3, 60, &mut random) {
            let qubit = Q[random.random_range(0..3)];
            match random.random_range(0..24) {
                0 => ops.push(Op::Measure(qubit, Bit(0))),
                1 => ops.push(Op::Barrier { qubit, last: true }),
                2 => ops.extend([Op::If(Condition::is_set(Bit(0))), Op::Gate(Gate::T, qubit), Op::EndIf]),
                _ => ops.push(op),
            }
        }
        let as_gates = |ops: &[Op]| {
            let scramble = |qubit| vec![Op::Gate(Gate::H, qubit), Op::Rz(qubit, 0.7), Op::Gate(Gate::H, qubit), Op::Rz(qubit, 0.4)];
            let stand_in = |(op, is_free): (Op, bool)| match op {
                Op::If(_) | Op::EndIf => Vec::new(),
                Op::Measure(qubit, _) | Op::Barrier { qubit, .. } => scramble(qubit),
                Op::Gate(_, qubit) | Op::Rz(qubit, _) if !is_free => scramble(qubit),
                _ => vec![op],
            };
            stretch::marked(ops).flat_map(stand_in).collect::<Vec<Op>>()
        };
        let state = random_state(3, &mut random);
        for target in TARGETS {
            let [found, _] = optimise(&ops, 3, target, false);
            prop_assert!(distance_up_to_phase(&apply(&as_gates(&ops), &state), &apply(&as_gates(&found), &state)) < 1e-4);
        }
    }
}

#[test]
fn swaps_give_way_to_new_names_for_the_qubits() {
    let mut random = seeded(1);
    let mut ops = Vec::new();
    for op in random_circuit(5, 40, &mut random) {
        let (a, step) = (random.random_range(0..5), random.random_range(1..5));
        let [a, b] = [a, (a + step) % 5].map(Qubit);
        ops.extend([op, Op::Cx(a, b), Op::Cx(b, a), Op::Cx(a, b)]);
    }
    ops.retain(|op| !matches!(op, Op::GlobalPhase(_)));
    let budget = stretch::Budget {
        share: 0.0,
        spent: 0.0,
    };
    let found = swaps::with_fewer_swaps(&stretch::Stretch {
        ops: ops.clone(),
        qubits: 5,
        budget,
    })
    .unwrap()
    .ops;
    let state = random_state(5, &mut random);
    assert!(
        found.len() <= ops.len() / 4 + 3 * 4
            && distance_up_to_phase(&apply(&ops, &state), &apply(&found, &state)) < 1e-12
    );
}

#[test]
fn a_long_circuit_streams_through_unharmed() {
    let ops = random_circuit(4, STRETCH, &mut seeded(1));
    let state = random_state(4, &mut seeded(2));
    let expected = apply(&ops, &state);
    for target in [Target::CxRz, Target::IonqZz] {
        let [found, _] = optimise(&ops, 4, target, false);
        assert!(
            found.len() < 2 * ops.len()
                && distance_up_to_phase(&expected, &apply(&found, &state)) < 1e-7
        );
    }
}

#[test]
fn an_and_is_found_only_where_its_target_is_known_to_be_zero() {
    let pair = |first: Op, between: Op| {
        let later = [
            Op::Gate(Gate::H, Qubit(3)),
            Op::Cx(Q[2], Qubit(3)),
            Op::Gate(Gate::H, Qubit(3)),
        ];
        [&[first, Op::Ccx(Q)][..], &later, &[between, Op::Ccx(Q)]].concat()
    };
    let (idle, reset) = (Op::Gate(Gate::Z, Q[0]), Op::Reset(Q[2]));
    for (ops, starts_in_zero, undone) in [
        (pair(idle, idle), true, 1),
        (pair(reset, idle), false, 1),
        (pair(idle, idle), false, 0),
        (pair(Op::Gate(Gate::X, Q[2]), idle), true, 0),
        (pair(idle, Op::Gate(Gate::H, Q[0])), true, 0),
        (pair(idle, Op::Cx(Q[1], Q[0])), true, 0),
    ] {
        let found = tally(&optimise(&ops, 4, Target::CliffordT, starts_in_zero)[0]);
        assert!(
            found.uncomputations == undone && (undone == 0 || found.t == 4),
            "{ops:?}"
        );
    }
}
