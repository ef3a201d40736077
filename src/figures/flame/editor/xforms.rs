//! A flame's xforms as they are typed: before symmetry adds any, and before `turn` turns them.

use glam::DAffine2;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::flame::genome::{Term, Xform};
use crate::figures::flame::keys::flame::read_own;
use crate::figures::flame::keys::xform::XformReader;
use crate::scene::{Item, Node};
use crate::viewer::edits::Change;

/// The xforms of a flame, or of one of its key frames.
pub struct Xforms {
    /// The table that holds them.
    table: String,
    /// The xforms that a step chooses from, and then the final ones.
    pub all: Vec<TypedXform>,
    /// How many are not final.
    pub count: usize,
    /// The names of the scene's own variations.
    pub own_names: Vec<String>,
}

pub struct TypedXform {
    pub key: String,
    pub xform: Xform,
}

impl Xforms {
    /// Reads the xforms. `key_frame`, counted from 0, matters only to a flame that has `keys`.
    /// Returns `None` for any other figure.
    pub fn of(scene: &Scene, key_frame: usize) -> Option<Self> {
        scene.flame().ok()?;
        let tree = &scene.settings.tree;
        let table = match tree.items("flame.keys").len() {
            0 => "flame".to_owned(),
            count => format!("flame.keys.{}", key_frame.min(count - 1) + 1),
        };
        let keys = |list: String| match tree.items(&list).len() {
            0 => Vec::from_iter(scene.settings.gives(&list).then_some(list)),
            count => (1..=count).map(|number| format!("{list}.{number}")).collect(),
        };
        let plain = keys(format!("{table}.xforms"));
        let finals = keys(format!("{table}.final"));
        let own = scene.reader("flame.variations").map(|reader| read_own(&reader));
        let own = own.transpose().ok()?.unwrap_or_default();
        let own_names = own.iter().map(|own| own.name.clone()).collect();
        let count = plain.len();
        let mut reader = XformReader::new(own);
        let read = |(index, key): (usize, String)| {
            let xform = reader.read(&scene.reader(&key)?, (index < count).then_some(index)).ok()?;
            Some(TypedXform { key, xform })
        };
        let all = plain.into_iter().chain(finals).enumerate().map(read).collect::<Option<_>>()?;
        Some(Self { table, all, count, own_names })
    }

    /// Adds an xform after the others: a copy of one, or else a new one.
    pub fn with_added(&self, scene: &Scene, copied: Option<usize>) -> Result<Scene> {
        let added = format!("{}.xforms.{}", self.table, self.count + 1);
        scene.edited(|tree| {
            let original = copied.and_then(|index| scene.node(&self.all[index].key));
            tree.put(&added, original.unwrap_or_else(new_xform))?;
            if let Some(index) = copied {
                self.keep_color(tree, index, &added)?;
            }
            for key in self.all[..self.count].iter().map(|typed| &typed.key).chain([&added]) {
                let key = format!("{key}.xaos");
                let mut row = tree.items(&key).to_vec();
                let factor = copied.and_then(|index| row.get(index).cloned());
                // Any factors past those of the typed xforms are for symmetry's, which come last.
                if factor.is_some() || row.len() > self.count {
                    row.resize(row.len().max(self.count), 1.into());
                    row.insert(self.count, factor.unwrap_or(1.into()));
                    tree.put(&key, row)?;
                }
            }
            Ok(())
        })
    }

    /// Adds a final xform to a flame that has none. It changes nothing until it is edited.
    pub fn with_final(&self, scene: &Scene) -> Result<Scene> {
        scene.with_value(&format!("{}.final", self.table), Node::table([("color_speed", 0.into())]))
    }

    pub fn without(&self, scene: &Scene, index: usize) -> Result<Scene> {
        if index == self.count && self.all.len() == self.count + 1 {
            return scene.without([format!("{}.final", self.table)]);
        }
        scene.edited(|tree| {
            let others = if index < self.count { &self.all[..self.count] } else { &[] };
            for (other, TypedXform { key, .. }) in others.iter().enumerate() {
                tree.remove(&format!("{key}.xaos.{}", index + 1));
                if other > index {
                    self.keep_color(tree, other, key)?;
                }
            }
            tree.remove(&self.all[index].key);
            Ok(())
        })
    }

    /// Writes out an xform's `color`. Without one it takes a colour from its place, which is about
    /// to change.
    fn keep_color(&self, tree: &mut Node, index: usize, key: &str) -> Result<()> {
        let key = format!("{key}.color");
        match tree.given(&key) {
            Some(_) => Ok(()),
            None => tree.put(&key, self.all[index].xform.color),
        }
    }
}

fn new_xform() -> Node {
    let map = [0.5, 0.0, 0.0, 0.5, 0.0, 0.0];
    Node::table([("weight", 0.5.into()), ("color", 0.5.into()), ("map", map.into())])
}

impl TypedXform {
    /// Returns its map or else its post map, with the key of that.
    pub fn map(&self, is_post: bool) -> (String, DAffine2) {
        match is_post {
            true => (format!("{}.post", self.key), self.xform.post.unwrap_or_default()),
            false => (format!("{}.map", self.key), self.xform.map),
        }
    }

    /// Returns the factor of the weight of xform `to` on the step after this one.
    pub fn xaos(&self, to: usize) -> f64 {
        self.xform.xaos.get(to).copied().unwrap_or(1.0)
    }

    pub fn change_xaos(&self, to: usize, factor: Node) -> Change {
        let key = |to: usize| format!("{}.xaos.{}", self.key, to + 1);
        let given = self.xform.xaos.len();
        let list =
            (given == 0).then(|| (format!("{}.xaos", self.key), Item::List(Vec::new()).into()));
        let ones = (given..=to).map(|to| (key(to), 1.into()));
        Change::number(key(to), self.xaos(to), factor).after(list.into_iter().chain(ones))
    }

    fn term_key(&self, name: &str) -> String {
        format!("{}.variations.{name}", self.key)
    }

    /// Writes out `linear` for an xform that names no variations, which must be done before any is
    /// added.
    fn named_linear(&self, scene: &Scene) -> Option<(String, Node)> {
        let is_named = scene.settings.gives(&format!("{}.variations", self.key));
        (!is_named).then(|| (self.term_key("linear"), 1.into()))
    }

    /// Sets one `parameter` of a variation, from 0, or else its amount.
    pub fn change_term(
        &self,
        scene: &Scene,
        term: &Term,
        parameter: Option<usize>,
        value: Node,
    ) -> Change {
        let key = self.term_key(&term.name);
        let is_table =
            matches!(scene.settings.tree.get(&key), Some(Node { item: Item::Table(_), .. }));
        match parameter.and_then(|index| term.parameters().nth(index)) {
            Some((name, before)) => {
                let amount = if is_table { None } else { scene.node(&key) };
                let table = amount.map(|amount| (key.clone(), Node::table([("amount", amount)])));
                Change::number(format!("{key}.{name}"), before, value).after(table)
            }
            None if is_table => Change::number(format!("{key}.amount"), term.amount, value),
            None => Change::number(key, term.amount, value),
        }
    }

    pub fn with_term(&self, scene: &Scene, name: &str) -> Result<Scene> {
        let added = (self.term_key(name), 0.5.into());
        scene.with_values(self.named_linear(scene).into_iter().chain([added]))
    }

    pub fn without_term(&self, scene: &Scene, term: &Term) -> Result<Scene> {
        scene.without([self.term_key(&term.name)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fourth column of its xaos is for the xform of its symmetry.
    fn flame() -> Scene {
        let text = "[flame]\nsymmetry = 2\nsymmetry_weight = 1\nxforms = [
            { weight = '1/3', xaos = [2, 3, 4, 5] },
            { variations = { julian = '1/7' }, xaos = [6] },
            { weight = 7 },
        ]";
        Scene::from_toml(text).unwrap()
    }

    /// Each xform's colour, and the chances of what follows it, as the renderer has them.
    fn drawn(scene: &Scene) -> Vec<(f64, Vec<f64>)> {
        let genome = scene.flame().unwrap().genome();
        genome.xforms.iter().map(|xform| (xform.color, genome.weights(Some(xform)))).collect()
    }

    #[test]
    fn a_copy_and_a_removal_keep_each_colour_and_each_chance() {
        let scene = flame();
        let before = drawn(&flame());
        let xforms = Xforms::of(&scene, 0).unwrap();
        let reordered = |order: &[usize]| {
            let row = |from: usize| Vec::from_iter(order.iter().map(|to| before[from].1[*to]));
            Vec::from_iter(order.iter().map(|from| (before[*from].0, row(*from))))
        };
        assert_eq!(
            drawn(&xforms.with_added(&scene, Some(0)).unwrap()),
            reordered(&[0, 1, 2, 0, 3])
        );
        assert_eq!(drawn(&xforms.without(&scene, 0).unwrap()), reordered(&[1, 2, 3]));
        let added = xforms.with_added(&scene, None).unwrap();
        assert_eq!(drawn(&added)[0].1, [2.0 / 3.0, 3.0, 28.0, 0.5, 5.0]);
        assert_eq!(added.value("flame.xforms.1.weight").unwrap(), "\"1/3\"");
    }

    #[test]
    fn values_that_were_left_out_get_a_place() {
        let scene = flame();
        let [_, second, third] = &Xforms::of(&scene, 0).unwrap().all[..] else { panic!() };
        let power = second.change_term(&scene, &second.xform.terms[0], Some(0), 5.into());
        let scene = power.apply(&scene, None).unwrap();
        let scene = third.change_xaos(2, 0.into()).apply(&scene, None).unwrap();
        let scene = third.with_term(&scene, "pre_blur").unwrap();
        assert_eq!(
            [2, 3].map(|number| scene.value(&format!("flame.xforms.{number}")).unwrap()),
            [
                r#"{ variations = { julian = { amount = "1/7", power = 5 } }, xaos = [6] }"#,
                "{ weight = 7, xaos = [1, 1, 0], variations = { linear = 1, pre_blur = 0.5 } }"
            ]
        );
    }

    #[test]
    fn a_key_frame_takes_a_final_xform_and_gives_it_up() {
        let scene = Scene::from_toml("[flame]\nkeys = [{ xforms = [{}] }, { xforms = [{}, {}] }]");
        let scene = scene.unwrap();
        let with = Xforms::of(&scene, 1).unwrap().with_final(&scene).unwrap();
        let xforms = Xforms::of(&with, 1).unwrap();
        assert_eq!((xforms.count, xforms.all[2].key.as_str()), (2, "flame.keys.2.final"));
        assert_eq!(xforms.without(&with, 2).unwrap().to_toml(), scene.to_toml());
    }
}
