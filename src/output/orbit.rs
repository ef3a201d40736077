//! An orbit's points as CSV or `.npy`, streamed.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use npyz::WriterBuilder;

use super::staged::Staged;
use super::writer::format_of;
use crate::error::Result;
use crate::figures::affine::analysis::orbit::{Orbit, OrbitPoint};
use crate::progress::{Observer, Progress, Stage};

const HEADER: &str = "step,map,x,y";

#[derive(Clone, Copy)]
enum Format {
    Csv,
    Npy,
}

impl Orbit {
    /// Writes `step,map,x,y` lines, with the digits that read back as the same f64.
    pub fn write_csv(&mut self, stream: impl Write) -> io::Result<()> {
        write_csv(self, stream)
    }

    /// Writes a `.csv`, or an `.npy` of shape (N, 3) that holds map, x and y.
    pub fn save(&mut self, path: impl AsRef<Path>, observer: &mut Observer<'_>) -> Result<()> {
        let format = format_of(path.as_ref(), &[("csv", Format::Csv), ("npy", Format::Npy)])?;
        let staged = Staged::create(path.as_ref())?;
        let total = self.steps();
        let mut told = Ok(());
        let points = self.take_while(|point| {
            if point.step % (1 << 18) == 0 {
                told = Progress { stage: Stage::Drawing, done: point.step, total, unit: "steps" }
                    .report(observer);
            }
            told.is_ok()
        });
        staged.check(staged.file().and_then(|file| match format {
            Format::Csv => write_csv(points, file),
            Format::Npy => write_npy(points, file),
        }))?;
        told.and_then(|()| staged.commit())
    }
}

fn write_csv(points: impl Iterator<Item = OrbitPoint>, stream: impl Write) -> io::Result<()> {
    let mut stream = BufWriter::with_capacity(1 << 16, stream);
    writeln!(stream, "{HEADER}")?;
    for OrbitPoint { step, map, x, y } in points {
        writeln!(stream, "{step},{map},{x:?},{y:?}")?;
    }
    stream.flush()
}

fn write_npy(points: impl Iterator<Item = OrbitPoint>, file: std::fs::File) -> io::Result<()> {
    let stream = BufWriter::with_capacity(1 << 20, file);
    let mut array = npyz::WriteOptions::<f64>::new().default_dtype().writer(stream).begin_2d(3)?;
    array.extend(points.flat_map(|point| [point.map as f64, point.x, point.y]))?;
    array.finish()
}
