from levelwise.examples import Example, packaged

EXAMPLE = Example(
    "25 experiments in 62 blocks, on invented data", packaged("lab.toml"), function="lab"
)
