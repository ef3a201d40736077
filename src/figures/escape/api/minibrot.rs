//! Finding the minibrot in a view. The search starts from the centre, and then from the points of a
//! small picture that lie nearest to the set.

use std::cmp::Reverse;
use std::f64::consts::LOG10_2;

use glam::dvec2;

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::escape::film::{ESCAPES, LONG_ESCAPES};
use crate::figures::escape::nucleus::{Nucleus, Search};
use crate::figures::escape::plan::escape::frame;
use crate::figures::escape::plan::iteration::Site;
use crate::figures::escape::plan::lattice::offset_in_heights;
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::expr::Value;
use crate::platform::threads::block_on;
use crate::progress::Observer;
use crate::render::job::Job;
use crate::scene::Node;

/// Where a scene sets no limit, periods up to this are looked for.
const DEFAULT_PERIOD: u64 = 10_000_000;

/// A view this many sizes high holds a whole minibrot, however it is turned.
const SIZES_IN_VIEW: f64 = 4.6;

/// It takes this many periods to show a minibrot's outline.
const PERIODS_SHOWN: u64 = 2000;

/// Other starting points are chosen from a picture of this many cells, and this many are tried.
const SURVEY_CELLS: f64 = 2304.0;
const MAX_STARTS: usize = 12;

/// A small copy of the whole set, or a bulb on one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minibrot {
    /// The steps after which the orbit of its nucleus is back at 0.
    pub period: u64,
    /// The real and imaginary parts of that nucleus, to about 15 digits below its size.
    pub nucleus: [String; 2],
    /// How large it is beside the whole set, as a decimal that may be beyond f64.
    pub size: String,
    /// The scene that it was found in, now framed on it.
    pub scene: Scene,
}

impl Minibrot {
    /// Finds the one of the lowest period in the scene's view, or else one near it.
    pub fn find(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        block_on(Self::search(scene, device, observer))
    }

    pub(crate) async fn search(
        scene: &Scene,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let (escape, map) = scene.parameter_plane().ok_or_else(|| {
            Error::input(
                "minibrots are found in a [mandelbrot] scene, or in a built-in \
                          [escape] formula without a `c`, that is no dive",
            )
        })?;
        let mut settings = scene.settings.clone();
        frame(&mut settings, escape)?;
        let longest_period = escape.iterations.unwrap_or(DEFAULT_PERIOD).min(limits::REFERENCE);
        let (center, height) = settings.resolved_view()?;
        let [columns, rows] = scene.size().map(f64::from);
        let is_in_view = |point: &Value| {
            let offset = settings.view.turn() * offset_in_heights(point, center, height);
            offset.abs().cmple(dvec2(columns / rows, 1.0) / 2.0).all()
        };
        let search = Search {
            map,
            center,
            radius: Site::of_view(escape, &settings, device)?.lattice.reach(),
            is_in_view: &is_in_view,
            longest_period: longest_period as usize,
            level: device.vectors.level,
        };
        let mut found = device.pool.run(search.run(observer)).await?;
        if !found.as_ref().is_some_and(|nucleus| nucleus.is_in_view) {
            // The centre may lie in a gap, and escape before it tells of anything in view.
            for center in &slowest_points(scene, device, observer).await? {
                let search = Search { center, radius: search.radius * 0.25, ..search };
                let other = device.pool.run(search.run(observer)).await?;
                if other.as_ref().is_some_and(|nucleus| nucleus.is_in_view) {
                    found = other;
                    break;
                }
            }
        }
        let Nucleus { period, point, log_size, .. } = found.ok_or_else(|| {
            Error::input(format!(
                "no minibrot with a period up to {longest_period} was found near the view's centre"
            ))
            .help("zoom in on a place where the pattern is symmetric")
        })?;
        let power = (log_size * LOG10_2).floor();
        let rounded =
            |number: Big| big::to_text(&big::round_to(&number, big::magnitude(&number) - 3));
        let size = big::from_f64(libm::exp10(log_size * LOG10_2 - power)) << power as isize;
        let height = rounded(&size * big::from_f64(SIZES_IN_VIEW));
        let size = rounded(size);
        let nucleus = [&point.re, &point.im]
            .map(|part| big::to_text(&big::round_to(part, power as isize - 15)));
        let period = period as u64;
        let title = format!("A minibrot of period {period} and size {size}");
        let iterations = escape.key("iterations");
        let values: [(&str, Node); _] = [
            ("title", title.into()),
            ("view.center", nucleus.clone().into()),
            ("view.height", height.into()),
            (&iterations, (PERIODS_SHOWN * period).min(limits::ITERATIONS).into()),
        ];
        let outdated =
            ["source", "note", "view.zoom", "color.levels", "color.pace", &escape.key("reference")];
        let scene = scene.edited(|tree| {
            outdated.iter().for_each(|key| tree.clear(key));
            tree.put_all(values)
        })?;
        Ok(Self { period, nucleus, size, scene })
    }
}

/// Returns the points of a small picture that take longest to escape, and so lie nearest to the
/// set.
async fn slowest_points(
    scene: &Scene,
    device: &Device,
    observer: &mut Observer<'_>,
) -> Result<Vec<Value>> {
    let [width, height] = scene.size().map(f64::from);
    let factor = (SURVEY_CELLS / (width * height)).sqrt();
    let [columns, rows] = [width, height].map(|side| (side * factor).ceil());
    let small = scene
        .with_values([("render.size", [columns, rows].into()), ("render.supersample", 1.into())])?;
    let job = Job::plan(&small, device, observer).await?;
    let (field, _) = job.draw_field(0..rows as u32, observer).await?;
    let short = field.get(ESCAPES).iter().map(|count| i64::from(*count));
    let counts: Vec<i64> = short.chain(field.get(LONG_ESCAPES).iter().copied()).collect();
    let mut cells: Vec<usize> = (0..counts.len()).filter(|cell| counts[*cell] >= 0).collect();
    cells.sort_by_key(|cell| Reverse(counts[*cell]));
    let settings = &job.scene().settings;
    let (center, height) = settings.resolved_view()?;
    let point = |cell: usize| {
        let column = (cell as f64 % columns) + 0.5;
        let row = (cell as f64 / columns).floor() + 0.5;
        let place = dvec2(column - columns / 2.0, rows / 2.0 - row) / rows;
        let offset = settings.view.turn().transpose() * place;
        let moved = |part: &Big, offset: f64| part + big::from_f64(offset) * height;
        Value { re: moved(&center.re, offset.x), im: moved(&center.im, offset.y) }
    };
    Ok(cells.into_iter().take(MAX_STARTS).map(point).collect())
}
