//! Raw numbers for each cell, before any colour is chosen.

use std::ops::Range;

use crate::math::srgb;

/// What a render measured in each cell, top row first.
///
/// It has `supersample` cells along each side of a pixel.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub(crate) width: u32,
    /// The rows of the whole image that this holds.
    pub(crate) rows: Range<u32>,
    pub(crate) channels: Channels,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Channels {
    /// `tints` is empty when colour follows density.
    Hits { hits: Vec<u64>, tints: Vec<u64> },
    /// A count plus its fraction is smooth. Distances to the set are in cells, and are empty
    /// unless the picture is shaded. Neither means anything where the count is -1.
    Escapes { counts: Vec<i32>, fractions: Vec<f32>, distances: Vec<f32> },
    /// A bit for each of a cell's 32 samples, and the key of the piece that colours it.
    Coverage { masks: Vec<u32>, keys: Vec<u32> },
}

impl Field {
    /// Cells in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows of cells.
    pub fn height(&self) -> u32 {
        self.rows.end - self.rows.start
    }

    /// How many points of the orbit fell in each cell, if this is the Field of an orbit.
    pub fn hits(&self) -> Option<&[u64]> {
        if let Channels::Hits { hits, .. } = &self.channels { Some(hits) } else { None }
    }

    /// Each cell's escape count, or -1 where the point stayed, if this is the Field of the
    /// Mandelbrot set or a Julia set.
    pub fn escapes(&self) -> Option<&[i32]> {
        if let Channels::Escapes { counts, .. } = &self.channels { Some(counts) } else { None }
    }

    /// The share of each cell that is covered, if this is the Field of lines or polygons.
    pub fn coverage(&self) -> Option<Vec<f32>> {
        let Channels::Coverage { masks, .. } = &self.channels else { return None };
        Some(masks.iter().map(|mask| mask.count_ones() as f32 / 32.0).collect())
    }

    /// The hits, the cells that escaped, or the cells with any cover.
    pub(crate) fn landed(&self) -> u64 {
        match &self.channels {
            Channels::Hits { hits, .. } => {
                hits.iter().fold(0, |sum, hits| sum.saturating_add(*hits))
            }
            Channels::Escapes { counts, .. } => {
                counts.iter().filter(|count| **count >= 0).count() as u64
            }
            Channels::Coverage { masks, .. } => {
                masks.iter().filter(|mask| **mask != 0).count() as u64
            }
        }
    }

    /// Where some of this Field's rows lie in each channel.
    pub(crate) fn span(&self, rows: &Range<u32>) -> Range<usize> {
        span(self.width, self.rows.start, rows)
    }

    /// A copy of some rows.
    pub(crate) fn strip(&self, rows: Range<u32>) -> Self {
        fn part<T: Copy>(channel: &[T], span: &Range<usize>) -> Vec<T> {
            channel.get(span.clone()).unwrap_or_default().to_vec()
        }
        let span = self.span(&rows);
        let channels = match &self.channels {
            Channels::Hits { hits, tints } => {
                Channels::Hits { hits: part(hits, &span), tints: part(tints, &span) }
            }
            Channels::Escapes { counts, fractions, distances } => Channels::Escapes {
                counts: part(counts, &span),
                fractions: part(fractions, &span),
                distances: part(distances, &span),
            },
            Channels::Coverage { masks, keys } => {
                Channels::Coverage { masks: part(masks, &span), keys: part(keys, &span) }
            }
        };
        Self { width: self.width, rows, channels }
    }

    /// Adds the rows that come next.
    pub(crate) fn append(&mut self, below: Self) {
        self.rows.end = below.rows.end;
        match (&mut self.channels, below.channels) {
            (Channels::Hits { hits, tints }, Channels::Hits { hits: more, tints: more_tints }) => {
                hits.extend(more);
                tints.extend(more_tints);
            }
            (
                Channels::Escapes { counts, fractions, distances },
                Channels::Escapes {
                    counts: more,
                    fractions: more_fractions,
                    distances: more_distances,
                },
            ) => {
                counts.extend(more);
                fractions.extend(more_fractions);
                distances.extend(more_distances);
            }
            (
                Channels::Coverage { masks, keys },
                Channels::Coverage { masks: more, keys: more_keys },
            ) => {
                masks.extend(more);
                keys.extend(more_keys);
            }
            _ => unreachable!("one job's strips have the same channels"),
        }
    }
}

/// Where `rows` lie among cells that begin with row `top`.
pub fn span(width: u32, top: u32, rows: &Range<u32>) -> Range<usize> {
    let offset = |row: u32| (row - top) as usize * width as usize;
    offset(rows.start)..offset(rows.end)
}

/// How painted pixels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// sRGB bytes with straight alpha.
    Bytes,
    /// Premultiplied linear light.
    Light,
    /// Bytes that stay on the GPU, if that is where they are painted.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    Texture,
}

/// Painted rows, in one [`Encoding`].
#[derive(Clone, Debug)]
pub enum Pixels {
    Bytes(Vec<[u8; 4]>),
    Light(Vec<glam::Vec4>),
    Texture(#[cfg_attr(not(feature = "viewer"), expect(dead_code))] wgpu::Texture),
}

impl Pixels {
    /// Each pixel that is on the host, as sRGB bytes.
    pub fn bytes(&self) -> impl Iterator<Item = [u8; 4]> + '_ {
        let (bytes, light) = match self {
            Self::Bytes(pixels) => (pixels.as_slice(), &[][..]),
            Self::Light(pixels) => (&[][..], pixels.as_slice()),
            Self::Texture(_) => (&[][..], &[][..]),
        };
        bytes.iter().copied().chain(light.iter().map(|light| srgb::light_to_bytes(*light)))
    }
}
