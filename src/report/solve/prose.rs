//! The sentences of a solve's report: what ran, what it cost, and why it stopped.

use super::{SolveReport, whole};
use crate::qhd::solve::sampled::Cost;
use crate::qhd::solve::{ClassicalHelp, Findings, SamplerKind, Stop};
use crate::report::table::{counted, duration, rounded};

pub(super) const LARGEST_NOTE: &str = "Each figure of `largest` is the most of any one circuit, and `largest.qasm` is the circuit \
    with the most two-qubit gates, so `count` may give it fewer T gates. Outside Clifford+T the bill also prices each \
    rotation at a sampled mean, before it is lowered to the target's gates.";

pub(super) fn note(sampler: SamplerKind, is_whole: bool) -> &'static str {
    match sampler {
        _ if is_whole => whole::note(sampler),
        SamplerKind::Grid => {
            "This is an idealised classical search, and says nothing about QHD: it runs no circuit, reads exact \
             probabilities, and shapes its potential from the grid's least value. `steps 1` is the same search with \
             next to no evolution. `--sampler circuit` solves from shots."
        }
        SamplerKind::None => "This is the best answer of the classical baselines. No QHD ran.",
        SamplerKind::Uniform => {
            "This is the control: the loop of `--sampler circuit` on uniformly random samples, with no circuit."
        }
        _ => {
            "This is a measured cost, not a quantum advantage, and it is not the paper's algorithm: Newton's method \
             supplies the axes and the length of each step, and the circuits choose which way to go. A classical solver \
             is far cheaper than these circuits, and so is a scan of each block's grid, which compiling its circuit already does."
        }
    }
}

impl Findings {
    /// Names the classical help, if the answer had any.
    pub(crate) fn help_in_words(&self) -> Option<String> {
        let help = help_in_words(&self.help)?;
        Some(format!(
            "the solver's own point failed the check, so this answer had {help}"
        ))
    }
}

/// A phrase such as `classical help: 2 moves of integers and 1 Newton step of the real variables`.
pub(super) fn help_in_words(help: &ClassicalHelp) -> Option<String> {
    let integers =
        (help.integer_moves > 0).then(|| counted(help.integer_moves, "move") + " of integers");
    let reals = (help.real_moves > 0)
        .then(|| counted(help.real_moves, "Newton step") + " of the real variables");
    let parts: Vec<String> = integers.into_iter().chain(reals).collect();
    (help.moves > 0).then(|| format!("classical help: {}", parts.join(" and ")))
}

impl SolveReport {
    /// A sentence such as ` The interior-point method took 0.002 s to reach 5296.69, ...`.
    pub(super) fn classical_in_words(&self) -> String {
        let Some(classical) = &self.classical else {
            return String::new();
        };
        let time = duration(classical.seconds);
        match classical.gap.filter(|_| classical.converged != Some(false)) {
            None => format!(" The classical interior-point method did not converge, in {time}."),
            Some(_)
                if self.sampler == SamplerKind::None
                    && self.baselines.len() == 1
                    && self.baselines[0].name == classical.name =>
            {
                format!(" The interior-point method took {time}.")
            }
            Some(gap) => format!(
                " The classical interior-point method, which is local, took {time} to reach {}; this answer's gap to that is {}.",
                rounded(classical.answer.objective, 10),
                rounded(gap, 2)
            ),
        }
    }

    /// A sentence such as ` It took 90 shots of 90 circuits, ...`.
    pub(super) fn bill_in_words(&self) -> String {
        let Cost {
            circuits,
            shots,
            two_qubit,
            t,
            ..
        } = self.cost;
        let noise = self.noise.as_ref().map_or(String::new(), |machine| {
            format!(
                " On {} that is {} machine hours, and a shot of the largest circuit has a fidelity of {}.",
                machine.profile.name,
                rounded(machine.machine_hours, 3),
                rounded(machine.least_fidelity, 2)
            )
        });
        let money = self.cost.money.map_or(String::new(), |money| {
            format!(
                " At the device's prices its {} cost {money:.2}.",
                counted(self.cost.jobs, "job")
            )
        });
        let side_by_side = match self.cost.blocks > circuits {
            true => format!(
                " Those circuits held {} side by side, which got {} of their own.",
                counted(self.cost.blocks, "block"),
                counted(self.cost.block_shots, "shot")
            ),
            false => String::new(),
        };
        match self.sampler {
            SamplerKind::Grid | SamplerKind::None => String::new(),
            SamplerKind::Uniform => format!(" It took {}.", counted(shots, "uniform sample")),
            _ if self.whole.is_some() => self.whole_bill_in_words() + &money,
            _ => format!(
                " It took {} of {} on up to {}: {} two-qubit gates or {} T gates in all.{side_by_side}{noise}{money}",
                counted(shots, "shot"),
                counted(circuits, "circuit"),
                counted(self.largest.qubits, "qubit"),
                rounded(two_qubit as f64, 3),
                rounded(t as f64, 3)
            ),
        }
    }
}

impl Stop {
    /// The reason in words, with what to do about it.
    pub(crate) fn explanation(self, is_whole: bool) -> &'static str {
        match self {
            Self::NotAMinimum if is_whole => {
                "a better point lies close by; raise --steps, lower --tolerance, or add --polish"
            }
            Self::Stalled if is_whole => {
                "the runs stopped gaining; the problem may be infeasible, or else raise --steps or try another --seed"
            }
            Self::Converged => "the point is feasible and a local minimum",
            Self::NotAMinimum => {
                "a better point lies close by; raise --zoom, --steps or --shots, or add --polish"
            }
            Self::OwnBound => {
                "the point rests on a bound that the input does not state; raise --angle-range for a power grid, or else bound that variable"
            }
            Self::CircuitLimit => {
                "--max-circuits was reached; with --out, the same command goes on from here"
            }
            Self::Interrupted => {
                "it was interrupted; with --out, the same command goes on from here"
            }
            Self::Waiting => "it waits for the results of the pending circuits",
            Self::Stalled => {
                "the search stopped gaining where F still falls; the problem may be infeasible, or else raise --shots or check the machine"
            }
            Self::NoFeasiblePoint => {
                "no baseline found a feasible point; there may be none, or else raise --starts"
            }
            Self::RoundLimit => "the rounds ran out; raise --rounds",
            Self::Infeasible => {
                "no penalty brought the violation down and a classical search found no feasible point, so the problem looks infeasible"
            }
        }
    }
}
