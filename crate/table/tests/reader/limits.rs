//! Input that is too large, or no table at all.

use proptest::prelude::*;
use tpdm_table::{Options, Table};

use crate::workbooks::workbook;
use crate::{assert_mentions, assert_refused, numbers, table};

#[test]
fn a_file_is_refused_by_its_size_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert_mentions(Table::open(file.path(), &Options::default()).unwrap_err(), &["1 GiB"]);
}

#[test]
fn a_missing_file_is_named() {
    let error = Table::open("absent.csv".as_ref(), &Options::default()).unwrap_err();
    assert_mentions(error, &["absent.csv"]);
}

#[test]
fn too_many_columns_and_too_long_a_cell() {
    assert_eq!(numbers(["7"; 16_384].join(","), &[]).unwrap().columns.len(), 16_384);
    assert_refused(["7"; 16_385].join(","), &[], &["16,384 columns"]);
    assert_refused(format!("a\n{}\n", "7".repeat(2 << 20)), &[], &["line 2", "1 MiB"]);
}

#[test]
fn too_many_rows_and_cells() {
    assert_refused("7\n".repeat(10_000_001), &[], &["10 million rows"]);
    let rows = |count| Vec::from_iter((1..=count).map(|line| format!("XFD{line}=7"))).join(" ");
    assert_refused(
        workbook(&[("Data", &rows(100_000_000 / 16_384 + 1))]),
        &[],
        &["100 million cells"],
    );
}

#[test]
fn a_workbook_is_refused_by_its_stated_size() {
    let mut file = workbook(&[("Data", "A1=1")]);
    let entries: Vec<_> =
        (0..file.len()).filter(|&at| file[at..].starts_with(b"PK\x01\x02")).collect();
    for entry in entries {
        file[entry + 24..entry + 28].copy_from_slice(&(1u32 << 31).to_le_bytes());
    }
    assert_refused(file, &[], &["4 GiB when unpacked"]);
}

const FLAGS: [&[&str]; 7] = [
    &[],
    &["--no-header"],
    &["--header", "2"],
    &["--header-rows", "2"],
    &["--row-names"],
    &["--delimiter", "space"],
    &["--decimal", "comma"],
];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    #[test]
    fn any_text_is_refused_or_has_every_row_accounted_for(
        file in "([0-9]{1,3}|[-,;.\"# \t\r\nae@é−\u{FEFF}]|,|\n|# |NA){0,40}",
        list in proptest::option::of("[-1-3a#,\" ]{0,4}"),
        flags in proptest::sample::select(&FLAGS[..]),
    ) {
        let Ok(table) = table(&file, flags) else { return Ok(()) };
        if let Ok(texts) = table.texts(list.as_deref()) {
            prop_assert!(texts.is_sorted_by(|a, b| a.0 < b.0));
        }
        let Ok(read) = table.numbers(list.as_deref()) else { return Ok(()) };
        let mut seen: Vec<_> = read.rows.iter().map(|row| row.number).collect();
        seen.extend(read.skipped.iter().map(|skipped| skipped.row));
        seen.sort_unstable();
        prop_assert!(seen.iter().copied().eq(1..=seen.len()));
        prop_assert!(read.rows.iter().all(|row| row.values().count() == read.columns.len()));
    }
}
