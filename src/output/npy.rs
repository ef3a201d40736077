//! The Field, for numpy.

use std::fs::File;
use std::io::{self, BufWriter};

use npyz::{AutoSerialize, WriterBuilder};

use super::{Strip, Writer, wrong_strip};
use crate::field::Encoding;
use crate::scene::{Figure, Scene};

type Array<T> = npyz::NpyWriter<T, BufWriter<File>>;

pub enum NpyWriter {
    Hits(Array<u64>),
    Escapes(Array<i64>),
    Coverage(Array<f32>),
}

fn array<T: AutoSerialize>(file: File, shape: [u64; 2]) -> io::Result<Array<T>> {
    npyz::WriteOptions::new()
        .default_dtype()
        .shape(&shape)
        .writer(BufWriter::with_capacity(1 << 20, file))
        .begin_nd()
}

impl NpyWriter {
    pub fn new(file: File, scene: &Scene) -> io::Result<Self> {
        let [width, height] = scene.sampling.cells().map(u64::from);
        match scene.figure {
            Figure::Orbit(_) => array(file, [height, width]).map(Self::Hits),
            Figure::Escape(_) => array(file, [height, width]).map(Self::Escapes),
            Figure::Construction(_) => array(file, [height, width]).map(Self::Coverage),
        }
    }
}

impl Writer for NpyWriter {
    fn encoding(&self) -> Option<Encoding> {
        None
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Cells(field) = strip else { return Err(wrong_strip()) };
        match self {
            Self::Hits(array) => {
                array.extend(field.hits().ok_or_else(wrong_strip)?.iter().copied())
            }
            Self::Escapes(array) => array.extend(
                field.escapes().ok_or_else(wrong_strip)?.iter().map(|count| i64::from(*count)),
            ),
            Self::Coverage(array) => array.extend(field.coverage().ok_or_else(wrong_strip)?),
        }
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        match *self {
            Self::Hits(array) => array.finish(),
            Self::Escapes(array) => array.finish(),
            Self::Coverage(array) => array.finish(),
        }
    }
}
