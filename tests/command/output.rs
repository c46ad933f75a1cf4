//! Tables and pictures, and names that try to be more than text.

use std::io::Write;

use crate::{finish, fsc, spawn};

const NAME: &str = "=<svg onload='x'>&\"\u{1b}[2J\u{9b}\u{202e}";

fn hostile(header: &str, row: &str) -> String {
    format!("name,{header}\n\"{}\",{row}\n", NAME.replace('"', "\"\""))
}

/// The picture that a command draws.
fn picture(command: &str, file: &str) -> String {
    let path = format!("{}/{:?}.svg", env!("CARGO_TARGET_TMPDIR"), std::thread::current().id());
    let mut run = std::process::Command::new(env!("CARGO_BIN_EXE_fsc"));
    run.args([command, "-", "--svg", &path]).stdin(std::process::Stdio::piped());
    let mut child = run.stdout(std::process::Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(file.as_bytes()).unwrap();
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 1)));
    std::fs::read_to_string(path).unwrap()
}

fn elements(svg: &str, name: &str) -> usize {
    roxmltree::Document::parse(svg)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name(name))
        .count()
}

#[test]
fn tables_are_aligned_and_end_in_a_verdict() {
    let expected = "\
name  period  wcet  offset
制御      10     4       0
b       1000   0.5       4

placed: 2 tasks, and no two overlap
";
    assert_eq!(fsc("place -", "name,period,wcet\n制御,10,4\nb,1000,0.5\n").stdout, expected);
}

#[test]
fn names_stay_text() {
    let tasks = hostile("period,wcet", "10,2");
    let is_inert = |text: &str| !text.contains(['\u{1b}', '\u{9b}']);
    let json = fsc("rta - --json", &tasks);
    assert!(json.each("name") == NAME && is_inert(&json.stdout));
    assert!(fsc("rta - --csv", &tasks).stdout.contains("\n\"'=<svg"));
    let (table, error) =
        (fsc("rta -", &tasks).stdout, fsc("rta -", hostile("period,wcet", "10,0")).stderr);
    for text in [table, error] {
        assert!(text.contains("<svg onload") && is_inert(&text) && !text.contains('\u{202e}'));
    }
    let blocked = hostile("modulus,low,high", "0,-5,-1");
    for svg in [picture("rta", &tasks), picture("place", &tasks), picture("solve", &blocked)] {
        assert!(svg.contains("=&lt;svg onl") && is_inert(&svg));
        assert_eq!(elements(&svg, "svg"), 1);
    }
}

#[test]
fn the_solution_line_crosses_a_window_in_each_row() {
    let file = std::fs::read_to_string("tests/data/congruences/harmonic-16.1.csv").unwrap();
    let svg = picture("solve", &file);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let crossed = |node: &roxmltree::Node| {
        let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
        node.attribute("fill") == Some("#0072b2")
            && (number("x") - 0.1..number("x") + number("width") + 0.1).contains(&485.0)
    };
    assert!(svg.contains("M485.0"));
    assert_eq!(document.descendants().filter(crossed).count(), 16);
}

#[test]
fn pictures_stay_small_for_periods_far_apart() {
    let tasks = "period,wcet\n4,1\n4000000000000000000,2\n";
    for svg in [
        picture("place", tasks),
        picture("rta", tasks),
        picture("solve", "modulus,remainder\n4,1\n4e90,1\n"),
    ] {
        assert!((4..30).contains(&elements(&svg, "rect")) && !svg.contains("NaN"));
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let mut child = spawn("rta -");
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"period,wcet\n10,2\n").unwrap();
    let run = finish(child);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_progress() {
    use std::io::Read;
    use std::os::fd::FromRawFd;
    let on_terminal = |arguments: &str, no_color: &str| {
        let (mut screen, mut terminal, null) = (0, 0, std::ptr::null_mut::<u8>());
        assert_eq!(
            unsafe {
                libc::openpty(&mut screen, &mut terminal, null.cast(), null.cast(), null.cast())
            },
            0
        );
        let [mut screen, terminal] =
            [screen, terminal].map(|fd| unsafe { std::fs::File::from_raw_fd(fd) });
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_fsc"));
        command.args(arguments.split(' ')).env("NO_COLOR", no_color).env("TERM", "xterm");
        command.stdout(terminal.try_clone().unwrap()).stderr(terminal).status().unwrap();
        drop(command);
        // Reading ends in an error once the other side is closed.
        let mut shown = Vec::new();
        _ = screen.read_to_end(&mut shown);
        String::from_utf8(shown).unwrap()
    };
    assert!(on_terminal("solve examples/gates.csv", "").contains("\u{1b}[32mfeasible"));
    let plain = on_terminal("solve examples/gates.csv", "1");
    assert!(plain.contains("feasible") && !plain.contains('\u{1b}'));
    let slow = "solve tests/data/congruences/noisy-200.1.csv --method loop --time-limit 0.7";
    assert!(on_terminal(slow, "1").contains("Ctrl-C stops"));
    assert_eq!(fsc(slow, "").stderr, "");
}

#[test]
fn help_and_completions() {
    assert!(fsc("solve --help", "").stdout.contains("modulus,low,high"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(fsc(&format!("completions {shell}"), "").stdout.contains("priority-order"));
    }
}
