//! The AC optimal power flow as one element for each bus, generator, branch and cost. Its rows are
//! in the order of `Network::constraints`.

use super::cost::{Corner, CostCurve};
use super::network::{Line, Network, Node};
use crate::model::problem::{Element, Kink, OBJECTIVE_ROW, Quantity, SeparableProblem, boxes_of};
use num_complex::Complex64;
use smallvec::SmallVec;

/// An angle difference that counts as large, in radians: about what carries 1 per unit over a line.
const LARGE_ANGLE: f64 = 0.1;

fn places(quantities: impl IntoIterator<Item = Quantity>) -> SmallVec<[usize; 4]> {
    Quantity::variables(quantities)
        .into_iter()
        .map(|id| id.index())
        .collect()
}

/// The rows of a bus's real and reactive balance.
pub(super) fn balance_rows(bus: usize) -> [usize; 2] {
    [2 * bus + 1, 2 * bus + 2]
}

impl Network {
    /// A cost that is the highest of some lines keeps its corners in its element, as the saved states of block solves expect.
    pub(crate) fn separable(&self) -> SeparableProblem {
        self.separable_with(CostCurve::clone)
    }

    pub(crate) fn separable_with_every_kink(&self) -> SeparableProblem {
        self.separable_with(CostCurve::through_points)
    }

    fn separable_with(&self, form_of: fn(&CostCurve) -> CostCurve) -> SeparableProblem {
        let mut problem = SeparableProblem {
            elements: self
                .buses
                .iter()
                .enumerate()
                .map(|(place, bus)| load_and_shunt(place, bus))
                .collect(),
            kinks: Vec::new(),
            bounds: self.stated_bounds(),
            sizes: [vec![self.typical_price()], vec![1.0; 2 * self.buses.len()]].concat(),
            may_have_many_minima: false,
        };
        for unit in &self.generators {
            for (row, output) in balance_rows(unit.bus)
                .into_iter()
                .zip([unit.real, unit.reactive])
            {
                problem.elements.push(
                    Element::of_one_row(row, places([output]), move |point| -output.at(point))
                        .with_slopes([(-1.0, output)]),
                );
            }
        }
        let reference = self.buses[0].angle;
        add_constraint(
            &mut problem,
            LARGE_ANGLE,
            [(1.0, reference)],
            move |point| reference.at(point),
        );
        for line in &self.lines {
            self.add_flows(line, &mut problem);
        }
        for line in &self.lines {
            let [from, to] = line.ends.map(|end| self.buses[end].angle);
            for &limit in &line.angle_limits {
                add_constraint(
                    &mut problem,
                    LARGE_ANGLE,
                    [(limit.sign, from), (-limit.sign, to)],
                    move |point| limit.excess(from.at(point) - to.at(point)),
                );
            }
        }
        for linear in &self.linear {
            let own = linear.clone();
            add_constraint(&mut problem, 1.0, linear.terms, move |point| own.at(point));
        }
        for (output, cost) in &self.costs {
            self.add_cost(*output, form_of(cost), &mut problem);
        }
        problem
    }

    /// A point that takes nothing from the case's stored solution: 1 per unit and an angle of 0 at every bus, with the
    /// load shared so that every generator is at the same share of its range.
    pub(crate) fn flat_start(&self) -> Vec<f64> {
        let ends = |quantity| self.box_of(quantity);
        let mut point = vec![0.0; self.variables.len()];
        for bus in &self.buses {
            let [lower, upper] = ends(bus.magnitude);
            bus.magnitude.add_to(&mut point, 1f64.clamp(lower, upper));
        }
        let load: f64 = self
            .buses
            .iter()
            .map(|bus| bus.load.re + bus.shunt.re)
            .sum();
        let [least, most] = [0, 1].map(|end| {
            self.generators
                .iter()
                .map(|unit| ends(unit.real)[end])
                .sum::<f64>()
        });
        let share = ((load - least) / (most - least).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        for unit in &self.generators {
            let [[lower, upper], reactive] = [unit.real, unit.reactive].map(ends);
            unit.real
                .add_to(&mut point, lower + share * (upper - lower));
            unit.reactive
                .add_to(&mut point, 0f64.clamp(reactive[0], reactive[1]));
        }
        point
    }

    fn stated_bounds(&self) -> Vec<[f64; 2]> {
        let mut bounds = boxes_of(&self.variables);
        for own in &self.own_bounds {
            match &mut bounds[own.variable.index()] {
                [lower, _] if *lower == own.value => *lower = own.stated,
                [_, upper] => *upper = own.stated,
            }
        }
        bounds
    }

    /// The generators' mean cost of one more per unit, across their ranges. 1 if there is none.
    fn typical_price(&self) -> f64 {
        let price = |(output, cost): &(Quantity, CostCurve)| {
            let Quantity::Free(id) = output else {
                return None;
            };
            let variable = &self.variables[id.index()];
            let rise =
                cost.at(self.base_mva * variable.upper) - cost.at(self.base_mva * variable.lower);
            Some((rise / (variable.upper - variable.lower)).abs()).filter(|&price| price > 0.0)
        };
        let prices: Vec<f64> = self.costs.iter().filter_map(price).collect();
        if prices.is_empty() {
            1.0
        } else {
            prices.iter().sum::<f64>() / prices.len() as f64
        }
    }

    /// Into the balances at both ends, and into the line's own limits.
    fn add_flows(&self, line: &Line, problem: &mut SeparableProblem) {
        let [from, to] = line
            .ends
            .map(|end| (self.buses[end].magnitude, self.buses[end].angle));
        let (model, limit) = (line.model, line.flow_limit);
        let mut rows: SmallVec<[usize; 8]> = line.ends.into_iter().flat_map(balance_rows).collect();
        if let Some(rating) = limit {
            rows.extend([problem.sizes.len(), problem.sizes.len() + 1]);
            // The slope of |S|^2 at the rating, so that this is 1 per unit of |S|.
            problem.sizes.extend([2.0 * rating; 2]);
        }
        let evaluate = move |point: &[f64], values: &mut [f64]| {
            // Only the difference of the angles counts.
            let across = from.1.at(point) - to.1.at(point);
            let voltages = [
                Complex64::from_polar(from.0.at(point), across),
                to.0.at(point).into(),
            ];
            for end in 0..2 {
                let flow = model.flow(end, voltages);
                values[2 * end] = flow.re;
                values[2 * end + 1] = flow.im;
                if let Some(rating) = limit {
                    values[4 + end] = flow.norm_sqr() - rating * rating;
                }
            }
        };
        let own_rows = rows.clone();
        // With `S = v^2 conj(Y_own) + M` at an end, M is proportional to both magnitudes and turns with the angles.
        let add_gradient = move |point: &[f64], prices: &[f64], gradient: &mut [f64]| {
            let turn = Complex64::cis(from.1.at(point) - to.1.at(point));
            for (end, [near, far], turn) in [(0, [from, to], turn), (1, [to, from], turn.conj())] {
                let [v, other_v] = [near, far].map(|bus| bus.0.at(point));
                let (own, mutual) = (
                    model.0[end][end].conj(),
                    model.0[end][1 - end].conj() * turn,
                );
                let mut price =
                    Complex64::new(prices[own_rows[2 * end]], prices[own_rows[2 * end + 1]]);
                if limit.is_some() {
                    price += 2.0 * prices[own_rows[4 + end]] * v * (v * own + other_v * mutual);
                }
                let (own, mutual) = (price.conj() * own, price.conj() * mutual);
                near.0
                    .add_to(gradient, 2.0 * v * own.re + other_v * mutual.re);
                far.0.add_to(gradient, v * mutual.re);
                near.1.add_to(gradient, -v * other_v * mutual.im);
                far.1.add_to(gradient, v * other_v * mutual.im);
            }
        };
        problem.elements.push(Element {
            variables: places([from.0, from.1, to.0, to.1]),
            rows,
            add_gradient: Some(Box::new(add_gradient)),
            evaluate: Box::new(evaluate),
        });
    }

    /// Each corner where a piecewise-linear cost grows steeper becomes a kink, and leaves the element.
    fn add_cost(&self, output: Quantity, cost: CostCurve, problem: &mut SeparableProblem) {
        let base = self.base_mva;
        let mut corners = Vec::new();
        if let Quantity::Free(id) = output {
            corners = cost.corners(base);
            problem
                .kinks
                .extend(corners.iter().map(|&Corner { at, rise }| Kink {
                    variable: id.index(),
                    at,
                    rise,
                }));
        }
        let smooth = cost.without_corners(base);
        let element = Element::of_one_row(OBJECTIVE_ROW, places([output]), move |point| {
            let output = output.at(point);
            cost.at(base * output) - Corner::total(&corners, output)
        });
        problem
            .elements
            .push(element.with_gradient(move |point, prices, gradient| {
                let slope = base * smooth.slope_at(base * output.at(point));
                output.add_to(gradient, prices[OBJECTIVE_ROW] * slope);
            }));
    }
}

fn load_and_shunt(place: usize, bus: &Node) -> Element {
    let Node {
        load,
        shunt,
        magnitude,
        ..
    } = *bus;
    let evaluate = move |point: &[f64], values: &mut [f64]| {
        let drawn = load + shunt.conj() * magnitude.at(point).powi(2);
        values.copy_from_slice(&[drawn.re, drawn.im]);
    };
    let variables = places((shunt != Complex64::ZERO).then_some(magnitude));
    Element {
        variables,
        rows: balance_rows(place).into_iter().collect(),
        add_gradient: Some(Box::new(move |point, prices, gradient| {
            let [real, reactive] = balance_rows(place).map(|row| prices[row]);
            magnitude.add_to(
                gradient,
                2.0 * magnitude.at(point) * (real * shunt.re - reactive * shunt.im),
            );
        })),
        evaluate: Box::new(evaluate),
    }
}

/// Adds a linear constraint in a new row.
fn add_constraint<const N: usize>(
    problem: &mut SeparableProblem,
    size: f64,
    slopes: [(f64, Quantity); N],
    value: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
) {
    let element = Element::of_one_row(problem.sizes.len(), places(slopes.map(|own| own.1)), value);
    problem.elements.push(element.with_slopes(slopes));
    problem.sizes.push(size);
}
