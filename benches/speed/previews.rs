//! The pictures that a window would be given during a gesture, with no window to show them.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use frond::{Backend, Device, Preview, Scene};

use crate::timing::{Bench, Outcome};

const FRAMES: u32 = 240;

/// A key's value when the gesture is at a place from -1 to 1.
type Value = fn(f64) -> String;

/// What is done, to which preset with which view, and by which key.
const GESTURES: [(&str, &str, &str, &str, Value); 9] = [
    ("Dragging the fern", "fern", "11", "view.center", |at| {
        format!("[{}, {}]", 6.0 * at, 5.0 + 3.0 * at)
    }),
    ("Bending the fern", "fern", "auto", "ifs.maps.2.2", |at| format!("{}", 0.04 + 0.05 * at)),
    ("Sweeping `mavares-4a` past 2", "mavares-4a", "auto", "game.ratio", |at| {
        format!("{}", 2.0 + 4e-7 * at)
    }),
    ("Sweeping it from 1.6 to 2.1", "mavares-4a", "auto", "game.ratio", |at| {
        format!("{}", 1.85 + 0.25 * at)
    }),
    (
        "Dragging a transform of `flame-julian`",
        "flame-julian",
        "3.6",
        "flame.xforms.1.map.translate",
        |at| format!("[{}, 0.3]", 0.2 * at),
    ),
    ("The same, in `flame-silk`", "flame-silk", "", "flame.xforms.1.post", |at| {
        format!("{{ translate = [{}, 0] }}", 0.2 * at)
    }),
    ("Changing a Julia set", "julia-rabbit", "2.8", "julia.c", |at| {
        format!("[{}, 0.75]", -0.12 + 0.1 * at)
    }),
    ("Zooming at 1e-102", "zoom-star", "", "view.height", |at| {
        format!("{:e}", 4.52e-102 * 100f64.powf(at))
    }),
    ("Zooming into the fern, at 1e-6", "fern", "", "view", |at| {
        format!("{{ center = [-0.004228069, 6.868884340], height = {:e} }}", 1e-5 * 10f64.powf(at))
    }),
];

/// Counts the lines of frond's log that tell of a new film or a new shader.
struct Counter([AtomicUsize; 2]);

static COUNTER: Counter = Counter([const { AtomicUsize::new(0) }; 2]);

impl Counter {
    fn take(&self) -> [usize; 2] {
        self.0.each_ref().map(|count| count.swap(0, Ordering::Relaxed))
    }
}

impl log::Log for Counter {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("frond")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            let line = record.args().to_string();
            for (count, word) in self.0.iter().zip(["allocating", "compiling"]) {
                count.fetch_add(line.starts_with(word).into(), Ordering::Relaxed);
            }
        }
    }

    fn flush(&self) {}
}

fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() as f64 * share) as usize]
}

pub fn gestures(_: &Bench) -> Outcome<()> {
    log::set_logger(&COUNTER).map_err(|cause| cause.to_string())?;
    log::set_max_level(log::LevelFilter::Debug);
    for (backend, name) in [(Backend::Cpu, "CPU"), (Backend::Gpu, "shaders")] {
        for (gesture, preset, height, key, value) in GESTURES {
            let mut scene = Scene::preset(preset)?.with("render.size", "1920x1080")?;
            if !height.is_empty() {
                scene = scene.with("view.height", height)?;
            }
            let at = |frame: u32| scene.with(key, &value((f64::from(frame) / 30.0).sin()));
            println!("| {gesture}, {name} | {} |", measure(&Device::new(backend)?, at)?);
        }
    }
    log::set_max_level(log::LevelFilter::Off);
    Ok(())
}

fn measure(device: &Device, at: impl Fn(u32) -> frond::Result<Scene>) -> Outcome<String> {
    // As in a window, a preview and the exact picture come before the gesture.
    let mut preview = Preview::new(device, Duration::from_secs(1) / 60);
    preview.sketch(&at(0)?)?;
    let mut renderer = preview.job(&at(0)?, &mut |_| ControlFlow::Continue(()))?.renderer()?;
    renderer.run_slice().and_then(|()| renderer.picture())?;
    drop(renderer);
    preview.prepare(&mut |_| ControlFlow::Continue(()))?;
    if COUNTER.take()[0] == 0 {
        return Err("the log no longer tells of new films".into());
    }

    let mut columns: [Vec<f64>; 4] = Default::default();
    for frame in 1..=FRAMES {
        let began = Instant::now();
        let sketch = preview.sketch(&at(frame)?)?;
        let [whole, planning] =
            [began.elapsed(), sketch.planning].map(|time| 1e3 * time.as_secs_f64());
        let row =
            [whole, planning, sketch.picture.height().into(), sketch.samples.unwrap_or(0) as f64];
        columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    let ([films, shaders], slow) = (COUNTER.take(), quantile(columns[0].clone(), 0.95));
    let rate = 1e3 * f64::from(FRAMES) / columns[0].iter().sum::<f64>();
    let [_, planning, rows, samples] = columns.map(|column| quantile(column, 0.5));
    Ok(format!(
        "{rate:.0} pictures/s, 95% within {slow:.0} ms | planning {planning:.1} ms | {rows} rows, {samples:.1e} samples | {films} films, {shaders} shaders"
    ))
}
