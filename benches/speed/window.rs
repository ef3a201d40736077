//! The window under Xvfb, at 1280x720.

#[path = "../../tests/suite/support/patience.rs"]
mod patience;
#[path = "../../tests/suite/support/screen.rs"]
mod screen;

use std::time::{Duration, Instant};

use crate::timing::{Bench, Outcome};
use patience::eventually;
use screen::Screen;

/// What is done, to which scene, and where the mouse takes hold. The sweep's is the ratio's slider.
const GESTURES: [(&str, &str, [i32; 2], i32); 3] = [
    ("dragging the fern", "fern", [500, 350], 200),
    ("sweeping `mavares-4a`", "mavares-4a", [1080, 104], 8),
    ("panning a deep zoom", "zoom-star", [500, 350], 200),
];

/// The processor time that a process has used, in seconds.
fn used(process: u32) -> Outcome<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/stat"))?;
    let ticks: f64 =
        status.split(' ').skip(13).take(2).filter_map(|ticks| ticks.parse::<f64>().ok()).sum();
    Ok(ticks / 100.0)
}

pub fn frames(_: &Bench) -> Outcome<()> {
    for (backend, device) in [("auto", "CPU"), ("gpu", "shaders")] {
        for (gesture, scene, [x, y], reach) in GESTURES {
            let (screen, began) = (Screen::new(), Instant::now());
            let window = screen.open(&mut screen.command(&format!("{scene} --backend {backend}")));
            eventually("a picture", || {
                screen.frames().iter().any(|frame| frame[2] > 0.0).then_some(())
            });
            let first = began.elapsed().as_secs_f64();
            window.act(&format!("mousemove {x} {y}"));
            let (before, idle) = (used(window.process.id())?, Duration::from_secs(3));
            std::thread::sleep(idle);
            let idle = 100.0 * (used(window.process.id())? - before) / idle.as_secs_f64();

            let skipped = screen.frames().len();
            let step = |step: i32| {
                format!(
                    "mousemove {} {y} sleep 0.016 ",
                    x + reach * ((step % 40 - 20).abs() - 10) / 10
                )
            };
            window.send(&format!("mousedown 1 {}", (0..300).map(step).collect::<String>()));
            let frames = screen.frames().split_off(skipped);
            let mut gaps: Vec<f64> =
                frames.windows(2).map(|pair| 1000.0 * (pair[1][1] - pair[0][1])).collect();
            gaps.sort_by(f64::total_cmp);
            let [start, end] =
                [frames.first(), frames.last()].map(|frame| frame.copied().unwrap_or_default());
            let (slow, pictures) = (
                gaps.get(gaps.len() * 95 / 100).ok_or("no frames")?,
                (end[2] - start[2]) / (end[1] - start[1]),
            );
            println!(
                "| Window, {gesture}, {device} | first picture {first:.2} s | 95% of frames within {slow:.0} ms | {pictures:.1} pictures/s | idle {idle:.1}% |"
            );
        }
    }
    Ok(())
}

/// The window's frames while the mouse moves, and an export has the same device.
pub fn beside_an_export(_: &Bench) -> Outcome<()> {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("zoom-star --size 640x360 --backend gpu"));
    window.act("mousemove 200 150");
    let rate = || {
        let skipped = screen.frames().len();
        let step = |step: i32| format!("mousemove {} 150 sleep 0.004 ", 200 + step % 40);
        window.send(&(0..600).map(step).collect::<String>());
        let frames = screen.frames().split_off(skipped);
        let [start, end] = [frames.first(), frames.last()].map(|it| it.map_or(0.0, |it| it[1]));
        (frames.len() as f64 - 1.0) / (end - start)
    };
    let alone = rate();
    window.send("key ctrl+e sleep 1");
    let beside = rate();
    if screen.path("zoom-star.png").exists() {
        return Err("the export ended too soon to measure".into());
    }
    println!(
        "| Window, 640x360, shaders | {alone:.0} frames/s | during an export: {beside:.0} frames/s | | |"
    );
    Ok(())
}
