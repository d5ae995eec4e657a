//! The promise in `pipeline.rs` that each module uses only those that are declared before it.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules of the pipeline, in the order in which `pipeline.rs` declares them.
fn modules() -> Vec<&'static str> {
    let declarations = include_str!("../../pipeline.rs").lines().filter(|line| !line.starts_with("//"));
    let names = declarations.filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'));
    names.filter(|&name| name != "tests").collect()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.file_stem().unwrap() != "tests");
    sources.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The word after each occurrence of `prefix` in the code of a file.
fn names_after(prefix: &str, file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let rests = code.flat_map(|line| line.split(prefix).skip(1));
    rests.map(|rest| rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()).collect()
}

#[test]
fn a_module_uses_only_earlier_modules() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/pipeline");
    let modules = modules();
    assert!(modules.starts_with(&["base", "setup", "cull"]));
    for (index, module) in modules.iter().enumerate() {
        let main_file = root.join(module).with_extension("rs");
        let mut used = names_after("super::", &main_file);
        for file in files_in(&root.join(module)).iter().chain([&main_file]) {
            used.extend(names_after("crate::pipeline::", file));
        }
        for name in used {
            assert!(modules[..=index].contains(&name.as_str()), "`{module}` uses `{name}`");
        }
    }
}
