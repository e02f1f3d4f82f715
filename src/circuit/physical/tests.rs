use super::storage::Paging;
use super::*;
use crate::circuit::gates::{Gate, Op, Qubit, Shape, Sink, Tally};
use crate::circuit::synthesis::Synthesis;

fn estimate_on(program: Program, device: &Device, design: Design) -> Result<Physical> {
    cost_model(design, device)?.estimate(program)
}

fn of_t_gates(qubits: u128, t: u128) -> Program {
    Program::new(
        LogicalCounts::new(
            qubits,
            Tally {
                t,
                ..Tally::default()
            },
            0,
            0,
        ),
        0.0,
        0,
    )
}

#[test]
fn the_rotations_of_a_layer_share_their_cycles() {
    let gates = Tally {
        rotations: 1000,
        toffoli: 14,
        uncomputations: 7,
        ands: 7,
        t: 4 * 7 + 5,
        ..Tally::default()
    };
    let program = Program::new(LogicalCounts::new(100, gates, 10, 2), 49.2, 4);
    assert_eq!(program.cycles(), (7 + 2) + 5 + 1000 + 50 * 10 + 3 * 7);
    assert_eq!(
        [program.states(false), program.states(true)],
        [[50_033, 0], [50_005, 7]]
    );
}

#[test]
fn cultivation_is_refused_past_its_range() {
    let design = Design {
        factory: Factory::Cultivation,
        ..Design::default()
    };
    let estimate = |t, profile| {
        estimate_on(
            of_t_gates(100, t),
            &Device::built_in(profile).unwrap(),
            design,
        )
    };
    assert!(estimate(1_000_000, "superconducting").is_ok());
    assert!(
        estimate(2_000_000, "superconducting")
            .unwrap_err()
            .to_string()
            .contains("7.9e-10")
    );
    assert!(estimate(2_000_000, "superconducting-e4").is_ok());
    assert!(
        estimate(10, "ionq-forte")
            .unwrap_err()
            .to_string()
            .contains("tabulated for errors of up to 1e-3")
    );
}

#[test]
fn poor_t_states_take_more_rounds() {
    let mut poor = Device::built_in("superconducting").unwrap();
    poor.t_error = 0.049;
    let factory = distillation::best(&poor, 1e-30).unwrap();
    assert_eq!(
        serde_json::json!(factory)["rounds"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_calculation_by_hand_holds_past_two_to_the_sixty_four() {
    // 230 tiles for 1e20 cycles may each fail with 2.2e-26: 0.03 * 0.1^25 does, at distance 49.
    let device = Device::built_in("superconducting").unwrap();
    let found = estimate_on(of_t_gates(100, 10u128.pow(20)), &device, Design::default()).unwrap();
    assert_eq!(
        (found.logical_qubits, found.machine.code_distance),
        (230, 49)
    );
    assert!((found.machine.seconds / (1e20 * 49.0 * 400e-9) - 1.0).abs() < 1e-12);
    assert_eq!(
        found.machine.qubits - found.machine.factory_qubits,
        230 * 2 * 49 * 49
    );
    let slowest = found.tradeoff.last().unwrap();
    assert!(
        slowest.factories == 1
            && slowest.qubits < found.machine.qubits
            && slowest.seconds > 5.0 * found.machine.seconds
    );
}

#[test]
fn stored_qubits_add_their_error_and_their_cycles() {
    let device = Device::built_in("superconducting").unwrap();
    let gates = Tally {
        toffoli: 7,
        uncomputations: 2,
        ands: 3,
        t: 5 + 4 * 3 + 7 * 2,
        ..Tally::default()
    };
    let counts = LogicalCounts::new(1_000_000_008, gates, 0, 0);
    assert_eq!(counts.t_without_rotations(), gates.t);

    let paging = Paging {
        stored: 1_000_000_000,
        swaps: 10,
        rotation_depth: 0,
    };
    let idle = LogicalCounts::new(1_000_000_008, Tally::default(), 0, 0).paged(Some(paging));
    let design = Design {
        storage: Storage::Yoked,
        ..Design::default()
    };
    let machine = estimate_on(Program::new(idle, 0.0, 0), &device, design)
        .unwrap()
        .machine;
    // Ten swaps take 30 cycles, of 25 tiles and of the stored qubits.
    let distance = f64::from(machine.code_distance);
    let error = 30.0 * (25.0 * 0.03 * 0.1f64.powf((distance + 1.0) / 2.0) + 1e9 * distance * 1e-15);
    assert!((machine.error / error - 1.0).abs() < 1e-12);
    assert_eq!(
        machine.qubits,
        430_000_000_000 + 25 * 2 * u128::from(machine.code_distance).pow(2)
    );
}

#[test]
fn the_assumptions_are_those_of_the_design() {
    let device = Device::built_in("superconducting").unwrap();
    let stated = |design| {
        let text = cost_model(design, &device).unwrap().assumptions().join(" ");
        ["15-to-1", "half in the tiles", "cultivated", "CCZ", "430"]
            .map(|words| text.contains(words))
    };
    assert_eq!(stated(Design::default()), [true, true, false, false, false]);
    let other = Design {
        factory: Factory::Cultivation,
        ccz: true,
        storage: Storage::Yoked,
        ..Design::default()
    };
    assert_eq!(stated(other), [false, false, true, true, true]);
}

#[test]
fn every_ccz_factory_on_offer_is_good_enough() {
    let device = Device::built_in("superconducting").unwrap();
    let tiles = surface::SurfaceCode::new(Design::default(), &device).unwrap();
    let supplies = Factory::Distillation.ccz_supplies(&device, &tiles, 1e-12);
    assert!(!supplies.is_empty() && supplies.iter().all(|own| own.error < 1e-12));
}

#[test]
fn the_counts_of_two_circuits_combine_one_by_one() {
    let gates = Tally {
        rotations: 11,
        toffoli: 7,
        uncomputations: 2,
        ands: 3,
        t: 40,
        ..Tally::default()
    };
    let once = LogicalCounts::new(5, gates, 6, 1);
    assert_eq!(
        serde_json::json!(once.zip(once, |a, b| a + b)),
        serde_json::json!(LogicalCounts::new(10, gates * 2, 12, 2))
    );
}

fn on(architecture: Architecture) -> Design {
    Design {
        architecture,
        ..Design::default()
    }
}

fn stream_of(ops: &[Op], synthesis: Synthesis) -> StreamCounts {
    let mut meter = StreamMeter::new(
        &Shape {
            qubits: 12,
            registers: Vec::new(),
        },
        synthesis,
        1e-6,
    );
    meter.push_all(ops.iter().copied());
    meter.counts()
}

#[test]
fn a_fan_of_cnots_is_priced_as_one_gate() {
    let blocks = |pairs: &mut dyn Iterator<Item = [u32; 2]>| {
        let ops: Vec<Op> = pairs.map(|[a, b]| Op::Cx(Qubit(a), Qubit(b))).collect();
        stream_of(&ops, Synthesis::Diagonal).clifford_blocks
    };
    assert_eq!(blocks(&mut (1..11).map(|own| [0, own])), 15 + 3);
    assert_eq!(blocks(&mut (1..11).map(|own| [own, 0])), 15 + 8);
    assert_eq!(blocks(&mut (1..11).map(|own| [own - 1, own])), 10 * 4);
    assert_eq!(blocks(&mut [[0, 1], [0, 2], [3, 2]].into_iter()), 6 + 4);
}

#[test]
fn fallbacks_wait_for_their_one_ancilla() {
    let layer: Vec<Op> = (0..10).map(|own| Op::Rz(Qubit(own), 0.3)).collect();
    let reactions = |synthesis| stream_of(&layer, synthesis).reactions.length(20);
    assert_eq!(reactions(Synthesis::Mixed), 20);
    assert_eq!(reactions(Synthesis::MixedFallback), 10 * (20 + 1));

    let counts = LogicalCounts::new(11, Tally::of(layer.iter().copied()), 1, 0);
    let cycles = |synthesis| Program::new(counts, 20.0, 0).written_by(synthesis).cycles();
    assert_eq!(cycles(Synthesis::Mixed), 10 + 20);
    assert_eq!(cycles(Synthesis::MixedFallback), 10 * (1 + 20 + 1));
}

#[test]
fn a_slow_decoder_sets_the_time_of_every_architecture() {
    let device = Device::built_in("superconducting").unwrap();
    let ops = [Op::Gate(Gate::T, Qubit(0)), Op::Gate(Gate::H, Qubit(0))].repeat(500);
    let program = of_t_gates(1, 500).with_stream(Some(stream_of(&ops, Synthesis::Diagonal)));
    for architecture in Architecture::ALL {
        let seconds = |reaction_time| {
            let design = Design {
                reaction_time: Some(reaction_time),
                ..on(architecture)
            };
            estimate_on(program, &device, design)
                .unwrap()
                .machine
                .seconds
        };
        assert!(seconds(0.0) < 2.0, "{architecture:?}");
        assert!((50.0..56.0).contains(&seconds(0.1)), "{architecture:?}");
    }
}

#[test]
fn each_model_is_refused_past_its_range() {
    let refusal = |architecture, profile, t| {
        let program = of_t_gates(100, t).with_stream(Some(StreamCounts::default()));
        let device = Device::built_in(profile).unwrap();
        let found = estimate_on(program, &device, on(architecture));
        found.err().map_or(String::new(), |own| own.to_string())
    };
    for architecture in [Architecture::ActiveVolume, Architecture::Qldpc] {
        assert!(
            refusal(architecture, "ionq-forte", 10).contains("published for errors of up to 1e-3")
        );
        assert_eq!(refusal(architecture, "superconducting", 10_000_000), "");
    }
    assert!(refusal(Architecture::Qldpc, "superconducting-e4", 200_000_000).contains("1e-11"));
    assert!(
        refusal(
            Architecture::ActiveVolume,
            "superconducting",
            10u128.pow(11)
        )
        .contains("3.4e-14")
    );
}

/// Hardware whose rounds of the surface code take a microsecond, as the published estimates assume.
fn microsecond_rounds() -> Device {
    let mut device = Device::built_in("superconducting").unwrap();
    device.measurement_seconds = 400e-9;
    device
}

/// The counts of Gidney and Ekerå, arXiv:1905.09749, table 1: 6189 qubits, 2.6e9 Toffolis, and a measurement depth of
/// 2.1e9. It gives no count of Cliffords.
fn rsa_2048(clifford_blocks: u128) -> Program {
    let toffolis = 2_624_000_000;
    let gates = Tally {
        toffoli: toffolis,
        t: 7 * toffolis,
        ..Tally::default()
    };
    let chain = stream::Chain {
        fixed: 2_143_000_000,
        for_each_t: 0,
    };
    Program::new(LogicalCounts::new(6189, gates, 0, 0), 0.0, 0).with_stream(Some(StreamCounts {
        clifford_blocks,
        reactions: chain,
        layers: chain,
        ..StreamCounts::default()
    }))
}

#[test]
fn published_counts_give_the_machines_that_the_manual_sets_beside_the_published_ones() {
    let manual = include_str!("../../../docs/fault-tolerance.md");
    let check = |architecture, program, reaction_time, unit: (&str, f64)| {
        let design = Design {
            error_budget: 0.1,
            reaction_time,
            ..on(architecture)
        };
        let found = estimate_on(program, &microsecond_rounds(), design).unwrap();
        let machine = match architecture {
            Architecture::ActiveVolume => found.smallest(),
            _ => found.machine,
        };
        let cell = format!(
            "| {:.2e} qubits for {:.1} {} |",
            machine.qubits as f64,
            machine.seconds / unit.1,
            unit.0
        );
        assert!(manual.contains(&cell), "{cell}");
    };
    let gates = Tally {
        t: 7_420_000,
        ..Tally::default()
    };
    let hubbard = Program::new(LogicalCounts::new(514, gates, 0, 410_000), 0.0, 0);
    check(Architecture::Qldpc, hubbard, None, ("s", 1.0));
    check(
        Architecture::NeutralAtom,
        rsa_2048(0),
        None,
        ("days", 86400.0),
    );
    // The Cliffords are what the published active volume of 8.7e11 blocks leaves after the Toffolis.
    let with_cliffords = rsa_2048(870_000_000_000 - 47 * 2_624_000_000);
    check(
        Architecture::ActiveVolume,
        with_cliffords,
        Some(1e-6),
        ("minutes", 60.0),
    );
}
