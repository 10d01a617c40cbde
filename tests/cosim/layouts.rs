//! The ready-made viewer layouts in `waves/`.

use crate::program::Folder;

#[test]
fn the_ready_made_layouts_name_only_signals_that_the_waves_have() {
    let folder = Folder::new();
    folder.run("run identify --part IS25WX256 --waves always").exits(0);
    let ready_made = [
        ("gtkw", include_str!("../../waves/xspi-cosim.gtkw")),
        ("sucl", include_str!("../../waves/xspi-cosim.sucl")),
    ];
    for (extension, layout) in ready_made {
        let fresh = folder.read(&format!("waves/identify-IS25WX256-1.{extension}"));
        let fresh = String::from_utf8(fresh).unwrap();
        let signals = layout.lines().filter(|line| line.contains('.') && !line.starts_with('*'));
        assert!(signals.clone().count() > 50);
        for signal in signals {
            let is_there = fresh.lines().any(|line| line == signal);
            assert!(
                is_there,
                "waves/xspi-cosim.{extension} has `{signal}`; a fresh one is:\n{fresh}"
            );
        }
    }
}
