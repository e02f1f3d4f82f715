use super::*;
use crate::model::power::case::{BusNumber, Limits};
use crate::support::random::property_cases;
use proptest::prelude::*;

const RAW_33: &str = include_str!("../../../../tests/data/formats/windings-33.raw");
const RAW_35: &str = include_str!("../../../../tests/data/formats/windings-35.raw");
const PANDAPOWER: &str = include_str!("../../../../tests/data/formats/pandapower.json");
const POWERMODELS: &str = include_str!("../../../../tests/data/formats/powermodels.json");

fn read(content: &str) -> Result<(Case, String)> {
    let (text, mut warnings) = (Text::new("grid", content), Vec::new());
    let case = if content.starts_with('{') {
        read_json_grid(&text, &mut warnings)?
    } else {
        read_psse(&text, &mut warnings)?
    };
    Ok((case, warnings.join("\n")))
}

/// The numbers of a case, without the places that they were read from.
fn numbers(case: &Case) -> String {
    let buses = case
        .buses
        .iter()
        .map(|bus| format!("{:?}", (bus.number, bus.load, bus.shunt)));
    let generators = case.generators.iter().map(|own| {
        format!(
            "{:?}",
            (own.in_service, own.real_limits, own.reactive_limits)
        )
    });
    let branches = case
        .branches
        .iter()
        .map(|own| format!("{:?}", (own.ends, own.impedance, own.tap, own.rating)));
    buses.chain(generators).chain(branches).collect()
}

#[test]
fn a_grid_with_no_generators_is_told_once_that_it_has_no_costs() {
    let grid = r#"{"per_unit": true, "baseMVA": 1, "branch": {}, "gen": {}, "bus": {"1": {"index": 1, "bus_type": 3}}}"#;
    let (_, warnings) = read(grid).unwrap();
    assert_eq!(warnings.matches("no generator costs").count(), 1);
}

#[test]
fn one_grid_reads_the_same_in_two_versions_of_psse() {
    let [(old, _), (new, warnings)] = [RAW_33, RAW_35].map(|text| read(text).unwrap());
    assert_eq!(numbers(&old), numbers(&new));
    assert_eq!(
        (new.buses[6].number, new.branches.len()),
        (BusNumber(11), 7)
    );
    for named in ["switched shunts", "constant current", "feasibility problem"] {
        assert!(warnings.contains(named), "{warnings}");
    }
    let with_a_dc_line = RAW_35.replace("0 / END OF TWO-", "'DC',1,5.0\n1,2\n2,2\n0 / END OF TWO-");
    assert!(
        read(&with_a_dc_line)
            .unwrap()
            .1
            .contains("two-terminal DC lines are not modelled")
    );
}

#[test]
fn a_pandapower_net_keeps_its_signs_its_switches_and_its_limits() {
    let (case, warnings) = read(PANDAPOWER).unwrap();
    assert_eq!(case.merged_buses, [(BusNumber(4), BusNumber(1))]);
    assert_eq!(case.buses[0].magnitude_limits, Limits::at(1.02));
    assert_eq!(
        case.buses[1].magnitude_limits,
        Limits {
            lower: 0.95,
            upper: 1.05
        }
    );
    assert_eq!([case.buses[1].load.re, case.buses[3].load.re], [20.0, 4.0]);
    // The open end of a line and a star point are buses of their own.
    assert_eq!(case.buses.len(), 6);
    let load = &case.generators[2];
    assert!(load.real_limits.lower == -3.0 && load.output_limits == Ok(Vec::new()));
    assert_eq!(load.real_cost.as_ref().unwrap().at(-2.0), -100.0);
    assert_eq!(
        case.generators[1].real_cost.as_ref().unwrap().at(6.0),
        120.0
    );
    assert!(warnings.contains("`dcline 0`: DC lines"), "{warnings}");
}

#[test]
fn bad_grids_name_their_place_and_cause() {
    for (original, old, new, message) in [
        (RAW_33, "0.01,0.08", "0.01,O.08", "field 5 is `O.08`"),
        (
            RAW_33,
            "2,'SOUTH'",
            "1,'SOUTH'",
            "line 5: duplicate bus 1: line 4",
        ),
        (RAW_33, "6,'1',1", "7,'1',1", "line 14: bus 7 is unknown"),
        (
            RAW_33,
            "0, 100.00, 33",
            "1, 100.00, 33",
            "changes to another case",
        ),
        (RAW_33, "90000.0,0.12", "9e7,0.12", "loss is more than"),
        (
            PANDAPOWER,
            "[3, 8, 2",
            "[9, 8, 2",
            "`load 0`: bus 9 is unknown",
        ),
        (
            PANDAPOWER,
            "[0, 1, 20,",
            "[0, 1, \"far\",",
            "`line 0`: `length_km` is \"far\"",
        ),
        (
            PANDAPOWER,
            "[4, 8, 40]",
            "[5, 8, 40]",
            "`pwl_cost 0`: `points`",
        ),
        (
            PANDAPOWER,
            "\"gen\":",
            "gen:",
            "line 6: this is not valid JSON",
        ),
        (
            POWERMODELS,
            "\"pmin\": 0.1",
            "\"pmin\": 7",
            "`gen 1`: the minimum Pmin",
        ),
        (
            POWERMODELS,
            "\"per_unit\": true,",
            "",
            "the units are unknown",
        ),
    ] {
        assert!(original.contains(old), "{old}");
        let error = read(&original.replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with("grid: ") && error.contains(message),
            "{error}"
        );
    }
}

proptest! {
    #![proptest_config(property_cases(64))]

    #[test]
    fn a_file_that_is_cut_off_is_refused_or_warned_of(file in 0..4usize, share in 0.0..1.0) {
        let whole = [RAW_33, RAW_35, PANDAPOWER, POWERMODELS][file];
        let end = whole.find("0 / END OF SWITCHED").unwrap_or(whole.len() - 2);
        let cut = &whole[..(share * end as f64) as usize];
        prop_assert!(read(cut).ok().is_none_or(|(_, warnings)| warnings.contains("cut off")));
    }

    #[test]
    fn blanks_may_stand_around_a_psse_files_commas(blanks in "[ \t]{0,3}", more in "[ \t]{0,3}") {
        let spaced = RAW_35.replace(',', &format!("{blanks},{more}"));
        prop_assert_eq!(numbers(&read(&spaced).unwrap().0), numbers(&read(RAW_35).unwrap().0));
    }
}
