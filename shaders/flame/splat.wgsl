// Adds a hit to the histogram.
//
// Atomic adds to one word run in turn, and a single cell may take a sixth of a flame's hits. With
// IS_COMBINED, a workgroup keeps the lowest level of a few cells to itself, and adds those to the
// film as it ends. A slot goes to the first cell that asks, which a hot one is likely to be.
// Carries go to the film at once, so the sums come out the same.

@group(0) @binding(3) var<storage, read_write> low: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> middle: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> high: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> second_low: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> second_middle: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> second_high: array<atomic<u32>>;

const SLOT_BITS: u32 = 7u;
const SLOTS: u32 = 1u << SLOT_BITS;

// One more than the cell that has each slot, and that cell's words.
var<workgroup> slot_owners: array<atomic<u32>, SLOTS>;
var<workgroup> slot_words: array<array<atomic<u32>, 3>, SLOTS>;

// Each returns what the word held before.
fn add_low(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_low[index - params.bank_words], more);
    }
    return atomicAdd(&low[index], more);
}

fn add_middle(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_middle[index - params.bank_words], more);
    }
    return atomicAdd(&middle[index], more);
}

fn add_high(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_high[index - params.bank_words], more);
    }
    return atomicAdd(&high[index], more);
}

// Returns what the next level must count, now that `more` is added to a word that held `old`.
fn carries(old: u32, more: u32) -> u32 {
    return (((old & 0xffffu) + (more & 0xffffu)) >> 16u) | (u32(old + more < old) << 16u);
}

// Multiplies each field of `pair` by `strength`.
fn scaled(pair: u32, strength: f32) -> u32 {
    let fields: vec2u = vec2u(vec2i(vec2f(vec2i(vec2u(pair & 0xffffu, pair >> 16u))) * strength + 0.5));
    return fields.x | (fields.y << 16u);
}

// Adds a hit. A shade's fields are in 256ths. The `dither` rounds them up or down, so that they are
// right on average.
fn splat(cell: u32, full: vec3u, strength: f32, dither: u32) {
    // However faint a hit is, it is counted as one.
    let faint: vec3u = vec3u(scaled(full.x, strength), scaled(full.y & 0xffffu, strength) | (256u << 16u), scaled(full.z, strength));
    let more: vec3u = ((faint + dither * 0x10001u) >> vec3u(8u)) & vec3u(0xff00ffu);
    let slot: u32 = (cell * GOLDEN) >> (32u - SLOT_BITS);
    var old: vec3u = vec3u();
    if IS_COMBINED && claims(cell, slot) {
        old.x = atomicAdd(&slot_words[slot][0], more.x);
        old.y = atomicAdd(&slot_words[slot][1], more.y);
        if params.words > 2u {
            old.z = atomicAdd(&slot_words[slot][2], more.z);
        }
    } else {
        old = add_to_cell(cell, more);
    }
    carry(cell, old, more);
}

// Returns whether a cell has its `slot`, or can take it.
fn claims(cell: u32, slot: u32) -> bool {
    let owner: u32 = atomicLoad(&slot_owners[slot]);
    if owner == 0u {
        return atomicCompareExchangeWeak(&slot_owners[slot], 0u, cell + 1u).exchanged;
    }
    return owner == cell + 1u;
}

// Adds a slot's words to the film, once the whole workgroup has finished.
fn empty_slot(slot: u32) {
    let owner: u32 = atomicLoad(&slot_owners[slot]);
    if owner != 0u {
        let more: vec3u = vec3u(atomicLoad(&slot_words[slot][0]), atomicLoad(&slot_words[slot][1]), atomicLoad(&slot_words[slot][2]));
        carry(owner - 1u, add_to_cell(owner - 1u, more), more);
    }
}

// Adds to the lowest level, and returns what it held. A third word that is not in use gives 0.
fn add_to_cell(cell: u32, more: vec3u) -> vec3u {
    let first: u32 = cell * params.words;
    var old: vec3u = vec3u(add_low(first, more.x), add_low(first + 1u, more.y), 0u);
    if params.words > 2u {
        old.z = add_low(first + 2u, more.z);
    }
    return old;
}

// Counts the overflows of adding `more` to words that held `old`.
fn carry(cell: u32, old: vec3u, more: vec3u) {
    let first: u32 = cell * params.words;
    var carried: vec3u = vec3u(carries(old.x, more.x), carries(old.y, more.y), carries(old.z, more.z));
    // About one hit in a hundred carries.
    while any(carried != vec3u()) {
        let word: u32 = select(select(2u, 1u, carried.y != 0u), 0u, carried.x != 0u);
        let further: u32 = carries(add_middle(first + word, carried[word]), carried[word]);
        if further != 0u {
            add_high(first + word, further);
        }
        carried[word] = 0u;
    }
}
