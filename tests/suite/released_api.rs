//! A program written against 0.2.0, which uses every item that it made public. It must keep
//! compiling and passing as it stands, so it imports nothing but `frond`. Add to it; never edit it.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use frond::{
    Adapter, Backend, Collection, Device, DeviceOptions, Error, ErrorKind, Fate, Field, Info, Job,
    MapInfo, Measures, Merge, Movie, Observer, Orbit, OrbitPoint, Outputs, Part, Picture, Progress,
    Regime, Renderer, Report, Result, Scene, Sequence, Sheet, Stage, Task,
};

fn go_on(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn small(preset: &str) -> Result<Scene> {
    Scene::preset(preset)?.with_all([("render.size", "32x24"), ("render.samples", "1000")])
}

/// These are checked by compiling.
const _: () = {
    const fn shared<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    const fn data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const fn compared<T: PartialEq>() {}
    const fn tag<T: Copy + Debug + Eq + Send + Sync>() {}
    const fn sent<T: Send>() {}
    const fn with_default<T: Default>() {}
    const fn printed<T: Display>() {}
    const fn error<T: std::error::Error>() {}
    _ = (shared::<Adapter>, shared::<Device>, shared::<Job>);
    _ = (data::<Scene>, data::<Collection>, data::<Error>, data::<Field>, data::<Picture>);
    _ = (data::<Info>, data::<MapInfo>, data::<Measures>, data::<Sequence>, data::<OrbitPoint>);
    _ = (data::<Merge>, data::<Movie>, data::<Task>, data::<Sheet>, data::<Report>);
    _ = (data::<DeviceOptions>, compared::<Field>, compared::<Picture>, compared::<OrbitPoint>);
    _ = (tag::<Backend>, tag::<ErrorKind>, tag::<Fate>, tag::<Regime>, tag::<Stage>);
    _ = (tag::<Part>, tag::<Progress>, sent::<Renderer>, sent::<Outputs>, sent::<Orbit>);
    _ = (with_default::<Backend>, with_default::<DeviceOptions>, with_default::<Report>);
    _ = (with_default::<Sheet>, printed::<Part>, error::<Error>);
};

#[test]
fn scenes_and_files() -> Result<()> {
    let scene: Scene = Scene::from_toml("title = 'Set'\n[mandelbrot]")?.with("render.size", "8")?;
    let (name, title, kind): (&str, Option<&str>, &'static str) =
        (scene.name(), scene.title(), scene.kind());
    assert_eq!((name, title, kind, scene.size()), ("scene", Some("Set"), "mandelbrot", [8u32, 8]));
    let (warnings, files): (&[String], &[PathBuf]) = (scene.warnings(), scene.files());
    assert!(warnings.is_empty() && files.is_empty());
    assert_eq!(scene.value("render.size"), Some("8".to_owned()));
    assert_eq!(
        scene.to_toml(),
        "version = 2\ntitle = \"Set\"\n\n[mandelbrot]\n\n[render]\nsize = 8\n"
    );
    assert_eq!(Scene::from_reader(scene.to_toml().as_bytes())?.digest(), scene.digest());
    assert_eq!(Scene::open("hilbert")?.depth_key(), Some("lsystem.order"));
    assert!(Scene::presets().any(|name: &'static str| name == "fern"));

    let frame: Scene =
        small("fern-wind")?.resolved(&Device::new(Backend::Cpu)?, &mut go_on)?.at_frame(2)?;
    assert!(frame.frame() == 2u32 && frame.frames() > Some(2u32));

    let file = Collection::from_reader("a.ifs", &b"one { .5 0 0 .5 0 0 1 }\ntwo { 1 }"[..])?;
    let entries: Box<dyn Iterator<Item = (&str, Result<Scene>)>> = file.entries();
    assert_eq!(
        entries.map(|(name, scene)| (name, scene.is_ok())).collect::<Vec<_>>(),
        [("one", true), ("two", false)]
    );
    assert_eq!(file.scene(Some("ONE"))?.kind(), Collection::open("fern")?.scene(None)?.kind());
    let error: Error = Collection::from_reader("a.toml", &b"[game]\nratio = 'x'"[..]).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(error.message()));
    Ok(())
}

#[test]
fn devices() -> Result<()> {
    let adapters: Vec<Adapter> = Adapter::all();
    let Adapter { name, kind, api, .. } = adapters[0].clone();
    let (name, _, _, _): (String, &'static str, &'static str, bool) =
        (name, kind, api, adapters[0].is_hardware());
    let mut options = DeviceOptions::default();
    assert_eq!(options.backend, Backend::Auto);
    (options.backend, options.adapter) = (Backend::Gpu, Some(0usize));
    (options.threads, options.tile_rows) = (Some(1usize), Some(8u32));
    let device = Device::open(&options)?;
    assert_eq!((device.backend(), device.name()), (Backend::Gpu, name));
    assert_eq!(
        Job::new(&small("fern")?, &device)?.renderer().err().map(|e| e.kind()),
        Some(ErrorKind::Device)
    );
    Ok(())
}

#[test]
fn jobs_fields_and_pictures() -> Result<()> {
    let device = Device::new(Backend::Cpu)?;
    let job = Job::observed(&small("fern")?, &device, &mut go_on)?;
    let field: Field = job.field()?;
    let hits: Option<&[u64]> = field.hits();
    assert_eq!(
        (field.width(), field.height(), hits.map(|hits| hits.iter().sum())),
        (32u32, 24u32, Some(1000u64))
    );
    assert!(field.escapes().is_none() && field.coverage().is_none());
    let set: Field = Job::new(&small("mandelbrot")?, &device)?.field()?;
    let escapes: Option<&[i32]> = set.escapes();
    assert!(escapes.unwrap().contains(&-1) && set.hits().is_none() && job.develop(&set).is_err());
    let coverage: Option<Vec<f32>> =
        Job::new(&small("carpet")?.with("stages.count", "1")?, &device)?.field()?.coverage();
    assert!(coverage.unwrap().contains(&1.0));

    let mut renderer: Renderer = job.renderer()?;
    renderer.run(400u64)?;
    let Progress { stage, done, total, unit, .. } = renderer.progress();
    assert_eq!((stage, done, total, unit), (Stage::Drawing, 400u64, 1000u64, "samples"));
    while !renderer.is_done() {
        renderer.run_slice()?;
    }
    let (picture, report): (Picture, Report) = job.observed_picture(&mut go_on)?;
    assert!(renderer.field()? == field && renderer.picture()? == picture);
    assert!(job.picture()? == picture && job.develop(&field)? == picture);
    let pixels: &[[u8; 4]] = picture.pixels();
    assert_eq!((picture.width(), picture.height(), pixels.len()), (32u32, 24u32, 768));
    let image: image::RgbaImage = picture.into_image();
    assert_eq!(image.dimensions(), (32, 24));
    let Report { samples, hits, iterations, resumed, is_skipped, warnings, .. } = report;
    assert_eq!((samples, hits, iterations), (Some(1000u64), Some(1000u64), None::<u32>));
    assert_eq!((resumed, is_skipped, warnings), (0f64, false, Vec::<String>::new()));

    let stop: &mut Observer<'_> = &mut |progress: Progress| match progress.stage {
        Stage::Planning | Stage::Encoding => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    assert_eq!(job.observed_picture(stop).unwrap_err().kind(), ErrorKind::Cancelled);
    Ok(())
}

#[test]
fn analyses() -> Result<()> {
    let scene = small("sierpinski")?;
    let Info { maps, lyapunov, regime, bounds, similarity_dimension, box_dimension, .. } =
        Info::new(&scene, &Device::new(Backend::Cpu)?)?;
    let MapInfo { coefficients, weight, norm, .. } = maps[0].clone();
    let (coefficients, bounds): ([f64; 6], [[f64; 2]; 2]) = (coefficients, bounds);
    let errors = [
        coefficients[0] - 0.5,
        weight - 1.0 / 3.0,
        norm - 0.5,
        lyapunov + 2f64.ln(),
        bounds[1][0] - 1.0,
    ];
    assert!(errors.iter().all(|error| error.abs() < 0.01), "{errors:?}");
    assert!((similarity_dimension.unwrap() - box_dimension).abs() < 0.1);
    assert!(regime == Regime::Contractive && !regime.meaning().is_empty());
    let others = [Regime::ContractiveOnAverage, Regime::Critical, Regime::Divergent];
    assert_eq!(others.map(Regime::name), ["contractive-on-average", "critical", "divergent"]);

    let Measures {
        segments, length, polygons, area, bounds, dimension, hausdorff_distances, ..
    } = Measures::new(&scene.with("stages.count", "1")?)?;
    assert_eq!(
        (segments, length, polygons, area, bounds[0]),
        (0u64, 0f64, 3f64, 0.375f64, [0f64; 2])
    );
    assert!(dimension == similarity_dimension && hausdorff_distances.len() == 1);

    let mut orbit = Orbit::with_choices(&scene, &[2usize, 1])?;
    let OrbitPoint { step, map, x, y, .. } = orbit.next().unwrap();
    assert!((step, map) == (1u64, 2usize) && x + y > 0f64);
    let (mut orbit, mut csv) = (Orbit::new(&scene)?, Vec::new());
    assert_eq!((orbit.steps(), orbit.overflow()), (1000u64, None::<u64>));
    let written: std::io::Result<()> = orbit.write_csv(&mut csv);
    assert!(written.is_ok() && csv.starts_with(b"step,map,x,y\n1,"));

    let set = Scene::preset("mandelbrot")?;
    let Sequence { points, fate, steps, .. } = Sequence::new(&set, "1+i")?;
    assert!(points[1] == [1f64; 2] && fate == Fate::Escapes { count: 2u32 } && steps >= 2u32);
    assert_eq!(Sequence::new(&set, "-1")?.fate, Fate::Repeats { period: 2u32 });
    assert_ne!(fate, Fate::Undecided);
    Ok(())
}

#[test]
fn outputs_parts_and_movies() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| -> PathBuf { folder.path().join(name) };
    let (scene, device) = (small("fern")?, Device::new(Backend::Cpu)?);
    let job = Job::new(&scene, &device)?;
    job.save(path("whole.npy"))?;
    Outputs::create([path("a.png"), path("a.exr")])?.render(&job, &mut go_on)?;
    assert_eq!(Scene::open(path("a.png"))?.digest(), job.scene().digest());
    assert_eq!(Outputs::create([path("no/a.png")]).unwrap_err().kind(), ErrorKind::Output);
    Orbit::new(&scene)?.save(path("orbit.csv"), &mut go_on)?;
    let mut sheet = Sheet::default();
    sheet.add("fern", scene.clone());
    let warnings: Vec<String> = sheet.save(path("sheet.png"), Some(1u32), &device, &mut go_on)?;
    assert!(warnings.is_empty() && path("sheet.png").is_file() && path("orbit.csv").is_file());

    let halves: [Part; 2] = [Part::new(1u32, 2u32)?, "2/2".parse()?];
    assert_eq!(
        (halves[1].number(), halves[1].count(), Part::WHOLE.to_string()),
        (2, 2, "1/1".to_owned())
    );
    for part in halves {
        let mut task = Task::new(scene.clone(), [path(&format!("{}.npz", part.number()))]);
        (task.part, task.resumes, task.source) = (part, true, None::<PathBuf>);
        task.checkpoint_interval = Some(Duration::from_secs(9));
        assert!(
            task.checkpoint().starts_with(folder.path()) && !task.is_done(&device, &mut go_on)?
        );
        assert_eq!(task.run(&device, &mut go_on)?.samples, Some(500));
        let (_, outputs): (&Scene, &Vec<PathBuf>) = (&task.scene, &task.outputs);
        assert!(outputs[0].is_file() && task.is_done(&device, &mut go_on)?);
    }
    let merge = Merge::open([path("1.npz"), path("2.npz")])?;
    merge.write(merge.scene(), Outputs::create([path("sum.npy")])?, &device, &mut go_on)?;
    assert!(std::fs::read(path("sum.npy")).unwrap() == std::fs::read(path("whole.npy")).unwrap());

    let animation = small("fern-wind")?;
    let movie = Movie::new(path("a.mp4"), &animation, &[1u32])?;
    movie.prepare()?;
    let frame: PathBuf = movie.frame_path(1);
    assert!(frame.parent() == Some(Path::new(&movie.folder())) && !movie.is_done());
    Job::new(&animation, &device)?.save(frame)?;
    movie.encode(&mut go_on)?;
    assert!(movie.is_done());
    Ok(())
}

#[cfg(feature = "viewer")]
#[test]
fn the_viewer() -> Result<()> {
    let mut viewer = frond::Viewer::new(small("fern")?);
    (viewer.file, viewer.entry, viewer.size) = (None::<PathBuf>, None::<String>, Some([9u32, 9]));
    (viewer.settings, viewer.device) = (Vec::<(String, String)>::new(), DeviceOptions::default());
    (viewer.is_demo, viewer.is_fullscreen) = (false, false);
    let _: fn(frond::Viewer) -> Result<()> = frond::Viewer::run;
    assert!(viewer.clone().scene.name() == "fern" && format!("{viewer:?}").contains("fern"));
    Ok(())
}
