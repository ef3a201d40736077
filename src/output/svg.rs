//! Line figures and stages as SVG, piece for piece, in the picture's pixels.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use glam::{DVec2, Vec4};
use tiny_skia::PathSegment;

use crate::film::{Shape, Shapes};
use crate::math::srgb;
use crate::render::resolver::Resolver;
use crate::scene::size::MILLIMETRES_IN_AN_INCH;
use crate::text::escaped;

/// One element holds at most this many pieces. Viewers choke on an attribute of many megabytes.
const MAX_PIECES: usize = 20_000;

/// A file ends with the scene's digest between these two.
const ENDING: [&str; 2] = ["<metadata>frond scene ", "</metadata>\n</svg>\n"];

/// Writes one `<path>` after another. Pieces that look alike share one.
struct Paths {
    stream: BufWriter<Box<dyn Write>>,
    style: String,
    pieces: usize,
    /// Where the open path's last line ended.
    pen: Option<DVec2>,
}

impl Paths {
    fn begin(&mut self, style: &str) -> io::Result<()> {
        if style != self.style || !(1..MAX_PIECES).contains(&self.pieces) {
            self.end()?;
            write!(self.stream, "<path {style} d=\"")?;
            style.clone_into(&mut self.style);
        }
        self.pieces += 1;
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        self.pen = None;
        if std::mem::take(&mut self.pieces) > 0 { writeln!(self.stream, "\"/>") } else { Ok(()) }
    }

    fn point(&mut self, command: char, point: DVec2) -> io::Result<()> {
        let rounded = (point * 1000.0).round() / 1000.0 + 0.0;
        write!(self.stream, "{command}{} {}", rounded.x, rounded.y)
    }

    fn line(&mut self, [from, to]: [DVec2; 2]) -> io::Result<()> {
        if self.pen.replace(to) != Some(from) {
            self.point('M', from)?;
        }
        self.point('L', to)
    }

    fn ring(&mut self, corners: impl Iterator<Item = DVec2>) -> io::Result<()> {
        corners.enumerate().try_for_each(|(index, corner)| {
            self.point(if index == 0 { 'M' } else { 'L' }, corner)
        })?;
        write!(self.stream, "Z")
    }
}

pub fn write(
    file: impl Write + 'static,
    resolver: &Resolver,
    shapes: Shapes<'_>,
) -> io::Result<()> {
    let scene = &resolver.scene;
    let [width, height] = scene.size();
    let background = srgb::to_light(scene.settings.style.background);
    let mut paths = Paths {
        stream: BufWriter::new(Box::new(file)),
        style: String::new(),
        pieces: 0,
        pen: None,
    };
    let frame = format!("width=\"{width}\" height=\"{height}\"");
    let mut outer = frame.clone();
    if let Some(dpi) = scene.dpi() {
        let [width, height] =
            scene.size().map(|side| f64::from(side) / dpi * MILLIMETRES_IN_AN_INCH);
        outer = format!("width=\"{width:.3}mm\" height=\"{height:.3}mm\"");
    }
    writeln!(
        paths.stream,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {outer} viewBox=\"0 0 {width} {height}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">"
    )?;
    writeln!(paths.stream, "<title>{}</title>", escaped(scene.title().unwrap_or(scene.name())))?;
    if background.w > 0.0 {
        writeln!(paths.stream, "<rect {frame} {}/>", paint("fill", background))?;
    }

    let stroke = |light: Vec4, width: f64| {
        format!("fill=\"none\" {} stroke-width=\"{width:.2}\"", paint("stroke", light))
    };
    for (shape, light) in shapes {
        match shape {
            Shape::Line { ends, width } => {
                paths.begin(&stroke(light, width))?;
                paths.line(ends)?;
            }
            Shape::Triangle(corners) => {
                paths.begin(&paint("fill", light))?;
                paths.ring(corners.into_iter())?;
            }
            Shape::Rings { rings, stroke_width } => {
                // Shapes may overlap, so each needs an element of its own for its holes to be told.
                paths.end()?;
                paths.begin(&match stroke_width {
                    Some(width) => stroke(light, width),
                    None => format!("{} fill-rule=\"evenodd\"", paint("fill", light)),
                })?;
                rings.into_iter().try_for_each(|ring| paths.ring(ring.into_iter()))?;
            }
        }
    }
    for (path, light) in &resolver.overlay.shapes {
        paths.begin(&paint("fill", *light))?;
        path.segments().try_for_each(|segment| write_segment(&mut paths, segment))?;
        paths.end()?;
    }
    paths.end()?;
    write!(paths.stream, "{}{}{}", ENDING[0], scene.digest(), ENDING[1])?;
    paths.stream.flush()
}

/// Returns the digest at the end of a file, which only a whole one has.
pub fn digest(mut file: File) -> Option<String> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::End(-100)).and_then(|_| file.read_to_end(&mut tail)).ok()?;
    let tail = String::from_utf8_lossy(&tail);
    let (_, digest) = tail.strip_suffix(ENDING[1])?.rsplit_once(ENDING[0])?;
    Some(digest.to_owned())
}

fn write_segment(paths: &mut Paths, segment: PathSegment) -> io::Result<()> {
    let (command, points) = match segment {
        PathSegment::MoveTo(end) => ('M', vec![end]),
        PathSegment::LineTo(end) => ('L', vec![end]),
        PathSegment::QuadTo(control, end) => ('Q', vec![control, end]),
        PathSegment::CubicTo(first, second, end) => ('C', vec![first, second, end]),
        PathSegment::Close => return write!(paths.stream, "Z"),
    };
    let commands = [command].into_iter().chain(std::iter::repeat(' '));
    commands.zip(points).try_for_each(|(command, point)| {
        paths.point(command, DVec2::new(point.x.into(), point.y.into()))
    })
}

fn paint(attribute: &str, light: Vec4) -> String {
    let [red, green, blue, alpha] = srgb::light_to_bytes(light);
    let mut text = format!("{attribute}=\"{}\"", srgb::to_hex([red, green, blue]));
    if alpha < 255 {
        text += &format!(" {attribute}-opacity=\"{:.3}\"", f32::from(alpha) / 255.0);
    }
    text
}
