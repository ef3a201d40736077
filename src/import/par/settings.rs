//! The `key=value` words of an entry in a `.par`.

use crate::error::Result;
use crate::import::entries::Entry;
use crate::import::settings::{FileSettings, Vocabulary};
use crate::scene::Setting;

/// Fractint 20.04's keys, and those that Iterated Dynamics adds.
const KEYS: Vocabulary = Vocabulary {
    program: "Fractint",
    followed: "reset type params function maxiter bailout bailoutest initorbit invert ismand nobof
        formulafile formulaname corners center-mag viewwindows symmetry passes colors map inside
        outside logmap logmode ranges potential decomp",
    inert: "batch maxhistory adapter afi textsafe vesadetect biospalette fpu exitnoask video
        recordcolors maxlinelength comment tplus noninterlaced maxcolorres pixelzoom warn overwrite
        gif87a dither savetime autokey autokeyname proximity bfdigits iterincr cyclelimit cyclerange
        savename savedir tweaklzw minstack mathtolerance tempdir workdir librarydirs exitmode
        textcolors miim orbitname 3dmode julibrot3d julibroteyes julibrotfromto orbitcorners
        screencoords orbitdrawmode aspectdrift olddemmcolors askvideo ramvideo float fastrestore
        orgfrmdir orbitsave orbitsavename printer printfile rleps colorps epsf title translate
        plotstyle halftone linefeed comport sound hertz volume attenuate polyphony wavetype attack
        decay sustain srelease scalemap periodicity debugflag debug rseed orbitdelay orbitinterval
        showdot showorbit lfile lname ifsfile ifs ifs3d parmfile stereo rotation perspective xyshift
        interocular converge crop bright xyadjust sphere scalexyz roughness waterline filltype
        lightsource smoothing latitude longitude radius transparent preview showbox coarse randomize
        ambient haze fullcolor truecolor truemode usegrayscale monitorwidth stereowidth targa_overlay
        background lightname ray brief release curdir virtual perturbation perturbation-tolerance
        rds-texture",
    coloring: "distest=0 finattract=n|no fillcolor=normal",
    unsupported: "biomorph=-1 3d=n|no rds=n|no filename makedoc makepar makemig",
};

/// An entry with no `reset` is of the latest release, and one with a bare `reset` of 17.3.
const LATEST_RELEASE: f64 = 2004.0;
const BARE_RELEASE: f64 = 1730.0;

/// Iterated Dynamics numbers its releases from 1, below any of Fractint's that has `reset`.
const MIN_RELEASE: f64 = 1100.0;

/// Reads the words of an entry in lower case, but for a palette. A backslash at the end of a line
/// joins the next to it, even inside a number.
pub fn read(entry: &Entry) -> FileSettings {
    let mut words: Vec<(String, &str)> = Vec::new();
    let mut is_continued = false;
    for line in entry.lines() {
        let joined = line.strip_suffix('\\');
        for word in joined.unwrap_or(line).split_whitespace() {
            match words.last_mut() {
                Some((begun, _)) if is_continued => begun.push_str(word),
                _ => words.push((word.to_owned(), word)),
            }
            is_continued = false;
        }
        is_continued = joined.is_some_and(|line| !line.ends_with(char::is_whitespace));
    }
    let setting = |(word, start): (String, &str)| {
        let (key, value) = word.split_once('=').unwrap_or((&word, ""));
        let key = key.to_lowercase();
        let is_palette = key == "colors" || key == "map";
        let value = if is_palette { value.to_owned() } else { value.to_lowercase() };
        Setting { key, value, place: entry.body.of(start) }
    };
    FileSettings(words.into_iter().map(setting).collect())
}

/// Refuses what is unknown or unsupported, and drops what a `reset` undoes, which is all but the
/// palette. Returns the colouring keys that frond cannot follow.
pub fn check(settings: &mut FileSettings) -> Result<Vec<String>> {
    let is_adrift = |pair: &&[Setting]| {
        ["params", "corners", "center-mag", "maxiter"].contains(&pair[0].key.as_str())
            && !pair[1].key.starts_with(char::is_alphabetic)
            && !pair[1].key.starts_with("3d")
    };
    if let Some([setting, adrift]) = settings.0.windows(2).find(is_adrift) {
        let error = adrift.place.error(format!("this is cut off from `{}`", setting.key));
        return Err(error.help("write key=value with no spaces, and end a wrapped line with \\"));
    }
    let first_value = |Setting { key, value, place }: &Setting| {
        Setting::new(key, value.split('/').next().unwrap_or_default(), place.clone())
    };
    let lost = KEYS.check(&Vec::from_iter(settings.0.iter().map(first_value)))?;
    let reset = settings.0.iter().rposition(|setting| setting.key == "reset").unwrap_or(0);
    let later = settings.0.split_off(reset);
    settings.0.retain(|setting| ["colors", "map", "viewwindows"].contains(&setting.key.as_str()));
    settings.0.extend(later);
    // These passes plot the orbits, and not the counts.
    match settings.get("passes") {
        Some(passes) if passes.value.starts_with('o') => Err(passes.refused()),
        _ => Ok(lost),
    }
}

/// Returns the release of Fractint whose behaviour the entry asks for, as in 1960 for 19.6.
pub fn release(settings: &FileSettings) -> Result<f64> {
    Ok(match settings.get("reset").map(Setting::values).transpose()? {
        Some([0.0]) => BARE_RELEASE,
        Some([release]) if release >= MIN_RELEASE => release,
        _ => LATEST_RELEASE,
    })
}
