//! `.xlsx` files, built from their XML.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use tpdm_table::Weight::Doubt;

use crate::{assert_noted, assert_refused, read};

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Each sheet is a name and cells such as `A1=7`. A value starts with `'` if it is text,
/// `@` if it is a date, `?` if it is a truth value and `#` if it is an error. `A1==B1+1>7` is a formula
/// with its result. A sheet named `Stale` asks for the workbook to be calculated.
pub(crate) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, root: &str, xml: &str| {
        archive.start_file(path, SimpleFileOptions::default()).unwrap();
        write!(archive, "<{root} xmlns:r='{RELATION}'>{xml}</{root}>").unwrap();
    };
    let link = |id, kind, to: &str| {
        format!("<Relationship Id='r{id}' Type='{RELATION}/{kind}' Target='{to}'/>")
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (id, (name, cells)) in sheets.iter().enumerate() {
        let path = format!("worksheets/{id}.xml");
        list += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        links += &link(id, "worksheet", &path);
        let cells: String = cells.split_whitespace().map(cell).collect();
        add(&format!("xl/{path}"), "worksheet", &format!("<sheetData>{cells}</sheetData>"));
    }
    add("_rels/.rels", "Relationships", &link(0, "officeDocument", "xl/workbook.xml"));
    add(
        "xl/workbook.xml",
        "workbook",
        &format!(
            "<sheets>{list}</sheets><calcPr fullCalcOnLoad='{}'/>",
            u8::from(list.contains("Stale"))
        ),
    );
    add("xl/_rels/workbook.xml.rels", "Relationships", &links);
    add("xl/styles.xml", "styleSheet", "<cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs>");
    archive.finish().unwrap().into_inner()
}

fn cell(cell: &str) -> String {
    let (place, value) = cell.split_once('=').unwrap();
    if let Some((formula, result)) = value.strip_prefix('=').and_then(|rest| rest.split_once('>')) {
        return format!("<c r='{place}'><f>{formula}</f><v>{result}</v></c>")
            .replace("<v></v>", "");
    }
    let (kind, value) = match value.split_at(1) {
        ("'", text) => ("t='str'", text),
        ("@", days) => ("s='1'", days),
        ("?", truth) => ("t='b'", truth),
        ("#", _) => ("t='e'", value),
        _ => ("", value),
    };
    format!("<c r='{place}' {kind}><v>{value}</v></c>")
}

fn sheet(cells: &str) -> Vec<u8> {
    workbook(&[("Data", cells)])
}

#[test]
fn numbers_are_as_the_spreadsheet_shows_them() {
    let file = sheet("A1='a B1='b A2=0.30000000000000004 B2=1.234 A3=1E-7 B3='2,5");
    assert_eq!(read(file, &[]), "a/b | 1: 0.3 1.234 | 2: 0.0000001 2.5");
}

#[test]
fn dates_truth_values_and_errors_are_not_numbers() {
    let file = sheet("A1='a B1='day C1='ok A2=1 B2=@45292 C2=?1 A3=#DIV/0! B3=@45293 A4=2");
    assert_eq!(read(&file, &[]), "a | 1: 1 | 2: \"a\" is \"#DIV/0!\", a missing value | 3: 2");
    assert_refused(&file, &["--columns", "day"], &["line 2", "2024-01-01"]);
    assert_refused(&file, &["--columns", "ok"], &["TRUE"]);
}

#[test]
fn a_table_below_a_title_and_away_from_the_corner() {
    let file = sheet("A1='Ratings B3='a C3='b B4=5 C4=2 B6=3 C6=4 XFD6='stray");
    assert_eq!(read(&file, &[]), "a/b | 1: 5 2 | 2: 3 4");
    assert_eq!(read(&file, &["--header", "3", "--columns", "3"]), "b | 1: 2 | 2: 4");
}

#[test]
fn choosing_a_sheet() {
    let file = workbook(&[("Blank", ""), ("May", "A1='a A2=5"), ("June", "A1='a A2=6")]);
    assert_eq!(read(&file, &[]), "a | 1: 5");
    crate::assert_mentions(crate::notes(&file, &[], Doubt), &["sheet \"May\"", "--sheet"]);
    let beside_notes = workbook(&[("May", "A1='a A2=5"), ("Notes", "A1='About")]);
    assert_noted(&beside_notes, &["sheet \"May\"", "--sheet"]);
    assert_eq!(crate::notes(&beside_notes, &[], Doubt), "");
    assert_eq!(read(&file, &["--sheet", "june"]), "a | 1: 6");
    assert_eq!(read(&file, &["--sheet", "3"]), "a | 1: 6");
    assert_refused(&file, &["--sheet", "July"], &["\"May\", \"June\""]);
}

#[test]
fn damaged_workbooks() {
    assert_refused(&sheet("A1=1")[..200], &[], &["not a readable .xlsx"]);
    assert_refused(sheet("B1=1 A1=2"), &[], &["out of order"]);
}

#[test]
fn a_formula_that_sums_up_its_column() {
    let people = "A1='a B1='b A2=5 B2==A2*2>10 A3=3 B3==SUM(A$2:A3)>8";
    for formula in ["SUM(A2:A3)>8", "ROUND(STDEV($A$2:$A$3),1)>1.4", "SUBTOTAL(109,Table1[a])>8"] {
        let file = sheet(&format!("{people} A4=={formula}"));
        assert_eq!(read(file, &[]), "a/b | 1: 5 10 | 2: 3 8 | 3: line 4 sums up other rows");
    }
    assert_eq!(
        read(sheet("A1='id B1='a A2=1 B2=5 A3==MAX(A$1:A2)+1>2 B3=3"), &[]),
        "id/a | 1: 1 5 | 2: 2 3"
    );
}

#[test]
fn formulas_that_were_never_calculated() {
    let cells = |result| format!("A1='a B1='b A2=5 B2==A2*2>{result} A3=3 B3==A3*2>{result}");
    for file in [workbook(&[("Stale", &cells("0"))]), sheet(&cells(""))] {
        assert_eq!(read(&file, &[]), "a | 1: 5 | 2: 3");
        assert_noted(&file, &["formulas from B2", "never calculated"]);
        assert_refused(&file, &["--columns", "b"], &["line 2", "formula"]);
    }
    assert_eq!(read(sheet(&cells("0")), &[]), "a/b | 1: 5 0 | 2: 3 0");
    assert_noted(sheet(&cells("0")), &["formulas from B2", "all give 0"]);
    assert_eq!(read(workbook(&[("Stale", &cells("4"))]), &[]), "a/b | 1: 5 4 | 2: 3 4");
}
