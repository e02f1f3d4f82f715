//! F at one point, from the branch flows in complex arithmetic. It uses neither the admittance
//! matrix nor the symbolic expansion, so it can stand as their reference.

use super::acopf::Formulation;
use super::network::Network;
use num_complex::Complex64;

pub(super) fn evaluate(network: &Network, formulation: Formulation, point: &[f64]) -> f64 {
    let voltages: Vec<_> =
        network.buses.iter().map(|bus| Complex64::from_polar(bus.magnitude.at(point), bus.angle.at(point))).collect();
    let mut mismatches: Vec<_> =
        network.buses.iter().zip(&voltages).map(|(bus, v)| bus.load + bus.shunt.conj() * v.norm_sqr()).collect();
    for unit in &network.generators {
        mismatches[unit.bus] -= Complex64::new(unit.real.at(point), unit.reactive.at(point));
    }
    let mut overloads = 0.0;
    for line in &network.lines {
        for end in 0..2 {
            let flow = line.model.flow(end, line.ends.map(|bus| voltages[bus]));
            mismatches[line.ends[end]] += flow;
            if let Some(rating) = line.rating.filter(|_| formulation.line_limits) {
                overloads += formulation.penalty.on_excess(flow.norm_sqr() - rating * rating);
            }
        }
    }
    let cost: f64 = network.costs.iter().map(|(output, cost)| cost.at(network.base_mva * output.at(point))).sum();
    let squares = mismatches.iter().map(Complex64::norm_sqr).sum::<f64>() + network.buses[0].angle.at(point).powi(2);
    cost + formulation.penalty.rho / 2.0 * squares + overloads
}
