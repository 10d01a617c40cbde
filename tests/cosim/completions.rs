//! `xspi-cosim completions`, as bash uses it.

use std::process::Command;

use crate::program::{Ended, Folder};

/// Calls the function that the script registers, as Tab after the last argument would.
const PRESS_TAB: &str = r#"
    source ./script
    [[ $(complete -p xspi-cosim) =~ -F\ ([^ ]+) ]] || exit 9
    COMP_WORDS=(xspi-cosim "$@") COMP_CWORD=$#
    "${BASH_REMATCH[1]}" xspi-cosim "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    IFS=,
    echo "${COMPREPLY[*]}"
"#;

#[test]
fn bash_completes_commands_options_and_their_values() {
    let folder = Folder::new();
    folder.write("script", folder.run("completions bash").exits(0).stdout);
    folder.write("boot image.bin", "");
    for (typed, offered) in [
        ("c", "check,completions"),
        ("run --se", "--seed,--seeds,--setup-guard,--set"),
        ("run --part IS25W", "IS25WX128,IS25WX256,IS25WP080D,IS25WP040D,IS25WP020D"),
        ("run --suite ", "smoke,nightly,sweep"),
        ("run --waves ", "never,failing,always"),
        ("run --seed 2 round_", "round_trip_fastest,round_trip_slowest"),
        ("script a.xspi --part M", "MX25L12845G,MT25QU256,MT25QL512"),
        ("check a.vcd --allow cs-", "cs-setup,cs-hold,cs-high"),
        ("serve --corner m", "min,max"),
        ("parts X", "XT25F16F"),
        ("rules dummy", "dummy-too-few"),
        ("run --image bo", "boot image.bin"),
        // With nothing on offer, bash falls back on the names of files.
        ("run --part my-", ""),
    ] {
        let mut bash = Command::new("bash");
        bash.args(["-c", PRESS_TAB, "bash"]).args(typed.split(' ')).current_dir(folder.path(""));
        assert_eq!(Ended::of(&mut bash).exits(0).stdout.trim_end(), offered, "after `{typed}`");
    }
}

#[test]
fn zsh_and_fish_get_the_parts_too_and_an_unknown_shell_is_refused() {
    let folder = Folder::new();
    folder.run("completions zsh").exits(0).says("#compdef xspi-cosim").says("IS26KS512S");
    folder.run("completions Fish").exits(0).says("complete -c xspi-cosim").says("IS26KS512S");
    folder.run("completions csh").exits(2).says("possible values: bash");
}
