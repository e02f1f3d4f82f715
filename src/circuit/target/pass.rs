//! The seam for a pass: a sink that rewrites instructions into the next sink. A target is a list of them.

use super::clifford_t::{CliffordT, Spare};
use super::cx_rz;
use super::native::{Entangler, Native};
use super::pulses::Pulses;
use crate::circuit::gates::{Op, Peephole, Sink, expand_toffoli};
use crate::circuit::synthesis::{Synthesiser, Synthesising};
use crate::support::error::Result;

pub(super) enum Pass {
    ExpandToffolis,
    Peephole,
    CxRz,
    Native(Pulses, Entangler),
    CliffordT {
        /// The error allowed to each rotation.
        epsilon: f64,
        synthesiser: Synthesiser,
        spare: Spare,
    },
}

impl Pass {
    /// A target's last pass is compiled together with the sink, which spares a call for each gate.
    fn before<'a>(self, next: impl Sink + 'a, qubits: usize) -> Box<dyn Sink + 'a> {
        match self {
            Self::ExpandToffolis => expanding_toffolis(Box::new(next)),
            Self::Peephole => peephole(Box::new(next), qubits),
            Self::CxRz => Box::new(Rewrite {
                next,
                rule: cx_rz::rewrite,
            }),
            Self::Native(pulses, entangler) => {
                Box::new(Native::new(pulses, entangler, qubits, next))
            }
            Self::CliffordT {
                epsilon,
                synthesiser,
                spare,
            } => {
                let lowering = CliffordT::new(spare, synthesiser.seed, next);
                Box::new(Synthesising::new(epsilon, synthesiser.synthesis, lowering))
            }
        }
    }

    /// The same for a sink that is boxed already, which is then not boxed again.
    fn before_boxed<'a>(self, next: Box<dyn Sink + 'a>, qubits: usize) -> Box<dyn Sink + 'a> {
        match self {
            Self::ExpandToffolis => expanding_toffolis(next),
            Self::Peephole => peephole(next, qubits),
            other => other.before(next, qubits),
        }
    }
}

fn expanding_toffolis<'a>(next: Box<dyn Sink + 'a>) -> Box<dyn Sink + 'a> {
    Box::new(Rewrite {
        next,
        rule: |op, next: &mut Box<dyn Sink + 'a>| expand_toffoli(op, |op| next.push(op)),
    })
}

fn peephole<'a>(next: Box<dyn Sink + 'a>, qubits: usize) -> Box<dyn Sink + 'a> {
    Box::new(Peephole::new(qubits, next))
}

/// The sink that feeds these passes in turn.
pub(super) fn chain<'a>(
    mut passes: Vec<Pass>,
    qubits: usize,
    sink: impl Sink + 'a,
) -> Box<dyn Sink + 'a> {
    let Some(last) = passes.pop() else {
        return Box::new(sink);
    };
    passes
        .into_iter()
        .rev()
        .fold(last.before(sink, qubits), |next, pass| {
            pass.before_boxed(next, qubits)
        })
}

/// A pass with no memory.
struct Rewrite<Next, Rule> {
    next: Next,
    rule: Rule,
}

impl<Next: Sink, Rule: Fn(Op, &mut Next)> Sink for Rewrite<Next, Rule> {
    #[inline(always)]
    fn push(&mut self, op: Op) {
        (self.rule)(op, &mut self.next);
    }

    fn status(&mut self) -> Result<()> {
        self.next.status()
    }

    fn finish(&mut self) -> Result<()> {
        self.next.finish()
    }
}
