//! The `frond` command.

mod cli;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    quieten_mesa();
    cli::main()
}

/// Mesa's layer that sorts adapters looks for a Wayland display. Without `XDG_RUNTIME_DIR`, as on
/// most servers, that prints a line beginning with "error:" in every successful render. frond sorts
/// adapters itself, so the layer is turned off there, unless the user has told it what to prefer.
///
/// `XDG_RUNTIME_DIR` must stay as it is: some builds of Mesa allocate memory in that folder, and
/// crash if they cannot.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn quieten_mesa() {
    let reasons_to_keep = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if reasons_to_keep.iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: `main` calls this first, so no other thread can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
