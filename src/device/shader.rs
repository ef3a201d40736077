//! Putting a shader together from its files and its constants.

use std::fmt::Display;

/// One variant of a kernel. Constants describe only the shape of the work, never its values, so
/// that editing a scene seldom compiles anything.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shader {
    pub name: &'static str,
    prelude: String,
    files: &'static [&'static str],
}

/// The [`Shader`] made of these files in `shaders/`, named after the first.
macro_rules! shader {
    ($name:literal $(, $other:literal)*) => {
        $crate::device::shader::Shader::new($name, &[
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl")),
            $(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $other, ".wgsl"))),*
        ])
    };
}
pub(crate) use shader;

impl Shader {
    pub fn new(name: &'static str, files: &'static [&'static str]) -> Self {
        Self { name, prelude: String::new(), files }
    }

    pub fn flag(self, name: &str, value: bool) -> Self {
        self.declare(format_args!("const {name}: bool = {value};"))
    }

    pub fn number(self, name: &str, value: u32) -> Self {
        self.declare(format_args!("const {name}: u32 = {value}u;"))
    }

    pub fn declare(mut self, declaration: impl Display) -> Self {
        self.prelude += &format!("{declaration}\n");
        self
    }

    pub fn source(&self) -> String {
        let source = self.prelude.clone() + &self.files.join("\n");
        #[cfg(test)]
        checks::record(self.name, &source);
        source
    }
}

/// Checks that need no device.
#[cfg(test)]
pub mod checks {
    use std::io::Write;
    use std::process::Command;

    use naga::back::{hlsl, msl, spv};
    use naga::valid::ModuleInfo;

    use super::Shader;

    /// Writes a shader into the folder that `FROND_SHADERS` names, if any. The web page's tests give
    /// those to a browser, whose compiler is stricter than naga.
    pub fn record(name: &str, source: &str) {
        if let Some(folder) = std::env::var_os("FROND_SHADERS") {
            let name = crate::device::cache::name(&name.replace('/', "-"), &[source.as_bytes()]);
            std::fs::write(std::path::Path::new(&folder).join(name + ".wgsl"), source).unwrap();
        }
    }

    /// Validates with no optional capability, so that any adapter can run the shader, and
    /// translates it for each kind of driver.
    pub fn validated(shader: &Shader) -> naga::Module {
        let (module, info) = parsed(shader);
        translate(&module, &info);
        module
    }

    fn translate(module: &naga::Module, info: &ModuleInfo) {
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (_, metal) = msl::write_string(module, info, &options, &Default::default()).unwrap();
        let options = hlsl::Options::default();
        let entries = hlsl::PipelineOptions::default();
        let direct =
            hlsl::Writer::new(String::new(), &options, &entries).write(module, info, None).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok), "{:?}", metal.entry_point_names);
        assert!(direct.entry_point_names.iter().all(Result::is_ok));

        let words = spv::write_vec(module, info, &Default::default(), None).unwrap();
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytemuck::cast_slice(&words)).unwrap();
        let said = Command::new("spirv-val")
            .args(["--target-env", "vulkan1.1"])
            .arg(file.path())
            .output()
            .expect("spirv-val, of SPIRV-Tools, must be on the PATH");
        assert!(said.status.success(), "{}", String::from_utf8_lossy(&said.stderr));
    }

    /// Validates only, which is much quicker.
    pub fn parsed(shader: &Shader) -> (naga::Module, ModuleInfo) {
        let source = shader.source();
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let mut validator = naga::valid::Validator::new(
            naga::valid::ValidationFlags::all(),
            naga::valid::Capabilities::empty(),
        );
        let info = validator
            .validate(&module)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        (module, info)
    }

    /// Returns each member's name and offset, and the size of the whole.
    pub fn layout(shader: &Shader, name: &str) -> (Vec<(String, usize)>, usize) {
        let module = validated(shader);
        let found = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(name));
        let naga::TypeInner::Struct { members, span } = &found.unwrap().1.inner else {
            panic!("{name} is no struct")
        };
        (
            members
                .iter()
                .map(|member| (member.name.clone().unwrap(), member.offset as usize))
                .collect(),
            *span as usize,
        )
    }

    /// Asserts that a Rust struct and the shader's of the same name agree, member by member.
    macro_rules! assert_layout {
        ($shader:expr, $name:ident { $($member:ident),* }) => {
            let members = vec![$((stringify!($member).to_owned(), std::mem::offset_of!($name, $member))),*];
            let layout = $crate::device::shader::checks::layout(&$shader, stringify!($name));
            assert_eq!(layout, (members, size_of::<$name>()));
        };
    }
    pub(crate) use assert_layout;
}
