//! Encodings, line ends, delimiters and quotes.

use crate::{assert_noted, assert_refused, read};

const CLEAN: &str = "größe,âge\n1.5,20\n-2,31\n";
const EXPECTED: &str = "größe/âge | 1: 1.5 20 | 2: -2 31";

#[test]
fn unicode_with_or_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{FEFF}{CLEAN}")] {
        assert_eq!(read(&text, &[]), EXPECTED);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                read(text.encode_utf16().flat_map(order).collect::<Vec<_>>(), &[]),
                EXPECTED
            );
        }
    }
}

#[test]
fn legacy_code_pages_are_guessed_aloud_or_named() {
    let western = encoding_rs::WINDOWS_1252.encode(CLEAN).0;
    assert_eq!(read(&western, &[]), EXPECTED);
    assert_noted(&western, &["windows-1252", "--encoding"]);
    let japanese = encoding_rs::SHIFT_JIS.encode("年齢\n20\n").0;
    assert_eq!(read(&japanese, &["--encoding", "shift_jis"]), "年齢 | 1: 20");
    assert_eq!(read(b"a;b\n1\xA0200;3\n", &[]), "a/b | 1: 1200 3");
    assert_refused(&western, &["--encoding", "utf-8"], &["line 1", "--encoding"]);
    assert_refused(CLEAN, &["--encoding", "elvish"], &["--encoding \"elvish\""]);
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let file = ["größe,âge,note\n1.5,20,".as_bytes(), b"\xE9\n-2,31,x\n"].concat();
    assert_eq!(read(&file, &[]), EXPECTED);
    assert_noted(&file, &["line 2", "--encoding"]);
}

#[test]
fn a_markdown_fence_is_no_row() {
    assert_eq!(read(format!("```csv\n{CLEAN}```\n"), &[]), EXPECTED);
}

#[test]
fn every_line_end_gives_the_same_rows_and_line_numbers() {
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(read(CLEAN.replace('\n', end), &[]), EXPECTED);
        assert_eq!(read(CLEAN.trim_end().replace('\n', end), &[]), EXPECTED);
        let ragged = "# note\na,b,c\n\n1,2,\"x\ny\"\n3\n4,5,z\n".replace('\n', end);
        let expected = "a/b | 1: 1 2 | 2: line 6 has 1 cell where the table has 3 | 3: 4 5";
        assert_eq!(read(ragged, &[]), expected);
    }
}

#[test]
fn delimiters() {
    for delimiter in [";", "\t", "|", " ", "   ", ", ", " ; ", " \t"] {
        assert_eq!(read(CLEAN.replace(',', delimiter), &[]), EXPECTED, "{delimiter:?}");
    }
    assert_eq!(read("  größe  âge \n    1.5\t20\n     -2   31\n", &[]), EXPECTED);
    assert_eq!(read(format!("sep=;\n{}", CLEAN.replace(',', ";")), &[]), EXPECTED);
}

#[test]
fn a_delimiter_inside_cells_does_not_mislead() {
    for file in ["1,5;2,5\n3,5;4,5\n", "1,5 2,5\n3,5 4,5\n", "1,5\t2,5\n3,5\t4,5\n"] {
        assert_eq!(read(file, &[]), "column 1/column 2 | 1: 1.5 2.5 | 2: 3.5 4.5");
    }
    assert_eq!(read("tea;milk,4\nrum;gin,5\n", &[]), "column 2 | 1: 4 | 2: 5");
    assert_eq!(read("Room 101 east,4\nRoom 102 west,5\n", &[]), "column 2 | 1: 4 | 2: 5");
}

#[test]
fn one_column_with_commas_or_spaces_in_its_numbers() {
    assert_eq!(read("weight\n71,5\n80\n", &[]), "weight | 1: 71.5 | 2: 80");
    assert_eq!(read("pay\n1 200\n12 500\n", &[]), "pay | 1: 1200 | 2: 12500");
    assert_eq!(read("x,y\n71,5\n80,2\n", &[]), "x/y | 1: 71 5 | 2: 80 2");
    assert_noted("71,5\n80,2\n", &["read as columns", "--delimiter none"]);
    assert_refused("71,5\n80\n62,25\n", &[], &["line 1", "--delimiter none"]);
    assert_eq!(read("71,5\n80\n", &["--delimiter", "none"]), "column 1 | 1: 71.5 | 2: 80");
}

#[test]
fn quoted_cells() {
    let file = "\"say \"\"hi\"\"\", \"a,\nb\",note\n\"1\", \"2\" ,5\" disk\n";
    assert_eq!(read(file, &[]), "say \"hi\"/a, b | 1: 1 2");
    assert_eq!(read("\"a b\" c\n1 2\n3 4\n", &[]), "a b/c | 1: 1 2 | 2: 3 4");
}

#[test]
fn an_open_quote_does_not_swallow_rows() {
    assert_refused("a,b\n1,x\n2,\"y\n3,z\n", &[], &["line 3", "quote"]);
    assert_refused("a,b\n1,x\n2,\"y\n3,z\n4,\"w\n", &[], &["line 3", "quote"]);
    assert_eq!(read("# sizes, \"inch\na,b\n1,2\n", &[]), "a/b | 1: 1 2");
}

#[test]
fn other_formats_are_named() {
    assert_refused(b"\xD0\xCF\x11\xE0\xA1\xB1", &[], &[".xls"]);
    assert_refused("<!DOCTYPE html>\n<p>1</p>", &[], &["web page"]);
    assert_refused(b"a,b\n1,\0\0\0\n", &[], &["line 2", "no table"]);
    assert_refused(" \n\n", &[], &["no table"]);
}
