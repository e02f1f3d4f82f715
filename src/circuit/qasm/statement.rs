//! Gates, barriers and delays as statements, with broadcast.

use super::census::Instruction;
use super::classical::{Case, Cases, Truth, Value};
use super::definition::LARGEST_EXPANSION;
use super::gates::{Body, GateId, Phases, push_barrier};
use super::lexer::Token;
use super::number::NumberType;
use super::number::Purpose;
use super::reader::{Audience, Reader};
use super::spare::QubitState;
use super::wires::Wires;
use crate::circuit::gates::Qubit;
use crate::support::context::warn;
use crate::support::error::Result;
use indexmap::IndexSet;
use smallvec::SmallVec;

impl Reader<'_> {
    /// Reads the qubits up to the semicolon, each once. None means all.
    fn listed_qubits(&mut self) -> Result<Vec<Qubit>> {
        let mut qubits = IndexSet::new();
        if self.lexer.token == Token::Sign(b';') {
            qubits.extend((0..self.shape.qubits as u32).map(Qubit));
        }
        while self.lexer.token != Token::Sign(b';') {
            qubits.extend(self.operand(true)?.all().map(Qubit));
            if !self.lexer.take(b',')? {
                break;
            }
        }
        self.lexer.expect(b';')?;
        self.check_expansion(qubits.len() as u64)?;
        Ok(qubits.into_iter().collect())
    }

    pub(super) fn barrier(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let qubits = self.listed_qubits()?;
        self.audience
            .tell_census(|census| census.record(Instruction::Barrier, &qubits, None));
        push_barrier(&qubits, self.audience.sink());
        Ok(())
    }

    /// Passes `[40ns]` or the like, if it comes next.
    fn pass_duration(&mut self) -> Result<()> {
        match self.lexer.token {
            Token::Sign(b'[') => self.lexer.capture_brackets().map(drop),
            _ => Ok(()),
        }
    }

    pub(super) fn boxed(&mut self) -> Result<()> {
        warn(format!(
            "{}: a `box` is ignored, and its gates are taken like any others",
            self.lexer.file
        ));
        self.lexer.advance()?;
        self.pass_duration()?;
        self.block()
    }

    /// `delay[40ns] qubits;`
    pub(super) fn delay(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.pass_duration()?;
        self.wait()
    }

    fn wait(&mut self) -> Result<()> {
        let qubits = self.listed_qubits()?;
        match &mut self.audience {
            Audience::Census(census) => qubits
                .into_iter()
                .for_each(|qubit| census.record(Instruction::Delay, &[qubit], None)),
            Audience::Sink(_) => warn(format!(
                "{}: a `delay` does nothing to a state, and is left out",
                self.lexer.file
            )),
        }
        Ok(())
    }

    /// Checks the size of an expansion, with all the rounds of the loops around it.
    #[inline]
    pub(super) fn check_expansion(&mut self, steps: u64) -> Result<()> {
        match steps.saturating_mul(self.flow.rounds) {
            all if all > LARGEST_EXPANSION => self.spend(all),
            _ if self.flow.open_ended > 0 => self.spend(steps),
            _ => Ok(()),
        }
    }

    /// What follows a gate's name.
    pub(super) fn gate(&mut self, gate: GateId) -> Result<()> {
        let mut arguments = SmallVec::<[Value; 3]>::new();
        self.each_argument(&mut |reader| {
            reader
                .expression(Purpose::Real)
                .map(|value| arguments.push(value))
        })?;
        if matches!(self.gates.all[gate.0].body, Body::Delay) {
            return self.wait();
        }
        let mut operands = SmallVec::<[Cases<Wires>; 3]>::new();
        while self.lexer.token != Token::Sign(b';') {
            self.check_argument_count(operands.len())?;
            operands.push(self.operand_cases(true)?);
            if let Some(listed) = &operands[operands.len() - 1][0].then.listed {
                self.check_expansion(listed.len() as u64 * operands.len() as u64)?;
            }
            if !self.lexer.take(b',')? {
                break;
            }
        }
        self.lexer.expect(b';')?;
        let known = arguments.iter().map(|value| match value {
            Value::Number(number) => Some(number.value()),
            _ => None,
        });
        let fixed = operands
            .iter()
            .map(|cases| (cases[0].when == Truth::TRUE).then(|| cases[0].then.clone()));
        match (
            known.collect::<Option<SmallVec<[f64; 4]>>>(),
            fixed.collect::<Option<SmallVec<[Wires; 3]>>>(),
        ) {
            (Some(angles), Some(operands)) => self.broadcast(gate, &angles, &operands),
            _ => self.gate_in_each_case(gate, &arguments, &operands),
        }
    }

    /// A gate whose angles or qubits a measurement decides is written out for each of their values.
    #[cold]
    fn gate_in_each_case(
        &mut self,
        gate: GateId,
        arguments: &[Value],
        operands: &[Cases<Wires>],
    ) -> Result<()> {
        let angles = match arguments {
            [only]
                if only.kind().has_bits()
                    && !matches!(only, Value::Number(_))
                    && self.gates.adds_its_angles(gate) =>
            {
                self.angle_of_each_bit(only)?
            }
            _ => {
                let lists = arguments
                    .iter()
                    .map(|value| self.cases(value))
                    .collect::<Result<Vec<_>>>()?;
                let all = self.combinations(&lists)?.into_iter();
                all.map(|case| {
                    case.map(|numbers| numbers.iter().map(|number| number.value()).collect())
                })
                .collect()
            }
        };
        let mut operands = self.combinations(operands)?;
        let is_repeated = |all: &[Wires]| {
            (1..all.len()).any(|k| {
                !all[k].is_register
                    && all[..k]
                        .iter()
                        .any(|own| !own.is_register && own.first == all[k].first)
            })
        };
        if operands.len() > 1 && operands.iter().any(|case| is_repeated(&case.then)) {
            warn(
                self.lexer
                    .error_behind(
                        "where the measurements give this gate one qubit twice, it does nothing",
                    )
                    .to_string(),
            );
            operands.retain(|case| !is_repeated(&case.then));
        }
        self.check_cases(angles.len() * operands.len())?;
        self.flow.open_ended += 1;
        self.in_each_case(&angles, &mut |reader, angles| {
            reader.in_each_case(&operands, &mut |reader, operands| {
                reader.broadcast(gate, angles, operands)
            })
        })?;
        self.flow.open_ended -= 1;
        Ok(())
    }

    /// A rotation by a sum is a product of rotations, so each bit of the angle needs only one gate.
    fn angle_of_each_bit(&mut self, angle: &Value) -> Result<Cases<Vec<f64>>> {
        let word = self.word(angle)?;
        let (mut known, mut parts) = (0.0, Cases::new());
        for (place, when) in word.bits.iter().cloned().enumerate() {
            let is_sign = matches!(word.kind, NumberType::Int(_)) && place + 1 == word.bits.len();
            let weight = word.kind.angle_step().unwrap_or(1.0)
                * (place as f64).exp2()
                * if is_sign { -1.0 } else { 1.0 };
            match when {
                Truth::Known(value) => known += f64::from(value) * weight,
                _ => parts.push(Case {
                    when,
                    then: vec![weight],
                }),
            }
        }
        if known != 0.0 || parts.is_empty() {
            parts.extend(Case::only(vec![known]));
        }
        Ok(parts)
    }

    fn broadcast(&mut self, gate: GateId, angles: &[f64], operands: &[Wires]) -> Result<()> {
        let mut sizes = operands
            .iter()
            .filter(|wires| wires.is_register)
            .map(|wires| wires.size);
        let rounds = sizes.next().unwrap_or(1);
        if sizes.any(|size| size != rounds) {
            return Err(self
                .lexer
                .error_behind("cannot broadcast over registers of different sizes"));
        }
        // PennyLane lists the qubits of a global phase, and means its angle with the other sign.
        if matches!(self.gates.all[gate.0].body, Body::GlobalPhase) && !operands.is_empty() {
            let sign = if self.version == super::Version::Two {
                -1.0
            } else {
                1.0
            };
            return self.broadcast(
                gate,
                &angles.iter().map(|angle| sign * angle).collect::<Vec<_>>(),
                &[],
            );
        }
        self.check_arity(gate, angles.len(), operands.len())?;
        self.check_expansion(self.gates.all[gate.0].size.saturating_mul(rounds.into()))?;
        self.check_is_defined(gate)?;
        for round in 0..rounds {
            let mut qubits = SmallVec::<[Qubit; 6]>::new();
            for qubit in operands.iter().map(|wires| Qubit(wires.at(round))) {
                if qubits.contains(&qubit) {
                    return Err(self
                        .lexer
                        .error_behind("a qubit is repeated; a gate's qubits must be distinct"));
                }
                qubits.push(qubit);
            }
            self.instruction(None, |reader| reader.expand(gate, angles, &qubits))?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn expand(&mut self, gate: GateId, angles: &[f64], qubits: &[Qubit]) -> Result<()> {
        self.audience
            .tell_census(|census| census.record_gate(gate, angles, qubits));
        qubits
            .iter()
            .for_each(|&qubit| self.qubit_states.set(qubit, QubitState::Unknown));
        let spare = self.qubit_states.spare(self.flow.is_in_a_repeating_loop());
        let expanded = self.gates.expand(
            gate,
            angles,
            qubits,
            Phases::Qiskit,
            spare,
            self.audience.sink(),
        );
        self.audience.sink().end_gate(qubits);
        expanded.map_err(|flaw| self.lexer.error_behind(flaw))
    }

    /// Only a census can take an opaque gate.
    fn check_is_defined(&mut self, gate: GateId) -> Result<()> {
        let definition = &self.gates.all[gate.0];
        if !definition.opaque {
            return Ok(());
        }
        let cause = format!("`{}` is opaque, or uses a gate that is", definition.name);
        match &mut self.audience {
            Audience::Census(census) => {
                _ = census
                    .opaque_use
                    .get_or_insert_with(|| self.lexer.error_behind(cause))
            }
            Audience::Sink(_) => {
                return Err(self
                    .lexer
                    .error_behind(format!("{cause}; give it a definition")));
            }
        }
        Ok(())
    }
}
