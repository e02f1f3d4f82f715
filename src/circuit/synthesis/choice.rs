//! Finds the cheapest channel of a protocol (Kliuchnikov et al., arXiv:2203.10064, section 3).
//!
//! Let a word's first column be `(u, v)`, with `u conj z = a + i b`. In half the diamond distance:
//!
//! | protocol | a word's error | it fails with the chance |
//! |---|---|---|
//! | mixed | `b^2 + |v|^2` | |
//! | fallback | `|u| |b|` | `|v|^2` |
//! | mixed-fallback | `b^2` | `|v|^2` |
//!
//! A mixture draws two words so that `a b` is 0 on average. What is left is a Pauli channel, whose error
//! is the mean of theirs. A failure adds its chance times the correction's error.

use super::LARGEST_EPSILON;
use super::channel::{Branch, Channel, Fallback};
use super::exact::{self, Measured};
use super::lattice::Segment;
use super::protocol::{Synthesis, WIDEST_BRANCH, WIDEST_CORRECTION};
use super::rotation::{Constants, TargetRotation};
use super::search::{LatticeSearch, Side};

/// Errors are computed to about 1e-13 of themselves; the margin keeps the true one inside.
const MARGIN: f64 = 1e-12;

/// On a crowded grid, no more of one side and T count are compared.
const MOST_OF_A_LEVEL: usize = 24;

/// The share of `a b` that the rounding of a probability can leave.
const PROBABILITY_ROUNDING: f64 = 2e-15;

/// Probabilities are multiples of this, so that they sum to 1 exactly and are drawn exactly.
const PROBABILITY_STEP: f64 = f64::EPSILON / 2.0;

/// The most chance of failure in the first search and in the second.
const FAILURES: [f64; 2] = [1.0 / 48.0, 1.0 / 10.0];

struct Candidate {
    measured: Measured,
    t: f64,
    /// `a b`.
    lean: f64,
    error: f64,
    failure: f64,
}

/// One candidate, or a mixture of two.
#[derive(Clone, Copy)]
struct Choice {
    /// Places among the candidates, and the chance of the first.
    places: [usize; 2],
    probability: f64,
    /// The error, without that of the corrections.
    error: f64,
    correction_epsilon: f64,
    /// The T gates, with the corrections at their usual cost.
    t: f64,
}

pub(super) struct Chooser<'a, const BITS: usize, const LIMBS: usize> {
    pub(super) constants: &'a Constants<BITS, LIMBS>,
    pub(super) frame: &'a TargetRotation<BITS, LIMBS>,
    pub(super) epsilon: f64,
    pub(super) synthesis: Synthesis,
}

/// The chance of the first of two draws, which lean opposite ways, that makes their mean lean 0.
pub(super) fn balancing_probability([first, second]: [f64; 2]) -> f64 {
    (second / (second - first) / PROBABILITY_STEP).round() * PROBABILITY_STEP
}

impl<const BITS: usize, const LIMBS: usize> Chooser<'_, BITS, LIMBS> {
    pub(super) fn channel(&self) -> Option<Channel> {
        let power_of_t = exact::complete(exact::Powers::from_slice(&[0]), self.frame)?;
        if power_of_t.distance() <= self.allowed() {
            return Some(Self::alone(power_of_t));
        }
        if self.synthesis == Synthesis::Diagonal {
            let search = self.search(Segment::within(self.epsilon));
            return search.t_counts().find_map(|t_count| {
                self.words(&search, t_count, Side::Either)
                    .find(|word| word.distance() <= self.allowed())
                    .map(Self::alone)
            });
        }
        let mut found = Found {
            candidates: Vec::new(),
            best: None,
        };
        self.offer(&mut found, power_of_t);
        let [safe, wide] = self.segments();
        // Any words of the first segment will do, so that search ends however crowded the grid is.
        let search = self.search(safe);
        for &side in self.sides() {
            let first = search
                .t_counts()
                .find_map(|t_count| self.words(&search, t_count, side).next());
            self.offer(&mut found, first?);
        }
        let search = self.search(wide);
        for t_count in search.t_counts() {
            // A mixture can gain from one word that is a little longer than its mean.
            let reach = if self.synthesis.is_mixed() { 1.0 } else { 0.0 };
            if t_count as f64 >= found.best?.t + reach {
                break;
            }
            for &side in self.sides() {
                for word in self.words(&search, t_count, side).take(MOST_OF_A_LEVEL) {
                    self.offer(&mut found, word);
                }
            }
        }
        self.built(found.best?, &found.candidates)
            .filter(|channel| channel.error <= self.allowed())
    }

    fn allowed(&self) -> f64 {
        self.epsilon * (1.0 - MARGIN)
    }

    fn alone(measured: Measured) -> Channel {
        let error = measured.distance();
        Channel::of_word(measured.word, error)
    }

    fn search(&self, segment: Segment) -> LatticeSearch<BITS, LIMBS> {
        LatticeSearch::new(self.constants, self.frame, segment)
    }

    fn words(
        &self,
        search: &LatticeSearch<BITS, LIMBS>,
        t_count: usize,
        side: Side,
    ) -> impl Iterator<Item = Measured> {
        search
            .columns(t_count, side)
            .filter_map(|[x, t]| exact::complete(exact::decompose(x, t)?, self.frame))
    }

    fn sides(&self) -> &'static [Side] {
        if self.synthesis.is_mixed() {
            &[Side::Under, Side::Over]
        } else {
            &[Side::Either]
        }
    }

    /// One in which every choice is within epsilon, and a wider one that may hold a cheaper choice.
    fn segments(&self) -> [Segment; 2] {
        let errors = match self.synthesis {
            Synthesis::Fallback => [0.75, 1.0],
            _ => [0.75, WIDEST_BRANCH],
        };
        [0, 1].map(|search| {
            let error = errors[search] * self.epsilon;
            // A depth of d holds `|v|^2` to about 2 d.
            match self.synthesis {
                Synthesis::Fallback => Segment::strip(FAILURES[search] / 2.0, error),
                Synthesis::MixedFallback => Segment::strip(FAILURES[search] / 2.0, error.sqrt()),
                _ => Segment::strip(error / 2.0, 1.0),
            }
        })
    }

    fn candidate(&self, measured: Measured) -> Candidate {
        let Measured {
            along,
            across,
            off_axis,
            ..
        } = measured;
        let (error, failure) = match self.synthesis {
            Synthesis::Fallback => (along.hypot(across) * across.abs(), off_axis),
            Synthesis::MixedFallback => (across * across, off_axis),
            _ => (measured.sine_squared(), 0.0),
        };
        Candidate {
            t: measured.word.t_count() as f64,
            lean: along * across,
            error,
            failure,
            measured,
        }
    }

    /// Tries a word alone, or beside each earlier one that leans the other way.
    fn offer(&self, found: &mut Found, measured: Measured) {
        let new = self.candidate(measured);
        if new.error > WIDEST_BRANCH * self.epsilon {
            return;
        }
        let place = found.candidates.len();
        found.candidates.push(new);
        let partners = if self.synthesis.is_mixed() {
            0..place
        } else {
            place..place + 1
        };
        let choices =
            partners.filter_map(|partner| self.choice([place, partner], &found.candidates));
        found.best = found
            .best
            .into_iter()
            .chain(choices)
            .min_by(|a, b| a.t.total_cmp(&b.t));
    }

    /// `None` if it cannot be within epsilon.
    fn choice(&self, places: [usize; 2], candidates: &[Candidate]) -> Option<Choice> {
        let [first, second] = places.map(|place| &candidates[place]);
        let (probability, rounding) = if self.synthesis.is_mixed() {
            if (first.lean < 0.0) == (second.lean < 0.0) {
                return None;
            }
            (
                balancing_probability([first.lean, second.lean]),
                PROBABILITY_ROUNDING * (first.lean - second.lean).abs(),
            )
        } else {
            (1.0, 0.0)
        };
        let mean =
            |of: fn(&Candidate) -> f64| probability * of(first) + (1.0 - probability) * of(second);
        let (error, failure) = (mean(|own| own.error) + rounding, mean(|own| own.failure));
        let left = self.allowed() * (1.0 - MARGIN) - error;
        if left <= failure * self.epsilon {
            return None;
        }
        let correction_epsilon = (left / failure)
            .min(WIDEST_CORRECTION * self.epsilon)
            .min(LARGEST_EPSILON);
        let correction = self
            .synthesis
            .without_fallback()
            .usual_t_gates(correction_epsilon);
        Some(Choice {
            places,
            probability,
            error,
            correction_epsilon,
            t: mean(|own| own.t) + failure * correction,
        })
    }

    fn built(&self, choice: Choice, candidates: &[Candidate]) -> Option<Channel> {
        let mut channel = Channel {
            branches: Default::default(),
            error: choice.error,
        };
        let probabilities = [choice.probability, 1.0 - choice.probability];
        for (place, probability) in choice
            .places
            .into_iter()
            .zip(probabilities)
            .filter(|own| own.1 > 0.0)
        {
            let Candidate {
                measured, failure, ..
            } = &candidates[place];
            let mut fallback = None;
            if *failure > 0.0 {
                let correction = self.correction(measured, choice.correction_epsilon)?;
                channel.error += probability * failure * correction.error;
                fallback = Some(Box::new(Fallback {
                    failure: *failure,
                    correction,
                }));
            }
            let is_twirled = self.synthesis == Synthesis::Mixed && !measured.word.is_diagonal();
            channel.branches.push(Branch {
                probability,
                word: measured.word.clone(),
                is_twirled,
                fallback,
            });
        }
        Some(channel)
    }

    /// A failure leaves `diag(v, -conj v)`, which is the rotation whose `z` has the phase of `-i v`.
    fn correction(&self, measured: &Measured, epsilon: f64) -> Option<Channel> {
        let frame = self
            .frame
            .over_phase_of(self.constants, measured.lower_entry.times_omega_power(6));
        Chooser {
            constants: self.constants,
            frame: &frame,
            epsilon,
            synthesis: self.synthesis.without_fallback(),
        }
        .channel()
    }
}

struct Found {
    candidates: Vec<Candidate>,
    best: Option<Choice>,
}
