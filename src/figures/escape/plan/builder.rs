//! Lengthens a reference orbit until a view needs no more of it, and stores it in the cache.
//!
//! It ends when it escapes, when it repeats its point of the last power of two (Brent's test for a
//! cycle), or when it comes so near to 0 that the view's cells can start again from there.

use std::time::Duration;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, pod_collect_to_vec};
use glam::DVec2;

use super::compressed::{CompressedOrbit, Step};
use super::stepper::{OrbitStepper, Varies};
use crate::error::{Error, Result};
use crate::limits;
use crate::math::complex_exp::ComplexExp;
use crate::math::digits::Digits;
use crate::math::expr::Value;
use crate::math::power_map::PowerMap;
use crate::platform::Timer;
use crate::progress::{Observer, Progress};

/// An orbit runs on until |Z| reaches 2 to this power, by when no pixel is still close to it.
const ESCAPE_EXPONENT: i32 = 20;

/// Cycles are looked for only after this many steps, so that skips have some length to span.
const FIRST_CHECKPOINT: usize = 1 << 14;

/// No orbit is cut shorter than this, since it would save little.
const FIRST_CUT: usize = 1 << 16;

/// A point below 2 to this power is a close return to 0, and can end the orbit as soon as the view
/// holds its nucleus. Any other point ends it only once the nucleus is this many bits closer still.
const CLOSE_RETURN: i32 = -20;
const CHAOS_BITS: i32 = 80;

/// An orbit that takes this long is worth a file, and a longer one is saved at these intervals.
const WORTH_SAVING: Duration = Duration::from_secs(1);
const SAVING_INTERVAL: Duration = Duration::from_secs(60);

/// One piece of a file holds this many points.
const PIECE_STEPS: usize = 1 << 14;

/// How an orbit ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Escapes,
    /// Its last step repeats the one at this index.
    Repeats(usize),
    /// Its last point is nearer to 0 than the view's cells are to it, so they lose nothing by
    /// starting again. For a view of a minibrot, that is after one period.
    Returns,
    /// It was cut off.
    Open,
}

/// Which orbit a view needs.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub map: PowerMap,
    pub point: &'a Value,
    pub julia: Option<&'a Value>,
    pub varies: Varies,
    /// Cells are at least 2^-`depth` apart, and reach about 2^`reach` from the point.
    pub depth: u32,
    pub reach: i32,
    pub max_steps: usize,
}

/// An orbit as far as it is known, with all that it takes to go on.
#[derive(Clone, Debug)]
pub struct ReferenceBuilder {
    pub compressed: CompressedOrbit,
    ending: Ending,
    /// Each step that could end the orbit for a smaller view than any before it, and that view's
    /// reach.
    returns: Vec<[i64; 2]>,
    /// The point after the last of `compressed`, and the one at the last power of two.
    next: Digits,
    checkpoint: Digits,
    derivative: ComplexExp,
    gone: Option<DVec2>,
    /// The last step that it holds, if it is only the start of a file. It cannot then be
    /// lengthened.
    read_to: Option<usize>,
}

/// The first piece of a file. The digits, the returns, the head and the waypoints follow it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    /// The number of points in the orbit's head, and in the whole.
    head: u64,
    length: u64,
    /// This is -2 if the orbit is open, -1 if it escapes, and else the step that it repeats.
    ending: i64,
    last: Step,
    derivative: DVec2,
    exponent: i64,
    /// Zero stands for `None`.
    gone: DVec2,
}

impl ReferenceBuilder {
    pub fn new(OrbitStepper { orbit, derivative, .. }: &OrbitStepper) -> Self {
        Self {
            compressed: CompressedOrbit::new(orbit.map, orbit.rough_c, orbit.bailout),
            ending: Ending::Open,
            returns: Vec::new(),
            next: orbit.z.clone(),
            checkpoint: orbit.z.clone(),
            derivative: *derivative,
            gone: orbit.gone,
            read_to: None,
        }
    }

    /// Returns whether it holds all that `request` needs, or can be lengthened until it does.
    pub fn can_serve(&self, request: &Request<'_>) -> bool {
        self.read_to.is_none_or(|held| self.end_for(request).is_some_and(|(last, _)| last <= held))
    }

    /// Returns the last step that `request` needs, if the builder has come that far.
    pub fn end_for(&self, request: &Request<'_>) -> Option<(usize, Ending)> {
        let last = self.compressed.length.checked_sub(1)?;
        let returned = self.returns.iter().find(|[_, reach]| *reach < request.reach.into());
        let ends = [
            (self.ending != Ending::Open).then_some((last, self.ending)),
            returned.map(|[step, _]| (*step as usize, Ending::Returns)),
            (last >= request.max_steps).then_some((request.max_steps, Ending::Open)),
        ];
        ends.into_iter().flatten().min_by_key(|(step, _)| *step)
    }

    pub async fn lengthen(
        &mut self,
        stepper: &mut OrbitStepper,
        request: &Request<'_>,
        save: impl Fn(&Self),
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        if self.compressed.length > 0 {
            stepper.index = self.compressed.length;
            stepper.derivative = self.derivative;
            stepper.fit_bits();
            stepper.orbit.z = self.next.clone();
            stepper.orbit.gone = self.gone;
            stepper.orbit.look();
        }
        let worth_saving = Timer::new(WORTH_SAVING);
        let mut next_save = Timer::new(SAVING_INTERVAL);
        let batch = (1 << 22) / (request.depth as usize).clamp(1 << 10, 1 << 16);
        loop {
            if self.compressed.waypoints.len() > limits::WAYPOINTS {
                let most = limits::WAYPOINTS;
                let steps = stepper.index;
                let message = format!(
                    "the reference orbit is past the limit of {most} waypoints after {steps} steps"
                );
                return Err(Error::input(message).help("lower the iterations to those steps"));
            }
            let is_done = (0..batch).any(|_| self.step(stepper, request));
            self.next = stepper.orbit.snapshot();
            self.derivative = stepper.derivative;
            self.gone = stepper.orbit.gone;
            let progress = Progress::planning(stepper.index as u64, request.max_steps as u64 + 1);
            let reported = if is_done { Ok(()) } else { progress.report(observer).await };
            let is_last = is_done || reported.is_err();
            if is_last && worth_saving.is_due() || next_save.is_due() {
                save(self);
                next_save.restart();
            }
            if is_last {
                return reported;
            }
        }
    }

    /// Adds one point, and says whether `request` needs no more.
    fn step(&mut self, stepper: &mut OrbitStepper, request: &Request<'_>) -> bool {
        let index = stepper.index;
        let size = stepper.orbit.point().exponent;
        let noise = stepper.noise();
        if size >= ESCAPE_EXPONENT {
            self.ending = Ending::Escapes;
        } else if index > FIRST_CHECKPOINT && stepper.orbit.is_near(&self.checkpoint, noise) {
            self.ending = Ending::Repeats(1 << (index - 1).ilog2());
        } else if index >= FIRST_CHECKPOINT && index.is_power_of_two() {
            self.checkpoint = stepper.orbit.snapshot();
        }
        let reach = i64::from(stepper.miss() + if size < CLOSE_RETURN { 0 } else { CHAOS_BITS });
        let is_record = index >= FIRST_CUT
            && stepper.orbit.gone.is_none()
            && self.returns.last().is_none_or(|[_, least]| reach < *least);
        if is_record {
            self.returns.push([index as i64, reach]);
        }
        self.compressed.push(stepper.step());
        self.ending != Ending::Open
            || is_record && reach < request.reach.into()
            || index >= request.max_steps
    }

    pub fn with_pieces(&self, take: impl FnOnce(&[&[u8]])) {
        let CompressedOrbit { head, waypoints, length, last, .. } = &self.compressed;
        let header = Header {
            head: head.len() as u64,
            length: *length as u64,
            ending: match self.ending {
                Ending::Repeats(step) => step as i64,
                Ending::Escapes => -1,
                Ending::Returns | Ending::Open => -2,
            },
            last: *last,
            derivative: self.derivative.mantissa,
            exponent: self.derivative.exponent.into(),
            gone: self.gone.unwrap_or_default(),
        };
        let digits = self.next.0.iter().chain(&self.checkpoint.0).map(|digits| cast_slice(digits));
        let mut pieces = vec![bytes_of(&header)];
        pieces.extend(digits);
        pieces.push(cast_slice(&self.returns));
        pieces.extend(head.chunks(PIECE_STEPS).map(cast_slice::<Step, u8>));
        pieces.push(cast_slice(waypoints));
        take(&pieces);
    }

    /// Returns this fresh builder, advanced to where a file of [`Self::with_pieces`] had come. It
    /// takes no more of the points than `request` needs, so a long orbit costs a small picture
    /// nothing.
    pub fn read(
        &self,
        mut pieces: impl Iterator<Item = Vec<u8>>,
        request: &Request<'_>,
    ) -> Option<Self> {
        let header: Header = bytemuck::try_pod_read_unaligned(&pieces.next()?).ok()?;
        let mut builder = self.clone();
        for digits in builder.next.0.iter_mut().chain(&mut builder.checkpoint.0) {
            *digits = pod_collect_to_vec(&pieces.next()?);
        }
        builder.returns = pod_collect_to_vec(&pieces.next()?);
        builder.ending = match header.ending {
            -2 => Ending::Open,
            -1 => Ending::Escapes,
            step => Ending::Repeats(step as usize),
        };
        builder.derivative =
            ComplexExp { mantissa: header.derivative, exponent: header.exponent as i32 };
        builder.gone = (header.gone != DVec2::ZERO).then_some(header.gone);
        builder.compressed.length = header.length as usize;
        builder.compressed.last = header.last;

        let needed = builder.end_for(request).map_or(usize::MAX, |(last, _)| last + 1);
        let head = &mut builder.compressed.head;
        let whole = header.head as usize;
        head.reserve_exact(needed.min(whole).next_multiple_of(PIECE_STEPS));
        while head.len() < needed.min(whole) {
            head.extend(pod_collect_to_vec::<u8, Step>(&pieces.next()?));
        }
        if needed <= whole && head.len() < builder.compressed.length {
            builder.read_to = Some(head.len() - 1);
        } else {
            builder.compressed.waypoints = pod_collect_to_vec(&pieces.next()?);
        }
        Some(builder)
    }
}
