use super::*;

fn read(json: &str) -> Result<Results> {
    Results::read(
        &Text::new("r.json", json),
        Expected {
            widths: &[5],
            is_ionq_job: false,
            bit_order: None,
        },
    )
}

/// Qubits 0 and 1 in three shots, and qubit 3 in one.
#[test]
fn every_format_gives_the_same_asymmetric_state() {
    for json in [
        r#"{"00011": 3, "01000": 1}"#,
        r#"{"00 011": 3.0, "01 000": 1.0}"#,
        r#"{"results": [{"shots": 4, "data": {"counts": {"0x3": 3, "0x8": 1}}}]}"#,
        r#"{"schema": 1, "shots": 4, "counts": {"00011": 3, "01000": 1}}"#,
        r#"{"3": 0.75, "8": 0.25}"#,
        r#"{"a-job's-id": {"3": 3, "8": 1, "9": 0}}"#,
        r#"["3", "8", "3", 3]"#,
        r#"{"probabilities": {"registers": {"c": {"1": 1}, "output_all": {"11000": 0.75, "00010": 0.25}}}}"#,
        r#"{"histogram": {"registers": {"output_all": {"11000": 3, "00010": 1}}}}"#,
    ] {
        let expected = BTreeMap::from([("00011".to_owned(), 3), ("01000".to_owned(), 1)]);
        assert_eq!(read(json).unwrap().counts(4), Some(expected), "{json}");
    }
    let shots = read(r#"{"shots": [{"registers": {"output_all": [1, 1, 0, 0, 0]}}]}"#).unwrap();
    assert_eq!(shots.weights, [("00011".to_owned(), 1.0)].into());
    let tens = read(r#"{"10": 0.5, "1": 0.5}"#).unwrap();
    assert!(tens.weights.keys().eq(["00001", "01010"]));
}

#[test]
fn a_damaged_result_is_refused_with_its_cause() {
    for (json, cause) in [
        (r#"{"00011": 3, "01"#, "cut short"),
        (r#"{"3": 0.75}"#, "cut short"),
        (r#"{"shots": 9, "counts": {"00011": 3}}"#, "cut short"),
        (r#"{"0011": 3}"#, "wrong width"),
        (r#"{"1111": 3}"#, "wrong width"),
        (r#"{"32": 3}"#, "wrong width"),
        (r#"{"00011": 3, "00011": 1}"#, "twice"),
        (r#"{"00011": -3}"#, "count or probability"),
        (r#"[{"00011": 3}, {"00011": 3}]"#, "2 circuits"),
        ("{}", "0 shots"),
    ] {
        let message = read(json).unwrap_err().to_string();
        assert!(
            message.starts_with("r.json") && message.contains(cause),
            "{message}"
        );
    }
}
