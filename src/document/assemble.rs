//! Checking a scene's tree, and reading its settings and its figure.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::kinds::{self, COMMON};
use super::migration::migrate;
use crate::error::{Error, Result};
use crate::figures::family::{Figure, Kind, Reading};
use crate::formula::decimal::series_in;
use crate::limits;
use crate::scene::animation::Animation;
use crate::scene::reader::{Reader, Table};
use crate::scene::sampling::Sampling;
use crate::scene::settings::Settings;
use crate::scene::style::{COLOR, OVERLAY, Style};
use crate::scene::tree::{Item, Node};
use crate::scene::view::View;
use crate::scene::{files, typed};
use crate::warning::{WarningKind, Warnings};

/// The keys that stand outside any table. All but the first are free text.
pub const TOP_KEYS: [&str; 4] = ["version", "title", "source", "note"];

pub struct Assembled {
    pub settings: Settings,
    pub figure: Arc<dyn Figure>,
    /// The kind of the figure's own table, and then of any that stands beside it.
    pub kinds: Vec<&'static Kind>,
    pub title: Option<String>,
    pub files: Vec<PathBuf>,
    pub warnings: Warnings,
}

/// The files that the tree names are in `folder`. Their content replaces their names.
pub fn assemble(mut tree: Node, folder: &Path) -> Result<Assembled> {
    migrate(&mut tree)?;
    check_series(&tree)?;
    let mut warnings = Warnings::default();
    let mut of_files = Vec::new();
    let mut files = Vec::from_iter(files::inline_palette(&mut tree, folder, &mut of_files)?);
    warnings.add(WarningKind::Reading, of_files);
    typed::split_color_list(&mut tree, COLOR.name, "palette")?;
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
        (kind.read)(Reading { table: &table, colors, view: &view, base, warnings: &mut warnings })
    };
    let base =
        beside.map(|_| read(alone, &root.empty_section(&COLOR, alone.colors), None)).transpose()?;
    let last = beside.unwrap_or(alone);
    let colors = root.section(&COLOR, last.colors)?;
    let figure = read(last, &colors, base)?;
    let has_vertices = !figure.description().vertices.is_empty();
    let style =
        Style::read(&colors, &root.section(&OVERLAY, &[])?, figure.level_keys(), has_vertices)?;
    let settings = Settings { tree: tree.clone(), view, sampling, style, animation };
    figure.check_size(&settings)?;
    if let Some(why) = why_not_adaptive(&settings, &*figure) {
        warnings.push(WarningKind::Doubt, format!("render.adaptive does nothing {why}"));
    }
    let kinds = [alone].into_iter().chain(beside).collect();
    Ok(Assembled { settings, figure, kinds, title, files, warnings })
}

/// A supersample of 1 that is written out, as a window's first look has it, is taken to be meant.
fn why_not_adaptive(settings: &Settings, figure: &dyn Figure) -> Option<&'static str> {
    match settings.sampling.is_adaptive {
        true if !figure.description().can_adapt => {
            Some("to this figure: it is for escape times, and not for their dives")
        }
        true if !settings.gives("render.supersample") => Some("without a render.supersample"),
        _ => None,
    }
}

/// Each expression is within its own limit, but a scene has room for thousands of them.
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

/// The one kind that holds the scene's figure, and any that stands beside it.
fn find_kinds(root: &Table<'_>, tree: &Node) -> Result<(&'static Kind, Option<&'static Kind>)> {
    let help = || {
        format!(
            "a scene has exactly one of [{}]",
            Vec::from_iter(kinds::figure_names()).join("], [")
        )
    };
    let present = kinds::all().filter_map(|kind| Some((kind, root.get(kind.section.name)?)));
    let (alone, beside): (Vec<_>, Vec<_>) = present.partition(|(kind, _)| kind.beside.is_empty());
    let Some((first, _)) = alone.first() else {
        let message = format!("{} has nothing to draw", tree.place.source.name);
        return Err(Error::input(message).help(help()));
    };
    for group in [&alone, &beside] {
        if let [(one, _), (_, other), ..] = &group[..] {
            return Err(other
                .fault(format!("cannot stand beside [{}]", one.section.name))
                .help(help()));
        }
    }
    match beside.first() {
        Some((kind, reader)) if !kind.beside.contains(&first.section.name) => Err(reader.fault(
            format!("needs an [{}], not [{}]", kind.beside.join("] or a ["), first.section.name),
        )),
        found => Ok((first, found.map(|(kind, _)| *kind))),
    }
}
