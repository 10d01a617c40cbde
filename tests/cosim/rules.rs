//! The manual's list of rules.

use xspi_flash::Rule;

#[test]
fn the_manual_has_a_row_for_each_rule_and_no_other() {
    let manual = include_str!("../../docs/rules.md");
    let mut rows = manual.lines().filter(|line| line.starts_with("| `"));
    for rule in Rule::ALL {
        let (severity, summary) = (rule.severity(), rule.summary());
        let row = format!("| `{rule}` | {severity} | {summary} | {} |", rule.explanation());
        assert_eq!(rows.next(), Some(&*row), "docs/rules.md needs the row on the right");
    }
    assert_eq!(rows.next(), None, "docs/rules.md lists a rule that does not exist");
}
