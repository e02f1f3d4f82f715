use super::storage::Paging;
use super::*;
use crate::circuit::gates::Tally;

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
