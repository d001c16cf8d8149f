//! Where QGIS keeps its user profiles.

use std::env;
use std::path::{Path, PathBuf};

use super::settings::Settings;
use crate::failure::{Failure, Result};

/// QGIS names folders and settings files after its major version.
const VERSIONS: [&str; 2] = ["QGIS3", "QGIS4"];

/// The folder of the settings in a profile. On macOS, Qt names it after the organization's domain.
const ORGANIZATION: &str = if cfg!(target_os = "macos") { "qgis.org" } else { "QGIS" };

pub(super) struct Profile {
    pub(super) folder: PathBuf,
    /// The settings files to switch the plugin on in, which need not exist.
    pub(super) settings: Vec<PathBuf>,
}

impl Profile {
    /// A profile that may serve any of these versions.
    fn new(folder: PathBuf, versions: &[&str]) -> Self {
        let files = versions.iter().map(|version| folder.join(ORGANIZATION).join(format!("{version}.ini")));
        // Where one file exists, no other is made: QGIS 4 copies QGIS 3's settings only if it has none.
        let (found, missing): (Vec<_>, Vec<_>) = files.partition(|file| file.exists());
        Self { settings: if found.is_empty() { missing } else { found }, folder }
    }
}

/// The profile in this folder.
pub(super) fn named(folder: &Path) -> Result<Profile> {
    let inner = [folder.join("profiles"), folder.to_owned()];
    if let Some(profiles) = inner.iter().find(|inner| inner.join("profiles.ini").is_file()) {
        return Err(Failure::new("holds profiles, but is not one").in_file(folder.display()).cure(format!(
            "give --profile-dir one of them, such as {}",
            startup_profile(profiles).display()
        )));
    }
    let above = folder.parent().and_then(Path::parent).and_then(Path::file_name);
    Ok(match VERSIONS.into_iter().find(|&version| above.is_some_and(|above| above == version)) {
        Some(version) => Profile::new(folder.to_owned(), &[version]),
        None => Profile::new(folder.to_owned(), &VERSIONS),
    })
}

/// The profile that each version of QGIS starts with, or will start with.
pub(super) fn usual() -> Result<Vec<Profile>> {
    if let Some(custom) = folder_in("QGIS_CUSTOM_CONFIG_PATH") {
        return Ok(vec![Profile::new(startup_profile(&custom.join("profiles")), &VERSIONS)]);
    }
    let roots: Vec<_> = data_folders().iter().map(|folder| folder.join("QGIS")).collect();
    let has_profiles = |root: &&PathBuf| VERSIONS.iter().any(|version| profiles_of(root, version).is_dir());
    let mut used: Vec<_> = roots.iter().filter(has_profiles).collect();
    if used.is_empty() {
        used.push(roots.first().ok_or_else(|| {
            Failure::new("there is no home folder to find QGIS's profiles in").cure("give --profile-dir")
        })?);
    }
    Ok(used.into_iter().flat_map(|root| startup_profiles(root)).collect())
}

fn profiles_of(root: &Path, version: &str) -> PathBuf {
    root.join(version).join("profiles")
}

fn startup_profiles(root: &Path) -> Vec<Profile> {
    let [three, four] =
        VERSIONS.map(|version| Profile::new(startup_profile(&profiles_of(root, version)), &[version]));
    if four.settings.iter().all(|file| file.exists()) {
        return if profiles_of(root, VERSIONS[0]).is_dir() { vec![three, four] } else { vec![four] };
    }
    // At its first start, QGIS 4 copies the profile of QGIS 3, but for the plugins. So it gets the plugin now, and
    // no settings, which would stand in the way of the user's own.
    let folder = profiles_of(root, VERSIONS[1]).join(three.folder.file_name().unwrap_or_default());
    vec![three, Profile { folder, settings: Vec::new() }]
}

/// Where programs keep a user's data, the usual place first.
fn data_folders() -> Vec<PathBuf> {
    let in_home = |path: &str| env::home_dir().map(|home| home.join(path));
    let folders = if cfg!(windows) {
        [folder_in("APPDATA"), None]
    } else if cfg!(target_os = "macos") {
        [in_home("Library/Application Support"), None]
    } else {
        let flatpak = in_home(".var/app/org.qgis.qgis/data");
        [folder_in("XDG_DATA_HOME").or_else(|| in_home(".local/share")), flatpak]
    };
    folders.into_iter().flatten().collect()
}

fn folder_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The one of these profiles that QGIS opens: the last used, unless it is told to keep to the default.
fn startup_profile(profiles: &Path) -> PathBuf {
    let index = Settings::read(&profiles.join("profiles.ini")).unwrap_or_default();
    let keeps_to_default = index.get("core", "selectionPolicy").is_some_and(|policy| policy == "1");
    let last = index.get("core", "lastProfile").filter(|_| !keeps_to_default);
    let names = [last, index.get("core", "defaultProfile")].into_iter().flatten();
    let mut folders = names.filter(|name| !name.is_empty()).map(|name| profiles.join(name));
    folders.find(|folder| folder.is_dir()).unwrap_or_else(|| profiles.join("default"))
}
