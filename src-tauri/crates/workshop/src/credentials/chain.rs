//! Which credential a workload would end up with, here or somewhere else.

use flows::chain::{Link, Variables};
use serde::Deserialize;
use ts_rs::TS;

use crate::{PracticeWorkload, Problem, Result, Workshop};

/// Whose environment variables to look at.
#[derive(Clone, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Surroundings {
    ThisComputer,
    Practice {
        workload: PracticeWorkload,
    },
    /// The output of `env`, a `.env` file, or a pod's description.
    Pasted {
        text: String,
    },
}

impl Workshop {
    pub async fn credential_chain(&self, surroundings: Surroundings) -> Result<Vec<Link>> {
        let values = match surroundings {
            Surroundings::ThisComputer => return Ok(Variables::of_this_process().chain()),
            Surroundings::Practice { workload } => workload
                .variables(&self.practice.reach().await?.0)
                .into_iter()
                .map(|fact| (fact.name, fact.value))
                .collect(),
            Surroundings::Pasted { text } if text.len() > token::LARGEST_PASTE => {
                return Err(Problem::invalid(
                    "The text is larger than the limit of 1 MB.",
                    "Give just the AZURE_ and IDENTITY_ variables.",
                ));
            }
            Surroundings::Pasted { text } => text.lines().filter_map(assignment).collect(),
        };
        Ok(Variables { values, local: false }.chain())
    }
}

/// A variable as sh, PowerShell, `kubectl describe` or `Get-ChildItem env:` writes it.
fn assignment(line: &str) -> Option<(String, String)> {
    let line = ["\u{FEFF}", "export ", "declare -x ", "set ", "$env:"]
        .iter()
        .fold(line.trim(), |line, start| line.trim_start_matches(start));
    let (name, rest) =
        line.split_at(line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|&end| end > 0)?);
    let value = rest.trim_start().strip_prefix(['=', ':']).unwrap_or(rest);
    Some((name.to_ascii_uppercase(), value.trim().trim_matches(['"', '\'']).to_owned()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_way_of_writing_a_variable_is_read() {
        for line in [
            "A_1=x=y",
            "export A_1='x=y'\r",
            "$env:a_1 = \"x=y\"",
            "      A_1:   x=y",
            "A_1      x=y",
            "\u{FEFF}A_1=x=y",
        ] {
            assert_eq!(super::assignment(line), Some(("A_1".into(), "x=y".into())), "{line}");
        }
        assert_eq!(super::assignment("# A_1=x"), None);
    }
}
