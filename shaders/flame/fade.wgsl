// Thins out a flame's hits, and keeps each cell's mean colour.

@group(0) @binding(1) var<storage, read_write> low: array<u32>;
@group(0) @binding(2) var<storage, read_write> middle: array<u32>;
@group(0) @binding(3) var<storage, read_write> high: array<u32>;

// With no more hits than this, each of a cell's sums fits two levels.
const MAX_HITS: f32 = 4194304.0;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let cell: u32 = id.y * fade.width + id.x;
    if id.x >= fade.width {
        return;
    }
    let hits: f32 = sums(cell * fade.words + 1u).y;
    if hits == 0.0 {
        return;
    }
    let share: f32 = min(kept_share(cell, hits), MAX_HITS / hits);
    for (var index: u32 = cell * fade.words; index < (cell + 1u) * fade.words; index++) {
        let kept: vec2u = vec2u(sums(index) * share + 0.5);
        let carries: u32 = kept.x >> 16u;
        low[index] = kept.x + (kept.y << 16u);
        middle[index] = carries | ((kept.y + carries) & 0xffff0000u);
        high[index] = 0u;
    }
}
