//! Running a picture's tiles to their end, one after another.

use std::ops::Range;

use super::renderer::Renderer;
use super::report::Report;
use crate::error::Result;
use crate::figures::engine::Tally;
use crate::progress::{Observer, Progress};

/// Takes a finished strip of pixel rows from the renderer that holds it.
pub type StripSink<'a> = dyn FnMut(&mut Renderer, Range<u32>) -> Result<()> + 'a;

/// Hands `take` each strip, from the top. A renderer may have nothing left to do.
pub fn draw_tiles(
    tiles: impl ExactSizeIterator<Item = Renderer>,
    observer: &mut Observer<'_>,
    take: &mut StripSink<'_>,
) -> Result<Report> {
    let count = tiles.len() as u64;
    let mut report = Report::default();
    let mut landed = 0;
    let mut usual = 0;
    let mut looks_blank = true;
    for (before, mut renderer) in (0..).zip(tiles) {
        renderer.run_to_end(&mut |progress: Progress| {
            // Tiles are alike but for the last, whose total may be smaller.
            usual = usual.max(progress.total);
            let done = (before + 1) * usual - (progress.total - progress.done);
            observer(Progress { done, total: count * usual, ..progress })
        })?;
        let tally = renderer.tally()?;
        landed += tally.landed;
        let mut strips = renderer.resolver.strips(renderer.rows.clone());
        strips.try_for_each(|strip| take(&mut renderer, strip))?;
        looks_blank &= renderer.looks_blank == Some(true);
        report = renderer.resolver.report(
            renderer.plan.as_deref(),
            Tally { landed, ..tally },
            looks_blank,
        );
    }
    Ok(report)
}
