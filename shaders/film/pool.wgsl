// The square of a pixel's size around each cell, whose hits give that cell its light.
// src/film/pool.rs is the twin, and says why.

// Returns the first cell of the square around `cell`, in a film of this `size`.
fn pool_corner(cell: u32, size: vec2u, side: u32) -> u32 {
    let place: vec2u = vec2u(cell % size.x, cell / size.x);
    let corner: vec2u = min(max(place, vec2u(side / 2u)) - side / 2u, size - side);
    return corner.y * size.x + corner.x;
}
