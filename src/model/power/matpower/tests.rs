use crate::model::power::tests::{FEATURES, parse};
use crate::support::random::property_cases;
use proptest::prelude::*;

#[test]
fn bad_cases_name_their_line_and_cause() {
    let edits = [
        (
            "\t7\t1\t40\t15",
            "\t7\t1\t40",
            "line 8: this row of `bus` is too short",
        ),
        (
            "\t7\t1\t40\t15",
            "\t7\t1\t40\t15\t0",
            "line 8: this row of `bus` has 14 columns",
        ),
        (
            "\t40\t15",
            "\tNaN\t15",
            "line 8: column 3 (Pd) of `bus` is NaN",
        ),
        ("\t40\t15", "\tInf\t15", "line 8: Pd is infinite"),
        ("\t40\t15", "\t4O\t15", "line 8: cannot read `O"),
        (
            "\t40\t15",
            "\t40 - 15",
            "line 8: this row of `bus` is too short",
        ),
        (
            "0.99",
            "0,99",
            "line 8: this row seems to have decimal commas",
        ),
        ("\t99\t4", "\t7\t4", "line 11: duplicate bus 7: line 8"),
        (
            "\t3\t99",
            "\t3\t98",
            "line 26: this branch is on the unknown bus 98",
        ),
        (
            "\t25\t20",
            "\t26\t20",
            "line 15: this generator is on the unknown bus 26",
        ),
        ("0\t0.08", "0\t0", "line 22: this branch has zero impedance"),
        ("90\t10", "9\t10", "line 14: the minimum Pmin = 10 is above"),
        ("1.06\t0.94", "0.9\t0.94", "line 7: the minimum Vmin"),
        ("= 50;", "= base * 2;", "line 5: `base` is not"),
        (
            "mpc.gen = [",
            "mpc.bus(:, PD) = 0;\nmpc.gen = [",
            "line 13: `PD` is not",
        ),
        (
            "mpc.gen = [",
            "x = 1; mpc = scale(mpc);\nmpc.gen = [",
            "line 13: `mpc = scale(mpc);` may change",
        ),
        (
            "mpc.gen = [",
            "while 0\nmpc.gen = [",
            "line 13: `while 0` may change",
        ),
        ("'2'", "'3'", "line 4: only case format versions 1 and 2"),
        (
            "function mpc = features",
            "<html>",
            "line 1: this is not a MATPOWER case",
        ),
    ];
    for (old, new, expected) in edits {
        let message = parse(&FEATURES.replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("case.m: ") && message.contains(expected),
            "{new}: {message}"
        );
    }
    assert!(parse(" \n").unwrap_err().to_string().contains("empty"));
}

#[test]
fn a_case_cut_anywhere_is_an_error_or_is_warned_of() {
    for length in 0..FEATURES.rfind(']').unwrap() {
        assert!(
            warnings(&FEATURES[..length])
                .is_none_or(|warnings| warnings.contains("may be cut off")),
            "cut at {length}"
        );
    }
}

fn warnings(content: &str) -> Option<String> {
    let mut warnings = Vec::new();
    super::read_case(
        &crate::support::text::Text::new("case.m", content),
        &mut warnings,
    )
    .ok()
    .map(|_| warnings.join("\n"))
}

#[test]
fn what_is_not_modelled_is_warned_of() {
    assert_eq!(warnings(FEATURES).unwrap(), "");
    for (extra, expected) in [
        (
            "mpc.dcline = [10 7 1];",
            "line 38: DC lines are not modelled: `dcline`",
        ),
        ("mpc.reserves.req = 5;", "not modelled: `reserves`"),
        ("mpc.branch(1, 11) = 2;", "read as in service"),
        ("mpc.bus(2, 9) = NaN;", "the stored Va is NaN"),
        ("mpc.gencost = [];", "feasibility problem"),
    ] {
        assert!(
            warnings(&format!("{FEATURES}{extra}"))
                .unwrap()
                .contains(expected),
            "{extra}"
        );
    }
}

#[test]
fn other_spellings_give_the_same_case() {
    let extras = "%{\nmpc.baseMVA = 1;\n%}\nmpc.bus_name = {\n'a % ] b';\n'O''Neil }';\n};\nunused = [1 2]';\nend\n";
    for respelt in [
        FEATURES.replace(";\n", "\n"),
        FEATURES.replace("\n\t", "\n").replace('\t', ", "),
        FEATURES.replace("\n\t", "\n").replace('\t', ","),
        FEATURES.replace("mpc", "grid"),
        FEATURES.replace("0.02\t", "+2E-2 "),
        FEATURES.to_owned() + extras,
        FEATURES
            .replace(
                "function mpc",
                "function [baseMVA, bus, gen, branch, areas, gencost]",
            )
            .replace("mpc.", ""),
        FEATURES.replace("\t40\t15", "\t40000\t15")
            + "define_constants; mpc.bus(2, PD) = mpc.bus(2, PD) / 1e3;",
    ] {
        let [own, plain] = [&*respelt, FEATURES].map(|text| parse(text).unwrap());
        assert_eq!(
            (own.base_mva, own.buses, own.generators, own.branches),
            (
                plain.base_mva,
                plain.buses,
                plain.generators,
                plain.branches
            )
        );
    }
    let continued = parse(&FEATURES.replace("\t40\t15", "\t40 ... more\n15")).unwrap();
    assert_eq!(continued.buses[1], parse(FEATURES).unwrap().buses[1]);
}

proptest! {
    #![proptest_config(property_cases(2000))]

    #[test]
    fn a_damaged_case_is_read_or_refused_by_name(
        place in 0..FEATURES.len(),
        removed in 0..6usize,
        inserted in r#"([\[\]{}()'"%;,.=\n é0-9e-]|\.\.\.|%\{|Inf|mpc\.){0,4}"#,
    ) {
        let damaged = [&FEATURES[..place], &inserted, &FEATURES[(place + removed).min(FEATURES.len())..]].concat();
        match parse(&damaged) {
            Ok(case) => prop_assert!(case.branches.iter().all(|b| !b.impedance.is_nan() && b.ends[0] < case.buses.len())),
            Err(error) => prop_assert!(error.to_string().starts_with("case.m: ")),
        }
    }

    #[test]
    fn any_load_reads_back_exactly(load in any::<f64>().prop_filter("finite", |x| x.is_finite())) {
        let case = parse(&FEATURES.replace("\t40\t15", &format!("\t{load:e}\t15"))).unwrap();
        prop_assert_eq!(case.buses[1].load.re, load);
    }
}
