//! Making a [`Scene`] of a tree.
//!
//! The tree is first brought up to today's version, and the files that it names are read into it.
//! Its common tables are then checked and read. Last, the family that declares the figure's table
//! reads that, together with its own keys of `[color]`.

use std::path::Path;
use std::sync::Arc;

use super::kinds::{self, COMMON};
use super::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::FAMILIES;
use crate::figures::family::{Figure, Kind, Reading};
use crate::formula::decimal::series_in;
use crate::limits;
use crate::scene::colormap::take_own_colors;
use crate::scene::palette::split_color_list;
use crate::scene::style::{COLOR, OVERLAY};
use crate::scene::tree::VERSION;
use crate::scene::{
    Animation, Item, Node, OwnColors, Reader, Sampling, Settings, Style, Table, View, files,
};
use crate::warning::{WarningKind, Warnings};

/// The keys that stand outside any table. All but the first are free text.
const TOP_KEYS: [&str; 4] = ["version", "title", "source", "note"];

impl Scene {
    /// Checks `tree`, and reads a scene that will be called `name`. The files that it names are in
    /// `folder`, and without one it may name none. `own_colors` are those of another program's file.
    pub(super) fn read(
        name: &str,
        mut tree: Node,
        folder: Option<&Path>,
        own_colors: Option<Result<OwnColors>>,
    ) -> Result<Self> {
        let of_colors = take_own_colors(&mut tree, own_colors.as_ref())?;
        migrate(&mut tree)?;
        check_series(&tree)?;
        let mut warnings = Warnings::default();
        let mut of_files = Vec::new();
        let mut files = Vec::from_iter(files::inline_palette(&mut tree, folder, &mut of_files)?);
        warnings.add(WarningKind::Reading, of_files);
        split_color_list(&mut tree, COLOR.name, "palette")?;
        for prepare in kinds::all().filter_map(|kind| kind.prepare) {
            files.extend(prepare(&mut tree, folder)?);
        }
        let sections = kinds::all().map(|kind| kind.section).chain(COMMON);
        let keys: Vec<&str> = sections.map(|section| section.name).chain(TOP_KEYS).collect();
        let tree = Arc::new(tree);
        let root = Reader::named(&tree, "").with_hints(kinds::home_of);
        let animation = root.table(&keys)?.read("animation", Animation::read)?;
        let root = root.at(animation.map(|animation| animation.moment())).table(&keys)?;
        let text = |key: &str| root.get_verbatim(key).map(|reader| reader.text()).transpose();
        let title = text("title")?.map(str::to_owned);
        text("source")?;
        text("note")?;
        let sampling = Sampling::read(&root)?;
        let view = View::read(&root, sampling.size)?;

        let (alone, beside) = find_kinds(&root, &tree)?;
        let mut read = |kind: &Kind, colors: &Table<'_>, base: Option<Arc<dyn Figure>>| {
            let table = root.section(kind.section, &[])?;
            (kind.read)(Reading {
                table: &table,
                colors,
                view: &view,
                base,
                warnings: &mut warnings,
            })
        };
        let base = match beside {
            Some(_) => Some(read(alone, &root.empty_section(&COLOR, alone.colors), None)?),
            None => None,
        };
        let last = beside.unwrap_or(alone);
        let colors = root.section(&COLOR, last.colors)?;
        let figure = read(last, &colors, base)?;
        let has_vertices = !figure.description().vertices.is_empty();
        let style =
            Style::read(&colors, &root.section(&OVERLAY, &[])?, figure.level_keys(), has_vertices)?;
        let mut settings = Settings { tree: tree.clone(), view, sampling, style, animation };
        settings.smooth_by_default(|settings| figure.default_antialiasing(settings));
        figure.check_size(&settings)?;
        if settings.sampling.is_adaptive && !figure.description().can_adapt {
            let message = "render.adaptive does nothing to this figure: it is for escape times, and \
                not for their dives";
            warnings.push(WarningKind::Doubt, message);
        }
        warnings.add(WarningKind::Reading, of_colors);
        let kinds = [alone].into_iter().chain(beside).collect();
        let name = name.to_owned();
        Ok(Self { name, title, files, own_colors, warnings, kinds, figure, settings })
    }
}

/// Refuses a scene whose numbers would take too long to evaluate. Each expression is within its own
/// limit, but a scene has room for thousands of them.
fn check_series(tree: &Node) -> Result<()> {
    fn series(node: &Node) -> usize {
        match &node.item {
            Item::Text(text) if text.len() <= limits::DIGITS => series_in(text),
            Item::List(items) => items.iter().map(series).sum(),
            Item::Table(entries) => entries.iter().map(|entry| series(&entry.value)).sum(),
            _ => 0,
        }
    }
    if series(tree) <= limits::SCENE_SERIES {
        return Ok(());
    }
    let origin = &tree.place.source.name;
    let limit = limits::SCENE_SERIES;
    Err(Error::input(format!(
        "{origin} has more functions and fractional powers than the limit of {limit}"
    ))
    .help("write their values as plain numbers"))
}

/// Returns the one kind that holds the scene's figure, and any that stands beside it.
fn find_kinds(root: &Table<'_>, tree: &Node) -> Result<(&'static Kind, Option<&'static Kind>)> {
    let help = || {
        let names = Vec::from_iter(kinds::figure_names()).join("], [");
        format!("a scene has exactly one of [{names}]")
    };
    let present = kinds::all().filter_map(|kind| Some((kind, root.get(kind.section.name)?)));
    let (alone, beside): (Vec<_>, Vec<_>) = present.partition(|(kind, _)| kind.beside.is_empty());
    let Some((first, _)) = alone.first() else {
        let message = format!("{} has nothing to draw", tree.place.source.name);
        return Err(Error::input(message).help(help()));
    };
    for group in [&alone, &beside] {
        if let [(one, _), (_, other), ..] = &group[..] {
            let error = other.fault(format!("cannot stand beside [{}]", one.section.name));
            return Err(error.help(help()));
        }
    }
    match beside.first() {
        Some((kind, reader)) if !kind.beside.contains(&first.section.name) => Err(reader.fault(
            format!("needs an [{}], not [{}]", kind.beside.join("] or a ["), first.section.name),
        )),
        found => Ok((first, found.map(|(kind, _)| *kind))),
    }
}

/// Rewrites `tree` so that it means today what it meant in its own version. A tree that names no
/// version is today's. A later version may have unknown keys, so it is refused before they are.
pub fn migrate(tree: &mut Node) -> Result<()> {
    let Some(node) = tree.get("version") else { return Ok(()) };
    let version = Reader::named(node, "version").count(1..=u64::MAX)?;
    if version > VERSION {
        let message = format!("this scene is version {version}; this frond reads up to {VERSION}");
        return Err(node.error(message).help("upgrade frond"));
    }
    if version == VERSION {
        return Ok(());
    }
    for migrate in FAMILIES.iter().filter_map(|family| family.migrate) {
        migrate(tree)?;
    }
    // Version 1 smoothed no picture unasked.
    if tree.has_room_for("render.supersample") {
        tree.put("render.supersample", 1)?;
    }
    tree.put("version", VERSION)
}
