//! The `fsc` command, run as a user runs it.
#![cfg(feature = "cli")]

mod answers;
mod input;
mod output;

use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }

    /// One key of each task, with blanks between.
    fn each(&self, key: &str) -> String {
        let text =
            |task: &Value| task[key].as_str().map_or_else(|| task[key].to_string(), Into::into);
        self.json()["tasks"].as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        words
            .iter()
            .for_each(|word| assert!(self.stderr.contains(word), "no {word:?} in {}", self.stderr));
    }
}

fn spawn(arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fsc"));
    command.args(arguments.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn fsc(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    let mut child = spawn(arguments);
    // It may refuse before it has read everything.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}
