//! The manifests for FuseSoC and Bender repeat the `.f` lists in `rtl/`, and must keep up with them.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn sources_of(list: &Path) -> Vec<PathBuf> {
    let folder = list.parent().unwrap();
    let text = fs::read_to_string(list).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with(['/', '+']) && !line.is_empty());
    let sources = lines.map(|line| match line.strip_prefix("-F ") {
        Some(inner) => sources_of(&folder.join(inner)),
        None => vec![folder.join(line).canonicalize().unwrap()],
    });
    sources.flatten().collect()
}

/// What the lists name, from `rtl/`: once each, in compile order.
fn listed() -> Vec<String> {
    let rtl = Path::new(ROOT).join("rtl").canonicalize().unwrap();
    let lists = ["xspi_top.f", "phy/ecp5/xspi_phy_ecp5.f", "phy/xilinx7/xspi_phy_xilinx7.f"];
    let mut names = Vec::new();
    for source in lists.iter().flat_map(|list| sources_of(&rtl.join(list))) {
        let name = source.strip_prefix(&rtl).unwrap().to_str().unwrap().to_owned();
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn manifest(path: &str, item: &str) -> Vec<String> {
    let text = fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
    let items = text.lines().filter_map(|line| line.trim().strip_prefix(item));
    items.filter(|name| name.ends_with(".sv")).map(String::from).collect()
}

#[test]
fn the_manifests_name_the_sources_of_the_file_lists_in_their_order() {
    assert_eq!(manifest("rtl/xspi.core", "- "), listed(), "rtl/xspi.core is stale");
    assert_eq!(manifest("Bender.yml", "- rtl/"), listed(), "Bender.yml is stale");
}

#[test]
fn the_core_has_the_version_of_the_release_and_every_parameter_of_the_top() {
    let core = include_str!("../../rtl/xspi.core");
    assert!(core.contains(concat!("name: ::xspi:", env!("CARGO_PKG_VERSION"), "\n")));

    let declarations = include_str!("../../rtl/top/xspi_top.sv").lines();
    let declarations = declarations.filter(|line| line.trim().starts_with("parameter "));
    let names = declarations.filter_map(|line| line.split(" =").next()?.split_whitespace().last());
    assert!(names.clone().count() > 10);
    for name in names {
        assert!(core.contains(&format!("\n  {name}:")), "rtl/xspi.core does not declare {name}");
        assert!(core.contains(&format!("- {name}\n")), "its targets do not take {name}");
        let manual = include_str!("../../docs/integration.md");
        assert!(manual.contains(&format!("`{name}`")), "docs/integration.md lacks {name}");
    }
}
