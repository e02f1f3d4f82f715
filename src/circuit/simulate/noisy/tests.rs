use super::*;
use crate::circuit::device::Noise;
use crate::circuit::gates::Tally;
use crate::circuit::gates::testing::{apply, distance_up_to_phase, random_circuit, random_state};
use crate::circuit::qasm::QasmFile;
use crate::circuit::target::{Lowering, Target};
use crate::support::random::seeded;

fn shape(qubits: usize) -> Shape {
    Shape {
        qubits,
        registers: Vec::new(),
    }
}

fn lowered(target: Target, qubits: usize, length: usize, seed: u64) -> Vec<Op> {
    let source = random_circuit(qubits, length, &mut seeded(seed));
    let mut ops = Vec::new();
    let lowering = Lowering::new(target, 1.0, Tally::default()).unwrap();
    lowering.run(&source, &shape(qubits), &mut ops).unwrap();
    ops
}

fn of_ops(ops: &dyn GateSource, qubits: usize, noise: Noise) -> NoisyCircuit {
    NoisyCircuit::of(
        ops,
        shape(qubits),
        noise.into(),
        NoiseFollows::Instructions,
        EngineChoice::Auto,
    )
    .unwrap()
}

fn shots(circuit: &NoisyCircuit, choice: EngineChoice, shots: u64) -> Histogram {
    circuit
        .run(choice, shots, seeded(1), 1 << 30, &Progress::hidden())
        .unwrap()
        .counts
}

#[test]
fn new_frames_keep_the_unitary() {
    for (seed, target) in (0..30).zip(
        [Target::CxRz, Target::IonqZz, Target::IonqMs]
            .into_iter()
            .cycle(),
    ) {
        let ops = lowered(target, 4, 60, seed);
        let circuit = of_ops(&ops, 4, Noise::of_infidelities(0.0, 0.0, 0.0));
        let start = random_state(4, &mut seeded(seed));
        assert!(distance_up_to_phase(&apply(&circuit.ops, &start), &apply(&ops, &start)) < 1e-7);
    }
}

/// The sparse engine takes the circuit in its own frames, so this also shows that those do not matter.
#[test]
fn trajectories_and_the_density_matrix_agree() {
    const SHOTS: u64 = 20_000;
    for (seed, target) in [(1, Target::CxRz), (2, Target::IonqZz)] {
        let ops = lowered(target, 3, 12, seed);
        let noise = Noise::of_infidelities(0.01, 0.03, 0.0);
        let exact = density::probabilities(&of_ops(&ops, 3, noise));
        let mut marker = Marker {
            is_each_op_a_gate: true,
            ..Marker::default()
        };
        marker.push_all(ops);
        let plain = NoisyCircuit::new(marker, shape(3), noise.into(), EngineChoice::Sparse);
        let counts = shots(&plain, EngineChoice::Sparse, SHOTS);
        for (index, chance) in exact.into_iter().enumerate() {
            let found =
                counts.get(&format!("{index:03b}")).copied().unwrap_or(0) as f64 / SHOTS as f64;
            assert!(
                (found - chance).abs() < 4.0 * (chance / SHOTS as f64).sqrt(),
                "{found} {chance}"
            );
        }
    }
}

#[test]
fn errors_have_their_stated_size_and_a_misread_bit_steers_what_follows() {
    let share = |body: &str, noise: Noise, key: &str| {
        let text = format!(
            "OPENQASM 2.0; include \"qelib1.inc\"; qreg q[2]; creg a[1]; creg b[1]; {body}"
        );
        let circuit = NoisyCircuit::of(
            &QasmFile::of_text(&text),
            QasmFile::of_text(&text).census().unwrap().0,
            noise.into(),
            NoiseFollows::Gates,
            EngineChoice::Auto,
        )
        .unwrap();
        shots(&circuit, EngineChoice::Auto, 100_000)
            .get(key)
            .copied()
            .unwrap_or(0) as f64
            / 1e5
    };
    let near = |found: f64, expected: f64| assert!((found - expected).abs() < 5e-3, "{found}");
    // A depolarising channel has the same infidelity on every pure state. `rzz` is one gate, not three.
    near(
        share("x q[0];", Noise::of_infidelities(0.1, 0.0, 0.0), "01"),
        0.9,
    );
    near(
        share(
            "rzz(0.3) q[0], q[1];",
            Noise::of_infidelities(0.1, 0.2, 0.0),
            "00",
        ),
        0.8,
    );
    let misreads = Noise::of_infidelities(0.0, 0.0, 0.2);
    let feedback = "measure q[0] -> a[0]; if (a == 1) x q[1]; measure q[1] -> b[0];";
    near(share(feedback, misreads, "11"), 0.2 * 0.8);
    near(share(feedback, misreads, "10"), 0.8 * 0.2);
    near(share(feedback, misreads, "01"), 0.2 * 0.2);
}
