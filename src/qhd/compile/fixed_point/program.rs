//! One graph's circuit: compute its registers, add its phase into the gradient register, and uncompute them.

use crate::circuit::arithmetic::{
    Accumulation, ArithmeticCost, Direction, Excess, Register, Rounded, Table, TableShape,
};
use crate::circuit::gates::Sink;
use crate::model::problem::TableValues;
use crate::support::wide::{Wide, Word, floor_word, power_of_two};

#[derive(Clone)]
pub(super) enum Step {
    /// Writes the place of a one-hot register's 1 in binary.
    Encode {
        one_hot: Register,
        target: Register,
    },
    Load(Load),
    Add(Accumulation),
    Compare(Excess),
}

/// All the tables of one address, which is then decoded once.
#[derive(Clone)]
pub(super) struct Load {
    address: Register,
    columns: Vec<Column>,
    /// Its words, once the program is filled.
    table: Option<Table>,
}

/// A table's values, and the register that takes each as `centre + unit x`.
#[derive(Clone)]
pub(super) struct Column {
    pub(super) target: Register,
    pub(super) values: TableValues,
    pub(super) centre: Wide,
    pub(super) unit: Wide,
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub(super) steps: Vec<Step>,
    /// The phase, in units of `2^-phase_bits` turns.
    pub(super) phase: Rounded,
    pub(crate) phase_bits: usize,
    /// Its registers end here, and every step takes its scratch qubits from here or later.
    pub(super) first_scratch: usize,
}

impl Step {
    /// The cost of computing it and uncomputing it again.
    fn cost(&self) -> ArithmeticCost {
        match self {
            Self::Encode { one_hot, .. } => {
                let flips: u32 = (0..one_hot.width).map(usize::count_ones).sum();
                ArithmeticCost {
                    cnots: 2 * u128::from(flips),
                    ..ArithmeticCost::default()
                }
            }
            Self::Load(own) => own.shape().cost() + own.shape().cost(),
            Self::Add(own) => own.cost(Direction::Compute) + own.cost(Direction::Uncompute),
            Self::Compare(own) => own.cost(),
        }
    }

    fn emit(&self, direction: Direction, scratch: usize, sink: &mut impl Sink) {
        match self {
            Self::Encode { one_hot, target } => (0usize..)
                .zip(one_hot.qubits())
                .for_each(|(place, qubit)| target.flip(Word::from(place), Some(qubit), sink)),
            Self::Load(own) => own
                .table
                .as_ref()
                .expect("a program is filled before it is written")
                .emit(sink),
            Self::Add(own) => own.emit(direction, scratch, sink),
            Self::Compare(own) => own.emit(direction, sink),
        }
    }
}

impl Load {
    fn shape(&self) -> TableShape {
        TableShape::new(
            self.address,
            self.columns.iter().map(|column| column.target.width),
            1,
        )
    }
}

impl Column {
    /// An address that no grid point has takes the last value, and a value that none has the nearest word.
    fn words(&self, address: Register) -> Vec<Word> {
        let (half, inverse_unit) = (
            power_of_two(self.target.width as i32 - 1),
            self.unit.recip(),
        );
        let largest = half + half - Wide::ONE;
        let word = |value: Wide| {
            floor_word(
                ((value - self.centre) * inverse_unit + half)
                    .max(Wide::ZERO)
                    .min(largest),
            )
        };
        let mut words: Vec<Word> = (self.values)().into_iter().map(word).collect();
        words.resize(1 << address.width, words[words.len() - 1]);
        words
    }
}

impl Program {
    pub(super) fn add_column(&mut self, address: Register, column: Column) {
        for step in &mut self.steps {
            if let Step::Load(load) = step
                && load.address == address
            {
                return load.columns.push(column);
            }
        }
        self.steps.push(Step::Load(Load {
            address,
            columns: vec![column],
            table: None,
        }));
    }

    /// Its scratch is all the work qubits that it needs, if those start at this place.
    pub(crate) fn cost(&self, first_work: usize) -> ArithmeticCost {
        let phase = Accumulation::onto(
            Register {
                first: 0,
                width: self.phase_bits,
            },
            &self.phase,
        );
        let cost = self.steps.iter().map(Step::cost).sum::<ArithmeticCost>()
            + phase.cost(Direction::Compute);
        ArithmeticCost {
            scratch: cost.scratch + self.first_scratch - first_work,
            ..cost
        }
    }

    /// The same program with one more step, which gathers the phase in a register. The gradient register then takes one addition.
    pub(crate) fn gathering_its_phase(mut self) -> Self {
        if self.phase_bits == 0 {
            return self;
        }
        let register = Register {
            first: self.first_scratch,
            width: self.phase_bits,
        };
        let gathering = Accumulation::fresh(register, &self.phase, Word::ZERO);
        self.steps.push(Step::Add(gathering));
        self.phase = Rounded::of_register(register);
        self.first_scratch = register.end();
        self
    }

    /// Works out its tables' words, which any thread can do ahead.
    pub(crate) fn filled(mut self) -> Self {
        for step in &mut self.steps {
            if let Step::Load(load) = step {
                let columns = load
                    .columns
                    .iter()
                    .map(|column| (column.target, column.words(load.address)));
                load.table = Some(Table::new(
                    load.shape(),
                    columns.collect(),
                    self.first_scratch,
                ));
            }
        }
        self
    }

    pub(super) fn compute(&self, sink: &mut impl Sink) {
        self.steps
            .iter()
            .for_each(|step| step.emit(Direction::Compute, self.first_scratch, sink));
    }

    pub(super) fn uncompute(&self, sink: &mut impl Sink) {
        self.steps
            .iter()
            .rev()
            .for_each(|step| step.emit(Direction::Uncompute, self.first_scratch, sink));
    }

    pub(super) fn add_phase(&self, gradient: Register, sink: &mut impl Sink) {
        Accumulation::onto(gradient.highest(self.phase_bits), &self.phase).emit(
            Direction::Compute,
            self.first_scratch,
            sink,
        );
    }

    pub(crate) fn emit(&self, gradient: Register, sink: &mut impl Sink) {
        self.compute(sink);
        self.add_phase(gradient, sink);
        self.uncompute(sink);
    }
}
