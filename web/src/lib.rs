//! Joins the viewer to the scripts in `site/`.

#![cfg(target_family = "wasm")]

use frond::page::{self, Status};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("types.d.ts");

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Host")]
    pub type Host;

    #[wasm_bindgen(method, js_name = newCanvas)]
    fn new_canvas(this: &Host) -> HtmlCanvasElement;
    #[wasm_bindgen(method, js_name = showStatus)]
    fn show_status(this: &Host, json: &str);
    #[wasm_bindgen(method, js_name = setAddress)]
    fn set_address(this: &Host, fragment: &str, is_new_entry: bool);
    #[wasm_bindgen(method)]
    fn download(this: &Host, name: &str, bytes: &[u8]);
    #[wasm_bindgen(method)]
    fn copy(this: &Host, text: &str);
    #[wasm_bindgen(method, js_name = chooseFile)]
    fn choose_file(this: &Host);
    #[wasm_bindgen(method, js_name = setFullscreen)]
    fn set_fullscreen(this: &Host, is_wanted: Option<bool>);
    #[wasm_bindgen(method)]
    fn fail(this: &Host, message: &str);
}

impl page::Host for Host {
    fn new_canvas(&self) -> HtmlCanvasElement {
        self.new_canvas()
    }

    fn show_status(&self, status: &Status) {
        self.show_status(&serde_json::to_string(status).expect("JSON can hold any status"));
    }

    fn set_address(&self, fragment: &str, is_new_entry: bool) {
        self.set_address(fragment, is_new_entry);
    }

    fn download(&self, name: &str, bytes: &[u8]) {
        self.download(name, bytes);
    }

    fn copy(&self, text: &str) {
        self.copy(text);
    }

    fn choose_file(&self) {
        self.choose_file();
    }

    fn set_fullscreen(&self, is_wanted: Option<bool>) {
        self.set_fullscreen(is_wanted);
    }

    fn fail(&self, message: &str) {
        self.fail(message);
    }
}

/// Each method is that of [`page::Page`].
#[wasm_bindgen]
pub struct Viewer(page::Page);

#[wasm_bindgen]
impl Viewer {
    /// `options` are [`page::Options`] as JSON.
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str, host: Host) -> Result<Self, JsError> {
        eframe::WebLogger::init(log::LevelFilter::Warn)?;
        Ok(Self(page::Page::start(&serde_json::from_str(options)?, Box::new(host))?))
    }

    #[wasm_bindgen(js_name = goTo)]
    pub fn go_to(&self, fragment: &str) {
        self.0.go_to(fragment);
    }

    pub fn open(&self, name: &str, bytes: &[u8]) {
        self.0.open(name, bytes);
    }

    pub fn fragment(&self) -> Option<String> {
        self.0.fragment()
    }

    pub fn download(&self, extension: &str, size: &str) {
        self.0.download(extension, size);
    }

    pub fn act(&self, action: &str) {
        self.0.act(action);
    }

    pub fn tell(&self, message: &str) {
        self.0.tell(message);
    }

    #[wasm_bindgen(js_name = loseContext)]
    pub fn lose_context(&self) {
        self.0.lose_context();
    }

    pub fn keep(&self) {
        self.0.keep();
    }
}
