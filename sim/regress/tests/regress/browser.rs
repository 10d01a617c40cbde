//! `report.html` in headless Chromium.

use serde_json::{Value, json};
use xspi_needs::needs;

use crate::support::{Folder, Ran};

/// Opens the report with a script after it, and gives what that returns.
fn inspect(folder: &Folder, script: &str) -> Value {
    inspect_page(folder, "out/report.html", script)
}

fn inspect_page(folder: &Folder, page: &str, script: &str) -> Value {
    use std::os::unix::fs::MetadataExt;
    let probe = format!(
        "<script>
        const all = selector => [...document.querySelectorAll(selector)];
        const texts = selector => all(selector).map(element => element.textContent);
        const settle = () => new Promise(resolve => addEventListener('hashchange', resolve));
        (async () => {{ {script} }})().catch(String).then(found => {{
            document.body.textContent = 'FOUND' + encodeURIComponent(JSON.stringify(found)) + ' ';
        }});
        </script>"
    );
    folder.write("out/probe.html", folder.read(page) + &probe);
    let mut command = folder.program(
        "chromium",
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile \
         '--host-resolver-rules=MAP * ~NOTFOUND' --window-size=1280,900 \
         --virtual-time-budget=5000 --dump-dom",
    );
    // Chromium's sandbox does not start as root.
    if folder.path("out").metadata().unwrap().uid() == 0 {
        command.arg("--no-sandbox");
    }
    let dom = Ran::of(command.arg(folder.path("out/probe.html"))).exits(0).stdout;
    let encoded =
        dom.split_once("<body>FOUND").expect("the probe has run").1.split(' ').next().unwrap();
    let mut pieces = encoded.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    serde_json::from_slice(&bytes).unwrap()
}

#[needs("chromium")]
#[test]
fn a_failure_has_its_rule_command_transfers_and_diagram() {
    let folder = Folder::new();
    folder.toy("run pins passes --part MX25L12845G").exits(1);
    let script = "
        const mark = all('svg path.mark')[0].getBoundingClientRect(), svg = all('svg')[0].getBoundingClientRect();
        all('.rerun .copy')[0].click();
        return {
            verdict: texts('#verdict'), rule: texts('.rule'), copied: getSelection().toString(),
            culprit: texts('.culprit td')[0], numbers: texts('.transfers td:first-child'),
            rows: texts('svg .name'),
            command: texts('[data-row=command] .label').includes('PP'),
            marked: svg.left < mark.left && mark.right < svg.right && mark.height > 100,
            holes: texts('.holes li').length, throughput: texts('#throughput td'),
        };";
    let found = inspect(&folder, script);
    let expected = json!({
        "verdict": ["Failed"], "rule": ["no-write-enable"],
        "copied": "toy-bench run pins --part MX25L12845G --seed 1",
        "culprit": "41", "numbers": ["1", "40", "41"],
        "rows": ["command", "phase", "CS#", "SCK", "DQ0", "DQ1"],
        "command": true, "marked": true, "holes": 9, "throughput": ["1S-1S-1S", "9.9", "9.9"],
    });
    assert_eq!(found, expected);
}

#[needs("chromium")]
#[test]
fn ten_thousand_runs_make_a_small_page_and_markup_in_them_stays_text() {
    let folder = Folder::new();
    folder.toy("run passes thirds markup --seeds 213").exits(1);
    assert!(folder.read("out/report.html").len() < 100_000);
    let script = "
        const group = all('.group')[1], wasOpen = group.open;
        all('.matrix a').at(-1).click();
        await settle();
        return {
            title: document.title, totals: texts('#totals')[0].split(' · ').slice(0, 3),
            cells: all('.matrix .result').length, opens: [wasOpen, group.open],
            cause: texts('.cause')[1].split(' & ')[0], images: all('img').length,
            loaded: performance.getEntriesByType('resource').length,
            fits: document.documentElement.scrollWidth <= innerWidth,
        };";
    let found = inspect(&folder, script);
    let expected = json!({
        "title": "Failed: toy-bench", "totals": ["8165 passed", "1846 failed", "2 causes"],
        "cells": 47, "opens": [false, true], "images": 0, "loaded": 0, "fits": true,
        "cause": "<script>document.title='taken'</script><img src=x>",
    });
    assert_eq!(found, expected);
}

#[needs("chromium")]
#[test]
fn a_click_on_a_failing_point_of_a_sweep_shows_its_command() {
    let folder = Folder::new();
    folder.toy("sweep --clock 100,101MHz --flight 0").exits(0);
    let script = "
        const shown = () => all('.failure .command').filter(it => it.offsetHeight).map(it => it.textContent);
        const before = shown();
        all('.point a')[2].click();
        await settle();
        return { cells: texts('.point'), before, after: shown() };";
    let found = inspect_page(&folder, "out/sweep.html", script);
    let command =
        "toy-bench run reads --part MX25L12845G --seed 1 --corner max --clock 101MHz --flight 0ps";
    assert_eq!(found, json!({"cells": ["···", "AAA"], "before": [], "after": [command]}));
}
