//! Imports go down the layers of docs/development.md, or across one, and never in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The modules of the crate, from the bottom up.
const LAYERS: [&str; 7] = [
    "dct description embedded error huffman math metadata options pixel_rounding plot sparse status tiff warning writer",
    "pixel png statistics",
    "damage encoder estimate history histogram lambda nonaligned npsnr spatial",
    "analysis record",
    "advice agreement audit compare inspection maps page shrink words",
    "source",
    "report",
];

type ModulePath = Vec<String>;
/// For each module, the modules that it imports.
type Imports = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

#[test]
fn no_module_imports_from_a_higher_layer() {
    let layer = |module: &ModulePath| {
        let layer = LAYERS.iter().position(|layer| layer.split(' ').any(|name| name == module[0]));
        layer.unwrap_or_else(|| panic!("{} is in no layer", module[0]))
    };
    let imports = imports(&modules("src", "lib.rs"));
    assert!(
        imports[&path("analysis::stages")].contains(&path("record::findings")),
        "none are seen"
    );
    let mut upward = Vec::new();
    for (from, targets) in imports.iter().filter(|(from, _)| !from.is_empty()) {
        let higher = targets.iter().filter(|to| !to.is_empty() && layer(to) > layer(from));
        upward.extend(higher.map(|to| format!("{} imports {}", from.join("::"), to.join("::"))));
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_modules_import_each_other() {
    for (folder, root) in [("src", "lib.rs"), ("src/cli", "main.rs"), ("parser/src", "lib.rs")] {
        let circles = circles(&imports(&modules(folder, root)));
        assert!(circles.is_empty(), "in {folder}: {circles:#?}");
    }
}

#[test]
fn a_circle_is_seen_through_a_reexport() {
    let sources = [
        ("", "pub use b::{inner::Name as Other, Name};"),
        ("a", "use crate::Name;"),
        ("b", "fn call() { super::a::call() }"),
        ("c", "// crate::a\n#[cfg(test)]\nmod tests { use crate::c; }"),
    ];
    let modules = sources.map(|(name, source)| (path(name), code_of(source)));
    assert_eq!(circles(&imports(&modules.into())), ["a", "b"]);
}

fn path(text: &str) -> ModulePath {
    text.split("::").filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// The code of each module under `folder`.
fn modules(folder: &str, root: &str) -> BTreeMap<ModulePath, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let (mut found, mut waiting) = (BTreeMap::new(), vec![(Vec::new(), folder.join(root))]);
    while let Some((module, file)) = waiting.pop() {
        let code = code_of(&std::fs::read_to_string(file).unwrap());
        for name in code.lines().filter_map(|line| line.rsplit_once("mod ")?.1.strip_suffix(';')) {
            let child: ModulePath = [&module[..], &[name.to_owned()]].concat();
            let base = folder.join(child.join("/"));
            let file = if base.is_dir() { base.join("mod.rs") } else { base.with_extension("rs") };
            waiting.push((child, file));
        }
        found.insert(module, code);
    }
    found
}

/// Without comments, unit tests and imports that only serve links in the documentation.
fn code_of(source: &str) -> String {
    let mut lines = source.lines().take_while(|line| *line != "mod tests {");
    let mut code = String::new();
    while let Some(line) = lines.next() {
        match line {
            "#[cfg(doc)]" | "#[cfg(test)]" => drop(lines.next()),
            _ => code.extend([line.split("//").next().unwrap(), "\n"]),
        }
    }
    code
}

/// The paths in some code, with `a::{b, c}` taken apart.
fn paths_in(code: &str) -> Vec<ModulePath> {
    let (mut paths, mut groups, mut text) = (Vec::new(), vec![String::new()], String::new());
    for character in code.chars().chain([' ']) {
        let prefix = groups.last().unwrap().clone();
        if character.is_alphanumeric() || matches!(character, '_' | ':') {
            text.push(character);
            continue;
        } else if character == '{' {
            groups.push(if text.ends_with("::") { prefix + &text } else { String::new() });
        } else if !text.is_empty() && (text.contains("::") || !prefix.is_empty()) {
            paths.push(path(&(prefix + &text)));
        }
        if character == '}' && groups.len() > 1 {
            groups.pop();
        }
        text.clear();
    }
    paths
}

fn imports(modules: &BTreeMap<ModulePath, String>) -> Imports {
    let paths: BTreeMap<_, _> = modules.iter().map(|(name, code)| (name, paths_in(code))).collect();
    let of = |module: &ModulePath| {
        paths[module].iter().filter_map(|used| defining_module(module, used, &paths)).collect()
    };
    modules.keys().map(|module| (module.clone(), of(module))).collect()
}

/// Where a path that stands in `module` leads, through re-exports. `None` for another crate.
fn defining_module(
    module: &[String],
    used: &[String],
    paths: &BTreeMap<&ModulePath, Vec<ModulePath>>,
) -> Option<ModulePath> {
    let mut at = module.to_vec();
    for (index, name) in used.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            "self" => {}
            _ if paths.contains_key(&child) => at = child,
            _ if index == 0 => return None,
            _ => {
                let mut reexports = paths[&at].iter().filter(|each| each.last() == Some(name));
                let reexport = reexports.find(|each| at != module || each[..] != *used);
                return reexport.and_then(|each| defining_module(&at, each, paths)).or(Some(at));
            }
        }
    }
    Some(at)
}

/// The modules that reach themselves through their siblings. A module stands for all that is under
/// it, and may share names with its parent.
fn circles(imports: &Imports) -> Vec<String> {
    let mut siblings = Imports::new();
    for (from, to) in imports.iter().flat_map(|(from, to)| to.iter().map(move |to| (from, to))) {
        if let Some(fork) = from.iter().zip(to).position(|(a, b)| a != b) {
            siblings.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
        }
    }
    let reaches_itself = |start: &&ModulePath| {
        let (mut reached, mut waiting) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = waiting.pop() {
            waiting.extend(
                siblings.get(module).into_iter().flatten().filter(|&to| reached.insert(to)),
            );
        }
        reached.contains(start)
    };
    siblings.keys().filter(reaches_itself).map(|module| module.join("::")).collect()
}
