//! The table reader. An input is a line for `--columns`, then the file.
#![no_main]

use tpdm_core::primitives::decimal::Decimal;
use tpdm_fuzz::seed;
use tpdm_table::{Holds, Options, Table};

fn seeds() -> Vec<Vec<u8>> {
    let utf16: Vec<u8> =
        "\u{feff}a\tb\r\n1\t2\r\n3\t4\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [&[u8]; 7] = [
        b"# note\na,\"b, c\"\n1,2.5e1\nNA,\"1,200.5\"\n,\n",
        b"Title\n\na;b\xe9;\r1,5;-2.000,25;\r(3);4-;\r",
        b"a,b\nFirst,Second\n\"{\"\"ImportId\"\":1}\",{}\n1,2\n3,4\n",
        "sep=~\na~b\n~2024\n$1,200~\"4 - Agree\n42%~٤\"\nTotal~'-999\n".as_bytes(),
        b"1  2\n3 4\n",
        &utf16,
        include_bytes!("../workbook.xlsx"),
    ];
    files.iter().map(|file| [b"a,\"b, c\",1-2\n", *file].concat()).collect()
}

libfuzzer_sys::fuzz_target!(init: seed("tables", seeds()), |bytes: &[u8]| {
    let (columns, file) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').map_or(0, |at| at + 1));
    let labels = ["1", "2.5e1", "First, Second"].map(String::from);
    for holds in [Holds::Number, Holds::One(&labels), Holds::Several(&labels)] {
        let _ = Table::expecting(file, &Options::default(), tpdm_table::Expected { questions: &[("a", holds)], others: &[] }).and_then(|table| table.fields(&[("a", holds)]));
    }
    let Ok(table) = Table::from_bytes(file, &Options::default()) else { return };
    for columns in [None, Some(String::from_utf8_lossy(columns).trim())] {
        let _ = table.people(columns);
        for row in table.numbers(columns).into_iter().flat_map(|mut numbers| {
 numbers.doubt_codes();
 numbers.rows }) {
            assert!(row.values().all(|value| value.parse::<Decimal>().is_ok_and(|number| number.to_string() == value)));
        }
    }
});
