//! The answer in a sentence, and what it rests on.

use super::EstimateReport;
use crate::circuit::gates::TOFFOLI;
use crate::circuit::physical::cost_model;
use crate::circuit::synthesis::Synthesis;
use crate::qhd::estimate::{COMPARED_SAMPLES, Choice, CircuitCost, Workload};
use crate::qhd::evolution::{Evolution, Kinetic, Weights};
use crate::report::architectures;
use crate::report::table::{counted, duration, grouped, label, rounded};

fn briefly(count: u128) -> String {
    if count < 10_000 {
        grouped(count)
    } else {
        rounded(count as f64, 3)
    }
}

pub(super) fn headline(report: &EstimateReport) -> String {
    let largest = || report.largest().map(|(_, instance)| instance);
    let fewest_t = report.fewest_t();
    let fewest_pairs = largest()
        .min_by_key(|i| i.two_qubit.total + TOFFOLI.price.two_qubit * i.toffoli.total)
        .unwrap_or(fewest_t);
    let scope = match fewest_t.part {
        "run" => format!("a whole run of {}", counted(fewest_t.steps, "step")),
        "step" => "one Trotter step".into(),
        part => format!("the {part} part of one step"),
    };
    let size = if fewest_t.buses > 0 {
        counted(fewest_t.buses, "bus")
    } else {
        counted(fewest_t.variables, "variable")
    };
    let mut text = format!(
        "{}: {scope} on {size}, {} at resolution {}, takes {}{} two-qubit gates ({}) or {} T gates ({})",
        report.provenance.input_name(),
        label(fewest_t.encoding),
        fewest_t.resolution,
        if fewest_t.counted == "bound" {
            "at most "
        } else {
            ""
        },
        briefly(fewest_pairs.two_qubit.total),
        label(fewest_pairs.method),
        briefly(fewest_t.t_with_setup),
        label(fewest_t.method)
    );
    if let Some((physical, hardware)) = fewest_t
        .physical
        .as_ref()
        .zip(report.workload.hardware.as_ref())
    {
        let qubits = briefly(physical.machine.qubits);
        let time = duration(physical.machine.seconds);
        text += &format!(
            ", which is {qubits} physical qubits for {time} on {} hardware with the {} architecture",
            hardware.name,
            label(physical.architecture)
        );
        if physical.swap_share > 0.0 {
            text += &format!(" ({})", swaps_in_words(physical.swap_share));
        }
    }
    if let Some(solve) = fewest_t.solve.filter(|solve| solve.circuits > 1) {
        let time = solve.seconds.map_or(String::new(), |seconds| {
            format!(" and {}", duration(seconds))
        });
        text += &format!(
            "; a solve of {} such circuits takes {} T gates{time}",
            grouped(solve.circuits),
            briefly(solve.t)
        );
    }
    if fewest_pairs.dropped() > 0.0 {
        text += &format!(
            ", with terms dropped at an error of {}",
            rounded(fewest_pairs.dropped(), 2)
        );
    }
    if report.varies(|own| own.rho) || report.varies(|own| own.accuracy) {
        text += &format!(
            ", at rho = {:e} and an accuracy of {:e}",
            fewest_t.rho, fewest_t.accuracy
        );
    }
    let range = architectures::range(&fewest_t.architectures);
    text + "." + &range.map_or(String::new(), |sentence| format!(" {sentence}"))
}

fn swaps_in_words(share: f64) -> String {
    format!(
        "{:.0}% of its cycles are swaps with storage, at a cost that we assume",
        100.0 * share
    )
}

/// Sentences on the cheapest machines of the largest size.
pub(super) fn cheapest(report: &EstimateReport) -> Vec<String> {
    let Some(own) = report
        .cheapest
        .iter()
        .max_by_key(|own| (own.variables, own.buses, own.resolution))
    else {
        return Vec::new();
    };
    let line = |measure: &str, choice: &Choice| {
        let (qubits, time) = (
            grouped(choice.machine.qubits),
            duration(choice.machine.seconds),
        );
        let caveat = match choice.swap_share > 0.0 {
            true => format!("; {}", swaps_in_words(choice.swap_share)),
            false => String::new(),
        };
        format!(
            "By {measure}: {qubits} physical qubits for {time}, with `{}`{caveat}",
            choice.flags
        )
    };
    let mut lines = vec![
        format!(
            "On {} at resolution {}, {} of the {} choices of method, protocol, factory and storage meet the budget within their published ranges.",
            counted(own.variables, "variable"),
            own.resolution,
            own.feasible,
            own.tried
        ),
        line("qubits", &own.by_qubits_without_swaps),
        line("time", &own.by_time),
    ];
    if own.by_qubits.swap_share > own.by_qubits_without_swaps.swap_share {
        lines.push(line("qubits, if storage is allowed", &own.by_qubits));
    }
    lines
}

/// Rounding changes a circuit's angles and not its counts, so an estimate only notes it.
fn rounding_note(instances: &[CircuitCost]) -> Option<String> {
    let lost = instances
        .iter()
        .filter(|own| own.phase_rounding > own.accuracy);
    let radians = lost.map(|own| own.phase_rounding).reduce(f64::max)?;
    Some(format!(
        "Double precision may lose {radians:.1e} rad of the written angles, which is more than the accuracy. That changes no count, and a smaller --tau or --rho avoids it."
    ))
}

/// What the brief tables cannot be read without.
pub(super) fn notes(report: &EstimateReport) -> Vec<String> {
    let any = |applies: Applies| report.instances.iter().any(applies);
    let mut protocols: Vec<_> = report
        .instances
        .iter()
        .map(|instance| label(instance.least_t().0))
        .collect();
    protocols.sort();
    protocols.dedup();
    let mut lines = vec![format!(
        "T is by --synthesis {}, and the best protocol is {}. A mixture is accurate only on average.",
        label(report.instances[0].synthesis),
        protocols.join(" or ")
    )];
    lines.extend(rounding_note(&report.instances));
    let notes = [
        (
            any(|i| i.and.total > 0),
            "An AND is a Toffoli of 4 T gates. In cx-rz the Toffolis come on top of the two-qubit gates.",
        ),
        (
            any(|i| i.unrouted.is_some()),
            "The one-qubit and two-qubit gates and the depth are of the routed circuit, whose Toffolis are taken apart. Error correction lays out the unrouted one.",
        ),
        (any(|i| i.counted == "bound"), "These are upper bounds."),
        (
            any(|i| [i.counted, i.t_counted].contains(&"extrapolated")),
            "Some counts are extrapolated.",
        ),
        (
            true,
            "--verbose gives each part, the depths, the fits and every assumption.",
        ),
    ];
    lines.extend(
        notes
            .into_iter()
            .filter(|note| note.0)
            .map(|note| note.1.into()),
    );
    lines
}

pub(super) fn assumptions(
    instances: &[CircuitCost],
    evolution: Evolution,
    workload: &Workload,
) -> Vec<String> {
    let first = &instances[0];
    let has_one_length = instances.iter().all(|own| own.steps == first.steps);
    let mut lines = vec![match evolution {
        Evolution::Run { schedule, order } => {
            let weights = match schedule.weights {
                Weights::QhdC { offset } => format!(
                    "a = (2 / (s + t))^3 and b = 2 t^3 over a time of {}, with s = {}",
                    schedule.time,
                    if has_one_length || offset != schedule.step_length() {
                        offset.to_string()
                    } else {
                        "one step".into()
                    }
                ),
                Weights::Ramp { .. } => "the ramp, from K's ground state".into(),
                Weights::Geometric { .. } => {
                    "the saved round's geometric weights, from its Gaussian start".into()
                }
            };
            let steps = if has_one_length {
                counted(schedule.steps, "Trotter step")
            } else {
                "its own number of Trotter steps".into()
            };
            format!(
                "A circuit is state preparation, {steps} of order {}, and measurement. The steps take the integrals of {weights}.",
                order as u8
            )
        }
        Evolution::Step { tau, order } => {
            format!(
                "A circuit is one Trotter step of order {}, with tau = {tau}.",
                order as u8
            )
        }
        Evolution::Potential { tau } | Evolution::Kinetic { tau } => {
            format!(
                "A circuit is the {} part alone, with tau = {tau}.",
                evolution.name()
            )
        }
    }];
    let error = match instances.iter().all(|own| own.accuracy == first.accuracy) {
        true => format!("an error of {:e}", first.accuracy),
        false => "its accuracy".into(),
    };
    lines.push(format!("Its rotations and rounded phases share {error}, so each costs more in a longer circuit. Trotter error is apart."));
    let notes: [(Applies, &str); 10] = [
        (
            |i| i.kinetic == Kinetic::Spectral,
            "K is p^2 / 2 on each register's Fourier modes.",
        ),
        (
            |i| i.trotter_bound().is_some(),
            "The Trotter bound holds for any first state, up to the accuracy. The true error is often far smaller.",
        ),
        (
            |i| i.dropped() > 0.0,
            "The parity method compiles some F' for F. Its error is the standard deviation of F - F' over that of F, on the grid.",
        ),
        (
            |i| i.counted == "bound",
            "These are upper bounds: every string on every coupled set of variables.",
        ),
        (
            |i| i.counted == "extrapolated",
            "Long runs are counted from a sample of their steps, multiplied up.",
        ),
        (
            |i| i.t_counted == "sampled",
            "`T each` is the mean over sampled angles; --exact synthesises the circuit's own.",
        ),
        (
            |i| i.t_counted == "extrapolated",
            "Below an error of 1e-24 a rotation, `T each` is extrapolated at the protocol's usual rate.",
        ),
        (
            |i| i.t_with_setup != i.t.total,
            "T here includes `setup`, preparing a gradient register once. In JSON that is `t_with_setup`; `t.total` is the written circuit alone.",
        ),
        (
            |i| i.toffoli.total > 0,
            "An AND is a Toffoli that costs 4 T gates. Undoing it costs none, and is not counted under ANDs; in cx-rz both are Toffolis, on top of the two-qubit gates.",
        ),
        (
            |i| i.saving.t.is_some(),
            "`saving` is the ladder's count over this one.",
        ),
    ];
    lines.extend(
        notes
            .into_iter()
            .filter(|(applies, _)| instances.iter().any(applies))
            .map(|(_, note)| note.into()),
    );
    lines.extend(rounding_note(instances));
    let synthesis = instances[0].synthesis;
    if synthesis != Synthesis::Diagonal {
        lines.push(format!(
            "Rotations are synthesised by the {} protocol (Kliuchnikov et al., arXiv:2203.10064), so T is the expected count. `worst` takes each one's costliest draw and outcome.",
            label(synthesis)
        ));
    }
    lines.push(format!(
        "A protocol that was not chosen is priced from {COMPARED_SAMPLES} sampled angles."
    ));
    lines.extend(
        Synthesis::Mixed
            .caveat()
            .map(|caveat| format!("With mixed or mixed-fallback, {caveat}.")),
    );
    let rounding = instances
        .iter()
        .filter(|instance| instance.phase_rounding > instance.accuracy)
        .map(|instance| instance.phase_rounding)
        .fold(0.0, f64::max);
    if rounding > 0.0 {
        lines.push(format!("The angles are doubles, which lose up to about {rounding:.1e} rad of the phases. That comes on top of the accuracy."));
    }
    if instances.iter().any(|instance| instance.solve.is_some()) {
        lines.push(format!(
            "The foreseen solve is {} of {} of {}, one after another, each costing what this circuit does. Those numbers are assumed; `solve --sampler circuit` measures a real one.",
            counted(workload.rounds, "augmented Lagrangian round"),
            counted(workload.zoom, "zoom level"),
            counted(workload.shots, "shot")
        ));
    }
    if let Some(profile) = &workload.noise {
        lines.push(profile.describe_noise());
        lines.push("The fidelity is the chance that a shot meets none of those errors.".into());
    }
    if let Some(hardware) = &workload.hardware {
        lines.extend(
            cost_model(workload.design, hardware).map_or(Vec::new(), |own| own.assumptions()),
        );
        if instances[0].counted == "bound" {
            lines.push(
                "A bound knows no depth and no order, so its gates are timed one after another, and none of its CNOTs are fused.".into(),
            );
        }
        let timing = match hardware.parallel_gates {
            true => "gates on distinct qubits run together",
            false => "gates run one at a time",
        };
        let graph = if workload.device.is_some() {
            "the circuit is the routed one"
        } else {
            "any two qubits can meet"
        };
        lines.push(format!(
            "Without error correction, {graph}, {timing}, and idle qubits do not decay."
        ));
    }
    lines
}

type Applies = fn(&CircuitCost) -> bool;
