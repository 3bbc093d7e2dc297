//! From a file's bytes to its text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, quoted, refuse};
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::split::line_breaks;

const OTHER_FORMATS: [(&[u8], &str); 10] = [
    (b"\xD0\xCF\x11\xE0", "an old .xls workbook, or one with a password"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"%PDF", "a PDF document"),
    (b"{\\rtf", "a rich text document"),
    (b"\xFF\xFE\0\0", "UTF-32 text"),
    (b"\0\0\xFE\xFF", "UTF-32 text"),
    (b"<?xml", "an XML document"),
    (b"<!doctype", "a web page"),
    (b"<html", "a web page"),
    (b"<table", "a web page"),
];

/// Decodes by the byte-order mark, else by `--encoding`, else by what the bytes look like.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    notes: &mut Notes,
) -> Result<Cow<'a, str>, Error> {
    for (start, format) in OTHER_FORMATS {
        if bytes.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start)) {
            refuse!("the file is {format}; save the table as UTF-8 CSV or as .xlsx");
        }
    }
    let asked = label.map(by_label).transpose()?;
    let (encoding, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (asked.unwrap_or_else(|| detect(bytes, notes)), bytes),
    };
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    let line_at = |at| line_breaks(text.as_bytes(), 0..at) + 1;
    let mut fault = damaged.then(|| text.find('\u{FFFD}')).flatten();
    if let Some(at) = fault.take_if(|_| encoding == UTF_8 && is_mostly_utf8(bytes)) {
        notes.add(
            Assumed,
            format!(
                "bytes that are not UTF-8, first on line {}, were read as \u{FFFD}; \
             if the file has another encoding, give --encoding",
                line_at(at)
            ),
        );
    }
    if let Some(at) = text.find('\0').or(fault) {
        refuse!(
            "line {} is not {} text: the file is damaged, is no table, or needs another --encoding",
            line_at(at),
            encoding.name()
        );
    }
    Ok(text)
}

fn by_label(label: &str) -> Result<&'static Encoding, Error> {
    let spellings = [label.to_owned(), label.replace('-', ""), label.replace('_', "-")];
    match spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes())) {
        Some(encoding) => Ok(encoding),
        None => refuse!(
            "--encoding {} is not known; try utf-8, utf-16le, windows-1252, macintosh or shift_jis",
            quoted(label)
        ),
    }
}

fn detect(bytes: &[u8], notes: &mut Notes) -> &'static Encoding {
    if let Some(encoding) = unmarked_utf16(bytes) {
        return encoding;
    }
    if std::str::from_utf8(bytes).is_ok() || is_mostly_utf8(bytes) {
        return UTF_8;
    }
    let encoding = code_page(bytes);
    notes.add(
        Assumed,
        format!(
            "the file is not UTF-8 and was read as {}; if letters look wrong, give --encoding",
            encoding.name()
        ),
    );
    encoding
}

/// A code page seldom forms valid UTF-8 by chance, so a few bad bytes among many are damage.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    sound >= 3 * bad
}

/// Digits, delimiters and line ends all have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(4096);
    let zeros = |side: usize| units().filter(|unit| unit[side] == 0).count();
    let enough = units().count() / 16;
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, side)| zeros(side) > enough && zeros(side) > 4 * zeros(1 - side))
        .map(|(encoding, _)| encoding)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    // The detector scores letters, and goes astray on a euro sign, a dash or a hard space alone.
    if bytes.iter().all(|byte| byte.is_ascii() || b"\x80\x92\x96\xA0".contains(byte)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let telling = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = telling.flatten().copied().take(1 << 20).collect();
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}
