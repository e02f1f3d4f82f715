//! The exact derivatives of the AC optimal power flow, in the rows of `Network::constraints`.
//!
//! The power that enters a branch at one end is `S = v^2 A + v u M`. Here v and u are the voltage magnitudes at
//! the near and the far end, `A = conj(Y_own)`, and `M = conj(Y_mutual) exp(i (near angle - far angle))`.

use super::elements::balance_rows;
use super::network::{Line, Network};
use crate::model::problem::{Derivatives, Differentiable, OBJECTIVE_ROW, Quantity};
use num_complex::Complex64;

/// The power at one end of a branch. Its derivatives are by the near and the far magnitude, and then by the near and
/// the far angle.
pub(super) struct EndFlow {
    pub(super) power: Complex64,
    pub(super) slopes: [Complex64; 4],
    curvatures: [[Complex64; 4]; 4],
}

impl Network {
    pub(super) fn end_flow(&self, line: &Line, end: usize, point: &[f64]) -> EndFlow {
        let [near, far] = [end, 1 - end].map(|end| &self.buses[line.ends[end]]);
        let [v, u] = [near, far].map(|bus| bus.magnitude.at(point));
        let own = line.model.0[end][end].conj();
        let mutual = line.model.0[end][1 - end].conj()
            * Complex64::cis(near.angle.at(point) - far.angle.at(point));
        let (turned, across) = (Complex64::I * mutual, v * u * mutual);
        EndFlow {
            power: v * v * own + across,
            slopes: [
                2.0 * v * own + u * mutual,
                v * mutual,
                v * u * turned,
                -v * u * turned,
            ],
            curvatures: [
                [2.0 * own, mutual, u * turned, -u * turned],
                [mutual, Complex64::ZERO, v * turned, -v * turned],
                [u * turned, v * turned, -across, across],
                [-u * turned, -v * turned, across, -across],
            ],
        }
    }

    /// `limit_row` is the row of the line's first flow limit, if it has any.
    fn differentiate_line(
        &self,
        line: &Line,
        limit_row: Option<usize>,
        point: &[f64],
        weights: &[f64],
        found: &mut Derivatives,
    ) {
        let [from, to] = line.ends.map(|end| &self.buses[end]);
        let quantities = [from.magnitude, to.magnitude, from.angle, to.angle];
        let mut hessian = [[0.0; 4]; 4];
        for end in 0..2 {
            let flow = self.end_flow(line, end, point);
            let [real, reactive] = balance_rows(line.ends[end]);
            let limit_weight = limit_row.map_or(0.0, |row| weights[row + end]);
            let weight =
                Complex64::new(weights[real], weights[reactive]) + 2.0 * limit_weight * flow.power;
            // Seen from the second end, each pair of quantities changes places.
            for (one, slope) in flow.slopes.into_iter().enumerate() {
                let quantity = quantities[one ^ end];
                found.add_slope(real, quantity, slope.re);
                found.add_slope(reactive, quantity, slope.im);
                if let Some(row) = limit_row {
                    found.add_slope(row + end, quantity, 2.0 * (flow.power.conj() * slope).re);
                }
                for other in 0..4 {
                    hessian[one ^ end][other ^ end] +=
                        (weight.conj() * flow.curvatures[one][other]).re
                            + 2.0 * limit_weight * (slope.conj() * flow.slopes[other]).re;
                }
            }
        }
        for (one, other) in (0..4).flat_map(|one| (0..=one).map(move |other| (one, other))) {
            // On a branch from a bus to itself, both halves of the matrix fall on the diagonal.
            let is_folded = one != other && one / 2 == other / 2 && line.ends[0] == line.ends[1];
            let value = hessian[one][other] * if is_folded { 2.0 } else { 1.0 };
            found.add_curvature([quantities[one], quantities[other]], value);
        }
    }
}

impl Differentiable for Network {
    fn derivatives(&self, point: &[f64], weights: &[f64]) -> Derivatives {
        let mut found = Derivatives::default();
        for (place, bus) in self.buses.iter().enumerate() {
            let parts = [bus.shunt.re, -bus.shunt.im];
            for (row, part) in balance_rows(place).into_iter().zip(parts) {
                found.add_slope(row, bus.magnitude, 2.0 * part * bus.magnitude.at(point));
                found.add_curvature([bus.magnitude; 2], 2.0 * part * weights[row]);
            }
        }
        for unit in &self.generators {
            let [real, reactive] = balance_rows(unit.bus);
            found.add_slope(real, unit.real, -1.0);
            found.add_slope(reactive, unit.reactive, -1.0);
        }
        let mut rows = 2 * self.buses.len() + 1..;
        let mut next_row = || rows.next().unwrap_or_default();
        found.add_slope(next_row(), self.buses[0].angle, 1.0);
        for line in &self.lines {
            let limit_row = line.flow_limit.map(|_| [next_row(), next_row()][0]);
            self.differentiate_line(line, limit_row, point, weights, &mut found);
        }
        for line in &self.lines {
            for limit in &line.angle_limits {
                let row = next_row();
                found.add_slope(row, self.buses[line.ends[0]].angle, limit.sign);
                found.add_slope(row, self.buses[line.ends[1]].angle, -limit.sign);
            }
        }
        for linear in &self.linear {
            let row = next_row();
            for (slope, quantity) in linear.terms {
                found.add_slope(row, quantity, slope);
            }
        }
        let base = self.base_mva;
        for (output, cost) in &self.costs {
            if let Quantity::Free(_) = output {
                let smooth = cost.through_points().without_corners(base);
                let power = base * output.at(point);
                found.add_slope(OBJECTIVE_ROW, *output, base * smooth.slope_at(power));
                let curvature = base * base * smooth.curvature_at(power);
                found.add_curvature([*output; 2], weights[OBJECTIVE_ROW] * curvature);
            }
        }
        found
    }
}
