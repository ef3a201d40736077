//! The Field, for numpy.

use std::fs::File;
use std::io::{self, BufWriter};

use npyz::{AutoSerialize, WriterBuilder};

use super::writer::{Strip, Writer, wrong_strip};
use crate::document::scene::Scene;
use crate::film::pixels::Encoding;
use crate::film::plane::{CellType, Values};

type Array<T> = npyz::NpyWriter<T, BufWriter<File>>;

pub enum NpyWriter {
    Sum(Array<u64>),
    Count(Array<i64>),
    Real(Array<f32>),
    Bits(Array<u32>),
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
        let [width, height] = scene.settings.sampling.cells().map(u64::from);
        match scene.film().counts().cell {
            CellType::Sum => array(file, [height, width]).map(Self::Sum),
            CellType::Count | CellType::LongCount => array(file, [height, width]).map(Self::Count),
            CellType::Real => array(file, [height, width]).map(Self::Real),
            CellType::Bits => array(file, [height, width]).map(Self::Bits),
        }
    }
}

impl Writer for NpyWriter {
    fn encoding(&self) -> Option<Encoding> {
        None
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Cells(field) = strip else { return Err(wrong_strip()) };
        match (self, field.counts()) {
            (Self::Sum(array), Some(Values::Sum(cells))) => array.extend(cells.iter().copied()),
            (Self::Count(array), Some(Values::Count(cells))) => {
                array.extend(cells.iter().map(|count| i64::from(*count)))
            }
            (Self::Count(array), Some(Values::LongCount(cells))) => {
                array.extend(cells.iter().copied())
            }
            (Self::Real(array), Some(Values::Real(cells))) => array.extend(cells.iter().copied()),
            (Self::Bits(array), Some(Values::Bits(cells))) => array.extend(cells.iter().copied()),
            _ => Err(wrong_strip()),
        }
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        match *self {
            Self::Sum(array) => array.finish(),
            Self::Count(array) => array.finish(),
            Self::Real(array) => array.finish(),
            Self::Bits(array) => array.finish(),
        }
    }
}
