use super::*;
use crate::document::controls::reset_keys;
use crate::scene::{Form, Parameter, Scale};
use crate::{Backend, Device, Job};

impl Session {
    /// As `frond view` starts it, but with no folder for unsaved work.
    pub fn of_file(path: impl AsRef<path::Path>, settings: &[(&str, &str)]) -> Self {
        let path = path.as_ref();
        let settings = settings.iter().map(|(key, value)| (key.to_string(), value.to_string()));
        let collection = crate::Collection::open_unchecked(path).unwrap();
        let mut options = Viewer::of_collection(collection, None, settings.collect()).unwrap();
        options.file = path.is_file().then(|| path.to_owned());
        Self::start(&options)
    }

    /// Sets a key as `--set` would.
    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.edit(key, self.scene.with(key, &value.to_string()));
    }

    pub fn message(&self) -> String {
        self.notice.clone().unwrap().unwrap()
    }
}

/// Some values that the control of a key can give it.
fn values(parameter: &Parameter) -> Vec<String> {
    if let Form::Choice(words) = parameter.form {
        return words.iter().map(|word| word.to_string()).collect();
    }
    if let Some(slider) = &parameter.slider {
        let low = *slider.range.start();
        let high = *slider.range.end();
        return vec![match slider.scale {
            Scale::Count => (low + 6.0).to_string(),
            Scale::Whole => (low + 2.0).to_string(),
            _ => (low + 0.37 * (high - low)).to_string(),
        }];
    }
    let words = ["3", "0.3", "ice", "white", "true", "bands", "trap", "time", "address", "density"];
    words.map(String::from).into()
}

/// The window draws again only if the revision changes, and repaints the old samples if it can.
#[test]
fn every_control_of_every_family_shows_what_render_would_draw() {
    let device = Device::new(Backend::Cpu).unwrap();
    let job = |scene: &Scene| Job::new(scene, &device).unwrap();
    let mut repainted = 0;
    let mut faults = Vec::new();
    for text in [
        "[game]\n[render]\nsamples = 2e4",
        "[game]\n[stages]\ncount = 2",
        "[lsystem]\naxiom = 'F'\nrules = { F = 'F+F--F+F' }\nangle = 60",
        "[mandelbrot]\niterations = 40",
        "[escape]\nnewton = 'z^3 - 1'\niterations = 20",
        "[buddhabrot]\n[render]\nsamples = 2e3",
        "[flame]\nquality = 9\nxforms = [{ map = { scale = 0.5 } }, { variations = { \
         sinusoidal = 1 }, map = [0, 1, -1, 0, 1, 0] }]",
        "[attractor]\nquality = 9\nformula = 'sin(-1.4 y) + cos(-1.4 x) + i * (sin(1.6 x) + \
         0.7 cos(1.6 y))'",
    ] {
        let scene = Scene::from_toml(text).unwrap().with("render.size", "24").unwrap();
        let drawn = job(&scene);
        for (table, parameters) in scene.declared_keys() {
            let settings = parameters
                .iter()
                .flat_map(|it| values(it).into_iter().map(|value| (it.key, value)));
            for (key, value) in settings {
                let key = format!("{table}.{key}");
                let mut session = Session::new(&Viewer::new(scene.clone()));
                session.set(&key, &value);
                let edited = session.scene();
                let is_asked = session.revision != Revision::default();
                if edited.to_toml() == scene.to_toml()
                    || is_asked
                        && !(scene.fills_the_same_field(edited) && scene.samples_alike(edited))
                {
                    continue;
                }
                let mut renderer = drawn.renderer().unwrap();
                while !renderer.is_done() {
                    renderer.run(u64::MAX).unwrap();
                }
                if is_asked {
                    renderer.restyle(edited);
                    repainted += 1;
                }
                let Ok(truth) = Job::new(edited, &device).and_then(|job| job.picture()) else {
                    continue;
                };
                if renderer.picture().unwrap() != truth {
                    faults.push(format!("[{}] {key} = {value}", scene.kind()));
                }
            }
        }
    }
    assert!(faults.is_empty() && repainted > 80, "{repainted}: {faults:#?}");
}

#[test]
fn back_and_forward_find_their_scenes_in_the_history() {
    let mut session = Session::of_file("fern", &[]);
    let reread = |session: &Session| Scene::from_toml(&session.scene.to_toml()).unwrap();
    let mut scenes = vec![reread(&session)];
    for (key, value) in [("color.exposure", "1"), ("color.palette", "ice")] {
        session.set(key, value);
        scenes.push(reread(&session));
    }
    for index in [0, 2, 1, 1] {
        session.go_to(scenes[index].clone());
        assert_eq!(session.scene.to_toml(), scenes[index].to_toml());
        assert_eq!((session.scene.name(), session.undos.len()), ("fern", index));
    }
    session.go_to(Scene::preset("koch").unwrap());
    assert_eq!((session.scene.name(), session.undos.len()), ("koch", 2));
}

#[test]
fn a_quality_takes_the_place_of_a_number_of_samples() {
    let scene = Scene::preset("flame-silk").unwrap();
    let scene = scene.with_all([("render.size", "10"), ("render.samples", "77")]).unwrap();
    let (table, parameters) = scene.declared_keys().remove(0);
    let quality = parameters.into_iter().find(|parameter| parameter.key == "quality").unwrap();
    let resets = reset_keys(table, quality).into_iter().map(|key| (key, "auto".into()));
    let mut session = Session::new(&Viewer::new(scene));
    session.change(Change::number("flame.quality", 100.0, "500").after(resets));
    assert_eq!(session.scene().samples(), 500 * 10 * 10);
}

#[test]
fn a_pan_keeps_the_content_and_a_doubt_is_told_when_it_arises() {
    let mut session = Session::of_file("zoom-star", &[]);
    session.set("mandelbrot.reference", "[0, 1]");
    session.set("view.height", "1e-50");
    session.set("title", "Mine");
    assert_eq!((session.edits, session.revision.content, session.revision.picture), (3, 0, 1));
    let mut session = Session::of_file("koch", &[]);
    session.set("render.adaptive", "true");
    assert!(session.message().contains("render.adaptive does nothing"));
    session.set("render.adaptive", "auto");
    assert_eq!(session.notice, None);
}
