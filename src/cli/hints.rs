//! Slips that would otherwise read as a missing file, since `analyze` is the default command.

use std::path::Path;

use clap::CommandFactory;

use crate::Cli;

/// Letters that may be wrong, missing, extra or swapped in a word that is taken for a command.
const MOST_SLIPS: usize = 2;

/// What went wrong, if `word`, which is no file, was meant as something else.
fn for_word(word: &Path) -> Option<String> {
    let text = word.to_str().filter(|text| text.bytes().all(|byte| byte.is_ascii_alphabetic()))?;
    if text == "auto" && std::env::args_os().any(|argument| argument == "--pixel") {
        return Some("there is no file named auto; write --pixel=auto, with no space".to_owned());
    }
    let (cli, lower) = (Cli::command(), text.to_ascii_lowercase());
    let slips = |name: &str| match text.len() > 3 && name.starts_with(&lower) {
        true => usize::from(name != lower),
        false => strsim::osa_distance(name, &lower),
    };
    let names = cli.get_subcommands().map(clap::Command::get_name);
    let name = names.min_by_key(|name| slips(name)).filter(|name| slips(name) <= MOST_SLIPS)?;
    Some(match name == text {
        true => format!("the command comes first, and its flags after it: jpegauge {name} ..."),
        false => format!("there is no command or file named {text}; did you mean {name}?"),
    })
}

/// The hint for a command line on which no command was recognized.
pub fn for_arguments() -> Option<String> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    // Behind the first real path, a missing file is just that.
    let words = arguments.iter().map(Path::new);
    let hint = words.take_while(|word| word.symlink_metadata().is_err()).find_map(for_word)?;
    Cli::command().find_subcommand(&arguments[0]).is_none().then_some(hint)
}
