//! SVG that needs no other program. It has no script and no link.

use std::collections::HashMap;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::layout::{self, Point};
use super::{Arrow, Picture, is_forbidden};

/// The layout is quadratic, and a larger picture cannot be read anyway.
const MOST_NODES: usize = 1_000;
const MOST_EDGES: usize = 20_000;
/// A caption is cut to this. Its tooltip has all of it.
const MOST_CHARACTERS: usize = 32;
const MOST_LINES: usize = 6;
const LETTER_WIDTH: f64 = 6.6;
const LINE_HEIGHT: f64 = 14.0;
const MARGIN: f64 = 60.0;
/// How far apart the edges between two nodes are at their middles, and the loops of one node.
const BEND: f64 = 30.0;

/// A picture whose nodes have their places.
struct Panel<'a> {
    picture: &'a Picture,
    centres: Vec<Point>,
    /// Half the width and half the height of each node.
    halves: Vec<Point>,
    size: Point,
}

/// One document, with the pictures one below another.
pub fn write(pictures: &[Picture], out: &mut impl Write) -> io::Result<()> {
    let panels = pictures.iter().map(Panel::of).collect::<io::Result<Vec<_>>>()?;
    let width = panels.iter().map(|panel| panel.size[0]).fold(0.0, f64::max);
    let height: f64 = panels.iter().map(|panel| panel.size[1]).sum();
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" "#)?;
    writeln!(
        out,
        r#"viewBox="0 0 {width:.0} {height:.0}" font-family="sans-serif" font-size="11" text-anchor="middle">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    let mut top = 0.0;
    for panel in &panels {
        writeln!(out, r#"<g transform="translate(0 {top:.0})">"#)?;
        panel.write(out)?;
        writeln!(out, "</g>")?;
        top += panel.size[1];
    }
    writeln!(out, "</svg>")
}

impl<'a> Panel<'a> {
    fn of(picture: &'a Picture) -> io::Result<Self> {
        let nodes = picture.nodes.len();
        let edges = picture.arrows.len();
        if nodes > MOST_NODES || edges > MOST_EDGES {
            return Err(io::Error::other(format!(
                "{:?} has {nodes} nodes and {edges} edges, and the limit for SVG is {MOST_NODES} and {MOST_EDGES}; use `--format dot`",
                picture.name
            )));
        }
        let half = |caption: &Vec<String>| {
            let widest = shortened(caption).map(|line| line.width()).max().unwrap_or(0);
            [
                widest as f64 * LETTER_WIDTH / 2.0 + 8.0,
                shortened(caption).count() as f64 * LINE_HEIGHT / 2.0 + 6.0,
            ]
        };
        let halves: Vec<Point> = picture.nodes.iter().map(half).collect();
        let mut centres = layout::places(nodes, picture.arrows.iter().map(|arrow| (arrow.from, arrow.to)));
        let size = [0, 1].map(|axis| {
            let largest = halves.iter().map(|half| half[axis]).fold(0.0, f64::max);
            let least = centres.iter().map(|centre| centre[axis]).fold(f64::INFINITY, f64::min);
            let scale = 2.0 * largest + 170.0;
            let border = largest + MARGIN + BEND;
            centres.iter_mut().for_each(|centre| centre[axis] = (centre[axis] - least) * scale + border);
            centres.iter().map(|centre| centre[axis]).fold(border, f64::max) + border
        });
        Ok(Panel { picture, centres, halves, size })
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(
            out,
            r#"<text x="{:.0}" y="22" font-size="15">{}</text>"#,
            self.size[0] / 2.0,
            escaped(&self.picture.name)
        )?;
        let ends = |arrow: &Arrow| (arrow.from.min(arrow.to), arrow.from.max(arrow.to));
        let mut totals = HashMap::<_, f64>::new();
        let mut drawn = HashMap::<_, f64>::new();
        self.picture.arrows.iter().for_each(|arrow| *totals.entry(ends(arrow)).or_default() += 1.0);
        for arrow in &self.picture.arrows {
            let earlier = drawn.entry(ends(arrow)).or_default();
            write_arrow(arrow, self.curve(arrow, *earlier, totals[&ends(arrow)]), out)?;
            *earlier += 1.0;
        }
        (0..self.centres.len()).try_for_each(|node| self.write_node(node, out))
    }

    /// The start, the control point and the end of an edge that has `earlier` of the `total` between its nodes before it.
    fn curve(&self, arrow: &Arrow, earlier: f64, total: f64) -> [Point; 3] {
        if arrow.from == arrow.to {
            let [x, y] = self.centres[arrow.from];
            let top = self.halves[arrow.from][1];
            let reach = 2.0 * BEND * (1.0 + 0.6 * earlier);
            let spread = 14.0 + 6.0 * earlier;
            return [[x - spread, y - top], [x, y - top - reach], [x + spread, y - top]];
        }
        let low = self.centres[arrow.from.min(arrow.to)];
        let high = self.centres[arrow.from.max(arrow.to)];
        let [along_x, along_y] = direction(low, high);
        let aside = 2.0 * BEND * (2.0 * earlier + 1.0 - total);
        let control =
            [(low[0] + high[0]) / 2.0 - along_y * aside, (low[1] + high[1]) / 2.0 + along_x * aside];
        [self.border(arrow.from, control), control, self.border(arrow.to, control)]
    }

    /// Where the line from a node's centre to a point leaves its box.
    fn border(&self, node: usize, towards: Point) -> Point {
        let centre = self.centres[node];
        let half = self.halves[node];
        let way = direction(centre, towards);
        moved(centre, way, (half[0] / way[0].abs()).min(half[1] / way[1].abs()))
    }

    fn write_node(&self, node: usize, out: &mut impl Write) -> io::Result<()> {
        let caption = &self.picture.nodes[node];
        let [x, y] = self.centres[node];
        let [across, down] = self.halves[node];
        write!(out, r#"<g class="node"><title>{}</title>"#, tooltip(caption))?;
        write!(
            out,
            r#"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" "#,
            x - across,
            y - down,
            2.0 * across,
            2.0 * down
        )?;
        write!(out, r##"rx="6" fill="{}" stroke="#556"/>"##, self.picture.fill(node))?;
        for (row, line) in (0..).zip(shortened(caption)) {
            let baseline = y - down + 3.0 + LINE_HEIGHT * f64::from(row + 1);
            write!(out, r#"<text x="{x:.1}" y="{baseline:.1}">{}</text>"#, escaped(&line))?;
        }
        writeln!(out, "</g>")
    }
}

fn write_arrow(arrow: &Arrow, [start, control, tip]: [Point; 3], out: &mut impl Write) -> io::Result<()> {
    let colour = arrow.colour();
    let width = arrow.width();
    let way = direction(control, tip);
    let base = moved(tip, way, -7.0 - 1.5 * width);
    let [left, right] = [1.0, -1.0].map(|side| moved(base, [-way[1], way[0]], side * (3.0 + 0.7 * width)));
    let [x, y] = [0, 1].map(|axis| (start[axis] + 2.0 * control[axis] + tip[axis]) / 4.0);
    let [start, control, tip, base, left, right] =
        [start, control, tip, base, left, right].map(|[x, y]| format!("{x:.1},{y:.1}"));
    let dashes = if arrow.is_dashed() { r#" stroke-dasharray="6 4""# } else { "" };
    write!(
        out,
        r#"<g class="edge"><title>{}&#10;probability: {}</title>"#,
        tooltip(&arrow.caption),
        arrow.probability
    )?;
    write!(
        out,
        r#"<path d="M{start} Q{control} {base}" fill="none" stroke="{colour}" stroke-width="{width:.2}"{dashes}/>"#
    )?;
    write!(out, r#"<polygon points="{tip} {left} {right}" fill="{colour}"/>"#)?;
    let label = &arrow.caption[0];
    let across = label.width() as f64 * LETTER_WIDTH;
    write!(
        out,
        r#"<rect x="{:.1}" y="{:.1}" width="{across:.1}" height="14" fill="white" opacity="0.85"/>"#,
        x - across / 2.0,
        y - 7.0
    )?;
    writeln!(out, r#"<text x="{x:.1}" y="{:.1}">{}</text></g>"#, y + 4.0, escaped(label))
}

/// Of length 1, also between two points that coincide.
fn direction(from: Point, to: Point) -> Point {
    let angle = (to[1] - from[1]).atan2(to[0] - from[0]);
    [angle.cos(), angle.sin()]
}

fn moved(point: Point, way: Point, distance: f64) -> Point {
    [point[0] + way[0] * distance, point[1] + way[1] * distance]
}

fn shortened(caption: &[String]) -> impl Iterator<Item = String> {
    let cut = |line: &String| match line.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.clone(),
    };
    caption.iter().take(MOST_LINES).map(cut).chain((caption.len() > MOST_LINES).then(|| "…".to_owned()))
}

fn tooltip(caption: &[String]) -> String {
    caption.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("&#10;")
}

/// For the content of an element. No user's text goes in an attribute.
fn escaped(text: &str) -> String {
    text.replace(is_forbidden, "\u{fffd}").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
