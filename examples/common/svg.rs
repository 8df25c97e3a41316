//! Scatter and line plots, as SVG.

use std::fmt::Write;

pub const COLOURS: [&str; 10] = [
    "#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f",
    "#a8a916", "#17becf",
];

const WIDTH: f64 = 680.0;
const HEIGHT: f64 = 420.0;
/// The plotting area: left, right, bottom, top.
const AREA: [f64; 4] = [64.0, 510.0, 372.0, 40.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Log,
}

pub enum Style {
    Line,
    Dots,
    /// Rings with these radii.
    Rings(Vec<f64>),
}

pub struct Series {
    pub name: String,
    pub colour: &'static str,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
}

pub struct Plot {
    title: String,
    axes: [(&'static str, Scale); 2],
    pub series: Vec<Series>,
}

/// Maps one coordinate onto the page.
struct Axis {
    scale: Scale,
    low: f64,
    high: f64,
    ends: [f64; 2],
}

impl Axis {
    fn fit(scale: Scale, values: impl Iterator<Item = f64>, ends: [f64; 2]) -> Self {
        let values = values.map(|value| if scale == Scale::Log { value.log10() } else { value });
        let (low, high) = values
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = 0.05 * (high - low).max(1e-9);
        Self { scale, low: low - margin, high: high + margin, ends }
    }

    fn place(&self, value: f64) -> f64 {
        let value = if self.scale == Scale::Log { value.log10() } else { value };
        self.ends[0] + (value - self.low) / (self.high - self.low) * (self.ends[1] - self.ends[0])
    }

    /// Round values within the range.
    fn ticks(&self) -> Vec<f64> {
        let span = self.high - self.low;
        let multiples = |step: f64| {
            ((self.low / step).ceil() as i32..=(self.high / step).floor() as i32)
                .map(move |i| f64::from(i) * step)
        };
        if self.scale == Scale::Log {
            let digits: &[f64] = if span < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let all = (-20..20)
                .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
            return all.filter(|tick| (self.low..=self.high).contains(&tick.log10())).collect();
        }
        let power = 10f64.powf((span / 8.0).log10().floor());
        multiples(
            [1.0, 2.0, 5.0, 10.0]
                .map(|digit| digit * power)
                .into_iter()
                .find(|step| span / step <= 8.0)
                .unwrap_or(power),
        )
        .collect()
    }
}

impl Plot {
    pub fn new(title: &str, x: (&'static str, Scale), y: (&'static str, Scale)) -> Self {
        Self { title: title.into(), axes: [x, y], series: Vec::new() }
    }

    /// Adds a series in the next colour.
    pub fn add(&mut self, name: impl Into<String>, style: Style, points: Vec<[f64; 2]>) {
        self.series.push(Series {
            name: name.into(),
            colour: COLOURS[self.series.len() % COLOURS.len()],
            style,
            points,
        });
    }

    pub fn save(&self, path: impl AsRef<std::path::Path>) -> super::Outcome {
        let [left, right, bottom, top] = AREA;
        let values = |c: usize| {
            self.series
                .iter()
                .flat_map(move |series| series.points.iter().map(move |point| point[c]))
        };
        let (x, y) = (
            Axis::fit(self.axes[0].1, values(0), [left, right]),
            Axis::fit(self.axes[1].1, values(1), [bottom, top]),
        );
        let (middle, centre) = ((left + right) / 2.0, (top + bottom) / 2.0);
        let mut svg = String::new();
        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" font-family="sans-serif" font-size="12" text-anchor="middle">"#
        )?;
        writeln!(svg, r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#)?;
        writeln!(svg, r#"<text x="{}" y="24" font-size="15">{}</text>"#, WIDTH / 2.0, self.title)?;
        writeln!(svg, r#"<text x="{middle}" y="{}">{}</text>"#, bottom + 38.0, self.axes[0].0)?;
        writeln!(
            svg,
            r#"<text transform="translate(16 {centre}) rotate(-90)">{}</text>"#,
            self.axes[1].0
        )?;
        for (tick, at) in x.ticks().into_iter().map(|tick| (tick as f32, x.place(tick))) {
            writeln!(
                svg,
                r##"<path d="M{at:.1} {top}V{bottom}" stroke="#e4e4e4"/><text x="{at:.1}" y="{}">{tick}</text>"##,
                bottom + 16.0
            )?;
        }
        for (tick, at) in y.ticks().into_iter().map(|tick| (tick as f32, y.place(tick))) {
            writeln!(
                svg,
                r##"<path d="M{left} {at:.1}H{right}" stroke="#e4e4e4"/><text x="{}" y="{:.1}" text-anchor="end">{tick}</text>"##,
                left - 6.0,
                at + 4.0
            )?;
        }
        for (index, series) in self.series.iter().enumerate() {
            series.draw(
                &mut svg,
                &series
                    .points
                    .iter()
                    .map(|point| [x.place(point[0]), y.place(point[1])])
                    .collect::<Vec<_>>(),
            )?;
            let at = top + 10.0 + 20.0 * index as f64;
            let fill = if matches!(series.style, Style::Rings(_)) { "none" } else { series.colour };
            writeln!(
                svg,
                r#"<circle cx="{}" cy="{at}" r="4" fill="{fill}" stroke="{}"/>"#,
                right + 18.0,
                series.colour
            )?;
            writeln!(
                svg,
                r#"<text x="{}" y="{}" text-anchor="start">{}</text>"#,
                right + 28.0,
                at + 4.0,
                series.name
            )?;
        }
        Ok(std::fs::write(path, svg + "</svg>\n")?)
    }
}

impl Series {
    fn draw(&self, svg: &mut String, places: &[[f64; 2]]) -> std::fmt::Result {
        let colour = self.colour;
        // A path of zero length with a round cap is a dot, in far fewer bytes than a circle.
        let dots: String = places.iter().map(|[x, y]| format!("M{x:.1} {y:.1}h0")).collect();
        match &self.style {
            Style::Dots => writeln!(svg, r#"<path d="{dots}" stroke="{colour}" stroke-width="4" stroke-linecap="round" opacity="0.6"/>"#),
            Style::Line => {
                let line: Vec<String> = places.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
                writeln!(svg, r#"<path d="M{}" stroke="{colour}" stroke-width="2" fill="none"/>"#, line.join("L"))?;
                writeln!(svg, r#"<path d="{dots}" stroke="{colour}" stroke-width="6" stroke-linecap="round"/>"#)
            }
            Style::Rings(radii) => places.iter().zip(radii).try_for_each(|([x, y], radius)| {
                writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="white" fill-opacity="0.4" stroke="{colour}" stroke-width="1.5"/>"#)
            }),
        }
    }
}
