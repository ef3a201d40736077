//! A scene as the address of frond's web page.
//!
//! The scene is in the fragment, which no browser sends to a server: `#preset=NAME`, or `#scene=`
//! and its TOML as zlib in base64url. zlib's checksum shows when a link was cut short. Anybody can
//! send a link, so its scene may name no file, and does not choose its own name either, which
//! would become that of an output.

use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::{ZlibDecoder, ZlibEncoder};
use percent_encoding::percent_decode_str;

use super::scene::Scene;
use crate::error::{Error, Result};
use crate::scene::Node;
use crate::{limits, text};

/// What errors call the text that a link holds.
const ORIGIN: &str = "the link";

/// An error quotes no more of an unknown preset's name than this.
const MAX_NAME_BYTES: usize = 100;

/// The address of the page that `scripts/build-web --serve` serves.
pub const LOCAL_PAGE: &str = "http://127.0.0.1:8000/";

impl Scene {
    /// Returns an address that opens this scene in the web page at `base`.
    ///
    /// ```
    /// let scene = frond::Scene::preset("fern")?;
    /// assert_eq!(scene.link("https://example.org/")?, "https://example.org/#preset=fern");
    /// let link = scene.with("color.palette", "ice")?.link("https://example.org/")?;
    /// assert_eq!(frond::Scene::open(link)?.value("color.palette").unwrap(), "\"ice\"");
    /// # Ok::<(), frond::Error>(())
    /// ```
    pub fn link(&self, base: &str) -> Result<String> {
        let page = base.split('#').next().unwrap_or_default().trim();
        if page.contains(|letter: char| letter.is_whitespace() || letter.is_control()) {
            return Err(
                Error::input("the page's address has a blank in it").help("write it as %20")
            );
        }
        let fragment = self.fragment()?;
        // A genome that is too long for a scene stays in its file, which a link cannot name.
        Self::from_link(&fragment)?;
        Ok(format!("{page}{fragment}"))
    }

    /// Returns the part of a link from its `#` on.
    pub(crate) fn fragment(&self) -> Result<String> {
        let toml = self.to_toml();
        if Self::preset(&self.name).is_ok_and(|preset| preset.to_toml() == toml) {
            return Ok(format!("#preset={}", self.name.to_lowercase()));
        }
        let mut packed = Vec::new();
        ZlibEncoder::new(toml.as_bytes(), Compression::default())
            .take(limits::LINK as u64)
            .read_to_end(&mut packed)
            .map_err(|cause| Error::input(format!("cannot pack the scene: {cause}")))?;
        let packed = URL_SAFE_NO_PAD.encode(packed);
        check_length(&packed)?;
        Ok(format!("#scene={packed}"))
    }

    /// Opens the scene that an `address` holds. Nothing is fetched.
    pub(crate) fn from_link(address: &str) -> Result<Self> {
        let Some((key, mut value)) = payload(address) else {
            return Err(Error::input("this address holds no scene, and frond downloads nothing")
                .help("a link to a scene has #preset= or #scene= in it"));
        };
        if key == "preset" {
            return Self::preset(&value[..value.floor_char_boundary(MAX_NAME_BYTES)]);
        }
        check_length(&value)?;
        let advice = "copy the whole link again; some programs cut long ones short";
        let damaged = || Error::input("this link is damaged or incomplete").help(advice);
        // Words that followed the link have run into it, and zlib stops before them.
        value.extend(std::iter::repeat_n('A', value.len().wrapping_neg() % 4));
        let packed = URL_SAFE_NO_PAD.decode(value).map_err(|_| damaged())?;
        let mut unpacked = Vec::new();
        ZlibDecoder::new(&packed[..])
            .take(limits::TEXT_BYTES as u64 + 1)
            .read_to_end(&mut unpacked)
            .map_err(|_| damaged())?;
        let toml = text::read(ORIGIN, &unpacked[..])?;
        Self::read("scene", Node::parse(ORIGIN, &toml)?, None, None)
    }
}

fn check_length(packed: &str) -> Result<()> {
    if packed.len() <= limits::LINK {
        return Ok(());
    }
    let limit = limits::LINK;
    Err(Error::input(format!("this scene's link is longer than the limit of {limit} characters"))
        .help("save the scene as a file instead"))
}

/// Returns whether all of `text` is one address, with a scene in it or not.
pub fn is_address(text: &str) -> bool {
    let text = text.trim();
    let is_on_the_web = text.starts_with("http://") || text.starts_with("https://");
    is_on_the_web && !text.contains(char::is_whitespace) || payload(text).is_some()
}

/// Returns `preset` or `scene`, and its value without what mail and chat programs add to a link:
/// escapes, line breaks, punctuation, and parameters of their own.
fn payload(address: &str) -> Option<(&'static str, String)> {
    let (page, fragment) = address.trim().split_once('#')?;
    let fragment = percent_decode_str(fragment).decode_utf8_lossy();
    let (key, value) = fragment.split_once('=')?;
    let key = ["preset", "scene"].into_iter().find(|known| key.eq_ignore_ascii_case(known))?;
    // A file may have such words in a comment or a string, but then more follows.
    let is_file = page.is_empty() && value.contains('\n') || value.contains(['[', '{']);
    if is_file || page.contains(char::is_whitespace) {
        return None;
    }
    let letters = value.chars().filter(|letter| key == "preset" || !letter.is_whitespace());
    let is_part = |letter: &char| letter.is_ascii_alphanumeric() || "-_".contains(*letter);
    Some((key, letters.take_while(is_part).collect()))
}
