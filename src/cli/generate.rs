//! The `generate` command: shell completions and the man page.

use std::io::{self, Write};

use clap::{CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::{Cli, Exit};

#[derive(clap::Args)]
pub struct Args {
    /// The man page, or completions for a shell
    what: Document,
}

#[derive(Clone, Copy, ValueEnum)]
enum Document {
    Man,
    Bash,
    Elvish,
    Fish,
    Powershell,
    Zsh,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let document = match args.what {
        Document::Man => man_page()?,
        Document::Bash => completions(Shell::Bash),
        Document::Elvish => completions(Shell::Elvish),
        Document::Fish => completions(Shell::Fish),
        Document::Powershell => completions(Shell::PowerShell),
        Document::Zsh => completions(Shell::Zsh),
    };
    io::stdout().write_all(&document)?;
    Ok(Exit::Done)
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "jpegauge", &mut script);
    script
}

/// One page, with a section for each command.
fn man_page() -> io::Result<Vec<u8>> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let mut page = Vec::new();
    let main = Man::new(cli.clone());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    for command in cli.get_subcommands() {
        let (man, mut section) = (Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut section)?;
        man.render_synopsis_section(&mut section)?;
        man.render_options_section(&mut section)?;
        writeln!(page, ".SH JPEGAUGE {}", command.get_name().to_uppercase())?;
        page.extend(String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ").bytes());
    }
    main.render_extra_section(&mut page)?;
    Ok(page)
}
