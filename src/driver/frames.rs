//! The loop over a render's frames, on one device or on several.

use std::collections::VecDeque;

use super::events::{Event, Events};
use crate::device::Device;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::scheduler::{Assignment, Scheduler};
use crate::farm::task::Task;
use crate::progress::{Progress, Stage};
use crate::render::report::Report;

/// The parts into which a frame's progress is cut, where several frames are under way.
const FRAME_PARTS: u64 = 1000;

pub struct FrameLoop<'a, 'b, 'c> {
    pub frames: &'a [u32],
    /// Gives `None` for a frame that no file needs.
    pub task_of: &'a dyn Fn(u32) -> Result<Option<Task>>,
    pub events: &'a Events<'b, 'c>,
}

/// A frame, its task, and the device that draws it.
type Key = (u32, Task, Device);

impl FrameLoop<'_, '_, '_> {
    /// Draws every frame, and leaves in `devices` those that have not failed.
    pub fn run(&self, devices: &mut Vec<Device>) -> Result<()> {
        if devices.len() == 1 || self.frames.len() < devices.len() {
            return self.in_turn(devices);
        }
        // The scope waits for the frames under way, which save their checkpoints.
        let outcome = std::thread::scope(|scope| {
            let mut scheduler = Scheduler::new(scope);
            let outcome = self.side_by_side(&mut scheduler, devices);
            devices.extend(scheduler.assignments().iter().map(|running| running.key.2.clone()));
            outcome
        });
        devices.sort_by_key(Device::name);
        outcome
    }

    /// All the devices draw each frame together.
    fn in_turn(&self, devices: &mut Vec<Device>) -> Result<()> {
        let events = self.events;
        let count = self.frames.len();
        for (finished, frame) in self.frames.iter().copied().enumerate() {
            // A frame that is finished already reports no progress, and so would not hear of a
            // stop.
            if events.is_stopped() {
                return Err(Error::cancelled());
            }
            let Some(task) = (self.task_of)(frame)? else { continue };
            let label = (count > 1).then_some(frame);
            let mut observer =
                |progress| events.ask(Event::Frame { frame, finished, count, progress });
            let mut warn = |message| events.warn_of_fallback(message, label);
            let report = task.run_on(devices, &mut warn, &mut observer)?;
            events.finish_frame(&report, label);
        }
        Ok(())
    }

    /// Each free device draws the next frame whole. A frame whose device fails goes to another.
    fn side_by_side(
        &self,
        scheduler: &mut Scheduler<'_, '_, Key, Result<Report>>,
        free: &mut Vec<Device>,
    ) -> Result<()> {
        let mut waiting = VecDeque::from_iter(self.frames.iter().map(|frame| (*frame, None)));
        loop {
            while !self.events.is_stopped()
                && !free.is_empty()
                && let Some((frame, retry)) = waiting.pop_front()
            {
                let task = if retry.is_some() { retry } else { (self.task_of)(frame)? };
                let Some(task) = task else { continue };
                let device = free.remove(0);
                let key = (frame, task.clone(), device.clone());
                scheduler.start(key, move |observer| task.run_alone(&device, observer));
            }
            let running = scheduler.assignments();
            if running.is_empty() {
                return if waiting.is_empty() { Ok(()) } else { Err(Error::cancelled()) };
            }
            if self.events.ask(self.progress(running, waiting.len())).is_break() {
                scheduler.halt();
            }
            let Some(ended) = running.iter().position(Assignment::has_ended) else {
                scheduler.wait();
                continue;
            };
            match scheduler.join(ended) {
                ((frame, _, device), Ok(report)) => {
                    self.events.finish_frame(&report, Some(frame));
                    free.push(device);
                }
                ((_, _, device), Err(error)) if error.kind() != ErrorKind::Device => {
                    free.push(device);
                    return Err(error);
                }
                ((frame, task, device), Err(error)) => {
                    // Any device that is still drawing can take the frame later.
                    let running = scheduler.assignments();
                    let mut busy = Vec::from_iter(running.iter().map(|other| other.key.2.clone()));
                    let others = if busy.is_empty() { &mut *free } else { &mut busy };
                    for message in device.hand_over(error, others)? {
                        self.events.warn_of_fallback(message, Some(frame));
                    }
                    waiting.push_front((frame, Some(task)));
                }
            }
        }
    }

    /// Reports progress. The frames under way are added up, as if they were drawn in turn.
    fn progress(
        &self,
        running: &[Assignment<'_, Key, Result<Report>>],
        waiting: usize,
    ) -> Event<'static> {
        let count = self.frames.len();
        let under_way: f64 = running.iter().map(Assignment::share_drawn).sum();
        let drawn = (count - waiting - running.len()) as f64 + under_way;
        let finished = (drawn as usize).min(count - 1);
        let done = ((drawn - finished as f64) * FRAME_PARTS as f64) as u64;
        let progress = Progress { stage: Stage::Drawing, done, total: FRAME_PARTS, unit: "parts" };
        Event::Frame { frame: running[0].key.0, finished, count, progress }
    }
}
