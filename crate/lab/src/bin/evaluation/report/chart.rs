//! Series of figures, drawn as an SVG plot with a logarithmic vertical axis.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use super::figures::count;
use crate::Result;

const SIZE: (u32, u32) = (900, 420);
const PLOT_WIDTH: u32 = 640;
const FONT: &str = "sans-serif";
/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLORS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    Printed,
    Ours,
}

pub struct Series {
    /// Series of the same name share a colour.
    pub name: &'static str,
    pub scheme: Scheme,
    pub values: Vec<f64>,
    /// How many of the values, from the first, were measured. The rest are extrapolated.
    pub measured: usize,
}

impl Series {
    pub fn label(&self) -> String {
        format!("{}, {}", self.name, if self.scheme == Scheme::Ours { "ours" } else { "printed" })
    }
}

pub struct Chart {
    pub file: &'static str,
    pub title: String,
    pub x_name: &'static str,
    pub xs: Vec<usize>,
    pub logarithmic_x: bool,
    /// Writes a value with its unit.
    pub unit: fn(f64) -> String,
    pub series: Vec<Series>,
}

/// An axis from its first tick to its last.
struct Axis {
    ticks: Vec<f64>,
    scale: fn(f64) -> f64,
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let [start, end, at] = [self.range().start, self.range().end, *value].map(self.scale);
        from + (f64::from(to - from) * (at - start) / (end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.clone()
    }

    fn range(&self) -> Range<f64> {
        self.ticks[0]..self.ticks[self.ticks.len() - 1]
    }
}

/// Round numbers that enclose a range: powers of ten, and 2 and 5 times them if it is narrow.
fn round_ticks(least: f64, most: f64) -> Vec<f64> {
    let factors: &[f64] = if most < 100.0 * least { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let powers = least.log10().floor() as i32 - 1..=most.log10().ceil() as i32 + 1;
    let all: Vec<_> = powers.flat_map(|n| factors.iter().map(move |k| k * 10f64.powi(n))).collect();
    let [first, last] = [least, most].map(|end| all.partition_point(|tick| *tick < end));
    all[first - 1..=last].to_vec()
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn draw_line(area: &Area, points: Vec<(i32, i32)>, scheme: Scheme, color: RGBColor) -> Result<()> {
    let style = color.stroke_width(2);
    match scheme {
        Scheme::Ours => area.draw(&PathElement::new(points, style))?,
        Scheme::Printed => {
            area.draw(&plotters::element::DashedPathElement::new(points, 6, 4, style))?
        }
    }
    Ok(())
}

fn draw_marker(area: &Area, at: (i32, i32), measured: bool, color: RGBColor) -> Result<()> {
    area.draw(&Circle::new(at, 4, color.filled()))?;
    if !measured {
        area.draw(&Circle::new(at, 3, WHITE.filled()))?;
    }
    Ok(())
}

impl Chart {
    fn axes(&self) -> (Axis, Axis) {
        let values = || self.series.iter().flat_map(|series| series.values.iter().copied());
        let y = round_ticks(values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let x = self.xs.iter().map(|x| *x as f64).collect();
        let scale = if self.logarithmic_x { f64::log10 } else { std::convert::identity };
        (Axis { ticks: x, scale }, Axis { ticks: y, scale: f64::log10 })
    }

    fn color(&self, series: &Series) -> RGBColor {
        let mut names: Vec<_> = self.series.iter().map(|series| series.name).collect();
        names.dedup();
        COLORS[names.iter().take_while(|name| **name != series.name).count() % COLORS.len()]
    }

    fn draw_legend(&self, area: &Area) -> Result<()> {
        let (left, height) = (PLOT_WIDTH as i32, |line: usize| 60 + 24 * line as i32);
        let write = |text: &str, line| {
            area.draw_text(text, &(FONT, 16).into(), (left + 40, height(line) - 5))
        };
        for (line, series) in self.series.iter().enumerate() {
            let sample = vec![(left, height(line)), (left + 28, height(line))];
            draw_line(area, sample, series.scheme, self.color(series))?;
            write(&series.label(), line)?;
        }
        if self.series.iter().any(|series| series.measured < series.values.len()) {
            for (line, measured) in (self.series.len() + 1..).zip([true, false]) {
                draw_marker(area, (left + 14, height(line)), measured, BLACK)?;
                write(if measured { "Measured" } else { "Extrapolated" }, line)?;
            }
        }
        Ok(())
    }

    fn draw(&self, area: &Area) -> Result<()> {
        area.fill(&WHITE)?;
        let ((x, y), (plot_area, _)) = (self.axes(), area.split_horizontally(PLOT_WIDTH));
        let mut plot = ChartBuilder::on(&plot_area)
            .caption(&self.title, (FONT, 20))
            .margin(16)
            .margin_right(36)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(x, y)?;
        plot.configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .x_desc(self.x_name)
            .x_label_formatter(&|x| count(*x as usize))
            .y_label_formatter(&|y| (self.unit)(*y))
            .draw()?;
        for series in &self.series {
            let place = |(x, y): (&usize, &f64)| plot.backend_coord(&(*x as f64, *y));
            let points: Vec<_> = self.xs.iter().zip(&series.values).map(place).collect();
            draw_line(area, points.clone(), series.scheme, self.color(series))?;
            for (at, point) in points.into_iter().enumerate() {
                draw_marker(area, point, at < series.measured, self.color(series))?;
            }
        }
        self.draw_legend(area)?;
        Ok(area.present()?)
    }

    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())?;
        Ok(svg)
    }
}
