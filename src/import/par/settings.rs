//! The `key=value` words of an entry in a `.par`.

use crate::error::{Error, Place, Result};
use crate::import::decimal::Decimal;
use crate::import::draft::Feature;
use crate::import::draft::keys::{Given, Vocabulary};
use crate::import::entries::Entry;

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

/// The release of an entry with no `reset`, and that of a bare one.
const LATEST_RELEASE: f64 = 2004.0;
const BARE_RELEASE: f64 = 1730.0;

/// Iterated Dynamics numbers its releases from 1, below any of Fractint's that has `reset`.
const MIN_RELEASE: f64 = 1100.0;

pub struct Setting {
    pub key: String,
    /// In lower case.
    pub value: String,
    pub as_written: String,
    /// The line that it begins on.
    pub place: Place,
}

impl Setting {
    /// Those that are left out are `None`.
    pub fn numbers<const N: usize>(&self) -> Result<[Option<Decimal>; N]> {
        let mut numbers = [const { None }; N];
        for (number, word) in
            numbers.iter_mut().zip(self.value.split('/')).filter(|(_, word)| !word.is_empty())
        {
            *number = Some(
                Decimal::parse(word, &self.place)
                    .map_err(|why| self.place.error(format!("in `{}`, {why}", self.key)))?,
            );
        }
        Ok(numbers)
    }

    /// Those that are left out are 0.
    pub fn values<const N: usize>(&self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, number) in values.iter_mut().zip(self.numbers::<N>()?) {
            *value = number.map_or(Ok(0.0), |number| number.finite())?;
        }
        Ok(values)
    }

    pub fn feature(&self) -> Feature {
        Feature::of(&format!("{}={}", self.key, self.value), &self.place)
    }

    pub fn refused(&self) -> Error {
        self.feature().refused()
    }
}

pub struct Settings(Vec<Setting>);

impl Settings {
    /// A backslash at the end of a line joins the next to it, even inside a number.
    pub fn read(entry: &Entry) -> Self {
        let mut words: Vec<(String, &str)> = Vec::new();
        let mut is_continued = false;
        for line in entry.lines() {
            let joined = line.strip_suffix('\\');
            for word in joined.unwrap_or(line).split_whitespace() {
                match words.last_mut().filter(|_| std::mem::take(&mut is_continued)) {
                    Some((begun, _)) => begun.push_str(word),
                    None => words.push((word.to_owned(), word)),
                }
            }
            is_continued = joined.is_some_and(|line| !line.ends_with(char::is_whitespace));
        }
        let setting = |(word, start): (String, &str)| {
            let (key, value) = word.split_once('=').unwrap_or((&word, ""));
            Setting {
                key: key.to_lowercase(),
                value: value.to_lowercase(),
                as_written: value.to_owned(),
                place: entry.body.of(start),
            }
        };
        Self(words.into_iter().map(setting).collect())
    }

    /// Refuses what is unknown or unsupported, and drops what a `reset` undoes, which is all but the
    /// palette. Returns the colouring keys that frond cannot follow.
    pub fn check(&mut self) -> Result<Vec<String>> {
        let is_adrift = |pair: &&[Setting]| {
            ["params", "corners", "center-mag", "maxiter"].contains(&pair[0].key.as_str())
                && !pair[1].key.starts_with(char::is_alphabetic)
                && !pair[1].key.starts_with("3d")
        };
        if let Some([setting, adrift]) = self.0.windows(2).find(is_adrift) {
            let error = adrift.place.error(format!("this is cut off from `{}`", setting.key));
            return Err(
                error.help("write key=value with no spaces, and end a wrapped line with \\")
            );
        }
        let lost = KEYS.check(self.0.iter().map(|Setting { key, value, place, .. }| Given {
            key: key.clone(),
            value: value.split('/').next().unwrap_or_default(),
            place: place.clone(),
        }))?;
        let reset = self.0.iter().rposition(|setting| setting.key == "reset").unwrap_or(0);
        let later = self.0.split_off(reset);
        self.0.retain(|setting| ["colors", "map", "viewwindows"].contains(&setting.key.as_str()));
        self.0.extend(later);
        // These passes plot the orbits, and not the counts.
        match self.get("passes") {
            Some(passes) if passes.value.starts_with('o') => Err(passes.refused()),
            _ => Ok(lost),
        }
    }

    /// The last that has one of these `keys`.
    pub fn last(&self, keys: &[&str]) -> Option<&Setting> {
        self.0.iter().rfind(|setting| keys.contains(&setting.key.as_str()))
    }

    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.last(&[key])
    }

    /// Where the key is, if it is given.
    pub fn place(&self, key: &str) -> Place {
        self.get(key).map_or_else(Place::unknown, |setting| setting.place.clone())
    }

    /// The value in lower case, or nothing.
    pub fn text(&self, key: &str) -> &str {
        self.get(key).map_or("", |setting| &setting.value)
    }

    /// The key's first numbers, which are 0 where they or the key are left out.
    pub fn values<const N: usize>(&self, key: &str) -> Result<[f64; N]> {
        self.get(key).map_or(Ok([0.0; N]), Setting::values)
    }

    /// The release of Fractint whose behaviour the entry asks for, as in 1960 for 19.6.
    pub fn release(&self) -> Result<f64> {
        Ok(match self.get("reset").map(Setting::values).transpose()? {
            Some([0.0]) => BARE_RELEASE,
            Some([release]) if release >= MIN_RELEASE => release,
            _ => LATEST_RELEASE,
        })
    }
}
