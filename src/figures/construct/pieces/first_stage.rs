//! Stage 0, made to suit the figure that the stages tend to.
//!
//! The stages of any shape reach the figure in the end, but the early ones look like it only if the
//! shape has its place and its size. From the figure's convex hull, each stage lies inside the
//! last. A curve is built from the segment between its ends instead, as Koch's is in every book.

use glam::{DAffine2, DVec2};

use crate::figures::affine::analysis::addresses::Addresses;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::keys::system::System;
use crate::figures::construct::keys::stages::{FirstStage, SQUARE, TRIANGLE};
use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::math::outline::{self, Ring, distance_to_segment};
use crate::math::stream::BLOCK;

/// A hull may miss the true one by this share of its size, which keeps its corners few.
const TOLERANCE: f64 = 2e-4;

/// The most images of corners that are made in finding a hull.
const MAX_WORK: usize = 2_000_000;

/// A curve is looked for among no more maps than this.
const MAX_CURVE_MAPS: usize = 64;

/// Two pieces of a curve meet if they are this near, as a share of the distance between its ends.
/// Published maps have only three digits.
const JOINT: f64 = 0.005;

/// Returns the outlines of `shape`. If there is no attractor, the unit square stands for it.
pub fn outlines(shape: &FirstStage, system: &System, addresses: &Addresses) -> Vec<Ring> {
    let hull = || hull(system, addresses);
    let ends = || curve_ends(system).map(Ring::from);
    let stretched = |corners: &[DVec2], hull: Option<Ring>| {
        let bounds = bounds_of(hull);
        corners.iter().map(|corner| bounds.min + *corner * (bounds.max - bounds.min)).collect()
    };
    let ring = match shape {
        FirstStage::Placed(rings) => return rings.clone(),
        FirstStage::Fitted(rings) => return fitted(rings, bounds_of(hull())),
        FirstStage::Automatic => hull().map_or(SQUARE.into(), |hull| ends().unwrap_or(hull)),
        FirstStage::Hull => hull().unwrap_or(SQUARE.into()),
        FirstStage::Segment => match hull() {
            Some(hull) => ends().unwrap_or_else(|| diameter(&hull)),
            None => SQUARE[..2].into(),
        },
        FirstStage::Square => stretched(&SQUARE, hull()),
        FirstStage::Triangle => match hull() {
            Some(hull) if hull.len() == 3 => hull,
            hull => stretched(&TRIANGLE, hull),
        },
    };
    vec![ring]
}

/// Returns a hull's bounds. A figure that lies on an upright or a level line gets the square that
/// has that line as a side.
fn bounds_of(hull: Option<Ring>) -> Bounds {
    let bounds = Bounds::around(hull.unwrap_or(SQUARE.into()));
    let size = bounds.max - bounds.min;
    let side = DVec2::splat(size.max_element());
    let size = DVec2::select(size.cmplt(TOLERANCE * side), side, size);
    Bounds { min: bounds.min, max: bounds.min + size }
}

/// Returns `rings` in the same proportions, with the middle and the longer side of `figure`.
fn fitted(rings: &[Ring], figure: Bounds) -> Vec<Ring> {
    let own = Bounds::around(rings.iter().flatten().copied());
    let scale = figure.half_size().max_element() / own.half_size().max_element();
    let scale = if scale.is_finite() { scale } else { 1.0 };
    let place = |corner: &DVec2| figure.center() + (*corner - own.center()) * scale;
    rings.iter().map(|ring| ring.iter().map(place).collect()).collect()
}

/// Returns the attractor's convex hull, unless there is no attractor or it is one point.
///
/// It grows from points of the attractor, since the hull of each stage is that of the last one's
/// images. Under rules there is a hull for each place of the addresses.
fn hull(system: &System, addresses: &Addresses) -> Option<Ring> {
    let weights = vec![1.0; system.maps.len()];
    let chain = Chain::new(&System { weights, choices: None, ..system.clone() }, 0);
    // Areas would overflow.
    chain.radius.filter(|radius| radius + chain.anchor.abs().max_element() < 1e150)?;
    let mut first = vec![chain.anchor];
    if system.rules.is_none() {
        first.extend(system.maps.iter().filter_map(affine::fixed_point));
    }
    let mut hulls = vec![convex(first); addresses.places()];
    let mut work = 0;
    for _ in (0..BLOCK as u32).take_while(|stage| *stage < 2 || chain.growth.after(*stage) > 1e-20)
    {
        let images = |place: usize| {
            let images = addresses.branches(place).iter().flat_map(|branch| {
                hulls[branch.place].iter().map(|it| system.maps[branch.map].transform_point2(*it))
            });
            let images = Vec::from_iter(images);
            work += images.len();
            convex(images)
        };
        let next = Vec::from_iter((0..hulls.len()).map(images));
        if std::mem::replace(&mut hulls, next) == hulls || work > MAX_WORK {
            break;
        }
    }
    let hull = hulls.swap_remove(Addresses::ROOT);
    (!hull.is_empty() && !Bounds::around(hull.iter().copied()).is_point()).then_some(hull)
}

/// Returns the convex hull, anticlockwise, by Andrew's monotone chain. A line has two corners.
fn convex(mut points: Vec<DVec2>) -> Ring {
    points.retain(|point| point.abs().cmplt(DVec2::splat(1e150)).all());
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let tolerance = TOLERANCE * Bounds::around(points.iter().copied()).half_size().max_element();
    let mut ring = Ring::new();
    for _ in 0..2 {
        let first = ring.len();
        for point in &points {
            while let [.., a, b] = ring[first..]
                && (b - a).perp_dot(*point - a) <= 0.0
            {
                ring.pop();
            }
            ring.push(*point);
        }
        ring.pop();
        points.reverse();
    }
    if ring.len() < 3 {
        return if ring.is_empty() { points } else { ring };
    }
    // Simplifying keeps the first corner, so that must be a true one, and not rounding on a side.
    let farthest = (0..ring.len()).max_by(|a, b| {
        ring[*a].distance_squared(ring[0]).total_cmp(&ring[*b].distance_squared(ring[0]))
    });
    ring.rotate_left(farthest.unwrap_or(0));
    let mut simple =
        outline::simplified(&[ring.clone()], tolerance).pop().unwrap_or_else(|| diameter(&ring));
    // It also keeps a corner that it met early, though a later one makes it needless.
    for at in (0..simple.len()).rev() {
        let count = simple.len();
        let before = simple[(at + count - 1) % count];
        let after = simple[(at + 1) % count];
        if count > 3 && distance_to_segment(simple[at], before, after) < 1e-6 * tolerance {
            simple.remove(at);
        }
    }
    simple
}

/// Returns two corners that are about the farthest apart.
fn diameter(ring: &[DVec2]) -> Ring {
    let farthest = |from: DVec2| {
        let further = |a: &DVec2, b: &DVec2| a.distance(from).total_cmp(&b.distance(from));
        ring.iter().copied().max_by(further).unwrap_or(from)
    };
    let end = farthest(ring[0]);
    vec![farthest(end), end]
}

/// Returns the ends of the figure, if it is a curve: the images of the segment between them then
/// join up into one path between them. Each end is the image of an end, which leaves few pairs to
/// try.
fn curve_ends(system: &System) -> Option<[DVec2; 2]> {
    let maps = &system.maps;
    if system.rules.is_some() || maps.len() > MAX_CURVE_MAPS {
        return None;
    }
    let candidates = |first: &DAffine2, last: &DAffine2| {
        let start = affine::fixed_point(first);
        let turned = affine::fixed_point(&(*first * *last));
        let with_image = |start: DVec2| (start, last.transform_point2(start));
        [start.zip(affine::fixed_point(last)), start.map(with_image), turned.map(with_image)]
    };
    let pairs =
        maps.iter().flat_map(|first| maps.iter().flat_map(move |last| candidates(first, last)));
    pairs.flatten().map(<[DVec2; 2]>::from).find(|ends| is_path(maps, *ends))
}

/// Whether one stroke from end to end can draw all the images of a segment, by Euler's condition.
fn is_path(maps: &[DAffine2], ends: [DVec2; 2]) -> bool {
    let joint = JOINT * ends[0].distance(ends[1]);
    let meet = |a: DVec2, b: DVec2| a.distance(b) <= joint;
    let mut pieces =
        Vec::from_iter(maps.iter().map(|map| ends.map(|end| map.transform_point2(end))));
    // With the segment itself they must form a closed walk, so ends must meet in even numbers.
    let all = || pieces.as_flattened().iter().chain(&ends);
    let is_even = |end: &DVec2| all().filter(|other| meet(*end, **other)).count().is_multiple_of(2);
    if Bounds::around(ends).is_point()
        || pieces.iter().any(|[a, b]| meet(*a, *b))
        || !all().all(is_even)
    {
        return false;
    }
    let mut reached = vec![ends[0]];
    while let Some(point) = reached.pop() {
        let touching = pieces.extract_if(.., |[a, b]| meet(*a, point) || meet(*b, point));
        reached.extend(touching.flatten());
    }
    pieces.is_empty()
}
