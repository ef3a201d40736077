//! The allocation of registers, for the CPU's two kinds of instruction.

pub type Register = u32;

pub struct Allocation {
    /// The register that holds each value.
    pub homes: Vec<Register>,
    pub registers: usize,
}

/// Reuses each register once its value is no longer needed, so that they all stay in the cache.
///
/// The values below `first` are in their registers from the start, and each instruction makes the
/// next one. Its `operands` name values, and are changed to name registers. The values that are
/// `kept` outlast the last instruction.
pub fn allocate<I>(
    instructions: &mut [I],
    operands: impl Fn(&mut I) -> Vec<&mut Register>,
    first: Register,
    kept: impl IntoIterator<Item = Register>,
) -> Allocation {
    let mut last_use = vec![0; first as usize + instructions.len()];
    for (index, instruction) in instructions.iter_mut().enumerate() {
        operands(instruction).into_iter().for_each(|used| last_use[*used as usize] = index);
    }
    kept.into_iter().for_each(|value| last_use[value as usize] = usize::MAX);
    let mut homes: Vec<Register> = (0..first).collect();
    let mut free: Vec<Register> = Vec::new();
    let mut registers = first;
    for (index, instruction) in instructions.iter_mut().enumerate() {
        for operand in operands(instruction) {
            let value = *operand as usize;
            *operand = homes[value];
            if last_use[value] == index && !free.contains(operand) {
                free.push(*operand);
            }
        }
        homes.push(free.pop().unwrap_or(registers));
        registers = registers.max(homes[homes.len() - 1] + 1);
    }
    Allocation { homes, registers: registers as usize }
}
