//! What a count leaves in its directory, for `resume` and `status`.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    os::unix::ffi::{OsStrExt, OsStringExt},
    path::{Path, PathBuf},
};

use itertools::Itertools;

use super::settings::Settings;
use crate::problem::{Request, View};

/// A view is noted as its name, with this value.
const IS_THE_VIEW: &str = "true";

const OUTPUT: &str = "output";

/// A name that is not UTF-8, as its bytes in decimal.
const OUTPUT_BYTES: &str = "output-bytes";

/// The fingerprint of what the output file held when it was named.
const OUTPUT_HELD: &str = "output-held";

/// The settings of the last command, by name.
pub struct Notes(pub BTreeMap<String, String>);

impl Notes {
    pub fn new(settings: &Settings, view: &View, output_held: Option<&str>) -> Self {
        let mut notes = settings.to_notes();
        notes.insert(view.name.into(), IS_THE_VIEW.into());
        let file = settings.output.as_deref().filter(|path| *path != Path::new("-"));
        if let Some(path) = file.and_then(|path| std::path::absolute(path).ok()) {
            let bytes = || (OUTPUT_BYTES.into(), path.as_os_str().as_bytes().iter().join(" "));
            notes.extend([path.to_str().map_or_else(bytes, |text| (OUTPUT.into(), text.into()))]);
        }
        notes.extend(output_held.map(|fingerprint| (OUTPUT_HELD.into(), fingerprint.into())));
        Self(notes)
    }

    /// The view of the result of `request` that was asked for.
    pub fn view(&self, request: Request) -> &'static View {
        let views = request.offer().views;
        let is_noted = |view: &&View| self.0.get(view.name).is_some_and(|note| note == IS_THE_VIEW);
        views.iter().find(is_noted).unwrap_or(&views[0])
    }

    pub fn output(&self) -> Option<PathBuf> {
        let from_bytes = |note: &String| note.split(' ').map(|byte| byte.parse().ok()).collect::<Option<_>>();
        let bytes = self.0.get(OUTPUT_BYTES).and_then(from_bytes).map(OsString::from_vec);
        bytes.or(self.0.get(OUTPUT).map(OsString::from)).map(PathBuf::from)
    }

    pub fn output_held(&self) -> Option<String> {
        self.0.get(OUTPUT_HELD).cloned()
    }
}
