//! Line figures and stages as SVG, piece for piece, in the picture's pixels.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use glam::{DAffine2, DVec2, Vec4};
use tiny_skia::PathSegment;

use crate::error::{Error, Result};
use crate::limits;
use crate::math::{affine, srgb};
use crate::plan::drawing::Drawing;
use crate::plan::pieces::Form;
use crate::render::job::Job;
use crate::scene::Figure;
use crate::scene::construction::Construction;

/// Tints along a path are rounded to multiples of this, so that long runs share one element.
const TINT_STEP: u32 = 32;

/// Pieces in one element. Viewers choke on an attribute of many megabytes.
const RUN: usize = 20_000;

/// What stands around the scene's digest.
const ENDING: [&str; 2] = ["<metadata>frond scene ", "</metadata>\n</svg>\n"];

/// The drawing of a job that an SVG can hold.
pub fn check(job: &Job) -> Result<&Drawing> {
    let is_flat = !matches!(job.scene().figure, Figure::Construction(Construction::Landscape(_)));
    let drawing = job.drawing().filter(|_| is_flat).ok_or_else(|| {
        Error::input("only a line figure, a gasket or a stage can be an SVG")
            .help("write a .png, or add [stages] to an [ifs] or a [game]")
    })?;
    let copy_cost = |corners: usize| corners.div_ceil(4) as f64;
    let count = drawing.stage().map_or(drawing.count as f64, |stage| {
        (stage.maps.len() as f64).powi(stage.count as i32)
            * copy_cost(stage.shape.rings.concat().len())
    });
    if count > limits::SVG_PIECES as f64 {
        return Err(Error::input(format!(
            "this figure has {count:.3e} pieces, past an SVG's limit of {}",
            limits::SVG_PIECES
        ))
        .help("build fewer levels, or write a .png"));
    }
    Ok(drawing)
}

/// One `<path>` after another. Pieces that look alike share one.
struct Paths {
    stream: BufWriter<File>,
    style: String,
    pieces: usize,
    /// Where the open path's last line ended.
    pen: Option<DVec2>,
}

impl Paths {
    fn begin(&mut self, style: &str) -> io::Result<()> {
        if style != self.style || !(1..RUN).contains(&self.pieces) {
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

pub fn write(file: File, job: &Job, drawing: &Drawing) -> io::Result<()> {
    let (scene, tone) = (job.scene(), job.tone(None));
    let ([width, height], supersample) = (scene.size(), f64::from(scene.sampling.supersample));
    let mut paths =
        Paths { stream: BufWriter::new(file), style: String::new(), pieces: 0, pen: None };
    let frame = format!("width=\"{width}\" height=\"{height}\"");
    writeln!(
        paths.stream,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {frame} viewBox=\"0 0 {width} {height}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">"
    )?;
    writeln!(paths.stream, "<title>{}</title>", escaped(scene.title().unwrap_or(scene.name())))?;
    if tone.background.w > 0.0 {
        writeln!(paths.stream, "<rect {frame} {}/>", paint("fill", tone.background))?;
    }

    let to_pixels =
        DAffine2::from_scale(DVec2::splat(1.0 / supersample)) * drawing.grid.world_to_image();
    let thinnest = drawing.line_width / supersample;
    let has_no_area = drawing.stage().is_some_and(|stage| stage.shape.area() == 0.0);
    let stroke = |light: Vec4, width: f64| {
        format!("fill=\"none\" {} stroke-width=\"{width:.2}\"", paint("stroke", light))
    };
    for (index, piece) in
        (0..).zip(drawing.stage().map_or_else(|| drawing.pieces(), |stage| stage.all_pieces()))
    {
        let tint = drawing.tint_of(&piece, index);
        let light = tone.ramp
            [if drawing.stage().is_some() { tint } else { tint / TINT_STEP * TINT_STEP } as usize];
        match (piece.form, drawing.stage()) {
            (Form::Line { ends, widths }, _) => {
                paths.begin(&stroke(
                    light,
                    ((widths[0] + widths[1]) / 2.0 / drawing.grid.cell / supersample).max(thinnest),
                ))?;
                paths.line(ends.map(|end| to_pixels.transform_point2(end)))?;
            }
            (Form::Copy(map), Some(stage)) => {
                let map = to_pixels * map;
                let (most, least) = affine::stretches(&map.matrix2);
                let is_flat = has_no_area || least * stage.shape.size < 0.5 && most > 2.0 * least;
                // Copies may overlap, so each needs an element of its own for its holes to be told.
                paths.end()?;
                paths.begin(&if is_flat {
                    stroke(light, thinnest)
                } else {
                    format!("{} fill-rule=\"evenodd\"", paint("fill", light))
                })?;
                stage.shape.rings.iter().try_for_each(|ring| {
                    paths.ring(ring.iter().map(|corner| map.transform_point2(*corner)))
                })?;
            }
            _ => {
                paths.begin(&paint("fill", light))?;
                let corners = piece.corners();
                paths.ring(
                    corners[..corners.len().min(3)]
                        .iter()
                        .map(|corner| to_pixels.transform_point2(*corner)),
                )?;
            }
        }
    }
    for (path, light) in job.overlay().shapes() {
        paths.begin(&paint("fill", *light))?;
        path.segments().try_for_each(|segment| write_segment(&mut paths, segment))?;
        paths.end()?;
    }
    paths.end()?;
    write!(paths.stream, "{}{}{}", ENDING[0], scene.digest(), ENDING[1])?;
    paths.stream.flush()
}

/// The digest at the end of a file, which only a whole one has.
pub fn digest(mut file: File) -> Option<String> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::End(-100)).and_then(|_| file.read_to_end(&mut tail)).ok()?;
    Some(
        String::from_utf8_lossy(&tail)
            .strip_suffix(ENDING[1])?
            .rsplit_once(ENDING[0])?
            .1
            .to_owned(),
    )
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
    let opacity = if alpha < 255 {
        format!(" {attribute}-opacity=\"{:.3}\"", f32::from(alpha) / 255.0)
    } else {
        String::new()
    };
    format!("{attribute}=\"{}\"{opacity}", srgb::to_hex([red, green, blue]))
}

/// XML has no way to write most control characters, so they become spaces.
fn escaped(text: &str) -> String {
    let text = text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
