//! What a lesson changes in its scene. The scene holds it all, so it can be saved, exported and undone.

use glam::DVec2;

use super::Lesson;
use super::game::Game;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::affine::analysis::addresses::Addresses;
use crate::math::srgb;
use crate::scene::tree::Node;
use crate::viewer::colors;
use crate::viewer::edits::maps::rounded;

pub fn starting_at(scene: &Scene, start: DVec2) -> Result<Scene> {
    let key = format!("{}.start", scene.kind());
    scene.with_value(&key, start.to_array().map(rounded))
}

/// The scene with its start amid the targets, if it lies on the one that is thrown first. A first
/// throw that moves nothing would look like a fault.
pub fn with_a_first_move(scene: &Scene) -> Option<Result<Scene>> {
    let game = Game::new(scene.system().ok()?, scene.settings.sampling.seed, 0);
    let targets = game.targets.iter().map(|(_, target)| *target / game.targets.len() as f64);
    let middle: DVec2 = targets.sum();
    let is_still = game.steps.first()?.1.distance(game.start) < 1e-9 * middle.distance(game.start);
    is_still.then(|| starting_at(scene, middle))
}

impl Lesson {
    /// The scene whose throws are those so far, and then `map`.
    pub fn with_throw(&self, scene: &Scene, map: usize) -> Result<Scene> {
        let system = scene.system()?;
        let number = map + 1;
        let Some((_, steps)) = self.so_far() else {
            return Err(Error::input("there are too many throws to add your own")
                .help("press T twice to begin again"));
        };
        if map >= system.maps.len() {
            return Err(Error::input(format!("there is no {} {number}", system.noun())));
        }
        let maps = Vec::from_iter(steps.iter().map(|(map, _)| *map).chain([map]));
        let addresses = Addresses::new(system.maps.len(), system.rules.as_deref());
        // No rule looks further back than two throws.
        if !addresses.allows(maps.iter().rev().take(3).copied()) {
            return Err(Error::input(format!("the rules forbid {number} here: throw again")));
        }
        let numbers = maps.iter().map(|map| (map + 1).to_string());
        scene.with_choices(&Vec::from_iter(numbers).join(","))
    }

    /// The scene that draws what is on the screen: the throws so far, as dots of their maps' colours.
    pub fn as_shown(&self, scene: &Scene) -> Result<Scene> {
        let system = scene.system()?;
        let throws = self.throws as u64;
        if throws == 0 {
            let error = Error::input("the lesson has no throw to export yet");
            return Err(error.help("Space throws the die, and T leaves the lesson"));
        }
        let counted = scene.with_value("render.samples", throws)?;
        if self.samples().is_some() {
            return Ok(counted);
        }
        let color = |map: usize| {
            let [red, green, blue, _] = colors::of_map(map).to_array();
            srgb::to_hex([red, green, blue])
        };
        let mut values = vec![
            (format!("{}.colors", scene.kind()), (0..system.maps.len()).map(color).collect()),
            ("color.by".to_owned(), "address".into()),
            ("color.depth".to_owned(), Node::auto()),
            ("color.levels".to_owned(), Node::auto()),
        ];
        if !system.targets.is_empty() {
            values.push(("overlay.vertices".to_owned(), true.into()));
        }
        counted.with_values(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Orbit;

    fn lesson(scene: &Scene, throws: f64) -> Lesson {
        let mut lesson = Lesson { throws, ..Lesson::default() };
        lesson.follow(scene, 0);
        lesson
    }

    #[test]
    fn the_first_throw_always_moves() {
        for (name, seed) in ["chaos-game", "sierpinski", "fern"]
            .iter()
            .flat_map(|name| (1..9).map(move |seed| (name, seed)))
        {
            let scene =
                Scene::preset(name).unwrap().with("render.seed", &seed.to_string()).unwrap();
            let scene = with_a_first_move(&scene).unwrap_or(Ok(scene)).unwrap();
            let game = lesson(&scene, 0.0).game.unwrap();
            assert!(game.steps[0].1.distance(game.start) > 0.1, "{name} with seed {seed}");
        }
        assert!(with_a_first_move(&Scene::preset("mavares-4a").unwrap()).is_none());
    }

    #[test]
    fn a_class_adds_its_own_throws_unless_the_rules_forbid_them() {
        let maps =
            |scene: &Scene| Vec::from_iter(Orbit::new(scene).unwrap().take(9).map(|step| step.map));
        let scene = Scene::preset("square-no-repeat").unwrap();
        let lesson = lesson(&scene, 2.0);
        let random = maps(&scene);
        let other = random[1] % 4 + 1;
        assert_eq!(
            maps(&lesson.with_throw(&scene, other - 1).unwrap()),
            [random[0], random[1], other]
        );
        assert!(
            lesson.with_throw(&scene, random[1] - 1).unwrap_err().message().contains("throw again")
        );
        assert!(lesson.with_throw(&scene, 4).unwrap_err().message().contains("no vertex 5"));
    }
}
