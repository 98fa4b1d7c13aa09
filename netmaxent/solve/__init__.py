"""From constraints to fitted parameters. `solution` runs the stages, in the order of docs/architecture.md."""
