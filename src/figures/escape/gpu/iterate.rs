//! The host side of `shaders/escape/driver.wgsl`, and of the kernels that it drives.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::tables;
use super::variants::{is_deep, own_words, variant};
use crate::device::gpu::Gpu;
use crate::device::recycler::Recycler;
use crate::device::shader::Shader;
use crate::device::table::{Table, Texel};
use crate::figures::escape::film::LAP;
use crate::figures::escape::plan::iteration::{Iteration, Method};
use crate::figures::escape::plan::reference::ReferenceSet;
use crate::figures::escape::tint::Tint;
use crate::film::tile::Tile;

pub const WORKGROUP: u32 = 64;

pub const POINTS_BINDING: u32 = 9;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Escape {
    basis: [f32; 4],
    origin: [f32; 2],
    center: [f32; 2],
    c: [f32; 2],
    ends: [u32; 2],
    repeats: [u32; 2],
    cell: f32,
    cell_exponent: i32,
    bailout: f32,
    far: f32,
    limit: u32,
    interior: i32,
    first_step: u32,
    width: u32,
    cells: u32,
    skips: u32,
    skip_shift: u32,
    laps: u32,
    ring_rows: f32,
    stripes: u32,
    pub steps: u32,
    pub pixels: u32,
    pub begun: u32,
    live: u32,
}

/// What the shader counts. `begun` and `live` go on to the next dispatch's [`Escape`].
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Tally {
    pub steps: u32,
    pub finished: u32,
    pub escaped: u32,
    pub deferred: u32,
    pub begun: u32,
    pub live: u32,
}

/// The word of a pixel's state that the host reads, and the words before its kernel's own.
pub const PIXEL_CELL: usize = 8;
const COMMON_WORDS: usize = 17;

/// What stays the same from dispatch to dispatch.
pub struct Kernel {
    pub shader: Shader,
    pub constants: Escape,
    /// From binding 5 on.
    pub tables: Arc<[Table]>,
    /// At [`POINTS_BINDING`]. It is empty unless the cells are a list.
    pub points: Table,
    /// The size of a pixel's state.
    pub pixel_words: usize,
}

/// A reference on the device, which a moving view goes on with.
struct Uploaded {
    reference: Arc<ReferenceSet>,
    /// Whether it is laid out for a deep view, and for the plain formula.
    layout: (bool, bool),
    tables: Arc<[Table]>,
}

impl Kernel {
    pub fn new(gpu: &Gpu, recycler: &Recycler, plan: &Iteration, tile: &Tile) -> Self {
        let (shader, numbers) = variant(plan);
        let tables = match &plan.method {
            Method::Direct => Arc::default(),
            Method::Perturbed(reference) => {
                let layout = (is_deep(plan), plan.is_plain());
                let serves = |last: &Uploaded| {
                    Arc::ptr_eq(&last.reference, reference) && last.layout == layout
                };
                let upload = || {
                    let tables =
                        tables::upload(gpu, reference, plan.map, layout.0, layout.1).into();
                    Uploaded { reference: reference.clone(), layout, tables }
                };
                recycler.remembered(serves, upload).tables.clone()
            }
            Method::Typed(_) => {
                let texels: Vec<Texel> =
                    numbers.iter().map(|number| [number.to_bits(); 4]).collect();
                [Table::new(gpu, "formula", &texels)].into()
            }
        };
        let points = plan.lattice.points.as_deref().map_or(&[][..], Vec::as_slice);
        Self {
            shader,
            points: Table::new(gpu, "points", points.as_chunks::<2>().0),
            constants: constants(plan, tile),
            tables,
            pixel_words: COMMON_WORDS + own_words(plan),
        }
    }
}

fn constants(plan: &Iteration, tile: &Tile) -> Escape {
    let reference =
        if let Method::Perturbed(reference) = &plan.method { Some(&**reference) } else { None };
    let steps =
        |of: fn(&ReferenceSet) -> [usize; 2]| reference.map_or([0; 2], of).map(|step| step as u32);
    let lattice = &plan.lattice;
    let laps = if plan.planes.is_long { plan.limit / LAP } else { 0 };
    let origin = if lattice.rings.is_some() { glam::dvec2(0.5, -0.5) } else { lattice.origin() };
    Escape {
        basis: lattice.basis().as_mat2().to_cols_array(),
        origin: (origin + glam::dvec2(0.0, tile.rows.start.into())).as_vec2().into(),
        center: plan.center.as_vec2().into(),
        c: plan.julia.unwrap_or_default().as_vec2().into(),
        ends: steps(|reference| reference.ends),
        repeats: steps(|reference| reference.repeats),
        cell: lattice.cell.mantissa.x as f32,
        cell_exponent: lattice.cell.exponent,
        bailout: plan.bailout as f32,
        far: plan.far as f32,
        limit: (plan.limit - laps * LAP) as u32,
        interior: plan.interior.unwrap_or(i32::MIN),
        first_step: reference.map_or(0, |reference| reference.first as u32),
        width: tile.width,
        cells: tile.cells() as u32,
        skips: reference.map_or(0, |reference| reference.bla.skips.len() as u32 + 1),
        skip_shift: reference.map_or(0, |reference| reference.bla.shift),
        laps: laps as u32,
        ring_rows: lattice.cells.y as f32 - 2.0,
        stripes: if let Some(Tint::Stripes(count)) = plan.tint { count } else { 0 },
        ..Escape::zeroed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, layout};
    use crate::figures::escape::plan::escape::frame;
    use crate::figures::escape::plan::iteration::Site;
    use crate::figures::escape::plan::lattice::Lattice;
    use crate::platform::threads::block_on;
    use crate::progress::unobserved;
    use crate::{Backend, Device, Scene};

    #[test]
    fn every_kind_of_kernel_is_valid_and_the_structs_agree() {
        let device = Device::new(Backend::Cpu).unwrap();
        for (index, text) in [
            "[mandelbrot]",
            "[mandelbrot]\n[view]\nheight = 1e-9\n[color]\nshading = false",
            "[mandelbrot]\niterations = 1e12\n[view]\nheight = 1e-90",
            "[julia]\nc = -1",
            "[julia]\nc = -1\n[view]\nheight = 1e-9",
            "[julia]\nc = -1\npower = 5\n[color]\nby = 'stripes'\ninside = true",
            "[escape]\nformula = 'burning-ship'\n[color]\nby = 'trap'",
            "[escape]\nformula = 'tricorn'\npower = 16\n[color]\nby = 'trap'\ntrap = 'ring'",
            "[escape]\nformula = 'celtic'\nc = 0.3\n[color]\nby = 'trap'\ntrap = 'point'",
            "[escape]\nformula = 'z^z + c * sin(z)'\n[color]\nby = 'stripes'\ninside = true",
            "[escape]\nnewton = 'z^3 - 0.7'\niterations = 1e10",
        ]
        .into_iter()
        .enumerate()
        {
            let scene = Scene::from_toml(text).unwrap();
            let escape = scene.escape().unwrap();
            let mut settings = scene.settings.clone();
            frame(&mut settings, escape).unwrap();
            let mut site = Site::of_view(escape, &settings, &device).unwrap();
            if index % 3 == 1 {
                site.lattice = Lattice::of_octave(20, 36, 4);
            } else if index % 3 == 2 {
                site.lattice = site.lattice.at_points([4, 2].into(), vec![glam::Vec2::ONE; 8]);
            }
            let plan = block_on(Iteration::new(&site, 100, None, &mut unobserved)).unwrap();
            let shader = variant(&plan).0;
            assert_layout!(
                shader,
                Escape {
                    basis,
                    origin,
                    center,
                    c,
                    ends,
                    repeats,
                    cell,
                    cell_exponent,
                    bailout,
                    far,
                    limit,
                    interior,
                    first_step,
                    width,
                    cells,
                    skips,
                    skip_shift,
                    laps,
                    ring_rows,
                    stripes,
                    steps,
                    pixels,
                    begun,
                    live
                }
            );
            let (members, size) = layout(&shader, "Pixel");
            assert_eq!(size, 4 * (COMMON_WORDS + own_words(&plan)));
            assert!(members.contains(&("cell".to_owned(), 4 * PIXEL_CELL)));
            assert_layout!(shader, Tally { steps, finished, escaped, deferred, begun, live });
        }
    }
}
