use super::*;
use crate::support::random::property_cases;
use crate::support::text::Text;
use proptest::prelude::*;

type Reader = fn(&Text, &mut Vec<String>) -> Result<Formulas>;

const LP: (Reader, &str) = (
    read_lp,
    include_str!("../../../../tests/data/formats/program.lp"),
);
const MPS: (Reader, &str) = (
    read_mps,
    include_str!("../../../../tests/data/formats/program.mps"),
);
const QPLIB: (Reader, &str) = (
    read_qplib,
    include_str!("../../../../tests/data/formats/program.qplib"),
);

fn read((reader, content): (Reader, &str)) -> Result<(Formulas, String)> {
    let mut warnings = Vec::new();
    Ok((
        reader(&Text::new("program", content), &mut warnings)?,
        warnings.join("\n"),
    ))
}

fn boxes(formulas: &Formulas) -> Vec<[f64; 2]> {
    crate::model::problem::boxes_of(&formulas.variables)
}

proptest! {
    #![proptest_config(property_cases(32))]

    #[test]
    fn each_format_gives_the_program_as_it_is_written(x in -9.0..9.0f64, y in -9.0..9.0f64, n in -9.0..9.0f64) {
        let objective = 3.0 * x + 4.0 * y + 2.0 * n - x * x - x * y - y * y / 2.0 + 0.5;
        let sides = [x + y + n - 5.0, -3.0 - x + y, x - y + 1.0, x * x + y * y - 9.0, y - n];
        for file in [LP, MPS, QPLIB] {
            let problem = read(file).unwrap().0.constrained();
            let (minimised, values) = problem.at(&[x, y, n]);
            prop_assert!((minimised + objective).abs() < 1e-12 && values.len() == sides.len());
            prop_assert!(values.iter().zip(sides).all(|(value, side)| (value - side).abs() < 1e-12));
            prop_assert!(problem.variables[2].is_integer && problem.constraints[1].name == "band_min");
        }
    }

    #[test]
    fn a_file_that_is_cut_off_is_refused(file in 0..3usize, share in 0.0..1.0) {
        let (reader, whole) = [LP, MPS, QPLIB][file];
        prop_assert!(read((reader, &whole[..(share * (whole.len() - 4) as f64) as usize])).is_err());
    }
}

#[test]
fn an_open_end_takes_an_implied_bound_or_else_one_of_ours() {
    let (formulas, warnings) = read((
        read_lp,
        "max\n x + y - z\nst\n 2 x + w <= 7\n x - y <= 3\nbounds\n z free\ngen\n x\nend",
    ))
    .unwrap();
    assert_eq!(
        boxes(&formulas),
        [[0.0, 3.0], [0.0, 70.0], [-70.0, 70.0], [0.0, 7.0]]
    );
    assert_eq!(
        formulas
            .own_bounds
            .iter()
            .map(|own| own.variable)
            .collect::<Vec<_>>(),
        [1, 2, 2]
    );
    assert!(
        warnings.contains("(`x`, `w`) get the box that")
            && warnings.contains("(`y`, `z`) get a box that reaches 70")
    );
}

#[test]
fn names_may_hold_brackets_or_in_fixed_columns_blanks() {
    let lp = read((
        read_lp,
        "min\n 2x[1,-2] + 3e1 st + [ x[1,-2]^2 ]/2\nbounds\n st <= 1\n x[1,-2] <= 2\nend",
    ))
    .unwrap()
    .0;
    assert!(lp.variables[0].name == "x[1,-2]" && lp.constrained().at(&[2.0, 1.0]).0 == 36.0);
    let spaced = MPS.1.replace("sum ", "s um").replace(" sum\n", " s um\n");
    assert_eq!(
        read((read_mps, &spaced)).unwrap().0.constraints[0].0.name,
        "s um"
    );
}

#[test]
fn repeated_values_and_what_follows_the_end_are_left_out_with_a_warning() {
    let point = [1.0, 2.0, 3.0];
    let expected = read(MPS).unwrap().0.constrained().at(&point);
    for (before, added, warning) in [
        (
            "RHS\n",
            " n sum 7\n",
            "line 20: the row `sum` has been given",
        ),
        (
            "RANGES\n",
            " sum 7\n",
            "line 23: the row `sum` has been given",
        ),
        (
            "BOUNDS\n",
            " band 7\n",
            "line 25: the row `band` has been given",
        ),
        (
            "ENDATA\n",
            "ENDATA\nIMPORTANCES\nn 2\n",
            "what follows ENDATA",
        ),
    ] {
        let content = MPS
            .1
            .replace(&format!("\n{before}"), &format!("\n{added}{before}"));
        let (formulas, warnings) = read((read_mps, &content)).unwrap();
        assert_eq!(formulas.constrained().at(&point), expected);
        assert_eq!(warnings.matches(warning).count(), 1, "{warnings}");
    }
}

#[test]
fn bad_programs_name_their_line_and_cause() {
    for ((reader, original), old, new, message) in [
        (LP, "] / 2", "]", "line 3: expected `/ 2`"),
        (
            LP,
            "<= 5",
            "<= 5 n",
            "line 5: expected the end of the constraint",
        ),
        (LP, "x + y + n", "x y + n", "line 5: expected `+`"),
        (
            LP,
            "- n = 0",
            "= 1 -> n = 0",
            "line 8: indicator constraints",
        ),
        (LP, "y^2 ] <=", "y^3 ] <=", "line 7: expected `^ 2`"),
        (LP, "Generals", "SOS", "special ordered sets"),
        (LP, "1 <= x", "5 <= x", "line 10: `x` has reversed bounds"),
        (
            MPS,
            "x         band",
            "x         bend",
            "line 13: the row `bend` is unknown",
        ),
        (
            MPS,
            " UP BND       n",
            " SC BND       n",
            "line 29: semi-continuous",
        ),
        (
            MPS,
            "disc      9",
            "disc      9,5",
            "line 22: expected a number",
        ),
        (
            QPLIB,
            "3 # variables",
            "99999999999",
            "line 5: the problem is over the limit",
        ),
        (
            QPLIB,
            "2 1 -2",
            "4 1 -2",
            "line 9: expected an index from 1 to 3",
        ),
    ] {
        assert!(original.contains(old), "{old}");
        let error = read((reader, &original.replacen(old, new, 1)))
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}
