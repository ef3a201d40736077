//! Reference orbits that are long, cut short, or shared, and counts past the range of an i32.

use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use frond::analysis::Minibrot;
use frond::{Backend, Device, ErrorKind, Job, Progress, Scene};

use crate::support::*;

/// Just past 1/4, a point crawls through a gap for pi / sqrt(c - 1/4) steps.
fn beside_the_cusp(gap: f64, height: f64) -> Scene {
    let view = format!("view.center=['0.25 + {gap:e}', 0]; view.height={height:e}");
    scene("[mandelbrot]\niterations = 5e7", &format!("render.size=4x1; {view}"))
}

/// The job, and the steps of its reference orbits that planning reported first and last.
fn traced(scene: &Scene, device: &Device) -> (Job, Option<[u64; 2]>) {
    let mut steps: Option<[u64; 2]> = None;
    let job = Job::observed(scene, device, &mut |progress: Progress| {
        if progress.total > 10_000 && progress.total % 2 == 1 {
            steps = Some([steps.map_or(progress.done, |steps| steps[0]), progress.done]);
        }
        ControlFlow::Continue(())
    });
    (job.unwrap(), steps)
}

fn cached_in(folder: &Path) -> Device {
    device_with(Backend::Cpu, |options| options.cache = Some(folder.into()))
}

#[test]
#[ignore = "slow by its nature; .ci/run runs it"]
fn an_orbit_of_twenty_million_steps_is_stopped_goes_on_from_its_file_and_has_the_known_count() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), beside_the_cusp(2e-14, 1e-22));
    let stop = &mut |progress: Progress| match progress.done {
        ..15_000_000 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let stopped = Job::observed(&scene, &cached_in(folder.path()), stop).unwrap_err();
    assert_eq!(stopped.kind(), ErrorKind::Cancelled);

    let (job, steps) = traced(&scene, &cached_in(folder.path()));
    assert!(steps.unwrap()[0] > 15_000_000);
    let on_gpu = device_with(Backend::Gpu, |options| options.cache = Some(folder.path().into()));
    let (again, steps) = traced(&scene, &on_gpu);
    assert_eq!(steps, None);
    for job in [job, again] {
        for count in job.field().unwrap().escapes().unwrap() {
            assert!((f64::from(*count) - PI / 2e-14f64.sqrt()).abs() < 5.0, "{count}");
        }
    }
}

#[test]
fn recolouring_zooming_and_panning_share_one_orbit_and_change_no_count() {
    let (device, first) = (cpu(), beside_the_cusp(1e-10, 1e-14));
    assert!(traced(&first, &device).1.unwrap()[1] > 300_000);
    let kept = "mandelbrot.reference=['0.25 + 1e-10', 0]";
    let panned = "view.center=['0.25 + 1e-10 + 2e-14', 0]";
    let changed = |settings: &str| scene(&first.to_toml(), settings);
    for settings in ["color.palette=magma", "view.height=1e-20", &format!("{kept}; {panned}")] {
        let (job, steps) = traced(&changed(settings), &device);
        assert_eq!(steps, None, "{settings}");
        assert!(job.field().unwrap() == field(&changed(settings), &cpu()), "{settings}");
    }
    for device in devices() {
        let [own, shared] =
            ["", kept].map(|kept| escapes(&changed(&format!("{kept}; {panned}")), &device));
        assert!(
            own.iter().zip(&shared).all(|(own, shared)| (own - shared).abs() <= 1),
            "{own:?} {shared:?}"
        );
        assert!(own[0] > own[3] + 10);
    }
}

/// A minibrot of a period past the shortest orbit that is ever cut, beside the cusp of a larger one.
static OF_LONG_PERIOD: LazyLock<Minibrot> = LazyLock::new(|| {
    let near = scene(
        "mandelbrot",
        "view.center=['-1.75 + 2e-10', 0]; view.height=1e-35; mandelbrot.iterations=1e7",
    );
    Minibrot::find(&near, &cpu(), &mut |_| ControlFlow::Continue(())).unwrap()
});

#[test]
fn an_orbit_ends_at_its_period_and_the_minibrot_has_the_shape_of_the_set() {
    let found = &*OF_LONG_PERIOD;
    assert!(found.period > 1 << 16, "{}", found.period);
    let view = found.scene.with("render.size", "40x30").unwrap();
    let steps = traced(&view, &cpu()).1.unwrap()[1];
    assert!(steps <= found.period && steps > found.period - 5000, "{steps}");
    // The set's area is 1.5066, and the view is 4.6 sizes high.
    let expected = 1.5066 * (30.0 / 4.6f64).powi(2);
    for device in devices() {
        let stayed = escapes(&view, &device).iter().filter(|count| **count == -1).count();
        assert!((stayed as f64 / expected - 1.0).abs() < 0.15, "{stayed} on {device:?}");
    }
}

/// Beside its own cusp, a point takes a period for each step that one beside the set's would.
#[test]
fn counts_run_past_the_range_of_an_i32_on_both_back_ends_and_in_every_file() {
    let found = &*OF_LONG_PERIOD;
    // The middle cell is the nucleus, and one of the others is this share of the size towards the cusp.
    // It is a hair off the real axis, on which nothing escapes.
    let at = |share: f64, limit: i64| {
        let height = format!("view.height='{} * {share}'; view.rotate=1e-14", found.size);
        scene(
            &found.scene.to_toml(),
            &format!("render.size=3x1; mandelbrot.iterations={limit}; {height}"),
        )
    };
    let (devices, most) = (devices(), 1_000_000_000_000);
    let count = |scene: &Scene, device: &Device| {
        *field(scene, device).long_escapes().unwrap().iter().max().unwrap()
    };
    let gap = |count: i64| (PI * found.period as f64 / count as f64).powi(2);
    // The size has only four digits, so the cusp is crept up on.
    let mut share = 0.26;
    while let found @ ..5_000_000_000 = count(&at(share, most), &devices[0]) {
        assert!(found > 0);
        share -= 0.8 * gap(found);
    }
    let (near, high) = (at(share, most), count(&at(share, most), &devices[0]));
    let further = share + gap(2_550_000_000) - gap(high);
    let low = count(&at(further, most), &devices[0]);
    assert!((low as f64 / 2.55e9 - 1.0).abs() < 0.01, "{high} {low}");
    assert!(high > i64::from(i32::MAX) && field(&near, &devices[0]).escapes().is_none());

    let sandbox = Sandbox::new();
    sandbox.write("near.toml", near.to_toml());
    assert_eq!(sandbox.json("render near.toml -o a.npz --backend cpu")["iterations"], most);
    sandbox.ok("render a.npz -o a.npy -o a.png");
    assert!(read_npy::<i64>(&sandbox.path("a.npy")).1.contains(&high));

    // In f32, so narrow a gap is only roughly right.
    let on_gpu = count(&at(further, most), &devices[1]);
    assert!((0.8..1.25).contains(&(on_gpu as f64 / low as f64)), "{on_gpu} {low}");
    for (device, own) in devices.iter().zip([low, on_gpu]) {
        assert_eq!([own, own - 1].map(|limit| count(&at(further, limit), device)), [own, -1]);
    }
}

#[test]
fn a_small_picture_reads_only_the_start_of_a_long_orbit_in_the_cache() {
    let (folder, long) = (tempfile::tempdir().unwrap(), beside_the_cusp(1e-10, 1e-14));
    let short = long.with("mandelbrot.iterations", "50000").unwrap();
    // Only an orbit that has taken a second is written.
    let stop_late = &mut |progress: Progress| {
        std::thread::sleep(std::time::Duration::from_millis(if progress.done > 250_000 {
            1100
        } else {
            0
        }));
        if progress.done > 250_000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Job::observed(&long, &cached_in(folder.path()), stop_late).unwrap_err();
    let device = cached_in(folder.path());
    assert_eq!(traced(&short, &device).1, None);
    let (job, steps) = traced(&long, &device);
    assert!(steps.unwrap()[0] > 250_000 && job.field().unwrap() == field(&long, &cpu()));

    // A reader that went past its needs would find the damage, and trace the orbit again.
    let file = std::fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    let file = std::fs::File::options().write(true).open(file).unwrap();
    file.set_len(file.metadata().unwrap().len() / 2).unwrap();
    assert_eq!(traced(&short, &cached_in(folder.path())).1, None);
    assert!(traced(&long, &cached_in(folder.path())).1.unwrap()[0] < 50_000);
}
