use super::*;
use crate::circuit::gates::testing::{
    apply, distance, distance_up_to_phase, random_circuit, random_state,
};
use crate::circuit::gates::{Gate, Qubit};
use crate::circuit::gates::{Op, Peephole};
use crate::support::random::{property_cases, seeded};
use proptest::prelude::*;
use std::f64::consts::FRAC_PI_2;

const Q: [Qubit; 3] = [Qubit(0), Qubit(1), Qubit(2)];

fn lower(ops: &[Op], target: Target, accuracy: f64) -> Vec<Op> {
    let tally = Tally::of(ops.iter().copied());
    let mut lowered = Vec::new();
    let lowering = Lowering::new(target, accuracy / tally.rotations.max(1) as f64, tally).unwrap();
    lowering
        .run(
            &ops.to_vec(),
            &Shape {
                qubits: 4,
                registers: Vec::new(),
            },
            &mut lowered,
        )
        .unwrap();
    lowered.retain(|op| !matches!(op, Op::GlobalPhase(_)));
    lowered
}

fn is_allowed(op: Op, target: Target) -> bool {
    let phase = |turns: f64| turns.abs() <= 0.5;
    let angle = |turns: f64| 0.0 < turns && turns <= 0.25;
    match (target, op) {
        (Target::CxRz, Op::Gate(..) | Op::Rz(..) | Op::Cx(..)) => true,
        (Target::CliffordT, Op::Gate(..) | Op::Cx(..) | Op::Cz(..)) => true,
        (Target::IonqMs | Target::IonqZz, Op::Gpi(_, turns) | Op::Gpi2(_, turns)) => phase(turns),
        (Target::IonqMs, Op::Ms(_, _, [first, second, turns])) => {
            phase(first) && phase(second) && angle(turns)
        }
        (Target::IonqZz, Op::Zz(_, _, turns)) => angle(turns),
        (Target::Cz, Op::Rz(..) | Op::Sx(_) | Op::Gate(Gate::X, _) | Op::Cz(..)) => true,
        (Target::Iqm, Op::Prx(..) | Op::Cz(..)) => true,
        (Target::Quantinuum, Op::U1q(..) | Op::Rz(..) | Op::QuantinuumZz(..)) => true,
        _ => false,
    }
}

proptest! {
    #![proptest_config(property_cases(200))]

    #[test]
    fn every_target_keeps_the_operator(seed: u64, length in 0..60usize) {
        let mut random = seeded(seed);
        let ops = random_circuit(4, length, &mut random);
        let state = random_state(4, &mut random);
        for (target, accuracy) in [(Target::CxRz, 1e-12), (Target::IonqMs, 1e-10), (Target::IonqZz, 1e-10), (Target::CliffordT, 1e-5),
            (Target::Cz, 1e-10), (Target::Iqm, 1e-10), (Target::Quantinuum, 1e-10)] {
            let lowered = lower(&ops, target, accuracy);
            prop_assert!(lowered.iter().all(|&op| is_allowed(op, target)));
            prop_assert!(distance_up_to_phase(&apply(&ops, &state), &apply(&lowered, &state)) <= accuracy);
        }
    }

    #[test]
    fn the_peephole_keeps_even_the_global_phase(seed: u64, length in 0..80usize) {
        let mut random = seeded(seed);
        let ops = random_circuit(3, length, &mut random);
        let state = random_state(3, &mut random);
        let mut simplified = Vec::new();
        let mut pass = Peephole::new(3, &mut simplified);
        pass.push_all(ops.iter().copied());
        pass.finish().unwrap();
        prop_assert!(distance(&apply(&ops, &state), &apply(&simplified, &state)) < 1e-12);
    }

    #[test]
    fn one_qubit_runs_take_the_fewest_pulses(phases in prop::collection::vec((any::<bool>(), -0.5..0.5f64), 0..6)) {
        let pulse = |&(is_half, turns): &(bool, f64)| {
            let angle = std::f64::consts::TAU * turns;
            let h = Op::Gate(Gate::H, Q[0]);
            [Op::Rz(Q[0], -angle), h, Op::Gate(if is_half { Gate::S } else { Gate::Z }, Q[0]), h, Op::Rz(Q[0], angle)]
        };
        let ops: Vec<Op> = phases.iter().flat_map(pulse).collect();
        prop_assert!(lower(&ops, Target::IonqZz, 1.0).len() <= phases.len().min(3));
        prop_assert!(lower(&ops, Target::Iqm, 1.0).len() <= phases.len().min(2));
        prop_assert!(lower(&ops, Target::Cz, 1.0).len() <= 5);
    }
}

#[test]
fn a_two_qubit_rotation_is_one_entangling_gate() {
    let ops = [
        Op::Cx(Q[0], Q[1]),
        Op::Rz(Q[1], 0.3),
        Op::Gate(Gate::T, Q[0]),
        Op::Cx(Q[0], Q[1]),
    ];
    for target in [Target::IonqMs, Target::IonqZz] {
        assert_eq!(Tally::of(lower(&ops, target, 1.0)).two_qubit, 1);
    }
}

#[test]
fn z_rotations_before_a_measurement_cost_no_pulse() {
    let ops = [Op::Rz(Q[0], 0.3), Op::Measure(Q[0], Bit(0))];
    assert_eq!(lower(&ops, Target::IonqMs, 1.0), ops[1..]);
}

#[test]
fn an_angle_within_its_share_of_an_exact_one_is_not_synthesised() {
    assert_eq!(
        lower(&[Op::Rz(Q[0], FRAC_PI_2 + 1e-7)], Target::CliffordT, 1e-6),
        [Op::Gate(Gate::S, Q[0])]
    );
}

#[test]
fn the_tally_of_a_toffoli_is_that_of_its_clifford_t_circuit() {
    for op in [Op::Ccx(Q), Op::And(Q), Op::Unand(Q)] {
        let before = Tally::of([op]);
        let after = Tally::of(lower(&[op], Target::CliffordT, 1.0));
        assert_eq!((before.t, before.clifford), (after.t, after.clifford));
    }
}
