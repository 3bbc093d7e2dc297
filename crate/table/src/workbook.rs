//! From an `.xlsx` file to the cells of one sheet.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::columns::fold;
use crate::error::{Error, listed, quoted, refuse};
use crate::formulas::{Formulas, UNCALCULATED};
use crate::grid::Grid;
use crate::limits;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::options::Options;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Reads the sheet that `--sheet` names, else the first visible one that holds anything.
pub(crate) fn read(bytes: &[u8], options: &Options, notes: &mut Notes) -> Result<Grid, Error> {
    // The parser does not promise to survive a damaged workbook.
    catch_unwind(AssertUnwindSafe(|| {
        check_unpacked_size(bytes)?;
        pick_sheet(
            Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?,
            asks_for_calculation(bytes),
            options,
            notes,
        )
    }))
    .unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn unreadable(cause: impl Display) -> Error {
    Error(format!("the file is not a readable .xlsx workbook ({cause}); save it as .xlsx or CSV"))
}

/// Checks the sizes that the archive states, then that it keeps to them.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut total = 0u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(unreadable)?.size());
    }
    limits::UNPACKED_BYTES.check(total)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let stated = part.size();
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(unreadable)? > stated {
            return Err(unreadable("a part is larger than it claims"));
        }
    }
    Ok(())
}

fn asks_for_calculation(bytes: &[u8]) -> bool {
    let settings = ZipArchive::new(Cursor::new(bytes)).ok().and_then(|mut archive| {
        io::read_to_string(archive.by_name("xl/workbook.xml").ok()?.take(limits::CELL_BYTES.0)).ok()
    });
    settings.is_some_and(|xml| {
        xml.split("fullCalcOnLoad=")
            .skip(1)
            .any(|rest| rest.get(1..).is_some_and(|value| value.starts_with(['1', 't'])))
    })
}

fn pick_sheet(
    mut workbook: Workbook,
    asks_for_calculation: bool,
    options: &Options,
    notes: &mut Notes,
) -> Result<Grid, Error> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let visible: Vec<_> =
        sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible).collect();
    let names = listed(visible.iter().map(|sheet| quoted(&sheet.name)));
    let mut read = |name: &str, notes: &mut Notes| {
        let (grid, formulas) = read_sheet(&mut workbook, name, options.first_line(), &[])?;
        match formulas.uncalculated(asks_for_calculation, notes).as_slice() {
            [] => Ok(grid),
            columns => {
                read_sheet(&mut workbook, name, options.first_line(), columns).map(|(grid, _)| grid)
            }
        }
    };
    if let Some(asked) = &options.sheet {
        let named = sheets.iter().find(|sheet| sheet.name.to_lowercase() == asked.to_lowercase());
        let by_position = || visible.get(asked.parse::<usize>().ok()?.checked_sub(1)?).copied();
        let Some(sheet) = named.or_else(by_position) else {
            refuse!("--sheet {} is not in the workbook, which has {names}", quoted(asked));
        };
        return read(&sheet.name, notes);
    }
    for sheet in &visible {
        let grid = read(&sheet.name, notes)?;
        if grid.len() > 0 {
            if visible.len() > 1 {
                let is_like_it = |other: &&Sheet| {
                    other.name != sheet.name
                        && read(&other.name, &mut Notes::default())
                            .is_ok_and(|other| share_a_heading(&grid, &other))
                };
                // Notes or a summary beside the table leave no doubt, and another month's answers do.
                let weight = if visible.iter().any(is_like_it) { Doubt } else { Assumed };
                let name = quoted(&sheet.name);
                notes
                    .add(weight, format!("read sheet {name} of {names}; for another give --sheet"));
            }
            return Ok(grid);
        }
    }
    Ok(Grid::new(None))
}

/// Whether both have the same words in one of their first rows.
fn share_a_heading(one: &Grid, other: &Grid) -> bool {
    let headings = |grid: &Grid| -> Vec<Vec<String>> {
        grid.records()
            .take(5)
            .filter(|row| !row.has_number())
            .map(|row| row.cells().map(fold).collect())
            .collect()
    };
    let others = headings(other);
    headings(one).iter().any(|heading| others.contains(heading))
}

/// Streams the cells, so that one stray cell far away does not cost a whole rectangle.
fn read_sheet(
    workbook: &mut Workbook,
    name: &str,
    first_line: usize,
    uncalculated: &[usize],
) -> Result<(Grid, Formulas), Error> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut grid = Grid::new(None);
    let (mut last, mut formulas) = ((0, 0), Formulas::default());
    while let Some(cell) = cells.next_cell_with_formula().map_err(unreadable)? {
        let (row, column) = cell.pos;
        let (line, column) = (row as usize + 1, column as usize);
        if (line, column) <= last {
            return Err(unreadable("its cells are out of order"));
        }
        if line > last.0 {
            grid.end_row(last.0)?;
        }
        if line > last.0 + 1 {
            grid.end_row(line - 1)?;
        }
        last = (line, column);
        if line >= first_line {
            formulas.add(last, cell.formula.as_deref(), &cell.value);
            let is_idle = cell.formula.is_some() && uncalculated.binary_search(&column).is_ok();
            let value = if is_idle { &DataRef::SharedString(UNCALCULATED) } else { &cell.value };
            let is_number = matches!(value, DataRef::Float(number) if number.is_finite());
            grid.put(column, &spell(value), is_number)?;
        }
    }
    grid.end_row(last.0)?;
    grid.totals = std::mem::take(&mut formulas.totals);
    Ok((grid, formulas))
}

/// Dates and truth values become text, as they do when the sheet is saved as CSV.
fn spell<'a>(value: &'a DataRef) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => as_displayed(*number).to_string().into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.into()
        }
        DataRef::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.into(),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::DateTime(time) if time.is_duration() || !(1.0..3e6).contains(&time.as_f64()) => {
            format!("{} days", as_displayed(time.as_f64())).into()
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let stamp = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            stamp.trim_end_matches(" 00:00:00").to_owned().into()
        }
    }
}

/// Spreadsheets show 15 significant digits; beyond them a fraction holds only binary noise.
fn as_displayed(number: f64) -> f64 {
    if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) }
}
