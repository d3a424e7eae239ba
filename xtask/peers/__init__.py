"""Runs other optimisers and ep on the same problems; `cargo xtask peers` is the way in."""
