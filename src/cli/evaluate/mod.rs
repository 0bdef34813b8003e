//! The `evaluate` command. Not written yet.

use crate::Exit;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> anyhow::Result<Exit> {
    anyhow::bail!("not written yet")
}
