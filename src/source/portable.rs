//! File names that mean the same on Linux, macOS and Windows.

use unicode_normalization::UnicodeNormalization;

/// Equal for two paths that some disk takes for one.
pub fn folded(path: &str) -> String {
    path.to_uppercase().to_lowercase().nfc().collect()
}

/// Whether Windows takes this for a device, as it does whatever the extension.
pub fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let port = stem.strip_prefix("com").or_else(|| stem.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&stem.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
}

/// One part of a path, with `_` for whatever Windows refuses or drops.
pub fn portable(name: &str) -> String {
    let mut name = name.replace(|c: char| c.is_control() || "<>:\"\\|?*".contains(c), "_");
    if name.ends_with(['.', ' ']) {
        name.push('_');
    }
    if is_device(&name) {
        name.insert(0, '_');
    }
    name
}
