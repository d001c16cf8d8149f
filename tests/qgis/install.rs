//! `geospanner qgis install` and `package`, as far as they can be judged without QGIS.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::common::geospanner;

const PLUGIN: &str = "python/plugins/geospanner";

fn qgis(home: &Path, arguments: &[&str]) -> Output {
    geospanner().env_clear().env("HOME", home).current_dir(home).arg("qgis").args(arguments).output().unwrap()
}

fn succeeds(home: &Path, arguments: &[&str]) {
    let output = qgis(home, arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn fails(home: &Path, arguments: &[&str], words: &str) {
    let output = qgis(home, arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(words), "{message}");
}

fn put(path: &Path, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

fn assert_installed(profile: &Path) {
    assert!(profile.join(PLUGIN).join("metadata.txt").is_file(), "{}", profile.display());
    let program = profile.join("geospanner");
    assert!(
        !program.is_symlink() && Command::new(program).arg("--version").output().unwrap().status.success()
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_first_install_makes_the_default_profiles() {
    let home = tempfile::tempdir().unwrap();
    succeeds(home.path(), &["install"]);
    let root = home.path().join(".local/share/QGIS");
    assert_installed(&root.join("QGIS3/profiles/default"));
    assert_installed(&root.join("QGIS4/profiles/default"));
    let settings = fs::read_to_string(root.join("QGIS3/profiles/default/QGIS/QGIS3.ini")).unwrap();
    assert!(settings.starts_with("[PythonPlugins]\ngeospanner=true\n"), "{settings}");
}

#[test]
#[cfg(target_os = "linux")]
fn before_its_first_start_qgis_4_gets_the_plugin_and_no_settings() {
    let home = tempfile::tempdir().unwrap();
    let root = home.path().join(".local/share/QGIS");
    put(&root.join("QGIS3/profiles/profiles.ini"), "[core]\ndefaultProfile=field\n");
    put(&root.join("QGIS3/profiles/field/QGIS/QGIS3.ini"), "");
    for _ in 0..2 {
        succeeds(home.path(), &["install"]);
        assert_installed(&root.join("QGIS4/profiles/field"));
        assert!(!root.join("QGIS4/profiles/field/QGIS").exists());
        assert_eq!(fs::read_dir(root.join("QGIS4/profiles")).unwrap().count(), 1);
    }
}

#[test]
fn the_copy_in_a_profile_can_install_itself_again() {
    let home = tempfile::tempdir().unwrap();
    succeeds(home.path(), &["install", "--profile-dir", "profile"]);
    let profile = home.path().join("profile");
    let again = Command::new(profile.join("geospanner"))
        .args(["qgis", "install", "--profile-dir"])
        .arg(&profile)
        .output();
    assert!(again.unwrap().status.success());
    assert_installed(&profile);
}

#[test]
#[cfg(target_os = "linux")]
fn each_version_gets_it_in_the_profile_that_it_starts_with() {
    let home = tempfile::tempdir().unwrap();
    let root = home.path().join(".local/share/QGIS");
    put(&root.join("QGIS3/profiles/profiles.ini"), "[core]\ndefaultProfile=B\\xfcro\n");
    put(&root.join("QGIS3/profiles/Büro/QGIS/QGIS3.ini"), "");
    put(&root.join("QGIS4/profiles/profiles.ini"), "[core]\ndefaultProfile=default\nlastProfile=field\n");
    put(&root.join("QGIS4/profiles/default/QGIS/QGIS4.ini"), "");
    put(&root.join("QGIS4/profiles/field/QGIS/QGIS4.ini"), "");
    succeeds(home.path(), &["install"]);
    for (profile, file) in
        [("QGIS3/profiles/Büro", "QGIS/QGIS3.ini"), ("QGIS4/profiles/field", "QGIS/QGIS4.ini")]
    {
        assert!(root.join(profile).join(PLUGIN).is_dir(), "{profile}");
        assert!(fs::read_to_string(root.join(profile).join(file)).unwrap().contains("geospanner=true"));
    }
    assert!(!root.join("QGIS4/profiles/default/python").exists());
    fails(home.path(), &["install", "--profile-dir", ".local/share/QGIS/QGIS4"], "profiles/field");
}

#[test]
#[cfg(target_os = "linux")]
fn an_older_install_goes_whole_and_other_settings_stay() {
    let home = tempfile::tempdir().unwrap();
    let profile = home.path().join("profile");
    put(&profile.join(PLUGIN).join("stale.py"), "");
    put(&profile.join("python/plugins/other/__init__.py"), "");
    let settings = |on: &str, program: &str| {
        let ours = format!("[PythonPlugins]\ngeospanner={on}\nother=true\n\n[Processing]\n{program}\n");
        [b"[UI]\nstate=@ByteArray(\\0\xff;=)\ngeospanner=false\n\n", ours.as_bytes()].concat()
    };
    put(&profile.join("QGIS/QGIS3.ini"), settings("false", r"Configuration\GEOSPANNER_BINARY=/gone"));
    put(&profile.join("geospanner"), "an older program");
    let expected = settings("true", r"Configuration\GEOSPANNER_BINARY=");
    for _ in 0..2 {
        succeeds(home.path(), &["install", "--profile-dir", "profile"]);
        assert_eq!(fs::read(profile.join("QGIS/QGIS3.ini")).unwrap(), expected);
    }
    assert_installed(&profile);
    assert!(!profile.join(PLUGIN).join("stale.py").exists());
    assert_eq!(fs::read_dir(profile.join("python/plugins")).unwrap().count(), 2);
    assert_eq!(fs::read_dir(profile.join("QGIS")).unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn a_linked_checkout_is_left_alone() {
    let home = tempfile::tempdir().unwrap();
    put(&home.path().join("checkout/work.py"), "mine");
    fs::create_dir_all(home.path().join("profile/python/plugins")).unwrap();
    let plugin = home.path().join("profile").join(PLUGIN);
    std::os::unix::fs::symlink(home.path().join("checkout"), &plugin).unwrap();
    succeeds(home.path(), &["install", "--profile-dir", "profile"]);
    assert!(!plugin.is_symlink() && plugin.join("metadata.txt").is_file());
    assert_eq!(fs::read_to_string(home.path().join("checkout/work.py")).unwrap(), "mine");
}

#[test]
fn what_cannot_be_done_is_refused() {
    let home = tempfile::tempdir().unwrap();
    put(&home.path().join("taken.zip"), "mine");
    fails(home.path(), &["package", "taken.zip"], "--overwrite");
    fails(home.path(), &["package", "plugin.tar"], ".zip for the plugin");
    fails(home.path(), &["package", "script.py", "--with-program"], "cannot hold the program");
    fails(home.path(), &["install", "--profile-dir", "taken.zip"], "--profile-dir");
    assert_eq!(fs::read_to_string(home.path().join("taken.zip")).unwrap(), "mine");
    succeeds(home.path(), &["package", "taken.zip", "--overwrite"]);
    assert!(fs::read(home.path().join("taken.zip")).unwrap().starts_with(b"PK"));
}
