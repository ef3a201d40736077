//! The `frond` command.

mod cli;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    quieten_mesa();
    cli::main()
}

/// Mesa looks for a Wayland display as it lists adapters. Where this variable is unset, as on most
/// servers, that prints a line beginning with "error:" in every successful render.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn quieten_mesa() {
    if std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: `main` calls this first, so no other thread can be reading the environment.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
}
